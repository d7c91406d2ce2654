"""The method `milp`: the big-M model, solved by HiGHS through SciPy."""

import math
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.plan import Plan, earliest_plan
from ...engine.search import Search
from ...engine.shop import Shop
from ..bounds import quick as bounds
from ..structure import Abandoned, check_terms, keeps_capacities, safe_horizon
from . import highs
from .big_m import BigM, big_m_size
from .linear import Literal01

MOST_TERMS = 400_000
# HiGHS takes a binary within 1e-6 of 0 or 1 as whole. Times big-M, that must stay well below one step.
_MOST_STEPS = 100_000
_BOUND_NOISE = 0.25

# SciPy has no callbacks, so HiGHS returns each better solution at once and is then asked again.
OPTIONS: dict[str, Any] = {"mip_rel_gap": 0.0, "mip_max_improving_sols": 1, "threads": 1}


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until it is proved optimal or time is up."""
    search.parameters["solvers"] = {"scipy": version("scipy")}
    search.parameters["highs"] = dict(OPTIONS)
    while not search.finished:
        run_milp(shop, search, None if search.best is None else search.best.makespan - 1)


def warm_up() -> None:
    """Load the kernels and start HiGHS."""
    bounds.warm_up()
    highs.warm_up()


def run_milp(shop: Shop, search: Search, ceiling: int | None) -> None:
    """Find one plan that is no longer than `ceiling`, or prove that there is none, or run out of time."""
    check_terms("big-M", big_m_size(shop), MOST_TERMS)
    horizon = safe_horizon(shop) if ceiling is None else ceiling
    grid = _grid(shop, horizon)
    try:
        big_m = BigM(shop, horizon, grid=grid, ended=lambda: search.finished)
    except Abandoned:
        return
    while not search.finished:
        options = OPTIONS | {"random_seed": search.budget.seed, "time_limit": search.remaining}
        answer = highs.run_highs(big_m.model, options, lambda: search.finished)
        if answer.infeasible:
            search.prove_infeasible() if ceiling is None else search.raise_bound(ceiling + 1)
        if answer.values is None:
            return
        search.raise_bound(min(grid * math.ceil(answer.bound - _BOUND_NOISE), horizon + 1))
        is_one = answer.values > 0.5
        if (plan := _exact_plan(shop, big_m, is_one)) is not None:
            search.offer(plan)
            if plan.makespan <= horizon:
                return
        _exclude(big_m, is_one)


def _grid(shop: Shop, horizon: int) -> int:
    """The times' common divisor, which loses nothing, times the power of ten that keeps big-M small."""
    times = np.concatenate([shop.unit_time, shop.setup_times, shop.trip_times, [shop.between_plants]])
    grid = max(1, int(np.gcd.reduce(times)))
    if horizon // grid > _MOST_STEPS:
        grid *= 10 ** len(str(horizon // grid // (_MOST_STEPS + 1)))
    return grid


def _holds(conditions: list[Literal01], is_one: NDArray[np.bool_]) -> bool:
    return all(is_one[column] == wanted for column, wanted in conditions)


def _exact_plan(shop: Shop, big_m: BigM, is_one: NDArray[np.bool_]) -> Plan | None:
    """The solution's decisions timed in whole ticks, or None if only rounding made them possible."""
    option = np.flatnonzero(is_one[big_m.chosen])
    if not keeps_capacities(shop, option):
        return None
    graph: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(big_m.structure.operations, ()))
    for earlier, later, conditions in big_m.precedences:
        if _holds(conditions, is_one):
            graph.add(later, earlier)
    try:
        return earliest_plan(shop, np.fromiter(graph.static_order(), np.int64), option)
    except CycleError:
        return None


def _exclude(big_m: BigM, is_one: NDArray[np.bool_]) -> None:
    """Forbid these machines with these sequences, which exact arithmetic has shown to be of no use."""
    made = {Literal01(column) for column in big_m.chosen if is_one[column]}
    made.update(
        each for *_, conditions in big_m.precedences if _holds(conditions, is_one) for each in conditions
    )
    big_m.model.at_least_if("excluded", [], 1, sorted(made), 1, timed=False)
