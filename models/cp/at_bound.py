"""A feasibility test at the lower bound of the makespan, in a CP-SAT model of intervals alone.

Where the machines are nearly full, this is far easier than a test at a longer makespan: no machine may stand
idle, so propagation leaves few choices.
"""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from ...engine.plan import Plan, earliest_plan, in_time_order, timed_plan
from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.timing import feed_lags
from ..bounds.routes import in_fixed_chain
from ..stage import Stage
from .solver import run_limits, run_solver

_FULL = 0.98  # The machines' mean load, as a share of the bound.
_PARAMETERS = {
    "num_workers": 1,
    "cp_model_presolve": False,
    "symmetry_level": 0,
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "max_size_to_create_precedence_literals_in_disjunctive": 0,
}


def is_tight(shop: Shop, bound: int) -> bool:
    """Whether only the machines' sequences are open, intervals describe them, and the machines are full."""
    if shop.is_dated or len(shop.machine) > len(shop.order) or shop.setup_times.any():
        return False
    is_full = int(shop.duration.sum()) >= _FULL * bound * len(np.unique(shop.machine))
    return is_full and (not shop.serial or bool(in_fixed_chain(shop).all()))


def seek_plan_at_bound(
    shop: Shop,
    search: Search,
    *,
    seconds: float,
    deterministic_time: float | None,
    should_stop: Callable[[], bool],
) -> None:
    """Offer a plan that meets the bound, if one is found in time. The shop must pass `is_tight`."""
    stage = Stage(search, seconds)

    def ended() -> bool:
        return stage.finished or should_stop()

    model = cp_model.CpModel()
    starts = _add_operations(model, shop, search.bound, ended)
    if starts is None:
        return

    def offer(value: Callable[[cp_model.IntVar], int]) -> None:
        search.offer(_plan(shop, list(map(value, starts))))

    run_solver(model, _PARAMETERS | run_limits(stage, deterministic_time), ended=ended, on_solution=offer)


def _add_operations(
    model: cp_model.CpModel, shop: Shop, horizon: int, ended: Callable[[], bool]
) -> list[cp_model.IntVar] | None:
    """Returns each operation's start, or None if `ended`. An operation's number is also its option's."""
    durations = shop.duration.tolist()
    starts = [model.new_int_var(0, horizon - duration, "") for duration in durations]
    intervals: list[list[cp_model.IntervalVar]] = [[] for _ in shop.plant]
    for fed, start in enumerate(starts):
        if ended():
            return None
        intervals[shop.machine[fed]].append(model.new_fixed_size_interval_var(start, durations[fed], ""))
        for feeder in shop.predecessors[shop.predecessor_start[fed] : shop.predecessor_start[fed + 1]]:
            model.add(start >= starts[feeder] + int(max(feed_lags(shop, feeder, feeder, fed, fed))))
    for on_machine in intervals:
        model.add_no_overlap(on_machine)
    return starts


def _plan(shop: Shop, starts: list[int]) -> Plan:
    option = shop.option_start[:-1]
    found = timed_plan(shop, shop.topological, option, np.array(starts))
    return earliest_plan(shop, in_time_order(found), option)
