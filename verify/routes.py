"""Which operations must run: one route of each order, and every fixed operation."""

from collections.abc import Collection, Iterator, Set

from ..problem import Instance, Order
from ..problem.modes import optional_operations, routes_run
from ..problem.phrases import listed
from .violations import Violation


def one_route_each(instance: Instance, scheduled: Set[str]) -> Iterator[Violation]:
    """A selection that is no route is compared with the route that is nearest to it."""
    taken = routes_run(instance, scheduled)
    for order in filter(lambda each: each.routes, instance.orders):
        optional = optional_operations(order)
        if order.id not in taken:
            yield _no_route(order, optional & scheduled)
        for operation in order.operations:
            if operation.fixed is not None and operation.id in optional and operation.id not in scheduled:
                message = f"{operation.id} is fixed and so must run, but the schedule leaves it out"
                yield Violation(None, (operation.id,), message, None, "fixed")


def _no_route(order: Order, chosen: Set[str]) -> Violation:
    name, route = min(order.routes.items(), key=lambda item: len(chosen ^ set(item[1])))
    lacking = [each for each in route if each not in chosen]
    extra = [each.id for each in order.operations if each.id in chosen and each.id not in route]
    clauses = [f"lacks {listed(lacking)}"] * bool(lacking) + [f"also has {listed(extra)}"] * bool(extra)
    message = f"order {order.id} follows none of its routes: for route {name}, it {' and '.join(clauses)}"
    return Violation(None, (*lacking, *extra), message, None, "route")


def routes_with(order: Order, running: Collection[str]) -> dict[str, set[str]]:
    """The routes that have all of these operations, each with the ids of all that then run."""
    always = {operation.id for operation in order.operations} - optional_operations(order)
    needed = {operation.id for operation in order.operations if operation.id in running} - always
    return {name: always.union(route) for name, route in order.routes.items() if needed.issubset(route)}
