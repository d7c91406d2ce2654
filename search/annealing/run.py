"""What both uses of annealing share: a search for the value, and then one for the makespan at that value."""

from abc import ABC, abstractmethod

import numpy as np

from ...engine.dates import FREE
from ...engine.search import Search
from ...engine.shop import Shop
from ..effort import Effort, Turn
from .annealer import NO_VALUE, Annealer, moves_a_second
from .loop import Goal

_HOTTEST = 0.7  # the highest first temperature
_CALENDAR_HEAT = 4  # On shifts, a small delay can cost a whole night.
_MOVES_AN_OPERATION = 3000  # that it takes to cool from there


def planned_moves(shop: Shop, search: Search) -> float:
    """About how many moves all workers together can make."""
    budget = search.budget
    return (
        search.remaining * budget.workers * moves_a_second(shop)
        if budget.iterations is None
        else budget.iterations
    )


class AnnealingRun(Effort, ABC):
    def __init__(self, shop: Shop, search: Search) -> None:
        super().__init__(shop, search)
        self.planned_moves = planned_moves(shop, search)

    @abstractmethod
    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        """One thread's search, until `finished`."""

    def break_ties(self, annealer: Annealer, moves: int) -> None:
        """Shorten the best plan at no cost to its value, in this many moves or what is left of the budget."""
        search, moves = self._search, self._affordable(moves)
        if search.best is None or search.stopped:
            return
        moves = int(min(moves, search.remaining * moves_a_second(self._shop)))
        hot = hot_for(self._shop, moves)
        annealer.begin(search.best, 0.1, Goal.MAKESPAN)
        for made in annealer.slices(moves, hot, hot / 20, NO_VALUE):
            self.spend(made)
            if self.would_lead(annealer.standing):
                self.offer(annealer.best())
            if search.stopped or self._affordable(1) == 0:
                return


def hot_for(shop: Shop, moves: float) -> float:
    """The temperature from which this many moves can still cool a plan well."""
    free = max(1, int(np.count_nonzero(shop.dates.fixed_start == FREE)))
    return (
        _HOTTEST
        * (_CALENDAR_HEAT if shop.calendars.is_used else 1)
        * min(1.0, max(1.0, moves) / free / _MOVES_AN_OPERATION)
    )
