"""How much of its budget a search has spent."""

import threading
from collections.abc import Callable

from ..engine.plan import Plan
from ..engine.search import Search
from ..engine.shop import Shop

# Gives the exact solver its turn if that is due, and returns a better plan if it found one.
Turn = Callable[[], Plan | None]

# The share of the budget for the value; the rest shortens the makespan at that value. Few plans have the same
# sum, but many have the same count or maximum.
_VALUE_SHARES = {"makespan": 1.0, "tardiness": 0.99, "flow-time": 0.99}
_OTHER_VALUE_SHARE = 0.92


class Effort:
    """The base of every search that threads share. With a limit on iterations, it never reads the clock."""

    def __init__(self, shop: Shop, search: Search) -> None:
        self.moves = 0
        self.improved_at = 0  # the count of moves at the last better value
        self._shop, self._search = shop, search
        self._began, self._ends = self._progress(), _VALUE_SHARES.get(shop.objective, _OTHER_VALUE_SHARE)
        self._counting = threading.Lock()

    @property
    def is_over(self) -> bool:
        """Whether the value is proved, or the whole budget is spent."""
        return self._search.finished or self._affordable(1) == 0

    @property
    def finished(self) -> bool:
        """Whether the search for a better value should end."""
        return self.is_over or (self._search.best is not None and self._progress() >= self._ends)

    @property
    def share_spent(self) -> float:
        """The share of the budget for the value that is spent, from 0 to 1."""
        return min(1.0, (self._progress() - self._began) / max(1e-9, self._ends - self._began))

    def spend(self, moves: int) -> None:
        with self._counting:
            self.moves += self._affordable(moves)

    def would_lead(self, standing: tuple[float, int, int]) -> bool:
        """Whether a plan of this breach, value and makespan would be the best schedule."""
        best = self._search.best
        return standing[0] == 0 and (best is None or standing[1:] < best.rank)

    def offer(self, plan: Plan) -> None:
        before = self._search.best
        if self._search.offer(plan) and (before is None or plan.value < before.value):
            self.improved_at = self.moves

    def _affordable(self, moves: int) -> int:
        """As many of these moves as the limit on iterations leaves."""
        limit = self._search.budget.iterations
        return moves if limit is None else max(0, min(moves, limit - self.moves))

    def _progress(self) -> float:
        """The share of the whole budget that is spent."""
        search = self._search
        if search.budget.iterations is not None:
            return self.moves / max(1, search.budget.iterations)
        return search.elapsed / (search.elapsed + search.remaining)
