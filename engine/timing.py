"""The solvers' arithmetic for equations 2 to 5. The verifier has its own and must never use this."""

from typing import NamedTuple

import numpy as np

from .compiled import inline_kernel, inner_kernel, kernel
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
    """The setup between two operations that are neighbours on a machine; 0 if `earlier` is NONE."""
    if earlier == NONE or shop.family_count == 1:
        return 0
    row = shop.setup_table[machine] * shop.family_count + shop.family[earlier]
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

    The first is equation 3 or 5, to which an attached setup is added. The second is equation 4.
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
def clear(timeline: Timeline) -> None:
    """Empty the timeline."""
    for machine in range(len(timeline.machine_last)):
        timeline.machine_last[machine] = NONE
        timeline.machine_end[machine] = 0
        timeline.machine_load[machine] = 0
    for order in range(len(timeline.order_last)):
        timeline.order_last[order] = NONE


@inline_kernel
def fed_start(shop: Shop, timeline: Timeline, feeder: int, operation: int, option: int, wait: int) -> int:
    """The start that one feeder allows. `wait` is the setup if that is attached."""
    arrival, last_load = feed_lags(shop, feeder, timeline.option[feeder], operation, option)
    return int(timeline.start[feeder] + max(arrival + wait, last_load))


@inline_kernel
def earliest_start(shop: Shop, timeline: Timeline, operation: int, option: int) -> int:
    """When the operation could start if appended now. Its predecessors must be on the timeline."""
    machine = shop.machine[option]
    setup = setup_time(shop, machine, timeline.machine_last[machine], operation)
    start = int(timeline.machine_end[machine] + setup)
    wait = setup if shop.attached else 0
    if shop.serial:
        feeder = timeline.order_last[shop.order[operation]]
        if feeder != NONE:
            start = max(start, fed_start(shop, timeline, feeder, operation, option, wait))
    else:
        for arc in range(shop.predecessor_start[operation], shop.predecessor_start[operation + 1]):
            start = max(start, fed_start(shop, timeline, shop.predecessors[arc], operation, option, wait))
    return start


@inline_kernel
def append(shop: Shop, timeline: Timeline, operation: int, option: int) -> int:
    """Put the operation last on its machine and in its order, as early as it can go. Returns its end."""
    machine = shop.machine[option]
    start = earliest_start(shop, timeline, operation, option)
    timeline.option[operation] = option
    timeline.start[operation] = start
    timeline.machine_last[machine] = operation
    timeline.machine_end[machine] = start + shop.duration[option]
    timeline.machine_load[machine] += shop.duration[option]
    timeline.order_last[shop.order[operation]] = operation
    return int(timeline.machine_end[machine])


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
