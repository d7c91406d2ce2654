"""What both searches of a dated shop share: a budget for the value, which leaves some for the makespan."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ..engine.dates import FREE
from ..engine.plan import Plan
from ..engine.search import Search
from ..engine.shop import Shop
from .annealing.annealer import NO_VALUE, Annealer, moves_a_second
from .effort import Effort

Turn = Callable[[], Plan | None]  # Gives CP-SAT its turn if that is due, and returns a better plan from it.

# The share of the budget for the value. Plans of one sum are rare, but those of one count or maximum are not.
_SHARES = {"makespan": 1.0, "tardiness": 0.99, "flow-time": 0.99}
_OTHER_SHARE = 0.92
_HOTTEST, _MOVES_AN_OPERATION = (
    0.7,
    3000,
)  # the first temperature, and the moves that it takes to cool from it


def planned_moves(shop: Shop, search: Search) -> float:
    """About how many moves all workers together can make."""
    budget = search.budget
    return (
        search.remaining * budget.workers * moves_a_second(shop)
        if budget.iterations is None
        else budget.iterations
    )


class Run(Effort, ABC):
    def __init__(self, shop: Shop, search: Search) -> None:
        super().__init__(search)
        self.planned_moves = planned_moves(shop, search)
        self._shop = shop
        self._began, self._ends = self._progress(), _SHARES.get(shop.objective, _OTHER_SHARE)
        self._counting = threading.Lock()

    @abstractmethod
    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        """One thread's search, until `finished`."""

    @property
    def share_spent(self) -> float:
        """Of the budget for the value, from 0 to 1."""
        return min(1.0, (self._progress() - self._began) / max(1e-9, self._ends - self._began))

    @property
    def finished(self) -> bool:
        """Whether the search for the value is."""
        return self.is_over or (self._search.best is not None and self._progress() >= self._ends)

    @property
    def is_over(self) -> bool:
        """Whether the value is proved, or the whole budget is spent."""
        return super().finished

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

    def break_ties(self, annealer: Annealer, moves: int) -> None:
        """Shorten the best plan at no cost to its value, in this many moves or what is left of the budget."""
        search, moves = self._search, self._affordable(moves)
        if search.best is None or search.stopped:
            return
        moves = int(min(moves, search.remaining * moves_a_second(self._shop)))
        hot = hot_for(self._shop, moves)
        annealer.begin(search.best, 0.1, shortens=True)
        for made in annealer.slices(moves, hot, hot / 20, NO_VALUE):
            self.spend(made)
            if self.would_lead(annealer.standing):
                self.offer(annealer.best())
            if search.stopped or self._affordable(1) == 0:
                return


def hot_for(shop: Shop, moves: float) -> float:
    """The temperature from which this many moves can still cool a plan well."""
    free = max(1, int(np.count_nonzero(shop.dates.fixed_start == FREE)))
    return _HOTTEST * min(1.0, max(1.0, moves) / free / _MOVES_AN_OPERATION)
