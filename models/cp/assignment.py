"""The assignment of machines without sequences. It settles the capacities, and bounds makespan and load."""

from functools import partial

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...engine.plan import earliest_plan
from ...engine.search import Search
from ...engine.shop import UNLIMITED, Ints, Shop
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER
from ...problem.objectives import WEIGHTED
from ..bounds.least_times import least_by_operation, least_times
from ..bounds.weighted_load import idle_times
from ..stage import Stage, leave_note
from ..structure import Structure
from .solver import Values, run_limits, run_solver

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES
# The linear relaxation is nearly integral here, so it should guide the search. Probing only delays it.
_PARAMETERS = {
    "num_workers": 1,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}


def assign_within_capacities(shop: Shop, search: Search) -> Ints | None:
    """An option for each operation that keeps equation 6. None if there is none, or time ran out.

    A proof that there is none goes to `search`. Any such choice can be scheduled, but for deadlines and
    fixed starts.
    """
    if not shop.features <= SUPPORTED:
        return None
    usable = np.where(shop.duration <= shop.capacity[shop.machine], shop.duration, UNLIMITED)
    least_work = least_by_operation(shop, usable).tolist()
    if max(least_work) == UNLIMITED or sum(least_work) > sum(shop.capacity.tolist()):
        search.prove_infeasible()
        return None
    if (built := _assignment_model(Structure(shop), search)) is None:
        return None
    model, chosen = built
    found: list[Ints] = []
    if run_solver(
        model,
        _PARAMETERS | run_limits(search, None) | {"stop_after_first_solution": True},
        ended=lambda: search.finished,
        on_solution=lambda value: found.append(np.flatnonzero([value(literal) for literal in chosen])),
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
    stage, structure = Stage(search, seconds), Structure(shop)
    if shop.objective in WEIGHTED or not shop.features <= SUPPORTED:
        return
    if (built := _assignment_model(structure, stage)) is None:
        return
    model, chosen = built
    bound, best = search.bound, search.best
    busy, idle = shop.duration, np.zeros_like(shop.capacity)
    if shop.objective == "makespan":
        times = least_times(shop)
        busy, idle = busy + times.setup, idle_times(shop, times, bound)
    fullest = model.new_int_var(bound, max(bound, shop.horizon if best is None else best.value), "")
    for options, waits in zip(structure.options_on, idle.tolist(), strict=True):
        model.add(
            fullest >= LinearExpr.weighted_sum([chosen[o] for o in options], busy[options].tolist()) + waits
        )
    model.minimize(fullest)

    def offer(value: Values) -> None:
        if shop.objective == "max-load":
            option = np.flatnonzero([value(literal) for literal in chosen])
            search.offer(earliest_plan(shop, shop.topological if best is None else best.sequence, option))

    if run_solver(
        model,
        _PARAMETERS | run_limits(stage, deterministic_time),
        ended=lambda: stage.finished,
        on_solution=offer,
        on_bound=search.raise_bound,
        on_note=partial(leave_note, search),
    ):
        search.prove_infeasible()


def _assignment_model(structure: Structure, search: Search) -> tuple[CpModel, list[IntVar]] | None:
    model, chosen = CpModel(), []
    for options in structure.options:
        if search.finished:
            return None
        chosen += [model.new_bool_var("") for _ in options]
        model.add_exactly_one(chosen[options.start :])
    for held, capacity in zip(structure.options_on, structure.shop.capacity.tolist(), strict=True):
        if held and capacity < UNLIMITED:
            durations = [structure.duration[option] for option in held]
            model.add(LinearExpr.weighted_sum([chosen[option] for option in held], durations) <= capacity)
    return model, chosen
