"""The first schedule of a run: a greedy pass, which is repaired if it misses a date or a capacity.

A repair takes only a share of the time limit, since the method that follows may prove that there is none.
"""

from collections.abc import Set

import numpy as np

from ...engine.plan import Plan, excess
from ...engine.randomness import new_random
from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_dated_shop, smallest_shop
from ...problem.features import CALENDARS, PAPER
from ..construction.greedy import greedy_plan
from ..construction.rule import HARD_DATE_RULES, rule_for
from ..construction.rule_search import MOST_PASSES, PASS_SECONDS_AN_OPERATION, RuleSearch
from .annealer import ANY_VALUE, Annealer, moves_a_second
from .loop import Goal

_USUAL_SECONDS = 10.0
_MOVES_A_PAIR = 20  # of operations: a small shop is soon left to the method that follows
_RULES_SHARE, _ROOM_SHARE, _PENALTY_SHARE = 0.25, 0.4, 1 / 3  # of the time limit
_ROOM_WORK_WEIGHT, _ROOM_HOT, _ROOM_COLD = 2.0, 1.0, 0.2


def solve(shop: Shop, search: Search) -> None:
    """Offer a start to an improving method, or else leave the nearest plan in `search.nearest`."""
    plan = nearest_plan(shop, search)
    if shop.is_dated and search.best is None:
        plan = by_penalties(shop, search, by_making_room(shop, search, plan), _MOVES_A_PAIR)
    search.nearest = plan
    if excess(shop, plan) == 0:
        search.offer(plan)


def warm_up() -> None:
    shop = smallest_shop()
    greedy_plan(shop, rule_for(shop))


def warm_up_for(features: Set[str]) -> None:
    if features & CALENDARS:
        shop = smallest_shop()
        greedy_plan(shop._replace(calendars=shop.calendars._replace(is_used=True)), rule_for(shop))
    if not features <= PAPER and features & {"deadline", "fixed", "capacity"}:
        warm_up_annealing()


def warm_up_annealing() -> None:
    shop = smallest_dated_shop()
    annealer = Annealer(shop, new_random(0))
    annealer.begin(greedy_plan(shop, rule_for(shop)), 0.0)
    annealer.cool(1, 1.0, 1.0, ANY_VALUE)
    annealer.best()


def nearest_plan(shop: Shop, search: Search) -> Plan:
    """The plan with least excess, of the shop's own rule and, while dates are missed, the rules for them."""
    if search.nearest is not None:
        return search.nearest
    plans = []
    for rule in (rule_for(shop), *HARD_DATE_RULES):
        plans.append(greedy_plan(shop, rule))
        if plans[-1].breach == 0 or search.finished:
            break
    return min(plans, key=lambda plan: excess(shop, plan))


def by_penalties(shop: Shop, search: Search, plan: Plan, moves_a_pair: int) -> Plan:
    """For a few missed dates: anneal with steeply rising penalties, in ever longer and hotter rounds."""
    if excess(shop, plan) == 0:
        return plan
    count = len(shop.order)
    left = min(moves_a_pair * count**2, int(_PENALTY_SHARE * _seconds(search) * moves_a_second(shop)))
    annealer, moves, hot = Annealer(shop, new_random(0)), 2000, 0.05
    while left > 0 and excess(shop, plan) > 0 and not search.finished:
        annealer.begin(plan, 0.3)
        first, last = hot * min(1.0, moves / count / 20), 0.01 if moves < 20 * count else hot / 3
        plan = _cooled(search, annealer, min(moves, left), first, last)
        left, moves, hot = left - moves, 2 * moves, min(1.5 * hot, 1.0)
    return plan


def by_making_room(shop: Shop, search: Search, plan: Plan) -> Plan:
    """Search for a better rule, and then anneal with a high price on work and setups.

    That suits many tight deadlines, where hurrying one order delays another unless machine time is saved.
    """
    if excess(shop, plan) == 0:
        return plan
    count, rules, rng = len(shop.order), RuleSearch(shop, plan), np.random.default_rng(0)
    passes = min(MOST_PASSES, count, _RULES_SHARE * _seconds(search) / (PASS_SECONDS_AN_OPERATION * count))
    while rules.passes < passes and excess(shop, rules.best) > 0 and not search.finished:
        rules.try_another(rng)
    left = min(_MOVES_A_PAIR * count**2, int(_ROOM_SHARE * _seconds(search) * moves_a_second(shop)))
    annealer, moves, plan = Annealer(shop, new_random(0)), 20 * count, rules.best
    while left > 0 and excess(shop, plan) > 0 and not search.finished:
        annealer.begin(plan, _ROOM_WORK_WEIGHT, Goal.FEASIBILITY)
        plan = _cooled(search, annealer, min(moves, left), _ROOM_HOT, _ROOM_COLD)
        left, moves = left - moves, 4 * moves
    return plan


def _seconds(search: Search) -> float:
    return search.budget.time_limit or _USUAL_SECONDS


def _cooled(search: Search, annealer: Annealer, moves: int, hot: float, cold: float) -> Plan:
    for _ in annealer.slices(moves, hot, cold, ANY_VALUE):
        if search.finished:
            break
    return annealer.best()
