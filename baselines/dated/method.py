"""Method `dispatch` with dates: a greedy pass, and more of them if that misses a hard limit."""

from ...engine.objectives import overload_of
from ...engine.plan import earliest_plan
from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_dated_shop
from .greedy import greedy_plan
from .rule import rule_for


def solve(shop: Shop, search: Search) -> None:
    """Offer the first plan that keeps the deadlines, fixed starts and capacities, if one is found."""
    rule = rule_for(shop)
    for haste in (1, 4, 16):
        plan = greedy_plan(shop, rule._replace(haste=haste * rule.haste))
        if plan.breach == 0 and overload_of(shop, plan.option) == 0:
            search.offer(plan)
            return


def warm_up() -> None:
    shop = smallest_dated_shop()
    plan = greedy_plan(shop, rule_for(shop))
    earliest_plan(shop, plan.sequence, plan.option)
