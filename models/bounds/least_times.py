"""Heads, tails and least setups: the time that every schedule spends before and after each option."""

from typing import NamedTuple

import numpy as np

from ...engine.compiled import inner_kernel, kernel
from ...engine.dates import FREE
from ...engine.shop import Ints, Shop
from ...engine.timing import NONE, after_arrival, feed_lags, first_start, material_start, setup_time
from ...problem.limits import MAX_HORIZON

# Past this many pairs of options on one arc, transport times are left out, which keeps the work linear.
_MOST_PAIRS = 400


class LeastTimes(NamedTuple):
    """All by option, and true of any schedule that uses the option."""

    head: Ints  # before its start
    tail: Ints  # after its end
    setup: Ints  # before it, unless it is the first on its machine
    changeover: Ints  # into its family from another one, or `setup` if the machine has no other


def least_times(shop: Shop) -> LeastTimes:
    """Longest paths over the least lags, and the cheapest setups."""
    times = LeastTimes(*(np.zeros(len(shop.machine), np.int64) for _ in LeastTimes._fields))
    if shop.family_count > 1:
        keys = shop.machine * shop.family_count + shop.family[operation_of_option(shop)]
        groups, first, group_of, sizes = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        group_start = np.searchsorted(groups // shop.family_count, np.arange(len(shop.plant) + 1))
        setup, changeover = np.zeros_like(groups), np.zeros_like(groups)
        _fill_setups(shop, group_start, operation_of_option(shop)[first], sizes, setup, changeover)
        times.setup[:], times.changeover[:] = setup[group_of], changeover[group_of]
    operation, setup = operation_of_option(shop), np.minimum(initial_setups(shop), times.setup)
    released = after_arrival(shop, shop.dates.release[shop.order[operation]], setup)  # type: ignore[arg-type]
    times.head[:] = np.maximum(np.maximum(earliest_dates(shop)[operation], setup), released)
    arcs_feed = np.ones(len(shop.order), np.bool_) if not shop.serial else in_fixed_chain(shop)
    _fill_paths(shop, arcs_feed, least_loads(shop), times.head, times.tail)
    return times


def least_ends(shop: Shop, times: LeastTimes) -> Ints:
    """By order: when it could end if it had the shop to itself."""
    firsts = shop.order_start[:-1]
    ends = np.maximum.reduceat(least_by_operation(shop, times.head + shop.duration + times.tail), firsts)
    if not shop.serial:
        return ends
    # A chain lasts for the whole lot at any one operation, and for one batch at each of the others.
    one_load = least_loads(shop) * least_by_operation(shop, shop.unit_time)
    rest = least_by_operation(shop, shop.duration) - one_load
    begin = np.minimum.reduceat(least_by_operation(shop, times.head), firsts)
    chain: Ints = begin + np.add.reduceat(one_load, firsts) + np.maximum.reduceat(rest, firsts)
    return np.maximum(ends, chain)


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
    """By operation: the smallest transfer batch (unit load) anywhere in its order."""
    by_order = shop.unit_load[shop.order_start[:-1]]
    np.minimum.at(by_order, shop.order[shop.load_keys % len(shop.order)], shop.loads)
    return by_order[shop.order]


def in_fixed_chain(shop: Shop) -> np.typing.NDArray[np.bool_]:
    """By operation: whether its order's arcs are one plain chain, so that serial flow has no choice."""
    ins, outs = np.diff(shop.predecessor_start), np.diff(shop.successor_start)
    firsts = shop.order_start[:-1]
    unbranched = np.maximum.reduceat(np.maximum(ins, outs), firsts) <= 1
    connected = np.add.reduceat(ins, firsts) == np.diff(shop.order_start) - 1
    return np.asarray((unbranched & connected)[shop.order], np.bool_)


@inner_kernel
def _few_pairs(shop: Shop, earlier: int, later: int) -> bool:
    starts = shop.option_start
    return bool((starts[earlier + 1] - starts[earlier]) * (starts[later + 1] - starts[later]) <= _MOST_PAIRS)


@inner_kernel
def _propagate_with_transport(shop: Shop, known: int, other: int, forward: bool, times: Ints) -> None:
    """Carry heads forward, or tails backward, along an arc whose first operation feeds its second."""
    for option in range(shop.option_start[other], shop.option_start[other + 1]):
        least = MAX_HORIZON
        for near in range(shop.option_start[known], shop.option_start[known + 1]):
            arc = (known, near, other, option) if forward else (other, option, known, near)
            arrival, last_load = feed_lags(shop, arc[0], arc[1], arc[2], arc[3])
            between_ends = 0 if forward else shop.duration[near] - shop.duration[option]
            least = min(least, times[near] + material_start(shop, arrival, last_load, 0) + between_ends)
        times[option] = max(times[option], least)


@inner_kernel
def _propagate_without_transport(shop: Shop, known: int, other: int, load: int, times: Ints) -> None:
    """The same for any arc, in either direction. It also holds if other operations come in between."""
    one_load = whole_lot = MAX_HORIZON
    for near in range(shop.option_start[known], shop.option_start[known + 1]):
        one_load = min(one_load, times[near] + load * shop.unit_time[near])
        whole_lot = min(whole_lot, times[near] + shop.duration[near])
    for option in range(shop.option_start[other], shop.option_start[other + 1]):
        overlap = shop.duration[option] - load * shop.unit_time[option]
        times[option] = max(times[option], max(one_load, whole_lot - overlap))


@kernel
def _fill_paths(
    shop: Shop, arcs_feed: np.typing.NDArray[np.bool_], load: Ints, head: Ints, tail: Ints
) -> None:
    count = len(shop.order)
    for step in range(2 * count):
        forward = step < count
        operation = shop.topological[step if forward else 2 * count - 1 - step]
        starts = shop.predecessor_start if forward else shop.successor_start
        neighbours = shop.predecessors if forward else shop.successors
        times = head if forward else tail
        for arc in range(starts[operation], starts[operation + 1]):
            if arcs_feed[operation] and _few_pairs(shop, neighbours[arc], operation):
                _propagate_with_transport(shop, neighbours[arc], operation, forward, times)
            else:
                _propagate_without_transport(shop, neighbours[arc], operation, load[operation], times)
        if forward:
            for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
                head[option] = first_start(shop, option, head[option])


@kernel
def _fill_setups(
    shop: Shop, group_start: Ints, member: Ints, size: Ints, setup: Ints, changeover: Ints
) -> None:
    """A group is one family on one machine, and `member` is one of its operations."""
    for machine in range(len(shop.plant)):
        for group in range(group_start[machine], group_start[machine + 1]):
            least = MAX_HORIZON
            for earlier in range(group_start[machine], group_start[machine + 1]):
                if earlier != group:
                    least = min(least, setup_time(shop, machine, member[earlier], member[group]))
                    if least == 0:
                        break
            within = setup_time(shop, machine, member[group], member[group])
            setup[group] = min(least, within) if size[group] > 1 or least == MAX_HORIZON else least
            changeover[group] = setup[group] if least == MAX_HORIZON else least
