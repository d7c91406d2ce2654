"""Alternative routes as CP-SAT constraints."""

from ortools.sat.python.cp_model import IntVar, LinearExpr

from ...engine.dates import FREE
from ...engine.timing import NONE
from .choices import Choices


def add_routes(v: Choices) -> None:
    """Each order takes exactly one route, and an operation runs if it is on that route."""
    s = v.structure
    through: dict[int, list[IntVar]] = {operation: [] for operation in v.runs}
    for order in sorted({s.order[operation] for operation in v.runs}):
        hinted = {j for j in s.orders[order] if v.hinted_option[j] != NONE}
        taken = [v.boolean(hinted == set(members)) for members in s.routes[order]]
        v.model.add_exactly_one(taken)
        for literal, members in zip(taken, s.routes[order], strict=True):
            for operation in through.keys() & members:
                through[operation].append(literal)
    for operation, runs in v.runs.items():
        v.model.add(runs == LinearExpr.sum(through[operation]))
        if v.shop.dates.fixed_start[operation] != FREE:
            v.model.add_bool_or([runs])
