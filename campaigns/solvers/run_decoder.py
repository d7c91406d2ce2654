"""The decoder that a campaign gives to a user's function."""

import copy
import math
import time
from typing import TYPE_CHECKING, Any, NoReturn, Self

from ...problem import Budget, BudgetExhausted, Improvement, InputError, Instance, Progress, Schedule
from ...problem.times import exact_arithmetic, from_ticks
from ...runner.decoder import Decoder

if TYPE_CHECKING:
    from ...engine.shop import Ints
    from ...moga.random_keys import Chromosomes, Floats


class RunDecoder(Decoder):
    """Keeps to a run's budget, and records each better feasible chromosome."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        # As for the built-in methods, the time for building the arrays counts.
        self.began = time.monotonic()
        super().__init__(instance)
        self._deadline = self.began + (budget.time_limit or math.inf)
        self._most_evaluations = budget.genetic.evaluations or 2**62
        self._best: Chromosomes | None = None
        self._best_value = 2**63 - 1
        self._improvements: list[tuple[float, int, int]] = []  # seconds, evaluations, scaled value

    def __deepcopy__(self, _: object) -> Self:
        """Some frameworks copy the problem that holds the decoder. The copy must count for the same run."""
        return self

    def __reduce__(self) -> NoReturn:
        raise InputError("a run's decoder cannot be sent to another process, where nothing would be counted")

    def _evaluate_slice(self, genes: "Chromosomes") -> "tuple[Ints, Floats]":
        before = self._evaluations
        if time.monotonic() >= self._deadline:
            raise BudgetExhausted("the run's time limit is reached")
        fitting = genes.rows(0, self._most_evaluations - before)
        value, violation = super()._evaluate_slice(fitting)
        for row in ((value < self._best_value) & (violation == 0)).nonzero()[0].tolist():
            if value[row] < self._best_value:
                self._best_value = int(value[row])
                self._best = copy.deepcopy(genes.rows(row, row + 1))
                self._improvements.append((time.monotonic() - self.began, before + row + 1, self._best_value))
        if len(fitting.priorities) < len(genes.priorities):
            raise BudgetExhausted(f"the run's limit of {self._most_evaluations:,} evaluations is reached")
        return value, violation

    def best_schedule(self) -> Schedule | None:
        return None if self._best is None else self._schedule(self._best)

    @exact_arithmetic()
    def records(self) -> dict[str, Any]:
        """The fields of an `Answer` that the decoder knows better than the function does."""
        scale = self._shop.value_scale
        points = [(seconds, count, from_ticks(value, scale)) for seconds, count, value in self._improvements]
        return {
            "evaluations": self._evaluations,
            "convergence": tuple(Improvement(count, value) for _, count, value in points),
            "trace": tuple(Progress(seconds, value, None) for seconds, _, value in points),
        }
