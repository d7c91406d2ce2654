"""The tables for the shop floor: the late orders, and each machine's operations in turn."""

from collections import defaultdict
from contextlib import suppress

from ....problem import Instance, LimitError, Number, Schedule
from ....problem.clock import Clock
from ....problem.times import exact
from ....verify import check
from ....verify.trace import trace
from ..matching.stated_times import DurationTable
from .rows import Cell, Row, label_titles

_LATE_TITLES = ("order", "due", "end", "late by", "weight")
# No column is called `machine`, so that a reader takes only the first sheet for the schedule.
_WORK_TITLES = ("start", "end", "operation", "order", "quantity", "worker", "setup", "work", "goes to", "due")


def late_rows(instance: Instance, schedule: Schedule) -> list[Row]:
    """The header and the late orders, the latest first."""
    clock, titles = Clock.of(instance), label_titles(instance, _LATE_TITLES)
    labels = {order.id: order.labels for order in instance.orders}
    rows: list[Row] = [[*_LATE_TITLES, *titles.values()]]
    for late in sorted(check(instance, schedule).late_orders, key=lambda late: -late.tardiness):
        times = _moment(late.due_date, clock), _moment(late.end, clock), _length(late.tardiness, clock)
        rows.append([late.id, *times, late.weight, *map(labels[late.id].get, titles)])
    return rows


def work_lists(instance: Instance, schedule: Schedule) -> dict[str, list[Row]]:
    """The header and the rows of each machine, without the columns that are empty on every machine."""
    clock, titles = Clock.of(instance), label_titles(instance, (*_WORK_TITLES, "done"))
    orders, durations = {order.id: order for order in instance.orders}, DurationTable(instance)
    traced = trace(instance, schedule)
    next_machines: dict[str, dict[str, None]] = defaultdict(dict)
    for row in traced:
        for feeder in row.feeders:
            next_machines[feeder][row.machine] = None
    rows: dict[str, list[Row]] = {machine.id: [] for machine in instance.machines}
    for row in traced:
        order, duration = orders[row.order], durations.of(row.operation, row.machine, row.worker)
        cells = [
            *(_moment(row.start, clock), _moment(row.end, clock)),
            *(row.operation, order.id, order.lot_size, row.worker),
            _length(row.setup, clock) if row.setup else None,
            None if duration is None else _length(duration.time, clock),
            ", ".join(next_machines[row.operation]) or None,
            None if order.due_date is None else _moment(order.due_date, clock),
        ]
        rows[row.machine].append([*cells, *map(order.labels.get, titles)])
    header: Row = [*_WORK_TITLES, *titles.values()]
    used = [
        at for at in range(len(header)) if any(row[at] is not None for own in rows.values() for row in own)
    ]
    return {
        machine: [[*(header[at] for at in used), "done"], *([row[at] for at in used] for row in own)]
        for machine, own in rows.items()
    }


def _moment(time: Number, clock: Clock | None) -> Cell:
    with suppress(LimitError):
        if clock is not None:
            return clock.moment(time)
    return exact(time)


def _length(time: Number, clock: Clock | None) -> Cell:
    with suppress(LimitError):
        if clock is not None:
            return clock.moment(time) - clock.origin
    return exact(time)
