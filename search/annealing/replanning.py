"""Planning again: annealing from the repair of a previous plan, with a price on each change."""

import itertools
from collections.abc import Iterator

from ...engine.plan import Plan, excess
from ...engine.previous import Previous, changed_operations
from ...engine.search import Search
from ...engine.shop import Shop
from ..effort import Effort
from .annealer import NO_VALUE, Annealer
from .loop import Goal

_FIRST_MOVES_AN_OPERATION = 100
_GROWTH = 1.5
# In mean durations. The least price only keeps the search near the previous plan.
_LEAST_PRICE, _TIE_PRICE = 0.1, 1.0
_HEATS = (0.5, 0.25, 1.0)  # first temperatures, as shares of the price of a change
_WORK_WEIGHT = 0.1
# Once the value meets the bound, the search ends after this many fruitless moves a pair of operations.
_PATIENCE = 100


def ranking(shop: Shop, previous: Previous, plan: Plan) -> tuple[float, int, int]:
    """The value with the penalties, the changes, and the makespan."""
    changes = len(changed_operations(shop, previous, plan))
    return plan.value + (previous.penalty * changes if previous.penalty else 0), changes, plan.makespan


class Replanning(Effort):
    """Rounds of annealing that grow longer. Each starts from the repaired plan or from the best."""

    def __init__(self, shop: Shop, search: Search, previous: Previous, repair: Plan) -> None:
        super().__init__(shop, search)
        self._previous, self._repair = previous, repair
        self._rounds = itertools.count()

    @property
    def is_over(self) -> bool:
        search, best = self._search, self._search.best
        if search.stopped or search.infeasible or self._affordable(1) == 0:
            return True
        if best is None or not search.proved:
            return False
        is_stalled = self.moves - self.improved_at > _PATIENCE * len(best.option) ** 2
        return is_stalled or ranking(self._shop, self._previous, best)[1] == 0

    def work(self, annealer: Annealer) -> None:
        """One thread's search."""
        for moves in self._lengths(annealer):
            number, best = next(self._rounds), self._search.best
            price, goal = max(_LEAST_PRICE, annealer.worth_of(self._previous.penalty)), Goal.VALUE
            if best is not None and price < _TIE_PRICE and number % 2 == 1:
                price, goal = _TIE_PRICE, Goal.CHANGES
            start = self._repair if best is None or number % 4 == 0 else best
            annealer.begin(start, _WORK_WEIGHT, goal, price)
            hot = max(price, 0.5) * _HEATS[number % len(_HEATS)]
            for made in annealer.slices(moves, hot, hot / 5, NO_VALUE):
                self.spend(made)
                self._offer_best(annealer)
                if self.is_over:
                    return

    def _lengths(self, annealer: Annealer) -> Iterator[int]:
        moves = _FIRST_MOVES_AN_OPERATION * len(self._shop.order)
        while not self.is_over:
            seconds = self._search.remaining
            yield max(1, int(min(self._affordable(moves), seconds * annealer.moves_a_second / 3 + 1000)))
            moves = int(moves * _GROWTH)

    def _offer_best(self, annealer: Annealer) -> None:
        plan = annealer.best()
        if excess(self._shop, plan) == 0 and self._search.offer(plan):
            self.improved_at = self.moves
