"""Method `dispatch`: a greedy pass. With dates, a plan that misses a hard limit is repaired."""

from ..engine.plan import excess
from ..engine.search import Search
from ..engine.shop import Shop
from ..engine.warming import smallest_shop
from ..search.annealing import repair
from ..search.construction.greedy import greedy_plan
from ..search.construction.rule import rule_for


def solve(shop: Shop, search: Search) -> None:
    """Offer the first plan that keeps the deadlines, fixed starts and capacities, if one is found."""
    plan = repair.nearest_plan(shop, search)
    if shop.is_dated and search.best is None and excess(shop, plan) > 0:
        plan = repair.annealed(shop, search, plan)
    if excess(shop, plan) == 0:
        search.offer(plan)


def warm_up() -> None:
    shop = smallest_shop()
    greedy_plan(shop, rule_for(shop))


def warm_up_dated() -> None:
    repair.warm_up()
