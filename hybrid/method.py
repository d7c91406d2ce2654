"""Method `hybrid`: tabu searches on all workers, of which one gives CP-SAT its turns."""

import numpy as np

from ..engine.search import Search
from ..engine.shop import Shop
from ..engine.warming import smallest_shop
from ..models.cp import method as cpsat
from ..search.construction.tuning import Dispatcher, TunedWeights
from ..search.effort import on_all_workers
from ..search.population.evolution import Evolution
from ..search.tabu.walker import Walker
from . import dated_method as dated
from .exact_turns import Prover

_PROOF_RARITY = 2.0  # Multiplies the fruitless moves that earn CP-SAT a turn.


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until the budget is spent or the plan meets the bound."""
    if shop.is_dated:
        dated.solve(shop, search)
        return
    evolution = Evolution(shop, search)
    on_all_workers(search, lambda number: _work(shop, search, evolution, number))
    search.parameters["iterations"] = evolution.moves


def warm_up_dated() -> None:
    dated.warm_up()


def warm_up() -> None:
    shop = smallest_shop()
    cpsat.warm_up()
    walker = Walker(shop, 0, 0)
    dispatcher = Dispatcher(shop)
    dispatcher.assign(shop.topological, shop.option_start[:-1])
    dispatcher.run(TunedWeights().weights)
    walker.begin(shop.topological, shop.option_start[:-1], 1.0)
    walker.advance(1, 0)
    walker.best()


def _work(shop: Shop, search: Search, evolution: Evolution, number: int) -> None:
    if evolution.finished:
        return
    rng, dispatcher = np.random.default_rng([search.budget.seed, number]), Dispatcher(shop)
    evolution.tune_rule(dispatcher, rng)
    if evolution.finished:
        return
    prover = Prover(shop, search, evolution, _PROOF_RARITY) if number == 0 else None
    if prover is not None:
        prover.ask_at_bound()
    walker, plan = Walker(shop, search.budget.seed, number), None
    while not evolution.finished:
        evolution.episode(walker, dispatcher, rng, plan)
        plan = None if prover is None else prover.take_turn()
