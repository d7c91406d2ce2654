"""A short tabu search over swaps of neighbours, for sums over the orders of a job shop.

Every operation has a *tail* to each order's end (Mati, Dauzère-Pérès and Lahlou 2011). These give each swap
an estimate that is hardly ever too high, so a swap is timed only while its estimate leads.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import Ints, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER
from ...engine.randomness import below, fraction
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER
from ..annealing.draft import discard, relocate
from ..annealing.loop import Walk, try_move
from .lanes import WIDTH, Lanes, if_above, load, plus, spread, store, times, total

_TENURE = (6, 14)
_PATIENCE = 12  # Many short searches do much better than a few long ones.
_LEEWAY = 0.1  # mean durations by which a timed swap may be worse than the next estimate
_MOST_TAILS = 50_000
_NO_PATH = -1e30

Floats = NDArray[np.float32]


class Swaps(NamedTuple):
    # Rows of `width` orders. One for each operation, one for no operation, and one for each order's end.
    tails: Floats
    width: int
    fed: Table  # by operation: the row of what follows it in its order
    # By order.
    ends: Floats
    aims: Floats
    rates: Floats
    # By candidate, which is the later of two neighbours.
    candidates: Table
    changes: Table
    is_exact: Table
    is_critical: Table  # by node
    free_at: Table  # by pair of operations: when they may swap back
    clock: Ints  # one number


def suits_swaps(shop: Shop) -> bool:
    """Whether swaps reach every plan, and longest paths alone give its value."""
    dates, count = shop.dates, len(shop.order)
    neighbours = max(np.diff(shop.predecessor_start).max(), np.diff(shop.successor_start).max())
    is_job_shop = (
        len(shop.machine) == count and neighbours <= 1 and len(shop.predecessors) == count - len(dates.due)
    )
    is_free = (
        len(dates.break_to) == 0 and (dates.deadline == NEVER).all() and (dates.fixed_start == FREE).all()
    )
    is_sum = shop.objective in ("tardiness", "flow-time")
    is_job_shop &= shop.features <= PAPER | DATES | OTHER_OBJECTIVES
    return bool(is_job_shop and is_free and is_sum and count * len(dates.due) <= _MOST_TAILS)


def new_swaps(shop: Shop) -> Swaps:
    """Room for the search, or empty arrays of the same types if it does not suit the shop."""
    count, orders = (len(shop.order), len(shop.dates.due)) if suits_swaps(shop) else (0, 0)
    width = orders + -orders % WIDTH
    tails = np.full((count + 1 + orders, width), _NO_PATH, np.float32)
    np.fill_diagonal(tails[count + 1 :, :orders], 0)
    fed = count + 1 + shop.order[:count]
    fed[np.flatnonzero(np.diff(shop.successor_start[: count + 1]))] = shop.successors[: count - orders]
    ends, aims, rates = np.zeros((3, width), np.float32)
    by_candidate = np.zeros(count + 1, np.int64), np.zeros(count + 1), np.zeros(count + 1, np.bool_)
    is_critical = np.zeros(count + len(shop.plant), np.bool_)
    free_at, clock = np.zeros(2**14, np.int64), np.zeros(1, np.int64)
    return Swaps(tails.ravel(), width, fed, ends, aims, rates, *by_candidate, is_critical, free_at, clock)


@inner_kernel
def search_swaps(shop: Shop, walk: Walk, swaps: Swaps) -> int:
    """Swap until a few swaps in a row have brought no better plan. Returns how many were timed."""
    network, best = walk.network, walk.scores[1]
    for number in range(len(walk.energy.orders)):
        swaps.aims[number], swaps.rates[number] = (
            walk.energy.orders[number].threshold,
            walk.energy.orders[number].rate,
        )
    swaps.clock[0] += _TENURE[1]
    timed, fruitless, stale = 0, 0, len(network.sequence) - 1
    while fruitless < _PATIENCE:
        swaps.clock[0] += 1
        _update_tails(walk, swaps, stale)
        before, count = best.value, _estimate_all(walk, swaps)
        earlier, tries = _make_best_swap(shop, walk, swaps, count)
        timed += tries
        if earlier == NONE:
            break
        stale = network.rank[earlier]
        fruitless = 0 if best.value < before else fruitless + 1
    return timed


@inline_kernel
def _most(left: Lanes, right: Lanes) -> Lanes:
    return if_above(left, right, left, right)


@inline_kernel
def _onward(walk: Walk, swaps: Swaps, operation: int) -> tuple[int, int]:
    """Where the tails of what follows an operation in its order begin, and the lag to that."""
    nodes, fed = walk.network.nodes, swaps.fed[operation]
    is_last = fed > len(swaps.fed)
    node = nodes[operation if is_last else fed]
    return fed * swaps.width, node.duration if is_last else node.lag


@inline_kernel
def _following(walk: Walk, swaps: Swaps, operation: int) -> tuple[int, int]:
    """The same for what follows it on its machine."""
    node = walk.network.nodes[operation]
    row = len(swaps.fed) if node.next == NONE else node.next
    return row * swaps.width, node.duration + walk.network.nodes[row].setup


@inline_kernel
def _update_tails(walk: Walk, swaps: Swaps, last: int) -> None:
    tails = swaps.tails
    for rank in range(last, -1, -1):
        operation = walk.network.sequence[rank]
        (fed, lag), (following, gap) = _onward(walk, swaps, operation), _following(walk, swaps, operation)
        lags, gaps, lane = spread(lag), spread(gap), 0
        while lane < swaps.width:
            tail = _most(plus(load(tails, fed + lane), lags), plus(load(tails, following + lane), gaps))
            store(tails, operation * swaps.width + lane, tail)
            lane += WIDTH


@inline_kernel
def _estimate_all(walk: Walk, swaps: Swaps) -> int:
    """List the swaps on the longest paths to the late orders, with their estimates. Returns how many."""
    network, orders, marks, count = walk.network, walk.energy.orders, swaps.is_critical, 0
    for number in range(len(orders)):
        swaps.ends[number] = orders[number].end
        marks[walk.energy.sinks[number]] = orders[number].cost > 0
    for rank in range(len(network.sequence) - 1, -1, -1):
        operation = network.sequence[rank]
        node, is_critical = network.nodes[operation], marks[operation]
        is_queued = network.start[operation] > max(node.least_start, network.start[node.feeder] + node.lag)
        marks[operation] = False
        marks[node.previous if is_queued else node.feeder] |= is_critical
        swaps.candidates[count] = operation
        count += is_critical & is_queued & (node.previous < len(network.sequence))
    for number in range(count):
        swaps.changes[number] = _estimate(walk, swaps, swaps.candidates[number])
        swaps.is_exact[number] = False
    return count


@inline_kernel
def _estimate(walk: Walk, swaps: Swaps, later: int) -> float:
    """What the paths through both would add once swapped. It takes each to keep its setup."""
    nodes, start, tails = walk.network.nodes, walk.network.start, swaps.tails
    earlier = wide(nodes[later].previous)
    first, second = nodes[later], nodes[earlier]
    free = walk.network.end[second.previous] + second.setup
    first_start = max(free, first.least_start, start[first.feeder] + first.lag)
    second_start = first_start + first.duration + first.setup
    second_start = max(second_start, second.least_start, start[second.feeder] + second.lag)
    (first_fed, first_lag), (second_fed, second_lag) = (
        _onward(walk, swaps, later),
        _onward(walk, swaps, earlier),
    )
    following, gap = _following(walk, swaps, later)
    by_first, by_second = spread(first_start + first_lag), spread(second_start + second_lag)
    by_machine = spread(second_start + second.duration + gap - first.duration)
    formerly = spread(start[earlier] + 1e-3 * walk.energy.mean_duration)
    change, lane = spread(0.0), 0
    while lane < swaps.width:
        end, aim = load(swaps.ends, lane), load(swaps.aims, lane)
        path = _most(
            plus(load(tails, first_fed + lane), by_first), plus(load(tails, second_fed + lane), by_second)
        )
        path = _most(path, plus(load(tails, following + lane), by_machine))
        # An order whose longest path passed neither keeps that path.
        path = if_above(
            plus(load(tails, earlier * swaps.width + lane), formerly), end, path, _most(path, end)
        )
        added = plus(_most(path, aim), times(_most(end, aim), spread(-1.0)))
        change = plus(change, times(added, load(swaps.rates, lane)))
        lane += WIDTH
    return float(total(change))


@inline_kernel
def _make_best_swap(shop: Shop, walk: Walk, swaps: Swaps, count: int) -> tuple[int, int]:
    """Returns the operation that fell back, or NONE, and how many swaps were timed."""
    network, draft, changes, random = walk.network, walk.mover.draft, swaps.changes, walk.mover.random
    to_beat = (walk.scores[1].value - walk.scores[0].value - 0.5) / walk.energy.mean_weight
    for number in range(count):
        later = swaps.candidates[number]
        is_tabu = swaps.free_at[_pair(swaps, wide(network.nodes[later].previous), later)] > swaps.clock[0]
        changes[number] = (
            np.inf if is_tabu and changes[number] > to_beat else changes[number] + 0.01 * fraction(random)
        )
    leeway = _LEEWAY * walk.energy.mean_duration
    for tries in range(2 * count):
        chosen, runner_up = _two_least(changes, count)
        if changes[chosen] == np.inf:
            return NONE, tries
        later = swaps.candidates[chosen]
        earlier = wide(network.nodes[later].previous)
        is_tabu = swaps.free_at[_pair(swaps, earlier, later)] > swaps.clock[0]
        allowed = to_beat if is_tabu else np.inf if swaps.is_exact[chosen] else runner_up + leeway
        relocate(
            shop, network, draft, earlier, 2 * network.rank[later] + 2, network.old_start[later], wide(NONE)
        )
        change, _ = try_move(shop, walk, allowed)
        discard(draft)
        if change <= allowed and change < np.inf:
            swaps.free_at[_pair(swaps, later, earlier)] = (
                swaps.clock[0] + _TENURE[0] + below(random, _TENURE[1] - _TENURE[0])
            )
            return earlier, tries + 1
        changes[chosen], swaps.is_exact[chosen] = np.inf if is_tabu else change, True
    return NONE, 2 * count


@inline_kernel
def _two_least(changes: Table, count: int) -> tuple[int, float]:
    """Where the least is, and the second least."""
    chosen, least, second = 0, np.inf, np.inf
    for number in range(count):
        change = changes[number]
        chosen = number if change < least else chosen
        least, second = min(least, change), min(second, max(least, change))
    return chosen, second


@inline_kernel
def _pair(swaps: Swaps, earlier: int, later: int) -> int:
    return (earlier * 1237 + later) & (len(swaps.free_at) - 1)
