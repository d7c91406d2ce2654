"""The method `cpsat`: the paper's model, solved by OR-Tools' CP-SAT."""

import math
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np

from ...engine.plan import earliest_plan
from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_shop
from ..bounds import quick as bounds
from ..bounds.least_times import least_times
from ..horizon import horizon_on_calendars
from ..stage import Stage, leave_note, seconds_before_ties, seconds_for_ties
from ..structure import Abandoned
from .assignment import assign_within_capacities, raise_assignment_bound
from .dates import add_dates
from .equations import Form, add_equations
from .limits import check_size, fits, require_model
from .objective import add_value
from .routes import add_routes
from .solver import SAFE_PARAMETERS, run_limits, run_solver
from .tightening import tighten
from .variables import Variables
from .workers import add_workers
from .working_time import add_working_time

# A cycle of precedences raises its starts by at least the shortest time in each round.
_MOST_ROUNDS_OF_A_CYCLE = 100_000


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until it is proved optimal or time is up."""
    require_model(shop)
    workers = search.budget.workers
    search.parameters["solvers"] = {"ortools": version("ortools")}
    search.parameters["cpsat"] = solver_parameters(workers, "search")
    secure_a_plan(shop, search, seconds=search.remaining / 4)
    run_cpsat(shop, search, workers=workers, seconds=seconds_before_ties(shop, search))
    shorten_makespan(shop, search, workers=workers, seconds=seconds_for_ties(search))


def secure_a_plan(
    shop: Shop, search: Search, *, seconds: float = math.inf, deterministic_time: float | None = None
) -> None:
    """If there is no plan yet, find any that keeps the capacities and dates, or prove that there is none.

    The limits apply to the full model, which is needed only with deadlines or fixed operations.
    """
    if search.best is not None or search.finished:
        return
    if (option := assign_within_capacities(shop, search)) is None:
        return
    if not search.offer(earliest_plan(shop, shop.topological, option)) and fits(shop):
        run_cpsat(
            shop,
            search,
            workers=1,
            seconds=seconds,
            deterministic_time=deterministic_time,
            improve_only=True,
            should_stop=lambda: search.best is not None,
        )


def warm_up() -> None:
    """Compile or load the kernels."""
    bounds.warm_up()
    horizon_on_calendars(smallest_shop(), 0)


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

    `improve_only` asks only for plans of a lower value than the best so far, and `ceiling` for those of no
    higher value than itself; a proof that there is none is a bound. `plain` is for cross-checks: only the
    equations, without presolve. With one worker and infinite `seconds`, `deterministic_time` makes the run
    repeatable.
    """
    stage = Stage(search, seconds)

    def ended() -> bool:
        return stage.finished or (should_stop is not None and should_stop())

    if ended():
        return
    require_model(shop)
    check_size(shop, search.best.value if ceiling is None and search.best is not None else ceiling)
    if shop.objective == "max-load" and not plain and ceiling is None:
        raise_assignment_bound(
            shop, search, seconds=stage.remaining / 2, deterministic_time=deterministic_time
        )
    form: Form = "plain" if plain else "proof" if improve_only or ceiling is not None else "search"
    best = search.best
    if ceiling is None and best is not None:
        ceiling = best.value - improve_only
    try:
        variables = Variables(shop, ceiling, best, ended)
        _add_constraints(variables, search.bound, form)
    except Abandoned:
        return
    variables.model.minimize(variables.value)
    nothing_fits = run_solver(
        variables.model,
        _run_parameters(variables, workers, form) | run_limits(stage, deterministic_time),
        ended=ended,
        on_solution=lambda value: search.offer(variables.plan(value)),
        on_bound=lambda bound: search.raise_bound(bound if ceiling is None else min(bound, ceiling + 1)),
        on_note=partial(leave_note, search),
    )
    if nothing_fits:
        search.prove_infeasible() if ceiling is None else search.raise_bound(ceiling + 1)


def shorten_makespan(shop: Shop, search: Search, *, workers: int, seconds: float) -> None:
    """Seek a shorter makespan at the best value, even if that value is proved. This gives no bound."""
    best, stage = search.best, Stage(search, seconds)
    if best is None or shop.objective == "makespan" or stage.stopped or not fits(shop, best.value):
        return
    try:
        variables = Variables(shop, best.value, best, lambda: stage.stopped)
        _add_constraints(variables, 0, "search")
    except Abandoned:
        return
    variables.model.add(variables.makespan <= best.makespan)
    variables.model.minimize(variables.makespan)
    run_solver(
        variables.model,
        _run_parameters(variables, workers, "search") | run_limits(stage, None),
        ended=lambda: stage.stopped,
        on_solution=lambda value: search.offer(variables.plan(value)),
    )


def _add_constraints(variables: Variables, bound: int, form: Form) -> None:
    shop = variables.shop
    times = None if form == "plain" else least_times(shop)
    add_routes(variables)
    add_working_time(variables)
    add_equations(variables, [0] * len(shop.machine) if times is None else times.setup.tolist(), form)
    add_workers(variables)
    add_dates(variables)
    add_value(variables)
    if times is not None:
        if shop.objective != "makespan":
            variables.model.add(variables.value >= bound)
            bound = bounds.makespan_bound(shop, times)
        tighten(variables, times, bound)


def _run_parameters(variables: Variables, workers: int, form: Form) -> dict[str, Any]:
    parameters = solver_parameters(workers, form)
    if variables.horizon > _MOST_ROUNDS_OF_A_CYCLE * _shortest_time(variables.shop):
        parameters["new_linear_propagation"] = True  # It detects such a cycle at once.
    if variables.needs_order_literals:
        parameters["use_strong_propagation_in_disjunctive"] = True
    return parameters


def _shortest_time(shop: Shop) -> int:
    """The least time above 0 that can lie between the starts of two operations."""
    times = (shop.unit_time, shop.setup_times, shop.trip_times, np.array([shop.between_plants]))
    instant = not shop.unit_time.all()  # Or else every lag holds a unit time.
    return min(int(each.min(where=each > 0, initial=shop.horizon)) for each in times[: 4 if instant else 1])


def solver_parameters(workers: int, form: Form) -> dict[str, Any]:
    """The linear relaxation is so weak that clause learning without it proves these models far sooner."""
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
