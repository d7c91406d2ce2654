"""The method `cpsat`: the paper's model, solved by OR-Tools' CP-SAT."""

import math
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from ...engine.plan import earliest_plan
from ...engine.search import Search
from ...engine.shop import Shop
from ..bounds import quick as bounds
from ..bounds.least_times import least_times
from ..structure import Abandoned, check_terms, count_terms, machines_with_setups, safe_horizon
from .assignment import assign_within_capacities
from .equations import Form, add_equations
from .solver import SAFE_PARAMETERS, run_solver
from .tightening import tighten
from .variables import Variables

MOST_TERMS = 1_000_000


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until it is proved optimal or time is up."""
    workers = search.budget.workers
    search.parameters["solvers"] = {"ortools": version("ortools")}
    search.parameters["cpsat"] = solver_parameters(workers, "search")
    secure_a_plan(shop, search)
    run_cpsat(shop, search, workers=workers, seconds=search.remaining)


def secure_a_plan(shop: Shop, search: Search) -> None:
    """If there is no plan yet, find any that keeps the capacities, or prove that there is none."""
    if search.best is not None or search.finished:
        return
    if (option := assign_within_capacities(shop, search)) is not None:
        search.offer(earliest_plan(shop, shop.topological, option))


def warm_up() -> None:
    """Compile or load the kernels."""
    bounds.warm_up()


def model_size(shop: Shop) -> int:
    """About how many literals and conditions the model holds."""
    return count_terms(shop, machines_with_setups(shop))


def check_size(shop: Shop) -> None:
    """Raises `LimitError` if the model would not fit in memory."""
    check_terms("CP-SAT", model_size(shop), MOST_TERMS)


def run_cpsat(
    shop: Shop,
    search: Search,
    *,
    workers: int,
    seconds: float,
    deterministic_time: float | None = None,
    improve_only: bool = False,
    should_stop: Callable[[], bool] | None = None,
    plain: bool = False,
    ceiling: int | None = None,
) -> None:
    """Give `search` each plan and bound that CP-SAT finds in `seconds`, building the model included.

    `improve_only` asks only for plans shorter than the best so far, and `ceiling` for those no longer than
    itself; a proof that there is none is a bound. `plain` is for second opinions: the bare equations, without
    presolve. With one worker and infinite `seconds`, `deterministic_time` makes the run repeatable.
    """
    deadline = time.monotonic() + seconds

    def ended() -> bool:
        return search.finished or time.monotonic() >= deadline or (should_stop is not None and should_stop())

    if ended():
        return
    check_size(shop)
    form: Form = "plain" if plain else "proof" if improve_only or ceiling is not None else "search"
    best = search.best
    if ceiling is None and best is not None:
        ceiling = best.makespan - improve_only
    horizon = safe_horizon(shop) if ceiling is None else ceiling
    try:
        variables = Variables(shop, horizon, best, ended)
        _add_constraints(variables, search.bound, form)
    except Abandoned:
        return
    parameters = solver_parameters(workers, form)
    parameters["random_seed"] = search.budget.seed
    if deterministic_time is not None:
        parameters["max_deterministic_time"] = deterministic_time
    if math.isfinite(left := min(search.remaining, deadline - time.monotonic())):
        parameters["max_time_in_seconds"] = max(0.0, left)
    nothing_fits = run_solver(
        variables.model,
        parameters,
        ended=ended,
        on_solution=lambda value: search.offer(variables.plan(value)),
        on_bound=lambda bound: search.raise_bound(min(bound, horizon + 1)),
    )
    if nothing_fits and ceiling is None:
        search.prove_infeasible()
    elif nothing_fits:
        search.raise_bound(horizon + 1)


def _add_constraints(variables: Variables, bound: int, form: Form) -> None:
    if form == "plain":
        add_equations(variables, [0] * len(variables.chosen), form)
    else:
        times = least_times(variables.shop)
        add_equations(variables, times.setup.tolist(), form)
        tighten(variables, times, bound)


def solver_parameters(workers: int, form: Form) -> dict[str, Any]:
    """Big-M rows relax so weakly that clause learning without the LP proves these models far sooner."""
    parameters: dict[str, Any] = {
        **SAFE_PARAMETERS,
        "num_workers": workers,
        "linearization_level": 0,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "max_presolve_iterations": 1,
    }
    if form == "plain":
        parameters["cp_model_presolve"] = False
    if form == "proof":  # The older propagator is two to three times as quick on the pairs' precedences.
        parameters["new_linear_propagation"] = False
    if 1 < workers < 8:  # With few workers, the useful subsolvers are left out unless named.
        parameters["subsolvers"] = ["no_lp", "quick_restart_no_lp", "max_lp", "pseudo_costs"]
    return parameters
