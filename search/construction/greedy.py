"""One greedy pass around breaks and fixed operations. Its plan may miss a deadline or a capacity."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.dates import FREE, Dates
from ...engine.plan import Plan, timed_plan
from ...engine.ready import Ready, begin, is_empty, new_ready, pop, release_successors
from ...engine.shop import Shop
from ...engine.timing import NONE, Timeline, append_at, clear, earliest_start, new_timeline, setup_time
from .reservation import Reservation, has_room, reserve, take
from .rule import Rule, urgencies

# The candidates are as many of the ready operations as keep a pass within about this many look-ups.
_LOOKUPS_A_PASS = 10_000_000
_LEAST_LOOKUPS_A_STEP = 100
_LAST_RESORT = 1e300
_FIXED_LOOKED_PAST = 4  # An estimate of a start looks for a gap among this many fixed operations.


class _Fixed(NamedTuple):
    """The fixed operations, which are placed in the order of time."""

    in_turn: Ints
    machine_next: Ints  # by machine: the first one that is not yet placed
    order_next: Ints
    behind_on_machine: Ints  # by operation
    behind_in_order: Ints


class _Pass(NamedTuple):
    timeline: Timeline
    reservation: Reservation
    ready: Ready
    fixed: _Fixed
    terms: Records
    priority: Ints
    candidates: Ints
    rated: Records  # by candidate
    sequence: Ints
    mean_duration: float


def greedy_plan(shop: Shop, rule: Rule) -> Plan:
    terms, priority = urgencies(shop, rule)
    timeline, count = new_timeline(shop), len(shop.order)
    candidates, sequence = np.zeros((2, count), np.int64)
    rated = records(count, option=np.int64, start=np.int64, rating=np.float64, is_blocked=np.bool_)
    mean = max(1.0, float(terms["shortest"].mean()))
    state = _Pass(
        timeline,
        reserve(shop),
        new_ready(shop),
        _fixed(shop),
        terms,
        priority,
        candidates,
        rated,
        sequence,
        mean,
    )
    affordable = max(_LEAST_LOOKUPS_A_STEP, _LOOKUPS_A_PASS // count)
    _place_all(shop, shop.dates, rule, state, max(1, int(min(rule.breadth, 2.0) * affordable)))
    return timed_plan(shop, sequence, timeline.option, timeline.start)


def _fixed(shop: Shop) -> _Fixed:
    start, option = shop.dates.fixed_start, shop.option_start[:-1]
    in_turn = shop.topological[start[shop.topological] != FREE]
    in_turn = in_turn[np.lexsort((shop.duration[option[in_turn]], start[in_turn]))]
    on_machine = _linked(in_turn, shop.machine[option], len(shop.plant))
    in_order = _linked(in_turn, shop.order, len(shop.order_start))
    return _Fixed(in_turn, on_machine[0], in_order[0], on_machine[1], in_order[1])


def _linked(operations: Ints, group: Ints, groups: int) -> tuple[Ints, Ints]:
    """The first of these operations in each group, and the next of its group behind each."""
    first, behind = np.full(groups, NONE), np.full(len(group), NONE)
    grouped = operations[np.argsort(group[operations], kind="stable")]
    opens = np.diff(group[grouped], prepend=NONE) != 0
    first[group[grouped[opens]]] = grouped[opens]
    behind[grouped[:-1][~opens[1:]]] = grouped[~opens]
    return first, behind


@kernel
def _place_all(shop: Shop, dates: Dates, rule: Rule, state: _Pass, lookups_a_step: int) -> None:
    ready, fixed = state.ready, state.fixed
    clear(state.timeline)
    begin(shop, ready, state.priority)
    count = lookups = fixed_placed = 0
    clock = dates.now
    for step in range(len(state.sequence)):
        while lookups < lookups_a_step and not is_empty(ready):
            operation = pop(ready)
            if dates.fixed_start[operation] == FREE:
                state.candidates[count] = operation
                lookups += _lookups(shop, operation)
                count += 1
        if count == 0:
            _bring_forward_a_ready_one(state, fixed_placed)
        operation = fixed.in_turn[fixed_placed] if fixed_placed < len(fixed.in_turn) else NONE
        goes_next = operation != NONE and ready.waiting[operation] == 0
        place = option = 0
        if count > 0 and not (goes_next and dates.fixed_start[operation] < dates.now):
            place, option, start, is_blocked = _most_urgent(shop, dates, rule, state, count, clock)
            goes_next = goes_next and (is_blocked or dates.fixed_start[operation] <= start)
        if goes_next:
            fixed_placed += 1
            option = shop.option_start[operation]
            fixed.machine_next[shop.machine[option]] = fixed.behind_on_machine[operation]
            fixed.order_next[shop.order[operation]] = fixed.behind_in_order[operation]
        else:
            operation = state.candidates[place]
            count -= 1
            state.candidates[place] = state.candidates[count]
            lookups -= _lookups(shop, operation)
        start, _ = earliest_start(shop, state.timeline, operation, option)
        append_at(shop, state.timeline, operation, option, start)
        take(shop, state.reservation, operation, option)
        release_successors(shop, ready, state.priority, operation)
        state.sequence[step], clock = operation, max(start, dates.now)


@inline_kernel
def _bring_forward_a_ready_one(state: _Pass, place: int) -> None:
    """Only where fixed starts contradict the arcs is it not the one whose turn it is."""
    in_turn, other = state.fixed.in_turn, place
    while state.ready.waiting[in_turn[other]] > 0:
        other += 1
    in_turn[place], in_turn[other] = in_turn[other], in_turn[place]


@inline_kernel
def _lookups(shop: Shop, operation: int) -> int:
    """The work of rating one candidate."""
    return int(shop.option_start[operation + 1] - shop.option_start[operation])


@inner_kernel
def _most_urgent(
    shop: Shop, dates: Dates, rule: Rule, state: _Pass, count: int, clock: int
) -> tuple[int, int, int, bool]:
    """The candidate that goes next: its place, option and start, and whether it waits for a fixed one."""
    horizon = np.inf
    for place in range(count):
        operation, rated = state.candidates[place], state.rated[place]
        option, start, setup, is_blocked = _best_machine(shop, dates, rule, state, operation, clock)
        terms = state.terms[operation]
        rating = start + rule.slowness * (shop.duration[option] - terms.shortest) + rule.setup * setup
        rating += terms.bias + rule.slack * max(0.0, terms.due - clock)
        rating -= rule.haste * min(max(0.0, clock - terms.alarm), 8 * state.mean_duration)
        rated.option, rated.start, rated.rating, rated.is_blocked = option, start, rating, is_blocked
        horizon = min(horizon, start + rule.patience * (shop.duration[option] + setup))
    # One that starts much later than another would leave a gap that nothing can fill any more.
    best, least = 0, np.inf
    for place in range(count):
        if state.rated[place].start <= horizon and state.rated[place].rating < least:
            best, least = place, state.rated[place].rating
    return best, state.rated[best].option, state.rated[best].start, state.rated[best].is_blocked


@inline_kernel
def _best_machine(
    shop: Shop, dates: Dates, rule: Rule, state: _Pass, operation: int, clock: int
) -> tuple[int, int, int, bool]:
    """The operation's option, start and setup, and whether it waits for a fixed operation."""
    timeline, reservation = state.timeline, state.reservation
    held = reservation.option[operation]
    thrift = 1.0 / (1.0 + rule.haste) if clock > state.terms[operation].alarm else 1.0
    best, best_rating = (held, 0, 0, False), np.inf
    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        roomy = has_room(shop, reservation, operation, option)
        if not roomy and option != held:
            continue
        machine, duration = shop.machine[option], shop.duration[option]
        soonest, setup = earliest_start(shop, timeline, operation, option)
        start = _behind_fixed(shop, dates, state, operation, option, soonest)
        others = reservation.load[machine] - timeline.machine_load[machine] - duration * (option == held)
        waste = rule.machine_work * (duration + setup) + rule.competition * others
        rating = start + duration + thrift * waste if roomy else _LAST_RESORT
        if rating < best_rating:
            best, best_rating = (option, start, setup, start > soonest), rating
    return best


@inline_kernel
def _behind_fixed(shop: Shop, dates: Dates, state: _Pass, operation: int, option: int, start: int) -> int:
    """About when the operation could start without delaying a fixed one on its machine or in its chain."""
    machine, duration = shop.machine[option], shop.duration[option]
    other = state.fixed.order_next[shop.order[operation]]
    is_rival = shop.serial and other != NONE and state.ready.waiting[other] == 0
    if is_rival and start + duration + shop.between_plants > dates.fixed_start[other]:
        start = max(start + 1, dates.fixed_start[other] + shop.duration[shop.option_start[other]])
    other = state.fixed.machine_next[machine]
    for _ in range(_FIXED_LOOKED_PAST):
        if other == NONE:
            break
        if start + duration + setup_time(shop, machine, operation, other) <= dates.fixed_start[other]:
            break
        start = max(start + 1, dates.fixed_start[other] + shop.duration[shop.option_start[other]])
        other = state.fixed.behind_on_machine[other]
    return start
