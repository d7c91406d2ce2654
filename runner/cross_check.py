"""Cross-checking a bound with other solvers, which are told nothing but the claim."""

from collections.abc import Callable

from ..engine.search import Search
from ..engine.shop import Shop
from ..models.cp import method as cpsat
from ..models.mip import method as milp
from ..models.stage import IndependentStage
from ..problem import InputError, LimitError, SolverError
from ..problem.times import from_ticks, time_text
from .certificate import CrossCheck, CrossCheckAnswer


def _ask_plain_cpsat(shop: Shop, search: Search, ceiling: int | None) -> None:
    workers = search.budget.workers
    cpsat.run_cpsat(shop, search, workers=workers, seconds=search.remaining, plain=True, ceiling=ceiling)


_SOLVERS: dict[str, Callable[[Shop, Search, int | None], None]] = {
    "CP-SAT without presolve": _ask_plain_cpsat,
    "HiGHS": milp.run_milp,
}


class CrossChecker:
    """Asks each solver in turn for a schedule below the run's bound, or for any if the run found none."""

    def __init__(self) -> None:
        milp.warm_up()
        self._trials: dict[str, IndependentStage] = {}
        self._answered: dict[str, CrossCheck] = {}

    def run(self, shop: Shop, search: Search) -> None:
        """Share the time that is left. Raises `SolverError` if a solver refutes the claim."""
        for asked, name in enumerate(_SOLVERS):
            self._trials[name] = trial = IndependentStage(search, search.remaining / (len(_SOLVERS) - asked))
            answer = _ask(name, shop, trial, None if search.infeasible else search.bound)
            if answer != "timeout" or not search.stopped:
                self._answered[name] = CrossCheck(name, answer, round(trial.elapsed, 3))

    def answers(self, interrupted: bool) -> tuple[CrossCheck, ...]:
        """One for each solver, also if the run ended before it had answered."""
        unanswered: CrossCheckAnswer = "interrupted" if interrupted else "timeout"
        spent = {name: round(trial.elapsed, 3) for name, trial in dict(self._trials).items()}
        return tuple(
            self._answered.get(name, CrossCheck(name, unanswered, spent.get(name, 0.0))) for name in _SOLVERS
        )


def _ask(name: str, shop: Shop, trial: IndependentStage, bound: int | None) -> CrossCheckAnswer:
    if bound == 0:  # No value is negative.
        return "confirmed"
    try:
        _SOLVERS[name](shop, trial, None if bound is None else bound - 1)
    except LimitError:
        return "too large"
    except InputError:
        return "unsupported"
    if trial.best is not None and (bound is None or trial.best.value < bound):
        found, least = (
            time_text(from_ticks(each, shop.value_scale)) for each in (trial.best.value, bound or 0)
        )
        better = "is shorter than" if shop.objective == "makespan" else f"has a {shop.objective} below"
        claim = "exists" if bound is None else f"{better} {least}"
        raise SolverError(
            f"the solvers disagree: it was proved that no schedule {claim}, but {name} found one of "
            f"{shop.objective} {found}. The proof is wrong, so no certificate is issued; "
            "please report this instance"
        )
    return "confirmed" if trial.infeasible or (bound is not None and trial.bound >= bound) else "timeout"
