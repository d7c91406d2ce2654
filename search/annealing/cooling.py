"""The search of a shop that is large for its budget: the best of many dispatch rules, annealed once."""

import numpy as np

from ...engine.plan import Plan, excess
from ...engine.search import Search
from ...engine.shop import Shop
from ..construction.greedy import greedy_plan
from ..construction.rule import HARD_DATE_RULES, PriorityRule, rule_for
from ..run import Run, Turn, hot_for
from .annealer import Annealer, moves_a_second

_MOST_RULES = 150
_RULES_SHARE = 0.4
_SECONDS_AN_OPERATION = 4e-5  # of a greedy pass
_MEETINGS = 10  # How often the threads take up the best plan of them all.
_COOLING = 12  # The first temperature over the last.
_WORK_WEIGHT = 0.4


class Cooling(Run):
    def __init__(self, shop: Shop, search: Search, first: Plan) -> None:
        super().__init__(shop, search)
        self._leader, self._rules_tried = first, 0
        self._best_rule = ((np.inf, 0), rule_for(shop))
        self._untried = iter((rule_for(shop), *HARD_DATE_RULES))

    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        self._vary_rules(np.random.default_rng(annealer.walk.mover.random))
        search, began, meeting = self._search, self.share_spent, -1
        hot = hot_for(self._shop, self.planned_moves / search.budget.workers)
        while not self.finished:
            share = (self.share_spent - began) / max(1e-9, 1 - began)
            if meeting < 0 or (int(share * _MEETINGS) > meeting and self._lags(annealer)):
                annealer.begin(search.best or self._leader, _WORK_WEIGHT)
            meeting, temperature = int(share * _MEETINGS), hot / _COOLING**share
            moves = self._affordable(annealer.slice_moves)
            self.spend(max(1, annealer.cool(moves, temperature, temperature, search.bound)))
            if self.would_lead(annealer.standing):
                self.offer(annealer.best())
            take_turn()

    def _lags(self, annealer: Annealer) -> bool:
        best = self._search.best
        return best is not None and annealer.standing[:2] > (0, best.value)

    def _vary_rules(self, rng: np.random.Generator) -> None:
        """Change some weights of the best rule so far, again and again."""
        shop = self._shop
        moves = max(1, int(_SECONDS_AN_OPERATION * len(shop.order) * moves_a_second(shop)))
        while not self.finished and self._rules_tried < _MOST_RULES and self.share_spent < _RULES_SHARE:
            self._rules_tried += 1
            changes = rng.normal(0, 0.8, len(PriorityRule._fields)) * (
                rng.random(len(PriorityRule._fields)) < 0.35
            )
            rule = PriorityRule(*(np.array(self._best_rule[1]) * np.exp(changes)).tolist())
            if self._best_rule[0][0] > 0:
                rule = next(self._untried, rule)
            plan = greedy_plan(shop, rule)
            self.spend(moves)
            if (standing := (excess(shop, plan), plan.value)) <= self._best_rule[0]:
                self._best_rule = standing, rule
            if standing[0] == 0:
                self.offer(plan)
            elif standing[0] < excess(shop, self._leader):
                self._leader = plan
