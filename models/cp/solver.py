"""Every run of CP-SAT goes through here: its limits, its safe settings, and which of its bounds to accept."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

from ortools.sat.python import cp_model

from ...engine.search import Search
from ...problem import SolverError

_WATCH_SECONDS = 0.02

_SMALL_NUMBERS = 2**30
"""Below this, sums of products of two numbers fit in 64 bits. The known false optima begin near 2^31.5."""
_TRUSTED_NUMBERS = 2**50
"""As far as the test against enumeration reaches. Soon after, CP-SAT's floats skip whole numbers."""

SAFE_PARAMETERS: Mapping[str, Any] = {
    # Its own handler would replace Python's, and is not put back.
    "catch_sigint_signal": False,
    # With this step, presolve in OR-Tools 9.15 can cut off the optimum (or-tools issue 5293).
    "presolve_inclusion_work_limit": 0,
    # With large numbers this one gives false optima, and bounds that rise one tick at a time.
    "auto_detect_greater_than_at_least_one_of": False,
    # OPTIMAL must mean that the whole numbers meet, not that two floats are close.
    "absolute_gap_limit": 0.0,
}
# Without presolve, ten workers or more can give a false answer (or-tools issue 5295).
_MOST_WORKERS_WITHOUT_PRESOLVE = 8

_NO_CLAIM = (
    "no claim rests on CP-SAT: counted in their finest decimal place, the numbers {}; "
    "use a coarser unit, or fewer decimals"
)
_UNCONFIRMED = (
    "counted in their finest decimal place, the numbers pass 2^30, where one run of CP-SAT can be wrong; "
    "its bound is used only as far as a second run confirmed it, and a timeout leaves no time for that; "
    "use a coarser unit, fewer decimals, or dates that count from a nearer moment"
)

Values = Callable[[cp_model.IntVar], int]


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Values], object]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self.value)


def run_limits(search: Search, deterministic_time: float | None) -> dict[str, Any]:
    """The parameters for the seed and for the time that is left."""
    limits = {"max_time_in_seconds": search.remaining, "max_deterministic_time": deterministic_time}
    finite = {name: limit for name, limit in limits.items() if limit is not None and math.isfinite(limit)}
    return {"random_seed": search.budget.seed, **finite}


def run_solver(
    model: cp_model.CpModel,
    parameters: Mapping[str, Any],
    *,
    ended: Callable[[], bool],
    on_solution: Callable[[Values], object],
    on_bound: Callable[[int], object] = lambda _: None,
    on_note: Callable[[str], object] = lambda _: None,
) -> bool:
    """Minimise until done or `ended`. Returns whether the model was proved to have no solution.

    Every solution is passed on, since the caller can check it. A bound cannot be checked. It is passed on at
    once if the model's numbers are small; if they are large, only as far as a second run with other settings
    confirms it; and if they are very large, never. `on_note` gets a sentence on why a bound was withheld.
    """
    largest, claim = _largest_number(model), -math.inf
    try:
        if largest < _SMALL_NUMBERS:
            claim = _solve(model, parameters, ended, on_solution, on_bound)
        elif largest < _TRUSTED_NUMBERS:
            claim = _solve_twice(model, parameters, ended, on_solution, on_note)
        else:
            _solve(model, parameters, ended, on_solution)
            on_note(_NO_CLAIM.format("pass 2^50, beyond which it is not trusted"))
    except OverflowError:
        on_note(_NO_CLAIM.format("are too large for its 64-bit sums, so it did not run"))
    if math.isfinite(claim):
        on_bound(round(claim))
    return claim == math.inf


def _largest_number(model: cp_model.CpModel) -> int:
    """The largest bound of a variable or, if all variables are Boolean, the largest coefficient."""
    domains = (variable.domain for variable in model.proto.variables)
    largest = max((max(-domain[0], domain[len(domain) - 1]) for domain in domains), default=0)
    if largest > 1:
        return int(largest)
    rows = (constraint.linear.coeffs for constraint in model.proto.constraints if constraint.has_linear())
    return int(max((abs(coefficient) for row in rows for coefficient in row), default=0))


def _solve_twice(
    model: cp_model.CpModel,
    parameters: Mapping[str, Any],
    ended: Callable[[], bool],
    on_solution: Callable[[Values], object],
    on_note: Callable[[str], object],
) -> float:
    """The lesser of two runs' claims. The second looks only for what the first has ruled out."""
    claim = _solve(model, parameters, ended, on_solution)
    if claim == -math.inf:  # It claims nothing.
        return claim
    if claim < math.inf:
        model = model.clone()
        objective = model.proto.objective
        objective.domain.extend([-_TRUSTED_NUMBERS, round(claim - objective.offset) - 1])
    second = {
        **parameters,
        "cp_model_presolve": not parameters.get("cp_model_presolve", True),
        "random_seed": parameters.get("random_seed", 0) ^ 1,
        "new_linear_propagation": True,  # Without presolve, the older one is slow on cycles of short lags.
    }
    confirmed = -math.inf if ended() else _solve(model, second, ended, on_solution)
    if confirmed < claim:
        on_note(_UNCONFIRMED)
    return min(claim, confirmed)


def _solve(
    model: cp_model.CpModel,
    parameters: Mapping[str, Any],
    ended: Callable[[], bool],
    on_solution: Callable[[Values], object],
    on_bound: Callable[[int], object] = lambda _: None,
) -> float:
    """One run's claim: no solution has a lower objective. Infinite if there is no solution."""

    def report_bound(bound: float) -> None:
        if math.isfinite(bound):
            on_bound(round(bound))

    solver = cp_model.CpSolver()
    solver.best_bound_callback = report_bound
    for name, value in {**SAFE_PARAMETERS, **parameters}.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    if not solver.parameters.cp_model_presolve:
        solver.parameters.num_workers = min(
            solver.parameters.num_workers or _MOST_WORKERS_WITHOUT_PRESOLVE, _MOST_WORKERS_WITHOUT_PRESOLVE
        )
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if ended():
                solver.stop_search()  # Repeated, since a call before the solve has started is lost.

    threading.Thread(target=watch, name="apsbench-cpsat-watch", daemon=True).start()
    try:
        status = solver.solve(model, _Listener(on_solution))
    finally:
        done.set()
    if status == cp_model.MODEL_INVALID:
        reason = model.validate() or solver.solution_info()
        if "overflow" in reason or "int64" in reason:
            raise OverflowError(reason)
        raise SolverError(f"CP-SAT refused the model: {reason[:200]}")
    if status == cp_model.INFEASIBLE:
        return math.inf
    bound = float(solver.best_objective_bound)
    return bound if model.has_objective() and math.isfinite(bound) else -math.inf
