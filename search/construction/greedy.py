"""The greedy pass: it appends one operation at a time to the schedule, and never takes one back.

At each step every candidate names its best machine, and a priority rule picks the candidate that goes next.
Fixed operations are placed in the order of time. The plan may miss a deadline, a fixed start or a capacity.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.dates import FREE
from ...engine.plan import Plan, timed_plan
from ...engine.ready import Ready, begin_on_routes, is_empty, new_ready, pop, release_successors
from ...engine.shop import Shop
from ...engine.timing import NONE, Timeline, append_at, clear, earliest_start, end_of, leave_out, new_timeline
from .fixed import FixedQueue, fixed_queue, next_fixed, pop_fixed, start_around_fixed
from .reservation import Reservation, has_room, reserve, take
from .routing import choose_routes, worker_demand
from .rule import PriorityRule, rating_terms

# The candidates are as many of the ready operations as keep a pass within about this many look-ups.
_LOOKUPS_A_PASS = 10_000_000
_LEAST_LOOKUPS_A_STEP = 200
_LAST_RESORT = 1e300
_MOST_URGENCY = 8  # mean durations; an operation that is even later for a hard date gains no more priority


class _Pass(NamedTuple):
    timeline: Timeline
    reservation: Reservation
    ready: Ready
    terms: Records  # by operation: see `rating_terms`
    priority: Ints  # by operation: ready operations become candidates in this order
    order_work: Ints  # by order: the shortest times of the operations still to be placed
    timings: Records  # by option: its last `earliest_start`, and the operations that it then came behind
    candidates: Ints
    rated: Records  # by candidate
    sequence: Ints
    demand: Records  # by worker: see `worker_demand`
    mean_duration: float


def greedy_plan(shop: Shop, rule: PriorityRule) -> Plan:
    runs = choose_routes(shop, rule.route_load)
    terms, priority = rating_terms(shop, rule, runs)
    count, whole = len(shop.order), np.int64
    state = _Pass(
        timeline=new_timeline(shop),
        reservation=reserve(shop, runs),
        ready=new_ready(shop),
        terms=terms,
        priority=priority,
        order_work=np.add.reduceat(terms["shortest"], shop.order_start[:-1]),
        timings=records(
            len(shop.machine),
            start=whole,
            setup=whole,
            machine_last=whole,
            order_last=whole,
            worker_end=whole,
        ),
        candidates=np.zeros(count, whole),
        rated=records(count, option=whole, start=whole, rating=np.float64, is_blocked=np.bool_),
        sequence=np.zeros(count, whole),
        demand=worker_demand(shop, runs),
        mean_duration=max(1.0, float(terms["shortest"].mean())),
    )
    state.timings["machine_last"] = count  # No operation has this number, so nothing counts as timed.
    affordable = max(_LEAST_LOOKUPS_A_STEP // (2 if shop.is_dated else 1), _LOOKUPS_A_PASS // count)
    lookups_a_step = max(1, int(min(rule.breadth, 2.0) * affordable))
    # With None, Numba compiles the pass without the code for fixed operations.
    _place_all(shop, rule, state, fixed_queue(shop, runs) if shop.is_dated else None, lookups_a_step)
    return timed_plan(shop, state.sequence, state.timeline.option, state.timeline.start)


@kernel
def _place_all(
    shop: Shop, rule: PriorityRule, state: _Pass, fixed: FixedQueue | None, lookups_a_step: int
) -> None:
    ready, dates = state.ready, shop.dates
    clear(state.timeline)
    begin_on_routes(shop, ready, state.priority, state.reservation.option)
    count = lookups = left_out = 0
    for operation in range(len(state.sequence)):
        if state.reservation.option[operation] == NONE:
            leave_out(state.timeline, operation)
            state.sequence[left_out], left_out = operation, left_out + 1
    clock = dates.now
    for step in range(left_out, len(state.sequence)):
        while lookups < lookups_a_step and not is_empty(ready):
            operation = pop(ready)
            if dates.fixed_start[operation] == FREE:
                state.candidates[count] = operation
                lookups += state.terms[operation].lookups
                count += 1
        operation = NONE if fixed is None else next_fixed(fixed, ready, count == 0)
        option = 0
        if count > 0 and (operation == NONE or dates.fixed_start[operation] >= dates.now):
            place = _best_candidate(shop, rule, state, fixed, count, clock)
            best = state.rated[place]
            if operation == NONE or (best.start < dates.fixed_start[operation] and not best.is_blocked):
                operation, option = state.candidates[place], best.option
                count -= 1
                state.candidates[place] = state.candidates[count]
                lookups -= state.terms[operation].lookups
        if fixed is not None and dates.fixed_start[operation] != FREE:
            option = pop_fixed(shop, fixed, state.timeline)
        start, _ = earliest_start(shop, state.timeline, operation, option)
        append_at(shop, state.timeline, operation, option, start)
        take(shop, state.reservation, operation, option)
        release_successors(shop, ready, state.priority, operation)
        state.order_work[shop.order[operation]] -= state.terms[operation].shortest
        state.sequence[step], clock = operation, max(start, dates.now)


@inner_kernel
def _best_candidate(
    shop: Shop, rule: PriorityRule, state: _Pass, fixed: FixedQueue | None, count: int, clock: int
) -> int:
    """Rate all candidates, and return the place of the one with the lowest rating."""
    latest_start = np.inf
    for place in range(count):
        operation, rated = state.candidates[place], state.rated[place]
        option, start, is_blocked = _best_machine(shop, rule, state, fixed, operation, clock)
        terms, duration, setup = state.terms[operation], shop.duration[option], state.timings[option].setup
        rating = start + rule.slowness * (duration - terms.shortest) + rule.setup * setup
        rating += terms.bias + rule.slack * max(0.0, terms.due - clock)
        rating -= rule.urgency * min(max(0.0, clock - terms.urgent_from), _MOST_URGENCY * state.mean_duration)
        rating -= rule.order_work * state.order_work[shop.order[operation]]
        rated.option, rated.start, rated.rating, rated.is_blocked = option, start, rating, is_blocked
        if rule.delay < np.inf:
            latest_start = min(latest_start, start + rule.delay * (duration + setup))
    # One that starts much later than another would leave a gap that nothing can fill any more.
    best, least = 0, np.inf
    for place in range(count):
        if state.rated[place].start <= latest_start and state.rated[place].rating < least:
            best, least = place, state.rated[place].rating
    return best


@inline_kernel
def _best_machine(
    shop: Shop, rule: PriorityRule, state: _Pass, fixed: FixedQueue | None, operation: int, clock: int
) -> tuple[int, int, bool]:
    """The operation's option and start, and whether it has to wait for a fixed operation."""
    timeline, reservation = state.timeline, state.reservation
    held = reservation.option[operation]
    # An urgent operation cares more for its own end, and less for the machine time that it takes.
    cost_weight = 1.0 / (1.0 + rule.urgency) if clock > state.terms[operation].urgent_from else 1.0
    order_last = timeline.order_last[shop.order[operation]] if shop.serial else NONE
    best, best_rating = (held, 0, False), np.inf
    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        fits = has_room(shop, reservation, operation, option)
        if not fits and option != held:
            continue
        machine, duration, timing = shop.machine[option], shop.duration[option], state.timings[option]
        behind = timeline.machine_last[machine], order_last, timeline.worker_end[shop.worker[option]]
        if (timing.machine_last, timing.order_last, timing.worker_end) != behind:
            timing.machine_last, timing.order_last, timing.worker_end = behind
            timing.start, timing.setup = earliest_start(shop, timeline, operation, option)
        start = timing.start
        if fixed is not None:
            start = start_around_fixed(shop, fixed, state.ready, operation, option, start)
        others = reservation.load[machine] - timeline.machine_load[machine] - duration * (option == held)
        cost = rule.machine_work * (duration + timing.setup) + rule.competition * others
        if shop.worker[option] != NONE:
            cost += rule.worker_wait * max(0, start - max(timing.worker_end, clock))
            cost += rule.worker_demand * duration * state.demand[shop.worker[option]]
        rating = end_of(shop, option, start) + rule.machine_setup * timing.setup + cost_weight * cost
        rating = rating if fits else _LAST_RESORT
        if rating < best_rating:
            best, best_rating = (option, start, start > timing.start), rating
    return best
