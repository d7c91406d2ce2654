"""The method `milp`: the big-M model, solved by HiGHS through SciPy."""

import math
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.objectives import machine_loads, overload_of
from ...engine.plan import Plan, earliest_plan
from ...engine.search import Search
from ...engine.shop import Ints, Shop
from ...problem.objectives import NEED_DUE_DATES
from ..bounds import quick as bounds
from ..bounds.least_times import earliest_dates
from ..horizon import latest_ends
from ..stage import Stage, leave_note, seconds_before_ties, seconds_for_ties
from ..structure import Abandoned, check_terms
from . import highs
from .big_m import BigM, big_m_size
from .dates import add_dates
from .linear import Literal01
from .objective import add_value

MOST_TERMS = 400_000
# HiGHS takes a binary within 1e-6 of 0 or 1 as integral. That error times big-M must stay far below a step.
_MOST_STEPS = 100_000
_MOST_WEIGHTED_STEPS = 100 * _MOST_STEPS
_BOUND_NOISE = 0.25
_ROUNDED = (
    f"HiGHS is trusted with at most {_MOST_STEPS:,} steps of time, so it gets finer numbers rounded; "
    "solutions that fit only by rounding were excluded one by one, which is slow; cpsat needs no rounding"
)

# SciPy has no callbacks, so HiGHS returns each better solution at once and is then asked again.
OPTIONS: dict[str, Any] = {"mip_rel_gap": 0.0, "mip_max_improving_sols": 1, "threads": 1}


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until it is proved optimal or time is up."""
    search.parameters["solvers"] = {"scipy": version("scipy")}
    search.parameters["highs"] = dict(OPTIONS)
    stage = Stage(search, seconds_before_ties(shop, search))
    if not stage.finished and (stage.best is None or shop.objective == "max-load"):
        _choose_machines(shop, stage)
    while not stage.finished:
        run_milp(shop, stage, None if stage.best is None else stage.best.value - 1)
    if shop.objective != "makespan" and big_m_size(shop) <= MOST_TERMS:
        _shorten_makespan(shop, Stage(search, seconds_for_ties(search)))


def warm_up() -> None:
    """Load the kernels and start HiGHS."""
    bounds.warm_up()
    highs.warm_up()


def run_milp(shop: Shop, search: Search, ceiling: int | None) -> None:
    """Find one plan whose value is at most `ceiling`, or prove that there is none, or run out of time."""
    _check_size(shop)
    if not _find_plan(shop, search, ceiling):
        search.prove_infeasible() if ceiling is None else search.raise_bound(ceiling + 1)


def _check_size(shop: Shop) -> None:
    check_terms("big-M", big_m_size(shop), MOST_TERMS)


def _choose_machines(shop: Shop, search: Search) -> None:
    """Keep the capacities, and for `max-load` balance the loads. Without sequences HiGHS is far quicker."""
    _check_size(shop)
    balancing = shop.objective == "max-load"
    best, every_option = search.best, np.arange(len(shop.machine))
    horizon = int(machine_loads(shop, every_option).max()) if best is None else best.value
    try:
        big_m = BigM(shop, horizon, grid=_grid(shop, horizon), sequenced=False, ended=lambda: search.finished)
    except Abandoned:
        return
    while not search.finished:
        options = OPTIONS | {"random_seed": search.budget.seed, "time_limit": search.remaining / 2}
        if balancing:
            del options["mip_max_improving_sols"]
        answer = highs.run_highs(big_m.model, options, lambda: search.finished)
        if answer.infeasible:
            search.prove_infeasible()
        if answer.values is None:
            return
        if balancing:
            search.raise_bound(big_m.grid * math.ceil(answer.bound - _BOUND_NOISE))
        is_one = answer.values > 0.5
        if not overload_of(shop, option := np.flatnonzero(is_one[big_m.chosen])):
            search.offer(earliest_plan(shop, shop.topological if best is None else best.sequence, option))
            return
        _exclude(search, big_m, is_one, with_sequences=False)


def _shorten_makespan(shop: Shop, search: Search) -> None:
    while not search.stopped and (best := search.best) is not None and best.makespan > 0:
        if not _find_plan(shop, search, best.value, best.makespan - 1):
            return


def _find_plan(shop: Shop, search: Search, ceiling: int | None, longest: int | None = None) -> bool:
    """Offer a plan within the ceiling. False if there is none. With `longest`, the makespan is minimised."""

    def ended() -> bool:
        return search.finished if longest is None else search.stopped

    latest = np.minimum(latest_ends(shop, ceiling), shop.horizon if longest is None else longest)
    horizon = int(latest.max())
    try:
        big_m = BigM(shop, horizon, grid=_grid(shop, horizon), ended=ended)
        add_dates(big_m, latest)
        step = add_value(big_m, latest, ceiling, _weight_grid(shop, big_m.horizon))
    except Abandoned:
        return True
    if longest is not None:
        big_m.model.objective = big_m.makespan
    while not ended():
        options = OPTIONS | {"random_seed": search.budget.seed, "time_limit": search.remaining}
        answer = highs.run_highs(big_m.model, options, ended)
        if answer.values is None:
            return not answer.infeasible
        if longest is None:
            bound = step * math.ceil(answer.bound - _BOUND_NOISE)
            search.raise_bound(bound if ceiling is None else min(bound, ceiling + 1))
        is_one = answer.values > 0.5
        option = np.flatnonzero(is_one[big_m.chosen])
        plan = None if overload_of(shop, option) else _exact_plan(shop, big_m, is_one, option)
        too_high = plan is not None and ceiling is not None and plan.value > ceiling
        if plan is not None and not plan.breach:
            search.offer(plan)
            if not too_high and plan.makespan <= horizon:
                break
        machines_fail = overload_of(shop, option) > 0 or (too_high and shop.objective == "max-load")
        _exclude(search, big_m, is_one, with_sequences=not machines_fail)
    return True


def _grid(shop: Shop, horizon: int) -> int:
    """The ticks in one step: the times' common divisor, times a power of ten if big-M is too large."""
    dates = shop.dates
    times = [shop.unit_time, shop.setup_times, shop.trip_times, np.array([shop.between_plants])]
    times += [earliest_dates(shop), dates.release, dates.break_to]
    if shop.objective in NEED_DUE_DATES:
        times.append(dates.due[dates.due < horizon])
    return _coarsened(np.concatenate(times), horizon, _MOST_STEPS)


def _weight_grid(shop: Shop, steps: int) -> int:
    """The same for the weights, which may be finer if the horizon has fewer steps."""
    weight = shop.dates.weight
    return _coarsened(weight, int(weight.max()), min(_MOST_STEPS, _MOST_WEIGHTED_STEPS // max(1, steps)))


def _coarsened(numbers: Ints, largest: int, most_steps: int) -> int:
    grid = max(1, int(np.gcd.reduce(numbers)))
    if largest // grid > most_steps:
        grid *= 10 ** len(str(largest // grid // (most_steps + 1)))
    return grid


def _holds(conditions: list[Literal01], is_one: NDArray[np.bool_]) -> bool:
    return all(is_one[column] == wanted for column, wanted in conditions)


def _exact_plan(shop: Shop, big_m: BigM, is_one: NDArray[np.bool_], option: Ints) -> Plan | None:
    """The solution's decisions timed in whole ticks, or None if only rounding made them possible."""
    graph: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(big_m.structure.operations, ()))
    for earlier, later, conditions in big_m.precedences:
        if _holds(conditions, is_one):
            graph.add(later, earlier)
    try:
        return earliest_plan(shop, np.fromiter(graph.static_order(), np.int64), option)
    except CycleError:
        return None


def _exclude(search: Search, big_m: BigM, is_one: NDArray[np.bool_], *, with_sequences: bool) -> None:
    """Forbid these machines, alone or with these sequences: exact arithmetic has shown them useless."""
    leave_note(search, _ROUNDED)
    made = {Literal01(column) for column in big_m.chosen if is_one[column]}
    for *_, conditions in big_m.precedences if with_sequences else ():
        if _holds(conditions, is_one):
            made.update(conditions)
    big_m.model.at_least_if("excluded", [], 1, sorted(made), 1, timed=False)
