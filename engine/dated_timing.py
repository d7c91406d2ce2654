"""Timing under release dates, breaks, initial setups, fixed starts and `now`.

These kernels stand beside those of `timing`, so that a shop without dates compiles and runs none of them.
"""

from .arrays import Ints
from .compiled import inline_kernel, inner_kernel, kernel
from .dates import FREE, Dates
from .shop import Shop
from .timing import NONE, Timeline, clear, fed_start, listed


@inline_kernel
def dated_setup(shop: Shop, dates: Dates, machine: int, earlier: int, later: int) -> int:
    """The setup between two neighbours on a machine; from its initial family if `earlier` is NONE."""
    if shop.family_count == 1:
        return 0
    family = dates.initial_family[machine] if earlier == NONE else shop.family[earlier]
    key = (shop.setup_table[machine] * shop.family_count + family) * shop.family_count + shop.family[later]
    if len(shop.setup_keys) > 0:
        return listed(shop.setup_keys, shop.setup_times, key, 0)
    return int(shop.setup_times[key])


@inline_kernel
def least_start(shop: Shop, dates: Dates, operation: int, setup: int) -> int:
    """What the calendar alone allows: the release date, and the fixed start or else `now`."""
    released = dates.release[shop.order[operation]] + (setup if shop.attached else 0)
    fixed = dates.fixed_start[operation]
    return int(max(released, dates.now if fixed == FREE else fixed))


@inline_kernel
def between_breaks(dates: Dates, machine: int, start: int, duration: int) -> tuple[int, int]:
    """The first start from `start` on that meets no break, and the number of the break that follows it."""
    low, high = dates.break_start[machine], dates.break_start[machine + 1]
    end = high
    while low < high:
        middle = (low + high) >> 1
        if dates.break_to[middle] <= start:
            low = middle + 1
        else:
            high = middle
    while low < end and start + duration > dates.break_from[low]:
        start = dates.break_to[low]
        low += 1
    return start, low


@inner_kernel
def dated_start(shop: Shop, dates: Dates, timeline: Timeline, operation: int, option: int) -> tuple[int, int]:
    """The start and the setup of an operation if it were appended. A fixed one may come out too late."""
    machine = shop.machine[option]
    setup = dated_setup(shop, dates, machine, timeline.machine_last[machine], operation)
    start = max(timeline.machine_end[machine] + setup, least_start(shop, dates, operation, setup))
    wait = setup if shop.attached else 0
    first, end = shop.predecessor_start[operation], shop.predecessor_start[operation + 1]
    for arc in range(first, first + 1 if shop.serial else end):
        feeder = timeline.order_last[shop.order[operation]] if shop.serial else shop.predecessors[arc]
        if feeder != NONE:
            start = max(start, fed_start(shop, timeline, feeder, operation, option, wait))
    return between_breaks(dates, machine, start, shop.duration[option])[0], setup


@inline_kernel
def append_at(shop: Shop, timeline: Timeline, operation: int, option: int, start: int) -> None:
    """Put the operation last on its machine and in its order, at a start that `dated_start` gave."""
    machine = shop.machine[option]
    timeline.option[operation], timeline.start[operation] = option, start
    timeline.machine_last[machine] = timeline.order_last[shop.order[operation]] = operation
    timeline.machine_end[machine] = start + shop.duration[option]
    timeline.machine_load[machine] += shop.duration[option]


@kernel
def lay_out_dated(shop: Shop, dates: Dates, timeline: Timeline, sequence: Ints, option: Ints) -> None:
    """Append all operations in a sequence that respects the arcs."""
    clear(timeline)
    for operation in sequence:
        start, _ = dated_start(shop, dates, timeline, operation, option[operation])
        append_at(shop, timeline, operation, option[operation], start)
