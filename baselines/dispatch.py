"""Method `dispatch`: a greedy pass. With dates, a plan that misses a hard limit is repaired."""

from ..engine.plan import excess
from ..engine.search import Search
from ..engine.shop import Shop
from ..search.annealing.repair import by_making_room, by_penalties, nearest_plan, warm_up, warm_up_for

__all__ = ["solve", "warm_up", "warm_up_for"]


def solve(shop: Shop, search: Search) -> None:
    """Offer the first plan that keeps the deadlines, fixed starts and capacities, if one is found."""
    plan = nearest_plan(shop, search)
    if shop.is_dated:
        # The repair of release 1.1 goes first, so that its schedules stay the same.
        plan = by_making_room(shop, search, by_penalties(shop, search, plan, moves_a_pair=200))
    if excess(shop, plan) == 0:
        search.offer(plan)
