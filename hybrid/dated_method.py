"""Method `hybrid` with dates: a search for the value on all workers, and then one for the makespan."""

from ..engine.randomness import new_random
from ..engine.search import Search
from ..engine.shop import Shop
from ..engine.warming import smallest_dated_shop
from ..models.cp import method as cpsat
from ..problem.budget import Budget
from ..search.annealing import repair as dispatch
from ..search.annealing.annealer import Annealer, moves_a_second
from ..search.annealing.cooling import Cooling
from ..search.construction.greedy import greedy_plan
from ..search.construction.rule import rule_for
from ..search.effort import on_all_workers
from ..search.population.breeding import Breeding, suits_breeding
from ..search.run import planned_moves
from .exact_turns import Prover

# CP-SAT seldom proves a sum over the orders of more operations than this, so its turns grow rare.
_PROVABLE_OPERATIONS = 40
# Once the value is proved, the makespan gets as many moves as this, but no more than take these seconds.
_TIE_MOVES_A_PAIR_OF_OPERATIONS = 100
_MOST_TIE_SECONDS = 3


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until the budget is spent or the plan meets the bound."""
    search.parameters["iterations"] = 0
    if search.stopped or search.infeasible:
        return
    first = search.best or dispatch.nearest_plan(shop, search)
    run = (Breeding if suits_breeding(shop, planned_moves(shop, search)) else Cooling)(shop, search, first)
    count = len(shop.order)
    rarity = (
        max(1.0, count / _PROVABLE_OPERATIONS) ** 3 if shop.objective in ("tardiness", "flow-time") else 1.0
    )
    tie_moves = min(_TIE_MOVES_A_PAIR_OF_OPERATIONS * count**2, int(_MOST_TIE_SECONDS * moves_a_second(shop)))

    def work(number: int) -> None:
        if search.stopped:
            return
        annealer = Annealer(shop, new_random(search.budget.seed, number))
        run.work(annealer, Prover(shop, search, run, rarity).take_turn if number == 0 else lambda: None)
        while shop.objective != "makespan":
            run.break_ties(annealer, tie_moves)
            if run.is_over:
                break

    on_all_workers(search, work)
    search.parameters["iterations"] = run.moves


def warm_up() -> None:
    cpsat.warm_up()
    dispatch.warm_up()
    shop = smallest_dated_shop()
    breeding = Breeding(shop, Search(Budget(iterations=100)), greedy_plan(shop, rule_for(shop)))
    breeding.work(Annealer(shop, new_random(0)), lambda: None)
