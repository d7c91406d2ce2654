"""All time arithmetic of the solvers: setups, lags, dates, breaks and pauses, and the times that follow.

The verifier has its own arithmetic and must never use this.
"""

from typing import NamedTuple

import numpy as np

from .arrays import NONE as NONE
from .arrays import wide
from .calendars import AVOID, PAUSE, after_work, resumes_after, within_shift, worked_by
from .compiled import inline_kernel, inner_kernel, kernel, rare_kernel
from .dates import FREE
from .shop import Ints, Shop


class Timeline(NamedTuple):
    """A schedule that grows by appending operations to machines and orders."""

    option: Ints  # by operation; NONE for one that does not run
    start: Ints  # by operation
    machine_last: Ints
    machine_end: Ints
    machine_load: Ints
    order_last: Ints
    worker_end: Ints  # with a last entry, always 0, for the worker NONE


def new_timeline(shop: Shop) -> Timeline:
    """Room for one schedule. Call `clear` before the first `append`."""
    operations, machines, orders = len(shop.order), len(shop.plant), len(shop.order_start) - 1
    sizes = (operations, operations, machines, machines, machines, orders, shop.worker_count + 1)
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
def _moves_whole(shop: Shop, feeder: int, source: int, fed: int, target: int) -> bool:
    """A time for the whole lot counts as that of a lot of one unit."""
    return bool((shop.plant[source] != shop.plant[target]) | (shop.lot[feeder] == 1) | (shop.lot[fed] == 1))


@inline_kernel
def feed_lags(shop: Shop, feeder: int, feeder_option: int, fed: int, fed_option: int) -> tuple[int, int]:
    """The least times from the feeder's start to the start of `fed`: (arrival, last load).

    The first is equation 3 or 5, and the second is equation 4. `material_start` joins them. Lags do
    not hold for an operation that pauses; `fed_start` does.
    """
    source, target = shop.machine[feeder_option], shop.machine[fed_option]
    trip = trip_time(shop, source, target)
    whole_lot = shop.duration[feeder_option] + trip
    if _moves_whole(shop, feeder, source, fed, target):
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
    if shop.calendars.is_used:
        return _start_on_calendar(shop, shop.machine[option], ready, shop.duration[option])
    if len(shop.dates.break_to) == 0:
        return ready
    return between_breaks(shop, shop.machine[option], ready, shop.duration[option])[0]


@rare_kernel
def _start_on_calendar(shop: Shop, machine: int, ready: int, duration: int) -> int:
    calendars, dates = shop.calendars, shop.dates
    if calendars.machines[machine].rule != AVOID:
        return resumes_after(calendars, dates, machine, worked_by(calendars, dates, machine, ready))
    while True:
        start = between_breaks(shop, machine, ready, duration)[0]
        ready = within_shift(calendars, machine, start, duration)
        if ready == start:
            return start


@inline_kernel
def last_start(shop: Shop, option: int, latest: int) -> int:
    """The mirror image: the last such moment up to `latest`, which may lie before 0. Not for calendars."""
    dates, machine = shop.dates, shop.machine[option]
    for number in range(dates.break_start[machine + 1] - 1, dates.break_start[machine] - 1, -1):
        if dates.break_to[number] <= latest:
            break
        latest = min(latest, dates.break_from[number] - shop.duration[option])
    return latest


@inline_kernel
def end_of(shop: Shop, option: int, start: int) -> int:
    """When an operation ends that starts on this option at a time that `first_start` gave."""
    if shop.calendars.is_used:
        return _after_processing(shop, shop.machine[option], start, shop.duration[option])
    return int(start + shop.duration[option])


def ends_of(shop: Shop, option: Ints, start: Ints) -> Ints:
    """The same for all operations at once. One that does not run ends at 0."""
    end = np.where(option == NONE, 0, start + shop.duration[option])
    if shop.calendars.is_used:
        _find_ends(shop, option, start, end)
    return end


@kernel
def _find_ends(shop: Shop, option: Ints, start: Ints, end: Ints) -> None:
    for operation in range(len(end)):
        if option[operation] != NONE:
            end[operation] = end_of(shop, option[operation], start[operation])


@rare_kernel
def _after_processing(shop: Shop, machine: int, start: int, work: int) -> int:
    if shop.calendars.machines[machine].rule == PAUSE:
        return after_work(shop.calendars, shop.dates, machine, start, work)
    return start + work


@inline_kernel
def after_setup(shop: Shop, machine: int, begin: int, setup: int) -> int:
    """When a setup is done. It needs working time, unless the machine's operations avoid breaks."""
    if shop.calendars.is_used and setup > 0 and shop.calendars.machines[machine].rule != AVOID:
        return after_work(shop.calendars, shop.dates, machine, begin, setup)
    return begin + setup


@inline_kernel
def dated_start(shop: Shop, operation: int, machine: int, setup: int) -> int:
    """`least_start` on a given machine, where an attached setup may need working time."""
    release = shop.dates.release[shop.order[operation]]
    return max(
        least_start(shop, operation, wide(0)),
        after_setup(shop, machine, release, after_arrival(shop, wide(0), setup)),
    )


@inline_kernel
def fed_start(
    shop: Shop, feeder: int, feeder_option: int, began: int, fed: int, option: int, setup: int
) -> int:
    """The start that a feeder allows which started at `began`."""
    if shop.calendars.is_used:
        return _fed_on_calendar(shop, feeder, feeder_option, began, fed, option, setup)
    arrival, last_load = feed_lags(shop, feeder, feeder_option, fed, option)
    return began + material_start(shop, arrival, last_load, setup)


@rare_kernel
def _fed_on_calendar(
    shop: Shop, feeder: int, feeder_option: int, began: int, fed: int, option: int, setup: int
) -> int:
    """With pauses, any load can be the one that comes too late, and not only the first or the last."""
    source, target, unit_time = (
        shop.machine[feeder_option],
        shop.machine[option],
        shop.unit_time[feeder_option],
    )
    lot, trip = shop.lot[feeder], trip_time(shop, source, target)
    load = lot if _moves_whole(shop, feeder, source, fed, target) else unit_load(shop, feeder, fed)
    arrival = _after_processing(shop, source, began, load * unit_time) + trip
    start = after_setup(shop, target, arrival, after_arrival(shop, wide(0), setup))
    if load == lot:
        return start
    # `clock` is the time of a load's arrival, or the target's working time then if its operations pause.
    pauses = shop.calendars.machines[target].rule == PAUSE
    clock = needed = worked_by(shop.calendars, shop.dates, target, arrival) if pauses else arrival
    units, stride = 0, lot // load
    while units < lot - load:
        ahead = min(units + stride * load, lot - load)
        later = _after_processing(shop, source, began, (ahead + load) * unit_time) + trip
        later_clock = worked_by(shop.calendars, shop.dates, target, later) if pauses else later
        # While neither machine stops or resumes, the first and the last of the loads stand for the others.
        is_steady = later - arrival == (ahead - units) * unit_time and (
            later_clock == clock or later_clock - clock == later - arrival
        )
        if is_steady or stride == 1:
            units, arrival, clock, stride = ahead, later, later_clock, 2 * stride
            needed = max(needed, clock - units * shop.unit_time[option])
        else:
            stride //= 2
    return max(start, resumes_after(shop.calendars, shop.dates, target, needed) if pauses else needed)


@inline_kernel
def clear(timeline: Timeline) -> None:
    """Empty the timeline."""
    for machine in range(len(timeline.machine_last)):
        timeline.machine_last[machine] = NONE
        timeline.machine_end[machine] = 0
        timeline.machine_load[machine] = 0
    for order in range(len(timeline.order_last)):
        timeline.order_last[order] = NONE
    for worker in range(len(timeline.worker_end)):
        timeline.worker_end[worker] = 0


@inline_kernel
def earliest_start(shop: Shop, timeline: Timeline, operation: int, option: int) -> tuple[int, int]:
    """The start and the setup of an operation if it were appended now. A fixed one may come out too late.

    Its predecessors must be on the timeline, or have been passed to `leave_out`.
    """
    machine = shop.machine[option]
    setup = setup_time(shop, machine, timeline.machine_last[machine], operation)
    start = after_setup(shop, machine, timeline.machine_end[machine], setup)
    start = max(start, dated_start(shop, operation, machine, setup))
    if shop.worker_count > 0:
        start = max(start, timeline.worker_end[shop.worker[option]])
    first, end = shop.predecessor_start[operation], shop.predecessor_start[operation + 1]
    for arc in range(first, first + 1 if shop.serial else end):
        feeder = timeline.order_last[shop.order[operation]] if shop.serial else shop.predecessors[arc]
        if feeder != NONE and timeline.option[feeder] != NONE:
            began = timeline.start[feeder]
            start = max(
                start, fed_start(shop, feeder, timeline.option[feeder], began, operation, option, setup)
            )
    return first_start(shop, option, start), setup


@inline_kernel
def append_at(shop: Shop, timeline: Timeline, operation: int, option: int, start: int) -> int:
    """Put the operation last on its machine and in its order, at its `earliest_start`. Returns its end."""
    machine, end = shop.machine[option], end_of(shop, option, start)
    timeline.option[operation], timeline.start[operation] = option, start
    timeline.machine_last[machine] = timeline.order_last[shop.order[operation]] = operation
    timeline.machine_end[machine] = end
    timeline.machine_load[machine] += shop.duration[option]
    if shop.worker_count > 0 and shop.worker[option] != NONE:
        timeline.worker_end[shop.worker[option]] = end
    return end


@inline_kernel
def leave_out(timeline: Timeline, operation: int) -> None:
    """Note that an operation is not on its order's route."""
    timeline.option[operation], timeline.start[operation] = NONE, 0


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
        if option[operation] == NONE:
            leave_out(timeline, operation)
    for operation in sequence:
        if option[operation] != NONE:
            makespan = max(makespan, append(shop, timeline, operation, option[operation]))
    return makespan


@inline_kernel
def overload(shop: Shop, machine_load: Ints) -> int:
    """The work above the machines' capacities, in all (equation 6)."""
    excess = 0
    for machine in range(len(machine_load)):
        excess += max(0, machine_load[machine] - shop.capacity[machine])
    return excess
