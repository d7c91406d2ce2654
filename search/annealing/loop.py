"""The annealing loop. Its moves come in stages, between which the prices and thresholds change."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.randomness import Random, fraction
from ...engine.shop import Shop
from ...engine.timing import NONE
from .critical import count_frozen, find_critical
from .draft import discard
from .energy import (
    Energy,
    measure,
    new_energy,
    set_thresholds,
    settle_orders,
    shift_loads,
    timing_change,
    update_penalties,
)
from .moves import Mover, new_mover, propose
from .network import Network, keep_times, link_all, new_network, retime, tighten_reach
from .undo_log import UndoLog, apply_move, new_undo_log, undo

_MOVES_A_STAGE = 200
_FIRST_PRICE, _LEAST_PRICE, _MOST_PRICE = 4.0, 1.0, 1e6
# Past this price of a breach all else gets cheaper instead, or hardly any move would be accepted.
_MOST_BREACH_PRICE = 3.0
_PENALTY_DECAY, _QUICK_PENALTY_DECAY = 0.995, 0.95  # the share of a penalty's growth that outlasts a stage
_MARGIN = 0.3  # mean durations by which a threshold lies below the best value
_BREACH_SHARE = 0.7  # While a hard date is missed, this share of the moves is drawn for that alone.
# Finding the critical operations takes longer than timing all, so it waits until that was done this often.
_TIMINGS_A_REFRESH = 2


class Goal(IntEnum):
    VALUE = 0
    MAKESPAN = 1  # at no cost to the value
    FEASIBILITY = 2  # The objective is ignored, and work keeps its price however long a date is missed.


class Walk(NamedTuple):
    """The whole state of one annealing run."""

    network: Network
    energy: Energy
    mover: Mover
    log: UndoLog
    scores: Records  # that of the present plan, and the best
    best_sequence: Ints
    best_option: Ints
    best_start: Ints
    state: Records  # one row


def new_walk(shop: Shop, random: Random) -> Walk:
    network, energy, real = new_network(shop), new_energy(shop), np.float64
    mover = new_mover(shop, network, random, energy.mean_duration)
    scores = records(2, breach=real, value=np.int64, makespan=np.int64)
    sequence, option, start = np.zeros((3, len(shop.order)), np.int64)
    state = records(1, work_weight=real, breach_price=real, value_price=real, goal=np.int64)
    return Walk(
        network, energy, mover, new_undo_log(network, mover.draft), scores, sequence, option, start, state
    )


@inner_kernel
def begin_walk(shop: Shop, walk: Walk, sequence: Ints, option: Ints, work_weight: float) -> None:
    """Start from a sequence that is about in the order of time. It is the best plan so far."""
    state, prices = walk.state[0], walk.energy.prices[0]
    state.work_weight = prices.work = work_weight
    state.breach_price = state.value_price = prices.breach = _FIRST_PRICE
    link_all(shop, walk.network, sequence, option)
    set_thresholds(shop, walk.network, walk.energy, wide(0), 0.0, 1.0)
    walk.scores[1].breach = np.inf
    _remember_if_best(shop, walk)


@inner_kernel
def cool(shop: Shop, walk: Walk, moves: int, hot: float, cold: float, target: int) -> int:
    """Try up to `moves` moves, or fewer if a schedule's value meets `target`. Returns how many."""
    best, mover = walk.scores[1], walk.mover
    temperature, timed, is_stale = hot, 0, False
    for move in range(moves):
        if best.breach == 0 and best.value <= target:
            return move
        if move % _MOVES_A_STAGE == 0:
            temperature = hot * math.pow(cold / hot, move / moves)
            _begin_stage(shop, walk)
        if move % _MOVES_A_STAGE == 0 or (is_stale and timed > _TIMINGS_A_REFRESH * len(walk.best_option)):
            breaches_only = walk.scores[0].breach > 0 and fraction(mover.random) < _BREACH_SHARE
            find_critical(shop, walk.network, walk.energy, mover.critical, breaches_only)
            timed, is_stale = 0, False
        if propose(shop, walk.network, mover):
            allowed = -temperature * math.log(1.0 - fraction(mover.random))
            change, ranks = try_move(shop, walk, allowed)
            timed, is_stale = timed + ranks, is_stale or change <= allowed
        discard(mover.draft)
    return moves


@inner_kernel
def _begin_stage(shop: Shop, walk: Walk) -> None:
    """A price rises while its limit is broken, and falls while it is kept (strategic oscillation)."""
    state, present, best, prices = walk.state[0], walk.scores[0], walk.scores[1], walk.energy.prices[0]
    state.breach_price = _adapted(state.breach_price, present.breach > 0)
    prices.breach = min(state.breach_price, _MOST_BREACH_PRICE)
    rate = prices.breach / state.breach_price
    prices.work = rate * state.work_weight
    decay = _PENALTY_DECAY
    if state.goal == Goal.FEASIBILITY.value:
        rate, prices.work, decay = 0.0, state.work_weight, _QUICK_PENALTY_DECAY
    update_penalties(shop, walk.network, walk.energy, decay)
    margin = 1 + _MARGIN * walk.energy.mean_duration
    if state.goal == Goal.MAKESPAN.value:
        state.value_price = _adapted(state.value_price, present.value > best.value)
        prices.makespan, prices.makespan_threshold = rate, best.makespan - int(margin)
        set_thresholds(shop, walk.network, walk.energy, best.value, 0.0, rate * state.value_price)
    else:
        prices.makespan = 0.0
        set_thresholds(shop, walk.network, walk.energy, best.value, margin, rate)
    measure(shop, walk.network, walk.energy, present)
    tighten_reach(shop, walk.network)
    count_frozen(shop, walk.network, walk.mover.critical)


@inline_kernel
def _adapted(price: float, is_broken: bool) -> float:
    return min(max(price * (1.2 if is_broken else 0.9), _LEAST_PRICE), _MOST_PRICE)


@inner_kernel
def try_move(shop: Shop, walk: Walk, allowed: float) -> tuple[float, int]:
    """Keep the drafted move if it adds no more energy than is allowed.

    Returns what it adds, which is infinite for a move that changes nothing, and how many ranks were timed.
    """
    network, energy, draft = walk.network, walk.energy, walk.mover.draft
    change, timed = shift_loads(shop, network, energy, draft, 1), 0
    if change - energy.prices[0].timing <= allowed:  # Or else not even the best of starts would pay for it.
        last, setups = apply_move(shop, network, draft, walk.log)
        first = walk.log.extent[0].first
        if last == NONE:
            change = np.inf
        else:
            last, changed = retime(shop, network, first, last)
            change += timing_change(shop, network, energy, changed)
            change += energy.prices[0].work * setups
            timed = last + 1 - first
            settle_orders(energy, change <= allowed)
            if change <= allowed:
                keep_times(shop, network, first, last)
                _remember_if_best(shop, walk)
                return change, timed
        undo(shop, network, walk.log, last)
    shift_loads(shop, network, energy, draft, -1)
    return change, timed


@inner_kernel
def _remember_if_best(shop: Shop, walk: Walk) -> None:
    present, best, network = walk.scores[0], walk.scores[1], walk.network
    measure(shop, network, walk.energy, present)
    if (present.breach, present.value, present.makespan) < (best.breach, best.value, best.makespan):
        best.breach, best.value, best.makespan = present.breach, present.value, present.makespan
        for rank in range(len(network.sequence)):
            walk.best_sequence[rank] = network.sequence[rank]
            walk.best_option[rank], walk.best_start[rank] = network.nodes[rank].option, network.start[rank]
