"""The meeting point of a running method, its threads and whoever watches it."""

import math
import threading
import time
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from ..problem.budget import Budget
from ..problem.result import Chromosome, Generation, Improvement, Progress
from ..problem.times import from_ticks
from .plan import Plan
from .previous import Previous


class Search:
    """The clock, the best plan and the best bound of one run. Safe to use from several threads.

    A method is a function of a `Shop` and a `Search`. It offers each better plan at once and looks at
    `stopped` or `finished` about ten times a second, which is what makes time limits and Ctrl-C work.
    """

    def __init__(self, budget: Budget, scale: int = 1) -> None:
        self.budget = budget
        self.best: Plan | None = None
        self.nearest: Plan | None = None
        """While there is no schedule: a plan that misses its dates and capacities by little."""
        self.previous: Previous | None = None
        self.ranking: Callable[[Plan], tuple[float, ...]] = attrgetter("rank")
        """Lower is better. With a previous plan, it counts the changes too."""
        self.bound = 0
        self.infeasible = False
        self.trace: list[Progress] = []
        self.evaluations: int | None = None
        self.generations: list[Generation] = []
        self.convergence: list[Improvement] = []
        self.chromosome: Chromosome | None = None
        self.parameters: dict[str, Any] = {}
        """Settings, versions and counts that the method wants on record; JSON values only."""
        self.scale = scale
        """The shop's `value_scale`."""
        self._lock = threading.Lock()
        self._began = time.monotonic()
        self._deadline = self._began + (math.inf if budget.time_limit is None else budget.time_limit)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a time limit, 0 once stopped."""
        return max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        """Whether time is up or the user has interrupted."""
        return time.monotonic() >= self._deadline

    @property
    def proved(self) -> bool:
        """Whether the best plan meets the bound, or there can be no plan."""
        return self.infeasible or (self.best is not None and self.best.value <= self.bound)

    @property
    def finished(self) -> bool:
        return self.proved or self.stopped

    def stop(self) -> None:
        self._deadline = -math.inf

    def reserve(self, seconds: float) -> None:
        """Keep some of the time limit for the work that follows the search."""
        self._deadline -= seconds

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it keeps its dates and is the best so far.

        It must keep the capacities, and never change later.
        """
        with self._lock:
            before = self.best
            if plan.breach > 0 or (before is not None and self.ranking(plan) >= self.ranking(before)):
                return False
            self.best = plan
            if before is None or plan.value != before.value:
                self.trace.append(self.progress())
            return True

    def raise_bound(self, bound: int) -> None:
        """Record a proof that no plan's value is below `bound`."""
        with self._lock:
            if bound > self.bound:
                self.bound = int(bound)
                self.trace.append(self.progress())

    def prove_infeasible(self) -> None:
        """Record a proof that there is no plan at all."""
        self.infeasible = True

    def progress(self) -> Progress:
        """Where the run stands, in the user's units."""
        best = self.best
        value = None if best is None else from_ticks(best.value, self.scale)
        return Progress(self.elapsed, value, from_ticks(self.bound, self.scale))
