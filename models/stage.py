"""A part of a run with a time limit of its own, and the notes that a run leaves."""

from dataclasses import replace
from typing import Any

from ..engine.plan import Plan
from ..engine.search import Search
from ..engine.shop import Shop

# Under another objective, this share of the time goes to a shorter makespan at the same value.
_TIE_BREAK_SHARE = 1 / 10
_LEAST_TIE_BREAK_SECONDS = 1.0


def seconds_before_ties(shop: Shop, search: Search) -> float:
    """How long an exact method may work on the value."""
    return search.remaining * (1 if shop.objective == "makespan" else 1 - _TIE_BREAK_SHARE)


def seconds_for_ties(search: Search) -> float:
    """How long it may then seek a shorter makespan: about as long as the run has taken."""
    return min(search.remaining, max(_LEAST_TIE_BREAK_SECONDS, search.elapsed))


def leave_note(search: Search, note: str) -> None:
    """Say once why a claim is missing: on the screen, and under `notes` in the result's parameters."""
    if not search.proved and note not in (notes := search.parameters.setdefault("notes", [])):
        notes.append(note)


class IndependentStage(Search):
    """A search that knows nothing of the run's results. It ends after `seconds`, or when the run stops."""

    def __init__(self, run: Search, seconds: float) -> None:
        super().__init__(run.budget)
        self._run, self._seconds = run, seconds

    @property
    def remaining(self) -> float:
        return max(0.0, min(super().remaining, self._run.remaining, self._seconds - self.elapsed))

    @property
    def stopped(self) -> bool:
        return self.remaining == 0


class Stage(IndependentStage):
    """A search that shares its plans and bounds with the run and its other threads."""

    def __init__(self, run: Search, seconds: float, workers: int | None = None) -> None:
        super().__init__(run, seconds)
        self.budget = replace(run.budget, workers=workers or run.budget.workers)
        self.parameters = run.parameters
        del self.best, self.bound, self.infeasible

    def __getattr__(self, name: str) -> Any:
        """`best`, `bound` and `infeasible` are read from the run."""
        return getattr(self._run, name)

    def offer(self, plan: Plan) -> bool:
        return self._run.offer(plan)

    def raise_bound(self, bound: int) -> None:
        self._run.raise_bound(bound)

    def prove_infeasible(self) -> None:
        self._run.prove_infeasible()

    def end_within(self, seconds: float) -> None:
        self._seconds = min(self._seconds, self.elapsed + seconds)
