"""The hybrid with a previous plan."""

from collections.abc import Callable
from dataclasses import replace

from ..engine.plan import excess
from ..engine.previous import Previous, repaired
from ..engine.randomness import new_random
from ..engine.search import Search
from ..engine.shop import Shop
from ..models.stage import Stage
from ..search.annealing.annealer import Annealer
from ..search.annealing.repair import nearest_plan
from ..search.annealing.replanning import Replanning
from .threads import on_all_workers

_FIRST_SHARE, _FREE_SHARE = 0.25, 0.6  # each of what is left of the budget


def replan(
    shop: Shop, search: Search, previous: Previous, search_freely: Callable[[Shop, Search], int]
) -> int:
    """Returns the moves made.

    Without a penalty the value comes first. So unless a search near the previous plan meets the bound, the
    usual search has its turn, and the rest of the budget takes changes back.
    """
    repair = repaired(shop, previous, search.best or nearest_plan(shop, search))
    if excess(shop, repair) == 0:
        search.offer(repair)
    moves = 0

    def stage(share: float) -> Stage:
        part, limit = Stage(search, share * search.remaining), search.budget.iterations
        part.budget = replace(part.budget, iterations=limit and max(1, int(share * (limit - moves))))
        return part

    def stay_near(share: float) -> int:
        run = Replanning(shop, stage(share), previous, repair)
        seed = search.budget.seed + moves
        on_all_workers(search, lambda number: run.work(Annealer(shop, new_random(seed, number), previous)))
        return run.moves

    if previous.penalty == 0 or search.best is None:
        moves += stay_near(_FIRST_SHARE)
        if not search.finished and (previous.penalty == 0 or search.best is None):
            moves += search_freely(shop, stage(_FREE_SHARE))
    return moves + stay_near(1.0)
