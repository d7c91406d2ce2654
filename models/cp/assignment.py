"""The choice of machines alone, without sequences: it decides on capacities, and bounds makespan and load."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...engine.plan import earliest_plan
from ...engine.search import Search
from ...engine.shop import UNLIMITED, Ints, Shop
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER
from ...problem.objectives import WEIGHTED
from ..bounds.least_times import least_by_operation, least_times
from ..bounds.quick import machine_idle_times
from ..stage import leave_note
from ..structure import Structure
from .solver import Values, run_solver

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES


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
    if (built := _assignment_model(Structure(shop), lambda: search.finished)) is None:
        return None
    model, chosen = built
    found: list[Ints] = []
    if run_solver(
        model,
        _parameters(search) | {"stop_after_first_solution": True},
        ended=lambda: search.finished,
        on_solution=lambda value: found.append(np.flatnonzero([value(literal) for literal in chosen])),
        on_doubt=partial(leave_note, search),
    ):
        search.prove_infeasible()
    return found[0] if found else None


def raise_assignment_bound(
    shop: Shop, search: Search, *, seconds: float, deterministic_time: float | None = None
) -> None:
    """Raise the bound to the least load that the fullest machine can have, as far as one worker proves it.

    That bounds the makespan, and no objective of the orders. For `max-load` it is the value, so each choice
    is also offered as a plan.
    """
    if not shop.features <= SUPPORTED:
        return
    deadline = time.monotonic() + seconds

    def ended() -> bool:
        return search.finished or time.monotonic() >= deadline

    structure = Structure(shop)
    if shop.objective in WEIGHTED or (built := _assignment_model(structure, ended)) is None:
        return
    model, chosen = built
    bound, best = search.bound, search.best
    busy, idle_times = shop.duration, np.zeros_like(shop.capacity)
    if shop.objective == "makespan":
        times = least_times(shop)
        busy, idle_times = busy + times.setup, machine_idle_times(shop, times, bound)
    fullest = model.new_int_var(bound, max(bound, shop.horizon if best is None else best.value), "")
    for options, idle in zip(structure.options_on, idle_times.tolist(), strict=True):
        model.add(
            fullest >= LinearExpr.weighted_sum([chosen[o] for o in options], busy[options].tolist()) + idle
        )
    model.minimize(fullest)

    def offer(value: Values) -> None:
        if shop.objective == "max-load":
            option = np.flatnonzero([value(literal) for literal in chosen])
            search.offer(earliest_plan(shop, shop.topological if best is None else best.sequence, option))

    limit = {} if deterministic_time is None else {"max_deterministic_time": deterministic_time}
    if run_solver(
        model,
        _parameters(search) | limit,
        ended=ended,
        on_solution=offer,
        on_bound=search.raise_bound,
        on_doubt=partial(leave_note, search),
    ):
        search.prove_infeasible()


def _assignment_model(structure: Structure, ended: Callable[[], bool]) -> tuple[CpModel, list[IntVar]] | None:
    model, chosen = CpModel(), []
    for options in structure.options:
        if ended():
            return None
        chosen += [model.new_bool_var("") for _ in options]
        model.add_exactly_one(chosen[options.start :])
    for held, capacity in zip(structure.options_on, structure.shop.capacity.tolist(), strict=True):
        if held and capacity < UNLIMITED:
            durations = [structure.duration[option] for option in held]
            model.add(LinearExpr.weighted_sum([chosen[option] for option in held], durations) <= capacity)
    return model, chosen


def _parameters(search: Search) -> dict[str, Any]:
    # The linear relaxation is nearly whole here, so it should lead. Probing only delays it.
    return {
        "num_workers": 1,
        "random_seed": search.budget.seed,
        "linearization_level": 2,
        "add_lp_constraints_lazily": False,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
    }
