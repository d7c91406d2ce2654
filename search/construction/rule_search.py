"""A random search for the priority rule whose greedy pass suits a shop with dates best."""

import math

import numpy as np

from ...engine.plan import Plan, excess
from ...engine.shop import Shop
from .greedy import greedy_plan
from .rule import HARD_DATE_RULES, PriorityRule, rule_for

MOST_PASSES = 150
# Roughly. Budgets are made from this and not from the clock, so that runs repeat.
PASS_SECONDS_AN_OPERATION = 4e-5
_CHANGED_SHARE, _CHANGE = 0.35, 0.8  # of the weights; the standard deviation of a change's logarithm


class RuleSearch:
    """Threads may share one. `best` is the plan with the least excess, and then the least value."""

    def __init__(self, shop: Shop, first: Plan) -> None:
        self.best, self.passes = first, 0
        self._shop, self._rule = shop, rule_for(shop)
        self._rule_score = (math.inf, 0)
        # Deadlines that were promised from an earlier plan can be easiest to keep by not hurrying for them.
        self._untried = iter((self._rule, self._rule._replace(urgency=0.0), *HARD_DATE_RULES))

    def try_another(self, rng: np.random.Generator) -> Plan:
        """Change some weights of the best rule. While dates are missed, the built-in rules go first."""
        self.passes += 1
        count = len(self._rule)
        changes = rng.normal(0, _CHANGE, count) * (rng.random(count) < _CHANGED_SHARE)
        rule = PriorityRule(*(np.array(self._rule) * np.exp(changes)).tolist())
        if self._rule_score[0] > 0:
            rule = next(self._untried, rule)
        plan = greedy_plan(self._shop, rule)
        score = self._score(plan)
        if score <= self._rule_score and rule.urgency > 0:  # A weight of 0 could never change again.
            self._rule, self._rule_score = rule, score
        self.best = min(self.best, plan, key=self._score)
        return plan

    def _score(self, plan: Plan) -> tuple[int, int]:
        return excess(self._shop, plan), plan.value
