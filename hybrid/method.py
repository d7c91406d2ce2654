"""Method `hybrid`: the search that suits the shop runs on all workers, and one of them gives CP-SAT turns."""

from collections.abc import Set

import numpy as np

from ..engine.previous import warm_up as warm_up_previous
from ..engine.randomness import new_random
from ..engine.search import Search
from ..engine.shop import Shop
from ..engine.warming import smallest_dated_shop, smallest_shop
from ..models.cp import method as cpsat
from ..problem.budget import Budget
from ..problem.features import DATES, PAPER
from ..search.annealing import repair
from ..search.annealing.annealer import Annealer, moves_a_second
from ..search.annealing.cooling import Cooling
from ..search.annealing.run import planned_moves
from ..search.construction.tuning import Dispatcher
from ..search.effort import Effort
from ..search.population.annealing_memetic import AnnealingMemetic, suits_population
from ..search.population.tabu_memetic import TabuMemetic
from .exact_turns import ExactTurns
from .replan import replan
from .threads import on_all_workers

_FOR_TABU_SEARCH = PAPER | DATES  # Any other feature, such as another objective, is left to annealing.
# How many times as many fruitless moves as usual earn CP-SAT a turn beside the tabu search.
_TURN_RARITY = 2.0
# CP-SAT seldom proves a sum over the orders of more operations than this, so its turns grow rare.
_PROVABLE_OPERATIONS = 40
# Once the value is proved, the makespan gets as many moves as this, but no more than take these seconds.
_TIE_MOVES_A_PAIR_OF_OPERATIONS = 100
_MOST_TIE_SECONDS = 3


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until the budget is spent or the plan meets the bound."""
    search.parameters["iterations"] = 0
    if not search.stopped and not search.infeasible:
        previous = search.previous
        moves = _search(shop, search) if previous is None else replan(shop, search, previous, _search)
        search.parameters["iterations"] = moves


def _search(shop: Shop, search: Search) -> int:
    return (_tabu_search if shop.features <= _FOR_TABU_SEARCH else _anneal)(shop, search).moves


def warm_up() -> None:
    cpsat.warm_up()


def warm_up_for(features: Set[str]) -> None:
    """The features may include "previous", for a run that starts from a previous plan."""
    if features - {"previous"} <= _FOR_TABU_SEARCH:
        shop, rng = smallest_shop(), np.random.default_rng(0)
        TabuMemetic(shop, Search(Budget(iterations=3000)), None).work(Dispatcher(shop), rng, lambda: None)
    if not features <= _FOR_TABU_SEARCH:
        repair.warm_up_annealing()
        shop, search = smallest_dated_shop(), Search(Budget(iterations=100))
        memetic = AnnealingMemetic(shop, search, repair.nearest_plan(shop, search))
        memetic.work(Annealer(shop, new_random(0)), lambda: None)
    if "previous" in features:
        warm_up_previous()


def _tabu_search(shop: Shop, search: Search) -> Effort:
    memetic = TabuMemetic(shop, search, search.best or repair.nearest_plan(shop, search))

    def work(number: int) -> None:
        if memetic.finished:
            return
        rng, dispatcher = np.random.default_rng([search.budget.seed, number]), Dispatcher(shop)
        memetic.tune_rule(dispatcher, rng)
        if memetic.finished:
            return
        if number == 0:
            turns = ExactTurns(shop, search, memetic, _TURN_RARITY)
            turns.test_the_bound()
        memetic.work(dispatcher, rng, turns.take_turn if number == 0 else lambda: None)

    on_all_workers(search, work)
    return memetic


def _anneal(shop: Shop, search: Search) -> Effort:
    """A search for the value, and then one for a shorter makespan at that value."""
    first, count = search.best or repair.nearest_plan(shop, search), len(shop.order)
    run = (AnnealingMemetic if suits_population(shop, planned_moves(shop, search)) else Cooling)(
        shop, search, first
    )
    is_sum = shop.objective in ("tardiness", "flow-time")
    rarity = max(1.0, count / _PROVABLE_OPERATIONS) ** 3 if is_sum else 1.0
    tie_moves = min(_TIE_MOVES_A_PAIR_OF_OPERATIONS * count**2, int(_MOST_TIE_SECONDS * moves_a_second(shop)))

    def work(number: int) -> None:
        if search.stopped:
            return
        annealer = Annealer(shop, new_random(search.budget.seed, number))
        run.work(annealer, ExactTurns(shop, search, run, rarity).take_turn if number == 0 else lambda: None)
        while shop.objective != "makespan":
            run.break_ties(annealer, tie_moves)
            if run.is_over:
                break

    on_all_workers(search, work)
    return run
