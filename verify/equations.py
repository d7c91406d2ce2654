"""Equations 2 to 5 and the rule for a worker, each solved for the earliest start that it allows.

Nothing here is shared with a solver, so that one mistake cannot pass twice.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..problem import Instance, Machine, Rules, Time
from ..problem.modes import units_of
from ..problem.rounding import rounding_error
from .runs import OperationRun, Runs, as_time

Equation = int | Literal["worker"]
Demand = tuple[Equation, OperationRun, Time]
"""An equation, the other run in it, and the earliest start that it allows."""


class Step(NamedTuple):
    """A run with all that it has to wait for. Its `feeders` are the predecessors that deliver to it."""

    run: OperationRun
    setup: Time
    feeders: Runs
    demands: list[Demand]

    @property
    def is_first(self) -> bool:
        """Whether no run comes before it on its machine."""
        return not self.demands or self.demands[0][0] != 2


def steps(instance: Instance, rules: Rules, ordered: Runs) -> Iterator[Step]:
    """Go through the ordering, which fixes each machine's and worker's sequence and each order's chain."""
    attached, serial = rules.setup == "attached", rules.flow == "serial"
    by_id = {} if serial else {run.operation.id: run for run in ordered}
    last_on_machine: dict[str, OperationRun] = {}
    last_of_order: dict[str, OperationRun] = {}
    last_of_worker: dict[str, OperationRun] = {}
    for run in ordered:
        demands: list[Demand] = []
        setup: Time = 0
        if (before := last_on_machine.get(run.machine.id)) is not None:
            setup = setup_time(instance, before.operation.setup_family, run)
            demands.append((2, before, run.set_up(before.end, setup)))
        elif run.machine.initial_family is not None:
            setup = setup_time(instance, run.machine.initial_family, run)
        last_on_machine[run.machine.id] = run

        if serial:
            feeders = [last_of_order[run.order.id]] if run.order.id in last_of_order else []
            last_of_order[run.order.id] = run
        else:
            feeders = [by_id[name] for name in run.operation.after if name in by_id]
        for feeder in feeders:
            demands += material(instance, feeder, run, setup if attached else 0)
        if run.worker is not None and (other := last_of_worker.setdefault(run.worker, run)) is not run:
            demands.append(("worker", other, other.end))
        yield Step(run, setup, feeders, demands)
        if run.worker is not None and run.end >= last_of_worker[run.worker].end:
            last_of_worker[run.worker] = run


def material(instance: Instance, feeder: OperationRun, run: OperationRun, wait: Time) -> tuple[Demand, ...]:
    """Equations 3 and 4, or 5. `wait` is the setup if it is attached."""
    trip = trip_time(instance, feeder.machine, run.machine)
    if feeder.machine.plant != run.machine.plant:
        return ((5, feeder, run.set_up(feeder.end + trip, wait)),)
    load = unit_load(feeder, run)
    first_load = (3, feeder, run.set_up(feeder.finishes(load) + trip, wait))
    if every_load_counts(feeder, run):
        return first_load, (4, feeder, deciding_load(feeder, run, load, trip)[0])
    return first_load, (4, feeder, feeder.end + trip + run.work_on(load) - run.work)


def every_load_counts(feeder: OperationRun, run: OperationRun) -> bool:
    """With pauses, the first and the last load do not stand for the others."""
    if (feeder.working is None and run.working is None) or run.unit_time is None:
        return False
    return bool(feeder.pauses or run.pauses) and unit_load(feeder, run) < run.order.lot_size


def deciding_load(feeder: OperationRun, run: OperationRun, load: int, trip: Time) -> tuple[Time, int]:
    """The earliest start that the loads after the first allow, and the units before the load that sets it."""

    def progress_at_start(units: int) -> Time:
        arrival = feeder.finishes(units + load) + trip
        return (arrival if pauses is None else pauses.worked(arrival)) - run.work_on(units)

    pauses = run.pauses
    units = max([run.order.lot_size - load, *_candidates(feeder, run, load, trip)], key=progress_at_start)
    progress = progress_at_start(units)
    return progress if pauses is None else pauses.time_at(progress), units


def _candidates(feeder: OperationRun, run: OperationRun, load: int, trip: Time) -> Iterator[int]:
    """The loads on either side of each beginning or end of a break, as the units that come before them.

    Between two of these, the earliest start is linear in the number of the load. So the work is bounded both
    by the number of loads and by the number of breaks.
    """
    number, last = 1, (run.order.lot_size - 1) // load - 1
    interval = feeder.work_on(load)
    while number <= last:
        yield number * load
        leaves = feeder.finishes((number + 1) * load)
        changes = [] if feeder.pauses is None else [feeder.pauses.stretch_end(leaves)]
        if run.pauses is not None:
            resumes = run.pauses.resumes(leaves + trip)
            change = resumes if resumes > leaves + trip else run.pauses.stretch_end(resumes)
            changes.append(None if change is None else change - trip)
        steps = (int((change - leaves) // interval) for change in changes if interval and change is not None)
        number = min([last, *(number + count for count in steps)])
        yield number * load
        number += 1


def unit_load(feeder: OperationRun, run: OperationRun) -> int:
    """The transfer batch: the units that travel together from this feeder, at most the lot."""
    order = run.order
    if run.operation.per_lot or feeder.operation.per_lot:
        return order.lot_size
    load = run.operation.unit_load_from.get(feeder.operation.id, order.unit_load)
    return order.lot_size if load is None or load > order.lot_size else load


def setup_time(instance: Instance, family: str, run: OperationRun) -> Time:
    """The setup before a run, on a machine that is set up for `family`."""
    table = instance.setups if run.machine.setups is None else run.machine.setups
    row = table.get(family) if table else None
    return as_time(row.get(run.operation.setup_family, 0)) if row else 0


def trip_time(instance: Instance, origin: Machine, destination: Machine) -> Time:
    """The transport time from machine to machine."""
    if origin is destination:
        return 0
    row = instance.transport.times.get(origin.id)
    if row and destination.id in row:
        return as_time(row[destination.id])
    return 0 if origin.plant == destination.plant else as_time(instance.transport.between_plants)


def equation_error(
    equation: Equation, other: OperationRun, step: Step, instance: Instance, rules: Rules
) -> Time:
    """How far rounding may have moved the earliest start: the rounding error of each time in the equation."""
    run = step.run
    whole = units_of(other.order, other.operation) * rounding_error(other.unit_time)
    if equation in (2, "worker"):
        return whole + (rounding_error(step.setup) if equation == 2 else 0)
    lot, load = run.order.lot_size, unit_load(other, run)
    feeding = load * rounding_error(other.unit_time) if equation == 3 and load < lot else whole
    arrival = feeding + rounding_error(trip_time(instance, other.machine, run.machine))
    if equation == 4:
        return arrival + (lot - load) * rounding_error(run.unit_time)
    return arrival + (rounding_error(step.setup) if rules.setup == "attached" else 0)
