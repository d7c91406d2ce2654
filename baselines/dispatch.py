"""Method `dispatch`: one greedy pass that appends an operation at a time and never takes one back.

At each step every candidate names its best machine, with setups and trips counted, and the candidate
goes next that can start soonest, wastes least and has most work waiting behind it.
"""

from typing import NamedTuple

import numpy as np

from ..engine.compiled import inline_kernel, kernel
from ..engine.paths import longest_paths
from ..engine.plan import Plan, timed_plan
from ..engine.ready import Ready, begin, is_empty, new_ready, pop, release_successors
from ..engine.search import Search
from ..engine.shop import Ints, Shop
from ..engine.timing import Timeline, append, clear, earliest_start, new_timeline
from ..engine.warming import smallest_shop
from ..search.annealing import repair as dated
from ..search.construction.reservation import Reservation, has_room, reserve, take

# The candidates are as many of the ready operations as keep a pass within about this many look-ups.
_LOOKUPS_A_PASS = 10_000_000
_LEAST_LOOKUPS_A_STEP = 200
_LAST_RESORT = 1e300

# What one tick counts for, beside one tick of time. In an operation's choice of the machine where it ends:
_MACHINE_SETUP = 1.0
_COMPETITION = 0.1  # the work that other operations have reserved there
# In the choice of the operation that starts next:
_SLOWNESS = 1.0  # the time above that on its fastest machine
_SETUP = 2.0
_WORK_BEHIND = 0.3


class _Pass(NamedTuple):
    timeline: Timeline
    reservation: Reservation
    ready: Ready
    shortest: Ints  # by operation: its time on the fastest machine
    tail: Ints  # by operation: the longest path from its start to its order's end
    order_work: Ints  # by order: the shortest times of the operations still to be placed
    candidates: Ints
    sequence: Ints


def solve(shop: Shop, search: Search) -> None:
    """Offer the rule's plan, unless it overloads a machine."""
    if shop.is_dated:
        dated.solve(shop, search)
    elif (plan := dispatch(shop)) is not None:
        search.offer(plan)


def warm_up() -> None:
    dispatch(smallest_shop())


def warm_up_dated() -> None:
    dated.warm_up()


def dispatch(shop: Shop) -> Plan | None:
    """The rule's plan, or None if it found no room for some operation."""
    shortest = np.minimum.reduceat(shop.duration, shop.option_start[:-1])
    order_work = np.add.reduceat(shortest, shop.order_start[:-1])
    tail = longest_paths(shop, shortest)
    candidates, sequence, priority = (np.zeros_like(shortest) for _ in range(3))
    priority[np.argsort(-tail, kind="stable")] = np.arange(len(tail))
    timeline = new_timeline(shop)
    state = _Pass(timeline, reserve(shop), new_ready(shop), shortest, tail, order_work, candidates, sequence)
    _place_all(shop, state, priority, max(_LEAST_LOOKUPS_A_STEP, _LOOKUPS_A_PASS // len(tail)))
    if (timeline.machine_load > shop.capacity).any():
        return None
    return timed_plan(shop, sequence, timeline.option, timeline.start)


@kernel
def _place_all(shop: Shop, state: _Pass, priority: Ints, lookups_a_step: int) -> None:
    clear(state.timeline)
    begin(shop, state.ready, priority)
    count = lookups = 0
    for step in range(len(state.sequence)):
        while lookups < lookups_a_step and not is_empty(state.ready):
            state.candidates[count] = pop(state.ready)
            lookups += _lookups(shop, state.candidates[count])
            count += 1
        place, option = _most_urgent(shop, state, count)
        operation = state.candidates[place]
        count -= 1
        state.candidates[place] = state.candidates[count]
        lookups -= _lookups(shop, operation)

        state.sequence[step] = operation
        state.order_work[shop.order[operation]] -= state.shortest[operation]
        append(shop, state.timeline, operation, option)
        take(shop, state.reservation, operation, option)
        release_successors(shop, state.ready, priority, operation)


@inline_kernel
def _lookups(shop: Shop, operation: int) -> int:
    """The work of rating one candidate."""
    options = shop.option_start[operation + 1] - shop.option_start[operation]
    return int(options * (1 + shop.predecessor_start[operation + 1] - shop.predecessor_start[operation]))


@inline_kernel
def _most_urgent(shop: Shop, state: _Pass, count: int) -> tuple[int, int]:
    """The place among the candidates of the one that goes next, and its option."""
    best_place, best_option, best_rating = 0, 0, np.inf
    for place in range(count):
        operation = state.candidates[place]
        option, start, setup = _best_machine(shop, state, operation)
        behind = state.order_work[shop.order[operation]] if shop.serial else state.tail[operation]
        slowness = shop.duration[option] - state.shortest[operation]
        rating = start + _SLOWNESS * slowness + _SETUP * setup - _WORK_BEHIND * behind
        if rating < best_rating:
            best_place, best_option, best_rating = place, option, rating
    return best_place, best_option


@inline_kernel
def _best_machine(shop: Shop, state: _Pass, operation: int) -> tuple[int, int, int]:
    """The operation's option, with its start and setup. One without room is the last resort."""
    timeline, reservation = state.timeline, state.reservation
    held = reservation.option[operation]
    best, best_rating = (held, 0, 0), np.inf
    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        roomy = has_room(shop, reservation, operation, option)
        if not roomy and option != held:
            continue
        machine, duration = shop.machine[option], shop.duration[option]
        start, setup = earliest_start(shop, timeline, operation, option)
        others = reservation.load[machine] - timeline.machine_load[machine] - duration * (option == held)
        rating = start + duration + _MACHINE_SETUP * setup
        rating = rating + _COMPETITION * others if roomy else _LAST_RESORT
        if rating < best_rating:
            best, best_rating = (option, start, setup), rating
    return best
