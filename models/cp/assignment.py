"""The choice of routes and machines without sequences. It settles capacities, and gives bounds."""

from functools import partial

import numpy as np

from ...engine.plan import earliest_plan
from ...engine.search import Search
from ...engine.shop import UNLIMITED, Ints, Shop
from ...problem.objectives import WEIGHTED
from ..bounds.least_times import least_by_operation, least_times
from ..bounds.routes import open_routes
from ..bounds.weighted_load import idle_times
from ..stage import Stage, leave_note
from ..structure import Abandoned
from .choices import Choices
from .equations import equation_6_capacity, equations_10_11_one_machine
from .routes import add_routes
from .solver import Values, run_limits, run_solver
from .variables import SUPPORTED

# The linear relaxation is nearly integral here, so it should guide the search. Probing only delays it.
_PARAMETERS = {
    "num_workers": 1,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}


def assign_within_capacities(shop: Shop, search: Search) -> Ints | None:
    """Options for one route of each order that keep equation 6. None if there is none, or time ran out.

    A proof that there is none goes to `search`. Any such choice can be scheduled, but for deadlines and
    fixed starts.
    """
    if not shop.features <= SUPPORTED:
        return None
    usable = np.where(shop.duration <= shop.capacity[shop.machine], shop.duration, UNLIMITED)
    least_work = least_by_operation(shop, usable)[open_routes(shop).always_runs].tolist()
    if max(least_work, default=0) == UNLIMITED or sum(least_work) > sum(shop.capacity.tolist()):
        search.prove_infeasible()
        return None
    if (choices := _assignment_model(shop, search)) is None:
        return None
    found: list[Ints] = []
    if run_solver(
        choices.model,
        _PARAMETERS | run_limits(search, None) | {"stop_after_first_solution": True},
        ended=lambda: search.finished,
        on_solution=lambda value: found.append(choices.options_in(value)),
        on_note=partial(leave_note, search),
    ):
        search.prove_infeasible()
    return found[0] if found else None


def raise_assignment_bound(
    shop: Shop, search: Search, *, seconds: float, deterministic_time: float | None = None
) -> None:
    """Raise the bound to the least load that the fullest machine can have, as far as one worker proves it.

    This load bounds the makespan, but not the weighted objectives. For `max-load` it is the value itself, so
    each assignment is also offered as a plan.
    """
    stage = Stage(search, seconds)
    if shop.objective in WEIGHTED or not shop.features <= SUPPORTED:
        return
    if (choices := _assignment_model(shop, stage)) is None:
        return
    model, bound, best = choices.model, search.bound, search.best
    busy, idle = shop.duration, np.zeros_like(shop.capacity)
    if shop.objective == "makespan":
        times = least_times(shop)
        busy, idle = busy + times.setup, idle_times(shop, times, bound)[: len(shop.plant)]
    fullest = model.new_int_var(bound, max(bound, shop.horizon if best is None else best.value), "")
    for options, waits in zip(choices.structure.options_on, idle.tolist(), strict=True):
        model.add(fullest >= choices.total(options, busy[options].tolist()) + waits)
    model.minimize(fullest)

    def offer(value: Values) -> None:
        if shop.objective == "max-load":
            # Under other routes, the best plan's sequence may not agree with the arcs.
            sequence = shop.topological if best is None or choices.runs else best.sequence
            search.offer(earliest_plan(shop, sequence, choices.options_in(value)))

    if run_solver(
        model,
        _PARAMETERS | run_limits(stage, deterministic_time),
        ended=lambda: stage.finished,
        on_solution=offer,
        on_bound=search.raise_bound,
        on_note=partial(leave_note, search),
    ):
        search.prove_infeasible()


def _assignment_model(shop: Shop, search: Search) -> Choices | None:
    try:
        choices = Choices(shop, None, lambda: search.finished)
        add_routes(choices)
        equations_10_11_one_machine(choices)
        equation_6_capacity(choices)
    except Abandoned:
        return None
    return choices
