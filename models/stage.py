"""A part of a run, with a shorter clock of its own."""

from ..engine.plan import Plan
from ..engine.search import Search


class Trial(Search):
    """It knows nothing that the run has found, and ends after `seconds` or when the run is stopped."""

    def __init__(self, run: Search, seconds: float) -> None:
        super().__init__(run.budget)
        self._run, self._seconds = run, seconds

    @property
    def remaining(self) -> float:
        return max(0.0, min(super().remaining, self._run.remaining, self._seconds - self.elapsed))

    @property
    def stopped(self) -> bool:
        return self.remaining == 0


class Stage(Trial):
    """It starts from what the run has found, and hands each of its own findings on at once."""

    def __init__(self, run: Search, seconds: float) -> None:
        super().__init__(run, seconds)
        self.best, self.bound, self.infeasible = run.best, run.bound, run.infeasible
        self.parameters = run.parameters

    def offer(self, plan: Plan) -> bool:
        self._run.offer(plan)
        return super().offer(plan)

    def raise_bound(self, bound: int) -> None:
        self._run.raise_bound(bound)
        super().raise_bound(bound)

    def prove_infeasible(self) -> None:
        self._run.prove_infeasible()
        super().prove_infeasible()
