"""The six values of a schedule."""

from collections import Counter
from typing import Any

from ..problem import Instance, LateOrder, Objective, Order, Time
from ..problem.times import exact
from .runs import Runs, as_time
from .tolerance import Tolerance


def late_orders(instance: Instance, runs: Runs, tolerance: Tolerance) -> tuple[LateOrder, ...]:
    """In the instance's order."""
    if all(order.due_date is None for order in instance.orders):
        return ()
    ends = _ends(instance, runs, tolerance)
    dated = ((order, end, exact(order.due_date)) for order, end in ends if order.due_date is not None)
    return tuple(
        LateOrder(order.id, end, due, exact(end - due), exact(order.weight))
        for order, end, due in dated
        if end > due
    )


def objective_values(instance: Instance, runs: Runs, tolerance: Tolerance) -> dict[Objective, Time]:
    """Each objective's value over the runs that there are."""
    ends = _ends(instance, runs, tolerance)
    late = late_orders(instance, runs, tolerance)
    loads: dict[str, Any] = Counter()
    for run in runs:
        loads[run.machine.id] += run.work
    values: dict[Objective, Time] = {
        "makespan": max((end for _, end in ends), default=0),
        "tardiness": sum(order.weight * order.tardiness for order in late),
        "max-tardiness": max((order.weight * order.tardiness for order in late), default=0),
        "tardy-orders": sum(order.weight for order in late),
        "flow-time": sum(as_time(order.weight) * (end - as_time(order.release_date)) for order, end in ends),
        "max-load": max(loads.values(), default=0),
    }
    return {objective: exact(value) for objective, value in values.items()}


def _ends(instance: Instance, runs: Runs, tolerance: Tolerance) -> list[tuple[Order, Time]]:
    ends: dict[str, Time] = {}
    for run in runs:
        ends[run.order.id] = max(run.end, ends.get(run.order.id, run.end))
    return [(order, tolerance.tidy(ends[order.id])) for order in instance.orders if order.id in ends]
