"""The objectives other than the makespan, each as lower limits on one variable."""

from ortools.sat.python.cp_model import IntVar, LinearExpr

from ..bounds.orders import charged_from
from .variables import Variables


def add_value(v: Variables) -> None:
    """Make `v.value` at least the objective. For the makespan, equation 1 does that."""
    match v.shop.objective:
        case "max-load":
            for options in v.structure.options_on:
                v.model.add(v.value >= v.total(options, [v.structure.duration[o] for o in options]))
        case "max-tardiness":
            for cost in _costs(v):
                v.model.add(v.value >= cost)
        case "tardiness" | "tardy-orders" | "flow-time":
            v.model.add(v.value >= LinearExpr.sum(_costs(v)))


def _costs(v: Variables) -> list[LinearExpr]:
    """The cost of each order that can have one."""
    measure = _is_late if v.shop.objective == "tardy-orders" else _tardiness
    due, weight = charged_from(v.shop).tolist(), v.shop.dates.weight.tolist()
    return [
        weight[order] * measure(v, order, due[order])
        for order, latest in enumerate(v.latest_ends.tolist())
        if due[order] < latest
    ]


def _tardiness(v: Variables, order: int, due: int) -> IntVar:
    tardiness = v.integer(int(v.latest_ends[order]) - due, max(0, v.incumbent.order_end[order] - due))
    for operation in v.structure.orders[order]:
        v.model.add(tardiness >= v.end(operation) - due).only_enforce_if(v.if_running(operation))
    return tardiness


def _is_late(v: Variables, order: int, due: int) -> IntVar:
    is_late = v.boolean(v.incumbent.order_end[order] > due)
    for operation in v.structure.orders[order]:
        v.model.add(v.end(operation) <= due).only_enforce_if([~is_late, *v.if_running(operation)])
    return is_late
