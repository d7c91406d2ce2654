"""Finding a first schedule where a greedy pass misses a deadline, a fixed start or a capacity."""

from ...engine.plan import Plan, excess
from ...engine.randomness import new_random
from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_dated_shop
from ..construction.greedy import greedy_plan
from ..construction.rule import HARD_DATE_RULES, rule_for
from .annealer import ANY_VALUE, Annealer, moves_a_second

# The repair leaves most of the time to a method that follows, which may prove that there is no schedule.
_REPAIR_SHARE = 1 / 3
_USUAL_SECONDS = 10.0
_MOVES_A_PAIR_OF_OPERATIONS = 200


def warm_up() -> None:
    shop = smallest_dated_shop()
    annealer = Annealer(shop, new_random(0))
    annealer.begin(greedy_plan(shop, rule_for(shop)), 0.0)
    annealer.cool(1, 1.0, 1.0, ANY_VALUE)
    annealer.best()


def nearest_plan(shop: Shop, search: Search) -> Plan:
    """The plan with least excess, of the shop's own rule and, while dates are missed, those for them."""
    plans = []
    for rule in (rule_for(shop), *HARD_DATE_RULES):
        plans.append(greedy_plan(shop, rule))
        if plans[-1].breach == 0 or search.finished:
            break
    return min(plans, key=lambda plan: excess(shop, plan))


def annealed(shop: Shop, search: Search, plan: Plan) -> Plan:
    """Anneal until nothing is missed, in rounds that grow longer and hotter."""
    count, seconds = len(shop.order), search.budget.time_limit or _USUAL_SECONDS
    left = min(_MOVES_A_PAIR_OF_OPERATIONS * count**2, int(_REPAIR_SHARE * seconds * moves_a_second(shop)))
    annealer, moves, hot = Annealer(shop, new_random(0)), 2000, 0.05
    while left > 0 and excess(shop, plan) > 0 and not search.finished:
        annealer.begin(plan, 0.3)
        for made in annealer.slices(
            min(moves, left),
            hot * min(1.0, moves / count / 20),
            0.01 if moves < 20 * count else hot / 3,
            ANY_VALUE,
        ):
            left -= made
            if search.finished:
                break
        plan, moves, hot = annealer.best(), 2 * moves, min(1.5 * hot, 1.0)
    return plan
