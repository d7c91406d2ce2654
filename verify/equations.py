"""Equations 2 to 5, each solved for the earliest start that it allows.

Nothing here is shared with a solver, so that one mistake cannot pass twice.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..problem import Instance, Machine, Rules, Time
from ..problem.rounding import rounding_error
from .runs import OperationRun, Runs, as_time

Demand = tuple[int, OperationRun, Time]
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
    """Go through the ordering, which fixes each machine's sequence and each order's chain."""
    attached, serial = rules.setup == "attached", rules.flow == "serial"
    by_id = {} if serial else {run.operation.id: run for run in ordered}
    last_on_machine: dict[str, OperationRun] = {}
    last_of_order: dict[str, OperationRun] = {}
    for run in ordered:
        demands: list[Demand] = []
        setup: Time = 0
        if (before := last_on_machine.get(run.machine.id)) is not None:
            setup = setup_time(instance, before.operation.setup_family, run)
            demands.append((2, before, before.end + setup))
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
        yield Step(run, setup, feeders, demands)


def material(instance: Instance, feeder: OperationRun, run: OperationRun, wait: Time) -> tuple[Demand, ...]:
    """Equations 3 and 4, or 5. `wait` is the setup if it is attached."""
    trip = trip_time(instance, feeder.machine, run.machine)
    if feeder.machine.plant != run.machine.plant:
        return ((5, feeder, feeder.end + trip + wait),)
    load = unit_load(feeder, run)
    first_load = (3, feeder, feeder.start + work(feeder, load) + trip + wait)
    last_load = (4, feeder, feeder.end + trip + work(run, load) - (run.end - run.start))
    return first_load, last_load


def work(run: OperationRun, units: int) -> Time:
    """How long a run takes over so many units. Without a unit time, only the whole lot's time is known."""
    if run.unit_time is not None:
        return units * run.unit_time
    return run.end - run.start if units == run.order.lot_size else 0


def unit_load(feeder: OperationRun, run: OperationRun) -> int:
    """The transfer batch: the units that travel together from this feeder, at most the lot."""
    order = run.order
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


def equation_error(equation: int, other: OperationRun, step: Step, instance: Instance, rules: Rules) -> Time:
    """How far rounding may have moved the earliest start: the rounding error of each time in the equation."""
    run = step.run
    if equation == 2:
        return other.order.lot_size * rounding_error(other.unit_time) + rounding_error(step.setup)
    lot, load = run.order.lot_size, unit_load(other, run)
    feeding = (load if equation == 3 else lot) * rounding_error(other.unit_time)
    arrival = feeding + rounding_error(trip_time(instance, other.machine, run.machine))
    if equation == 4:
        return arrival + (lot - load) * rounding_error(run.unit_time)
    return arrival + (rounding_error(step.setup) if rules.setup == "attached" else 0)
