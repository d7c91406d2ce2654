"""The choice of machines alone, without sequences: it decides feasibility, and bounds the makespan."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...engine.search import Search
from ...engine.shop import UNLIMITED, Ints, Shop
from ..bounds.least_times import least_by_operation, least_times
from ..bounds.quick import machine_idle_times
from ..structure import Structure, safe_horizon
from .solver import run_solver


def assign_within_capacities(shop: Shop, search: Search) -> Ints | None:
    """An option for each operation that keeps equation 6. None if there is none, or time ran out.

    Any such choice can be scheduled, so a proof that there is none goes to `search`.
    """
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
    ):
        search.prove_infeasible()
    return found[0] if found else None


def raise_assignment_bound(shop: Shop, search: Search, *, seconds: float) -> None:
    """Raise the bound to the least load that the fullest machine can have, as far as one worker proves it."""
    deadline = time.monotonic() + seconds

    def ended() -> bool:
        return search.finished or time.monotonic() >= deadline

    structure = Structure(shop)
    if (built := _assignment_model(structure, ended)) is None:
        return
    model, chosen = built
    times, bound, best = least_times(shop), search.bound, search.best
    busy = shop.duration + times.setup
    makespan = model.new_int_var(bound, max(bound, safe_horizon(shop) if best is None else best.makespan), "")
    for options, idle in zip(
        structure.options_on, machine_idle_times(shop, times, bound).tolist(), strict=True
    ):
        model.add(
            makespan >= LinearExpr.weighted_sum([chosen[o] for o in options], busy[options].tolist()) + idle
        )
    model.minimize(makespan)
    if run_solver(
        model,
        _parameters(search),
        ended=ended,
        on_solution=lambda _: None,
        on_bound=search.raise_bound,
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
