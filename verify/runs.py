"""A schedule's placements joined to the instance, and the ordering of them all that fixes every sequence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from ..problem import Instance, Machine, Number, Operation, Order, Schedule, Time


@dataclass(slots=True, eq=False)
class OperationRun:
    """One operation as a schedule runs it: on which machine, and when."""

    operation: Operation
    order: Order
    machine: Machine
    unit_time: Time | None
    """None on a machine that is not eligible. The run then lasts as long as the schedule says."""
    start: Time
    end: Time
    stated_end: Time | None
    listed: int

    @property
    def id(self) -> str:
        """The operation's id."""
        return self.operation.id


Runs = Sequence[OperationRun]
Run = OperationRun  # Pickled verdicts of releases 1.0 and 1.1 use this name.


def as_time(number: Number) -> Time:
    """A cast for the type checker: instances and schedules accept floats, but never hold one."""
    return number  # type: ignore[return-value]


def runs_of(instance: Instance, schedule: Schedule) -> Iterator[OperationRun]:
    """The first placement of each known operation, if its machine is known, in the order listed."""
    machines = {machine.id: machine for machine in instance.machines}
    waiting = {op.id: (op, order) for order in instance.orders for op in order.operations}
    for listed, (name, machine_name, start, stated_end) in enumerate(schedule.operations):
        entry, machine = waiting.pop(name, None), machines.get(machine_name)
        if entry is None or machine is None:
            continue
        operation, order = entry
        unit_time = operation.unit_times.get(machine_name)
        if unit_time is not None:
            end = start + order.lot_size * unit_time  # type: ignore[operator]
        else:
            end = start if stated_end is None else max(start, stated_end)
        yield OperationRun(operation, order, machine, unit_time, start, end, stated_end, listed)  # type: ignore[arg-type]


def in_order(runs: Runs) -> list[OperationRun]:
    """By start, then end, then place in the schedule's list."""
    return sorted(runs, key=attrgetter("start", "end", "listed"))


def in_order_despite_noise(ordered: Runs, tie: Time) -> list[OperationRun]:
    """The same ordering, with starts that lie within `tie` of one moment taken as equal."""
    moments: dict[OperationRun, Time] = {}
    moment = None
    for run in ordered:
        if moment is None or run.start - moment > tie:
            moment = run.start
        moments[run] = moment
    return sorted(ordered, key=lambda run: (moments[run], run.end - run.start, run.listed))
