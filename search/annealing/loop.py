"""The annealing loop."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import Dates
from ...engine.randomness import Random, fraction
from ...engine.shop import Shop
from ...engine.timing import NONE
from .draft import discard, respects_arcs
from .energy import (
    Energy,
    grow_strict,
    measure,
    new_energy,
    settle_orders,
    shift_loads,
    take_aim,
    timing_change,
)
from .focus import find_critical, find_past
from .moves import Mover, new_mover, propose
from .network import Network, keep_times, link_all, new_network, retime, tighten_reach
from .trial import Trial, carry_out, new_trial, undo

_MOVES_A_STAGE = 200  # Prices and aims stand for this long.
_FIRST_PRICE, _PRICES = 4.0, (1.0, 1e6)
# Past this price of a breach all else gets cheaper instead, or the walk would freeze where it stands.
_STEEPEST = 3.0
_MARGIN = 0.3  # mean durations by which an aim lies below the best value
_BREACH_FOCUS = 0.7  # While a date is missed, this share of the time goes to that alone.
# Finding the critical operations takes longer than timing all, so it waits until that was done this often.
_TIMINGS_A_FOCUS = 2


class Walk(NamedTuple):
    network: Network
    energy: Energy
    mover: Mover
    trial: Trial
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
    state = records(1, work_weight=real, breach_price=real, value_price=real, shortens=np.bool_)
    return Walk(network, energy, mover, new_trial(network), scores, sequence, option, start, state)


@inner_kernel
def begin_walk(
    shop: Shop, dates: Dates, walk: Walk, sequence: Ints, option: Ints, work_weight: float
) -> None:
    """Start from a sequence that is about in the order of time. It is the best plan so far."""
    state, prices = walk.state[0], walk.energy.prices[0]
    state.work_weight = prices.work = work_weight
    state.breach_price = state.value_price = prices.breach = _FIRST_PRICE
    link_all(shop, dates, walk.network, sequence, option)
    take_aim(dates, walk.network, walk.energy, wide(0), 0.0, 1.0)
    walk.scores[1].breach = np.inf
    _remember_if_best(shop, dates, walk)


@inner_kernel
def cool(shop: Shop, dates: Dates, walk: Walk, moves: int, hot: float, cold: float, target: int) -> int:
    """Try up to `moves` moves, or fewer if a schedule's value meets `target`. Returns how many."""
    best, mover = walk.scores[1], walk.mover
    temperature, timed, is_stale = hot, 0, False
    for move in range(moves):
        if best.breach == 0 and best.value <= target:
            return move
        if move % _MOVES_A_STAGE == 0:
            temperature = hot * math.pow(cold / hot, move / moves)
            _begin_stage(shop, dates, walk)
        if move % _MOVES_A_STAGE == 0 or (is_stale and timed > _TIMINGS_A_FOCUS * len(walk.best_option)):
            breaches_only = walk.scores[0].breach > 0 and fraction(mover.random) < _BREACH_FOCUS
            find_critical(shop, dates, walk.network, walk.energy, mover.focus, breaches_only)
            timed, is_stale = 0, False
        propose(shop, walk.network, mover)
        if mover.draft.size[0] > 0 and respects_arcs(shop, walk.network, mover.draft):
            allowed = -temperature * math.log(1.0 - fraction(mover.random))
            change, ranks = try_move(shop, dates, walk, allowed)
            timed, is_stale = timed + ranks, is_stale or change <= allowed
        discard(mover.draft)
    return moves


@inner_kernel
def _begin_stage(shop: Shop, dates: Dates, walk: Walk) -> None:
    """A price rises while its limit is broken, so that the search swings across the edge."""
    state, present, best, prices = walk.state[0], walk.scores[0], walk.scores[1], walk.energy.prices[0]
    state.breach_price = _adapted(state.breach_price, present.breach > 0)
    prices.breach = min(state.breach_price, _STEEPEST)
    rate = prices.breach / state.breach_price
    prices.work = rate * state.work_weight
    grow_strict(shop, dates, walk.network, walk.energy)
    margin = 1 + _MARGIN * walk.energy.mean_duration
    if state.shortens:
        state.value_price = _adapted(state.value_price, present.value > best.value)
        prices.makespan, prices.makespan_aim = rate, best.makespan - int(margin)
        take_aim(dates, walk.network, walk.energy, best.value, 0.0, rate * state.value_price)
    else:
        prices.makespan = 0.0
        take_aim(dates, walk.network, walk.energy, best.value, margin, rate)
    measure(shop, dates, walk.network, walk.energy, present)
    tighten_reach(shop, walk.network)
    find_past(dates, walk.network, walk.mover.focus)


@inline_kernel
def _adapted(price: float, is_broken: bool) -> float:
    return min(max(price * (1.2 if is_broken else 0.9), _PRICES[0]), _PRICES[1])


@inner_kernel
def try_move(shop: Shop, dates: Dates, walk: Walk, allowed: float) -> tuple[float, int]:
    """Keep the drafted move if it adds no more energy than is allowed.

    Returns what it adds, which is infinite for a move that changes nothing, and how many ranks were timed.
    """
    network, energy, draft = walk.network, walk.energy, walk.mover.draft
    change, timed = shift_loads(shop, network, energy, draft, 1), 0
    if change - energy.prices[0].timing <= allowed:  # Or else not even the best of starts would pay for it.
        last, setups = carry_out(shop, dates, network, draft, walk.trial)
        first = walk.trial.extent[0].first
        if last == NONE:
            change = np.inf
        else:
            last, changed = retime(shop, dates, network, first, last)
            change += timing_change(shop, dates, network, energy, _with_reassigned(walk, changed))
            change += energy.prices[0].work * setups
            timed = last + 1 - first
            settle_orders(energy, change <= allowed)
            if change <= allowed:
                keep_times(shop, network, first, last)
                _remember_if_best(shop, dates, walk)
                return change, timed
        undo(shop, dates, network, walk.trial, last)
    shift_loads(shop, network, energy, draft, -1)
    return change, timed


@inline_kernel
def _with_reassigned(walk: Walk, changed: int) -> int:
    """An operation that keeps its start can still end at another time."""
    network, draft = walk.network, walk.mover.draft
    for number in range(draft.size[0]):
        operation = draft.steps[number].operation
        if network.nodes[operation].is_watched and network.start[operation] == network.kept[operation]:
            network.changed[changed] = operation
            changed += 1
    return changed


@inner_kernel
def _remember_if_best(shop: Shop, dates: Dates, walk: Walk) -> None:
    present, best, network = walk.scores[0], walk.scores[1], walk.network
    measure(shop, dates, network, walk.energy, present)
    if (present.breach, present.value, present.makespan) < (best.breach, best.value, best.makespan):
        best.breach, best.value, best.makespan = present.breach, present.value, present.makespan
        for rank in range(len(network.sequence)):
            walk.best_sequence[rank] = network.sequence[rank]
            walk.best_option[rank], walk.best_start[rank] = network.nodes[rank].option, network.start[rank]
