"""What a schedule means for each machine and each order."""

from collections import Counter
from typing import NamedTuple

from ..problem import Instance, Time
from ..problem.times import exact
from .equations import steps, unit_load
from .runs import Runs
from .tolerance import Tolerance


class MachineSummary(NamedTuple):
    """`utilisation` is the busy time, setups and pauses not counted, as a fraction of the makespan."""

    id: str
    plant: str | None
    operations: int
    busy: Time
    setup: Time
    utilisation: float


class OrderSummary(NamedTuple):
    """`lateness` is the end minus the due date: negative if early, and None without a due date."""

    id: str
    end: Time | None
    trips: int
    plant_changes: int
    due_date: Time | None
    lateness: Time | None


def summarise(
    instance: Instance, ordered: Runs, makespan: Time | None, tolerance: Tolerance
) -> tuple[tuple[MachineSummary, ...], tuple[OrderSummary, ...]]:
    """A summary of every machine and of every order, in the instance's order."""
    busy: dict[str, Time] = {machine.id: 0 for machine in instance.machines}
    setups = dict(busy)
    ends: dict[str, Time] = {}
    trips = {order.id: 0 for order in instance.orders}
    changes = dict(trips)
    for run, setup, feeders, _ in steps(instance, instance.rules, ordered):
        machine, order = run.machine, run.order
        busy[machine.id] += run.work
        setups[machine.id] += setup
        ends[order.id] = max(run.end, ends.get(order.id, run.end))
        for feeder in feeders:
            if feeder.machine.plant != machine.plant:
                trips[order.id] += 1
                changes[order.id] += 1
            elif feeder.machine is not machine:
                trips[order.id] += -(-order.lot_size // unit_load(feeder, run))

    counts = Counter(run.machine.id for run in ordered)
    tidy = tolerance.tidy
    machines = tuple(
        MachineSummary(
            machine.id,
            machine.plant,
            counts[machine.id],
            tidy(busy[machine.id]),
            tidy(setups[machine.id]),
            float(busy[machine.id] / makespan) if makespan and makespan > 0 else 0.0,
        )
        for machine in instance.machines
    )
    orders = []
    for order in instance.orders:
        end = tidy(ends[order.id]) if order.id in ends else None
        due = None if order.due_date is None else exact(order.due_date)
        lateness = None if end is None or due is None else tidy(end - due)
        orders.append(OrderSummary(order.id, end, trips[order.id], changes[order.id], due, lateness))
    return machines, tuple(orders)
