"""A schedule's placements joined to the instance, and the ordering of them all that fixes every sequence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from ..problem import Instance, Machine, Number, Operation, Order, Schedule, Time
from ..problem.modes import least_unit_time
from .calendar import WorkingTime, working_times


@dataclass(slots=True, eq=False)
class OperationRun:
    """One operation as a schedule runs it: on which machine, with which worker, and when."""

    operation: Operation
    order: Order
    machine: Machine
    unit_time: Time | None
    """None on a machine that is not eligible. The run then lasts as long as the schedule says."""
    start: Time
    end: Time
    stated_end: Time | None
    listed: int
    work: Time
    """The processing time, without pauses."""
    worker: str | None = None
    working: WorkingTime | None = None
    """The machine's entry in `working_times`."""

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        saved = state[1]
        later_fields = {"worker": None, "working": None, "work": saved["end"] - saved["start"]}
        for name, value in (later_fields | saved).items():
            setattr(self, name, value)

    @property
    def id(self) -> str:
        """The operation's id."""
        return self.operation.id

    @property
    def pauses(self) -> WorkingTime | None:
        """The working time, if the run stops outside it."""
        if self.working is None or self.unit_time is None or self.machine.break_rule != "pause":
            return None
        return self.working

    @property
    def is_time_open(self) -> bool:
        """Whether its time depends on a worker, and it has none who may run it. It then takes the least."""
        return self.worker not in self.operation.worker_times.get(self.machine.id, [self.worker])

    def work_on(self, units: int) -> Time:
        """The processing time of so many units. Without a unit time, only the whole lot's is known."""
        return self.work if units == self.order.lot_size else units * (self.unit_time or 0)

    def after(self, start: Time, work: Time) -> Time:
        """When so much of its work would be done, from this start."""
        return (
            start + work if self.working is None or self.pauses is None else self.working.advance(start, work)
        )

    def finishes(self, units: int) -> Time:
        """When it has finished so many units."""
        return self.after(self.start, self.work_on(units))

    def set_up(self, time: Time, setup: Time) -> Time:
        """When a setup for it ends that may begin at this time."""
        if self.working is None or self.machine.break_rule == "avoid":
            return time + setup
        return self.working.advance(time, setup)

    def move_to(self, start: Time) -> None:
        """Give it another start, and the end that follows."""
        self.start, self.end = start, self.after(start, self.work)


Runs = Sequence[OperationRun]
Run = OperationRun  # Pickled verdicts of releases 1.0 and 1.1 use this name.


def as_time(number: Number) -> Time:
    """A cast for the type checker: instances and schedules accept floats, but never hold one."""
    return number  # type: ignore[return-value]


def runs_of(instance: Instance, schedule: Schedule) -> Iterator[OperationRun]:
    """The first placement of each known operation, if its machine is known, in the order listed."""
    machines = {machine.id: machine for machine in instance.machines}
    working, workers = working_times(instance), schedule.workers if instance.workers else {}
    waiting = {op.id: (op, order) for order in instance.orders for op in order.operations}
    for listed, (name, machine_name, start, stated_end) in enumerate(schedule.operations):
        entry, machine = waiting.pop(name, None), machines.get(machine_name)
        if entry is None or machine is None:
            continue
        operation, order = entry
        run = new_run(operation, order, machine, workers.get(name), working.get(machine_name))
        if run.unit_time is None and stated_end is not None:
            run.work = max(0, as_time(stated_end) - as_time(start))
        run.stated_end, run.listed = stated_end, listed  # type: ignore[assignment]
        run.move_to(as_time(start))
        yield run


def new_run(
    operation: Operation, order: Order, machine: Machine, worker: str | None, working: WorkingTime | None
) -> OperationRun:
    """A run that has yet to be moved to its start."""
    unit_time: Any = operation.unit_times.get(machine.id)
    if operation.worker_times and (own_times := operation.worker_times.get(machine.id)):
        unit_time = own_times.get(worker or "", least_unit_time(operation, machine.id))
    work = (unit_time or 0) * (1 if operation.per_lot else order.lot_size)
    return OperationRun(operation, order, machine, unit_time, 0, work, None, 0, work, worker, working)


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
    return sorted(ordered, key=lambda run: (moments[run], run.work, run.listed))
