"""All time arithmetic of the solvers: setups, lags, dates and breaks, and the start and end that follow.

The verifier has its own arithmetic and must never use this.
"""

from typing import NamedTuple

import numpy as np

from .compiled import inline_kernel, inner_kernel, kernel
from .dates import FREE
from .shop import Ints, Shop

NONE = -1  # In place of an operation.


class Timeline(NamedTuple):
    """A schedule that grows by appending operations to machines and orders."""

    option: Ints  # by operation
    start: Ints  # by operation
    machine_last: Ints
    machine_end: Ints
    machine_load: Ints
    order_last: Ints


def new_timeline(shop: Shop) -> Timeline:
    """Room for one schedule. Call `clear` before the first `append`."""
    operations, machines, orders = len(shop.order), len(shop.plant), len(shop.order_start) - 1
    sizes = (operations, operations, machines, machines, machines, orders)
    return Timeline(*(np.zeros(size, np.int64) for size in sizes))


@inner_kernel
def listed(keys: Ints, values: Ints, key: int, default: int) -> int:
    """The entry of a table with sorted keys."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return int(values[low]) if low < len(keys) and keys[low] == key else default


@inline_kernel
def setup_time(shop: Shop, machine: int, earlier: int, later: int) -> int:
    """The setup between two neighbours on a machine; from its initial family if `earlier` is NONE."""
    if shop.family_count == 1:
        return 0
    family = shop.dates.initial_family[machine] if earlier == NONE else shop.family[earlier]
    row = shop.setup_table[machine] * shop.family_count + family
    key = row * shop.family_count + shop.family[later]
    if len(shop.setup_keys) == 0:
        return int(shop.setup_times[key])
    return listed(shop.setup_keys, shop.setup_times, key, 0)


@inline_kernel
def trip_time(shop: Shop, source: int, target: int) -> int:
    """One trip between two machines."""
    key = source * len(shop.plant) + target
    if len(shop.trip_keys) == 0:
        return int(shop.trip_times[key])
    default = 0 if shop.plant[source] == shop.plant[target] else shop.between_plants
    return listed(shop.trip_keys, shop.trip_times, key, default)


@inline_kernel
def unit_load(shop: Shop, feeder: int, fed: int) -> int:
    """The units that one trip within a plant carries from `feeder` to `fed`."""
    if len(shop.load_keys) == 0:
        return int(shop.unit_load[fed])
    return listed(shop.load_keys, shop.loads, feeder * len(shop.order) + fed, shop.unit_load[fed])


@inline_kernel
def feed_lags(shop: Shop, feeder: int, feeder_option: int, fed: int, fed_option: int) -> tuple[int, int]:
    """The least times from the feeder's start to the start of `fed`: (arrival, last load).

    The first is equation 3 or 5, and the second is equation 4. `material_start` joins them.
    """
    source, target = shop.machine[feeder_option], shop.machine[fed_option]
    trip = trip_time(shop, source, target)
    whole_lot = shop.duration[feeder_option] + trip
    if shop.plant[source] != shop.plant[target]:
        return whole_lot, whole_lot
    load = unit_load(shop, feeder, fed)
    before_last_load = shop.duration[fed_option] - load * shop.unit_time[fed_option]
    return load * shop.unit_time[feeder_option] + trip, whole_lot - before_last_load


@inline_kernel
def after_arrival(shop: Shop, arrival: int, setup: int) -> int:
    """The start that an arrival or a release allows. An attached setup cannot begin before it."""
    return arrival + (setup if shop.attached else 0)


@inline_kernel
def material_start(shop: Shop, arrival: int, last_load: int, setup: int) -> int:
    """The start that a feeder allows, from the two results of `feed_lags`."""
    return max(after_arrival(shop, arrival, setup), last_load)


@inline_kernel
def least_start(shop: Shop, operation: int, setup: int) -> int:
    """What the dates alone allow: the release date, and the fixed start or else `now`."""
    dates = shop.dates
    fixed = dates.fixed_start[operation]
    released = after_arrival(shop, dates.release[shop.order[operation]], setup)
    return int(max(released, dates.now if fixed == FREE else fixed))


@inline_kernel
def between_breaks(shop: Shop, machine: int, start: int, duration: int) -> tuple[int, int]:
    """The first start from `start` on that meets no break, and the number of the break that follows it."""
    dates = shop.dates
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


@inline_kernel
def first_start(shop: Shop, option: int, ready: int) -> int:
    """The first moment from `ready` on at which the breaks of its machine let an option start."""
    if len(shop.dates.break_to) == 0:
        return ready
    return between_breaks(shop, shop.machine[option], ready, shop.duration[option])[0]


@inline_kernel
def last_start(shop: Shop, option: int, latest: int) -> int:
    """The mirror image: the last such moment up to `latest`, which may lie before 0."""
    dates, machine = shop.dates, shop.machine[option]
    for number in range(dates.break_start[machine + 1] - 1, dates.break_start[machine] - 1, -1):
        if dates.break_to[number] <= latest:
            break
        latest = min(latest, dates.break_from[number] - shop.duration[option])
    return latest


@inline_kernel
def end_of(shop: Shop, option: int, start: int) -> int:
    """When an operation ends that starts on this option at a time that `first_start` gave."""
    return int(start + shop.duration[option])


def ends_of(shop: Shop, option: Ints, start: Ints) -> Ints:
    """The same for all operations at once."""
    return start + shop.duration[option]


@inline_kernel
def clear(timeline: Timeline) -> None:
    """Empty the timeline."""
    for machine in range(len(timeline.machine_last)):
        timeline.machine_last[machine] = NONE
        timeline.machine_end[machine] = 0
        timeline.machine_load[machine] = 0
    for order in range(len(timeline.order_last)):
        timeline.order_last[order] = NONE


@inline_kernel
def earliest_start(shop: Shop, timeline: Timeline, operation: int, option: int) -> tuple[int, int]:
    """The start and the setup of an operation if it were appended now. A fixed one may come out too late.

    Its predecessors must be on the timeline.
    """
    machine = shop.machine[option]
    setup = setup_time(shop, machine, timeline.machine_last[machine], operation)
    start = max(timeline.machine_end[machine] + setup, least_start(shop, operation, setup))
    first, end = shop.predecessor_start[operation], shop.predecessor_start[operation + 1]
    for arc in range(first, first + 1 if shop.serial else end):
        feeder = timeline.order_last[shop.order[operation]] if shop.serial else shop.predecessors[arc]
        if feeder != NONE:
            arrival, last_load = feed_lags(shop, feeder, timeline.option[feeder], operation, option)
            start = max(start, timeline.start[feeder] + material_start(shop, arrival, last_load, setup))
    return first_start(shop, option, start), setup


@inline_kernel
def append_at(shop: Shop, timeline: Timeline, operation: int, option: int, start: int) -> int:
    """Put the operation last on its machine and in its order, at its `earliest_start`. Returns its end."""
    machine, end = shop.machine[option], end_of(shop, option, start)
    timeline.option[operation], timeline.start[operation] = option, start
    timeline.machine_last[machine] = timeline.order_last[shop.order[operation]] = operation
    timeline.machine_end[machine] = end
    timeline.machine_load[machine] += shop.duration[option]
    return end


@inline_kernel
def append(shop: Shop, timeline: Timeline, operation: int, option: int) -> int:
    """Put the operation last on its machine and in its order, as early as it can go. Returns its end."""
    return append_at(shop, timeline, operation, option, earliest_start(shop, timeline, operation, option)[0])


@kernel
def lay_out(shop: Shop, timeline: Timeline, sequence: Ints, option: Ints) -> int:
    """Append all operations in a sequence that respects the arcs. Returns the makespan."""
    clear(timeline)
    makespan = 0
    for operation in sequence:
        makespan = max(makespan, append(shop, timeline, operation, option[operation]))
    return makespan


@inline_kernel
def overload(shop: Shop, machine_load: Ints) -> int:
    """The work above the machines' capacities, in all (equation 6)."""
    excess = 0
    for machine in range(len(machine_load)):
        excess += max(0, machine_load[machine] - shop.capacity[machine])
    return excess
