"""The search of a shop that is large for its budget: the best of many dispatch rules, annealed once."""

import numpy as np

from ...engine.plan import Plan, excess
from ...engine.search import Search
from ...engine.shop import Shop
from ..construction.rule_search import MOST_PASSES, PASS_SECONDS_AN_OPERATION, RuleSearch
from ..effort import Turn
from .annealer import Annealer, moves_a_second
from .run import AnnealingRun, hot_for

_RULES_SHARE = 0.4
_CHECKPOINTS = 10  # At each, a thread that lags takes up the best plan of all threads.
_COOLING = 12  # The first temperature over the last.
_WORK_WEIGHT = 0.4


class Cooling(AnnealingRun):
    def __init__(self, shop: Shop, search: Search, first: Plan) -> None:
        super().__init__(shop, search)
        self._rules = RuleSearch(shop, first)

    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        self._search_rules(np.random.default_rng(annealer.walk.mover.random))
        search, began, checkpoint = self._search, self.share_spent, -1
        hot = hot_for(self._shop, self.planned_moves / search.budget.workers)
        while not self.finished:
            share = (self.share_spent - began) / max(1e-9, 1 - began)
            if checkpoint < 0 or (int(share * _CHECKPOINTS) > checkpoint and self._lags(annealer)):
                annealer.begin(search.best or self._rules.best, _WORK_WEIGHT)
            checkpoint, temperature = int(share * _CHECKPOINTS), hot / _COOLING**share
            moves = self._affordable(annealer.slice_moves)
            self.spend(max(1, annealer.cool(moves, temperature, temperature, search.bound)))
            if self.would_lead(annealer.standing):
                self.offer(annealer.best())
            take_turn()

    def _lags(self, annealer: Annealer) -> bool:
        best = self._search.best
        return best is not None and annealer.standing[:2] > (0, best.value)

    def _search_rules(self, rng: np.random.Generator) -> None:
        shop = self._shop
        moves = max(1, int(PASS_SECONDS_AN_OPERATION * len(shop.order) * moves_a_second(shop)))
        while not self.finished and self._rules.passes < MOST_PASSES and self.share_spent < _RULES_SHARE:
            plan = self._rules.try_another(rng)
            self.spend(moves)
            if excess(shop, plan) == 0:
                self.offer(plan)
