"""Heads, tails and least setups: the time that every schedule spends before and after each option."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import wide
from ...engine.calendars import PAUSE
from ...engine.compiled import inner_kernel, kernel
from ...engine.dates import FREE
from ...engine.shop import Ints, Shop
from ...engine.timing import NONE, after_arrival, end_of, fed_start, feed_lags, first_start, setup_time
from ...problem.limits import MAX_HORIZON
from .routes import OpenRoutes, open_routes

# Past this many pairs of options on one arc, transport times are left out, which keeps the work linear.
_MOST_PAIRS = 400


class LeastTimes(NamedTuple):
    """By option, and true of any schedule that uses the option."""

    head: Ints  # before its start
    tail: Ints  # after its end
    setup: Ints  # before it, unless it is the first on its machine
    changeover: Ints  # into its family from another one, or `setup` if the machine has no other
    order_end: Ints  # by order: when it could end on its best route, if it had the shop to itself


def no_times(shop: Shop) -> LeastTimes:
    """All zero."""
    head, tail, setup, changeover = (np.zeros_like(shop.machine) for _ in range(4))
    return LeastTimes(head, tail, setup, changeover, np.zeros_like(shop.dates.due))


def least_times(shop: Shop) -> LeastTimes:
    """Longest paths over the least lags on each route, and the cheapest setups."""
    times, operation = no_times(shop), operation_of_option(shop)
    if shop.family_count > 1:
        keys = shop.machine * shop.family_count + shop.family[operation]
        groups, first, group_of = np.unique(keys, return_index=True, return_inverse=True)
        is_shared = np.zeros_like(groups)
        is_shared[group_of[operation != operation[first][group_of]]] = 1
        group_start = np.searchsorted(groups // shop.family_count, np.arange(len(shop.plant) + 1))
        setup, changeover = np.zeros_like(groups), np.zeros_like(groups)
        _fill_setups(shop, group_start, operation[first], is_shared, setup, changeover)
        times.setup[:], times.changeover[:] = setup[group_of], changeover[group_of]
    setup = np.minimum(initial_setups(shop), times.setup)
    released = after_arrival(shop, shop.dates.release[shop.order[operation]], setup)  # type: ignore[arg-type]
    earliest = np.maximum(np.maximum(earliest_dates(shop)[operation], setup), released)
    times.head[:] = times.tail[:] = times.order_end[:] = MAX_HORIZON
    workspace = (no_times(shop), np.full_like(shop.order, NONE))
    _fill_paths(shop, open_routes(shop), least_loads(shop), earliest, times, *workspace)
    never_runs = times.tail == MAX_HORIZON
    times.head[never_runs], times.tail[never_runs] = earliest[never_runs], 0
    return times


def initial_setups(shop: Shop) -> Ints:
    """By option: its setup if it is the first on its machine."""
    if not shop.dates.initial_family.any():
        return np.zeros_like(shop.machine)
    operation = operation_of_option(shop)
    keys = shop.machine * shop.family_count + shop.family[operation]
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    setups = [setup_time(shop, shop.machine[o], NONE, operation[o]) for o in first.tolist()]
    return np.array(setups, np.int64)[group]


def earliest_dates(shop: Shop) -> Ints:
    """By operation: the later of its release date and of its fixed start, or else `now`."""
    dates = shop.dates
    own = np.where(dates.fixed_start == FREE, dates.now, dates.fixed_start)
    return np.maximum(dates.release[shop.order], own)


def operation_of_option(shop: Shop) -> Ints:
    """By option: its operation."""
    return np.repeat(np.arange(len(shop.order), dtype=np.int64), np.diff(shop.option_start))


def least_by_operation(shop: Shop, by_option: Ints) -> Ints:
    """By operation: the least value among its options."""
    return np.minimum.reduceat(by_option, shop.option_start[:-1])


def least_loads(shop: Shop) -> Ints:
    """By operation: the smallest transfer batch (unit load) anywhere in its order, or its lot if less."""
    by_order = np.minimum.reduceat(np.where(shop.lot > 1, shop.unit_load, MAX_HORIZON), shop.order_start[:-1])
    np.minimum.at(by_order, shop.order[shop.load_keys % len(shop.order)], shop.loads)
    return np.minimum(by_order[shop.order], shop.lot)


@inner_kernel
def _few_pairs(shop: Shop, earlier: int, later: int) -> bool:
    starts = shop.option_start
    return bool((starts[earlier + 1] - starts[earlier]) * (starts[later + 1] - starts[later]) <= _MOST_PAIRS)


@inner_kernel
def _repeats(shop: Shop, operation: int, option: int) -> bool:
    """Whether the option differs from the one before it only in its worker."""
    if option == shop.option_start[operation] or shop.machine[option] != shop.machine[option - 1]:
        return False
    return bool(shop.duration[option] == shop.duration[option - 1])


@inner_kernel
def _pauses(shop: Shop, option: int) -> bool:
    return bool(shop.calendars.machines[shop.machine[option]].rule == PAUSE)


@inner_kernel
def _propagate_with_transport(shop: Shop, known: int, other: int, forward: bool, times: Ints) -> None:
    """Carry heads forward, or tails backward, along an arc whose first operation feeds its second."""
    for option in range(shop.option_start[other], shop.option_start[other + 1]):
        if _repeats(shop, other, option):
            times[option] = times[option - 1]
            continue
        least = MAX_HORIZON
        for near in range(shop.option_start[known], shop.option_start[known + 1]):
            if _repeats(shop, known, near):
                continue
            if forward:
                least = min(least, fed_start(shop, known, near, times[near], other, option, wide(0)))
            else:
                arrival, last_load = feed_lags(shop, other, option, known, near)
                # After a pause, the feeder's end says nothing of when its first load left.
                lag = last_load if _pauses(shop, option) else max(arrival, last_load)
                least = min(least, times[near] + lag + shop.duration[near] - shop.duration[option])
        times[option] = max(times[option], least)


@inner_kernel
def _propagate_without_transport(
    shop: Shop, known: int, other: int, forward: bool, load: Ints, times: Ints
) -> None:
    """The same for any arc. It also holds if other operations come in between."""
    one_load = whole_lot = MAX_HORIZON
    for near in range(shop.option_start[known], shop.option_start[known + 1]):
        done = end_of(shop, near, times[near]) if forward else times[near] + shop.duration[near]
        first_done = times[near] + load[known] * shop.unit_time[near]
        one_load = min(one_load, done if load[known] == shop.lot[known] else first_done)
        whole_lot = min(whole_lot, done)
    for option in range(shop.option_start[other], shop.option_start[other + 1]):
        overlap = shop.duration[option] - load[other] * shop.unit_time[option]
        times[option] = max(times[option], one_load)
        if overlap == 0 or not _pauses(shop, option):  # A pause can stretch the overlap to any length.
            times[option] = max(times[option], whole_lot - overlap)


@inner_kernel
def _follow_route(
    shop: Shop, routes: OpenRoutes, route: int, load: Ints, times: LeastTimes, last_route: Ints
) -> None:
    """The heads and tails that hold if this route is run."""
    first, count = routes.member_start[route], routes.member_start[route + 1] - routes.member_start[route]
    arcs_feed = routes.is_chain[route] or not shop.serial
    for step in range(2 * count):
        forward = step < count
        operation = routes.members[first + (step if forward else 2 * count - 1 - step)]
        starts = shop.predecessor_start if forward else shop.successor_start
        neighbours = shop.predecessors if forward else shop.successors
        carried = times.head if forward else times.tail
        for arc in range(starts[operation], starts[operation + 1]):
            if last_route[neighbours[arc]] != route:
                continue
            if arcs_feed and _few_pairs(shop, neighbours[arc], operation):
                _propagate_with_transport(shop, neighbours[arc], operation, forward, carried)
            else:
                _propagate_without_transport(shop, neighbours[arc], operation, forward, load, carried)
        if forward:
            for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
                times.head[option] = first_start(shop, option, times.head[option])


@inner_kernel
def _route_end(shop: Shop, routes: OpenRoutes, route: int, load: Ints, times: LeastTimes) -> int:
    """The longest path. A serial chain also lasts a whole lot at one operation, and a batch at the others."""
    longest, begin, batches, most_rest = 0, MAX_HORIZON, 0, 0
    for place in range(routes.member_start[route], routes.member_start[route + 1]):
        operation = routes.members[place]
        end = unit_time = MAX_HORIZON
        for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
            end = min(end, end_of(shop, option, times.head[option]) + times.tail[option])
            begin, unit_time = min(begin, times.head[option]), min(unit_time, shop.unit_time[option])
        longest, batches = max(longest, end), batches + load[operation] * unit_time
        most_rest = max(most_rest, (shop.lot[operation] - load[operation]) * unit_time)
    return max(longest, begin + batches + most_rest) if shop.serial else longest


@kernel
def _fill_paths(
    shop: Shop,
    routes: OpenRoutes,
    load: Ints,
    earliest: Ints,
    least: LeastTimes,
    on_route: LeastTimes,
    last_route: Ints,
) -> None:
    """Lower the heads, tails and ends in `least` to those of each route. The last two are workspace."""
    for route, order in enumerate(routes.order):
        members = routes.members[routes.member_start[route] : routes.member_start[route + 1]]
        for operation in members:
            last_route[operation] = route
            for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
                on_route.head[option], on_route.tail[option] = earliest[option], 0
        _follow_route(shop, routes, route, load, on_route, last_route)
        least.order_end[order] = min(least.order_end[order], _route_end(shop, routes, route, load, on_route))
        for operation in members:
            for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
                least.head[option] = min(least.head[option], on_route.head[option])
                least.tail[option] = min(least.tail[option], on_route.tail[option])


@kernel
def _fill_setups(
    shop: Shop, group_start: Ints, member: Ints, is_shared: Ints, setup: Ints, changeover: Ints
) -> None:
    """A group is one family on one machine, `member` is one of its operations, and there may be others."""
    for machine in range(len(shop.plant)):
        for group in range(group_start[machine], group_start[machine + 1]):
            least = MAX_HORIZON
            for earlier in range(group_start[machine], group_start[machine + 1]):
                if earlier != group:
                    least = min(least, setup_time(shop, machine, member[earlier], member[group]))
                    if least == 0:
                        break
            within = setup_time(shop, machine, member[group], member[group])
            setup[group] = min(least, within) if is_shared[group] or least == MAX_HORIZON else least
            changeover[group] = setup[group] if least == MAX_HORIZON else least
