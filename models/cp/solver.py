"""Running CP-SAT so that it stops when asked and leaves signals alone."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

from ortools.sat.python import cp_model

from ...problem import LimitError, SolverError

_WATCH_SECONDS = 0.02

SAFE_PARAMETERS: Mapping[str, Any] = {
    # Its own handler would replace Python's, and is not put back.
    "catch_sigint_signal": False,
    # With this step, presolve in OR-Tools 9.15 can cut off the optimum (or-tools issue 5293).
    "presolve_inclusion_work_limit": 0,
    # OPTIMAL must mean that the whole numbers meet, not that two floats are close.
    "absolute_gap_limit": 0.0,
}


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Callable[[cp_model.IntVar], int]], object]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self.value)


def run_solver(
    model: cp_model.CpModel,
    parameters: Mapping[str, Any],
    *,
    ended: Callable[[], bool],
    on_solution: Callable[[Callable[[cp_model.IntVar], int]], object],
    on_bound: Callable[[int], object] = lambda _: None,
) -> bool:
    """Solve until done or `ended`. Returns whether the model was proved to have no solution."""

    def report_bound(bound: float) -> None:
        # Objectives stay below 2^53, where floats hold whole numbers exactly. Rounding is for noise.
        if math.isfinite(bound):
            on_bound(round(bound))

    solver = cp_model.CpSolver()
    solver.best_bound_callback = report_bound
    for name, value in {**SAFE_PARAMETERS, **parameters}.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if ended():
                solver.stop_search()  # Again and again, as one that comes before the solve starts is lost.

    threading.Thread(target=watch, name="apsbench-cpsat-watch", daemon=True).start()
    try:
        status = solver.solve(model, _Listener(on_solution))
    finally:
        done.set()
    if status == cp_model.MODEL_INVALID:
        raise _refusal(model.validate() or solver.solution_info())
    if status != cp_model.INFEASIBLE:
        report_bound(solver.best_objective_bound)
    return bool(status == cp_model.INFEASIBLE)


def _refusal(reason: str) -> Exception:
    if "overflow" in reason or "int64" in reason:
        return LimitError(
            "the times are too large for CP-SAT's 64-bit sums; use a coarser unit, or the method hybrid"
        )
    return SolverError(f"CP-SAT refused the model: {reason[:200]}")
