"""The annealing loop. Its moves come in stages, between which the prices and thresholds change."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.previous import Previous, no_previous
from ...engine.randomness import Random, fraction
from ...engine.shop import Shop
from ...engine.timing import NONE
from .changes import Changes, count_in, new_changes, propose_return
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
from .insertion import Insertion, new_insertion, propose_insertion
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


_RETURN_SHARE = 0.15  # of the moves, while the plan differs from a previous one
# The noise in the choice of an insertion: in temperatures, and its limits in mean durations.
_NOISE, _NOISES = 3.5, (0.15, 0.9)


class Goal(IntEnum):
    VALUE = 0
    MAKESPAN = 1  # at no cost to the value
    FEASIBILITY = 2  # The objective is ignored, and work keeps its price however long a date is missed.
    CHANGES = 3  # from a previous plan, at no cost to the value


class Walk(NamedTuple):
    """The whole state of one annealing run."""

    network: Network
    energy: Energy
    mover: Mover
    insertion: Insertion
    changes: Changes
    log: UndoLog
    scores: Records  # that of the present plan, and the best
    best_sequence: Ints
    best_option: Ints
    best_start: Ints
    state: Records  # one row


def new_walk(shop: Shop, random: Random, previous: Previous | None = None) -> Walk:
    network, energy, real = new_network(shop), new_energy(shop), np.float64
    mover = new_mover(shop, network, random, energy.mean_duration)
    insertion = new_insertion(shop, network)
    changes = new_changes(shop, previous or no_previous())
    if previous is not None:
        insertion = insertion._replace(share=0.0)  # That move does not count changes.
    scores = records(2, breach=real, value=np.int64, makespan=np.int64)
    sequence, option, start = np.zeros((3, len(shop.order)), np.int64)
    state = records(1, work_weight=real, breach_price=real, value_price=real, goal=np.int64)
    return Walk(
        network,
        energy,
        mover,
        insertion,
        changes,
        new_undo_log(network, mover.draft),
        scores,
        sequence,
        option,
        start,
        state,
    )


@inner_kernel
def begin_walk(shop: Shop, walk: Walk, sequence: Ints, option: Ints, work_weight: float) -> None:
    """Start from a sequence that is about in the order of time. It is the best plan so far."""
    state, prices = walk.state[0], walk.energy.prices[0]
    state.work_weight = prices.work = work_weight
    state.breach_price = state.value_price = prices.breach = _FIRST_PRICE
    link_all(shop, walk.network, sequence, option)
    walk.insertion.state[0].is_stale = True
    if len(walk.changes.option) > 0:
        walk.changes.state[0].present = count_in(shop, walk.network, walk.changes)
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
            timed, is_stale = 2**62, True
        if walk.insertion.share > 0 and fraction(mover.random) < walk.insertion.share:
            ranks = _reinsert(shop, walk, temperature)
            timed, is_stale = timed + ranks, is_stale or ranks > 0
            continue
        if is_stale and timed > _TIMINGS_A_REFRESH * len(walk.best_option):
            breaches_only = walk.scores[0].breach > 0 and fraction(mover.random) < _BREACH_SHARE
            find_critical(shop, walk.network, walk.energy, mover.critical, breaches_only)
            timed, is_stale = 0, False
        if walk.changes.state[0].present > 0 and fraction(mover.random) < _RETURN_SHARE:
            is_drafted = propose_return(shop, walk.network, mover.draft, walk.changes, mover.random)
        else:
            is_drafted = propose(shop, walk.network, mover)
        if is_drafted:
            allowed = -temperature * math.log(1.0 - fraction(mover.random))
            change, ranks = try_move(shop, walk, allowed)
            timed, is_stale = timed + ranks, is_stale or change <= allowed
        discard(mover.draft)
    return moves


@inner_kernel
def _reinsert(shop: Shop, walk: Walk, temperature: float) -> int:
    """This move is always kept, since the temperature enters into its choice. Returns the ranks timed."""
    mover, makespan, work_weight, ranks = (
        walk.mover,
        walk.scores[0].makespan,
        2 * walk.state[0].work_weight,
        0,
    )
    heat = temperature / walk.energy.mean_duration
    noise = min(max(_NOISE * heat, _NOISES[0]), _NOISES[1]) * walk.energy.mean_duration
    if propose_insertion(
        shop, walk.network, mover.draft, walk.insertion, mover.random, makespan, work_weight, noise
    ):
        _, ranks = try_move(shop, walk, np.inf)
    discard(mover.draft)
    return ranks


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
    if state.goal in (Goal.MAKESPAN.value, Goal.CHANGES.value):
        state.value_price = _adapted(state.value_price, present.value > best.value)
        prices.makespan = rate if state.goal == Goal.MAKESPAN.value else 0.0
        prices.makespan_threshold = best.makespan - int(margin)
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
    changes = walk.changes.state[0]
    # Or else not even the best of starts would pay for it.
    if change - energy.prices[0].timing - changes.price * changes.present <= allowed:
        last, setups = apply_move(shop, network, draft, walk.log)
        first = walk.log.extent[0].first
        if last == NONE:
            change = np.inf
        else:
            last, changed = retime(shop, network, first, last)
            change += timing_change(shop, network, energy, changed)
            change += energy.prices[0].work * setups
            timed, counted = last + 1 - first, changes.present
            if len(walk.changes.option) > 0 and change - changes.price * changes.present <= allowed:
                counted = count_in(shop, network, walk.changes)
                change += changes.price * (counted - changes.present)
            settle_orders(energy, change <= allowed)
            if change <= allowed:
                keep_times(shop, network, first, last)
                walk.insertion.state[0].is_stale, changes.present = True, counted
                _remember_if_best(shop, walk)
                return change, timed
        undo(shop, network, walk.log, last)
    shift_loads(shop, network, energy, draft, -1)
    return change, timed


@inner_kernel
def _remember_if_best(shop: Shop, walk: Walk) -> None:
    present, best, network = walk.scores[0], walk.scores[1], walk.network
    measure(shop, network, walk.energy, present)
    changes = walk.changes.state[0]
    further = changes.present - changes.best
    loss = (present.value - best.value) + walk.changes.previous.penalty * further
    if (present.breach, loss, further, present.makespan) < (best.breach, 0.0, 0, best.makespan):
        changes.best = changes.present
        best.breach, best.value, best.makespan = present.breach, present.value, present.makespan
        for rank in range(len(network.sequence)):
            walk.best_sequence[rank] = network.sequence[rank]
            walk.best_option[rank], walk.best_start[rank] = network.nodes[rank].option, network.start[rank]
