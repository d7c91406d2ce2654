"""Method `hybrid`: tabu searches on all workers, of which one gives CP-SAT its turns."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..engine.search import Search
from ..engine.shop import Shop
from ..engine.warming import smallest_shop
from ..models.cp import method as cpsat
from .dated import method as dated
from .evolution import Evolution
from .proofs import Prover
from .walker import Walker


def solve(shop: Shop, search: Search) -> None:
    """Improve on the best plan so far until the budget is spent or the plan meets the bound."""
    if shop.is_dated:
        dated.solve(shop, search)
        return
    evolution = Evolution(shop, search)
    workers = search.budget.workers
    with ThreadPoolExecutor(workers, thread_name_prefix="apsbench-hybrid") as pool:
        list(pool.map(lambda number: _work(shop, search, evolution, number), range(workers)))
    search.parameters["iterations"] = evolution.moves


def warm_up_dated() -> None:
    dated.warm_up()


def warm_up() -> None:
    shop = smallest_shop()
    cpsat.warm_up()
    walker = Walker(shop, 0, 0)
    walker.begin(shop.topological, shop.option_start[:-1], 1.0)
    walker.advance(1, 0)
    walker.best()


def _work(shop: Shop, search: Search, evolution: Evolution, number: int) -> None:
    if evolution.finished:
        return
    try:
        walker = Walker(shop, search.budget.seed, number)
        rng = np.random.default_rng([search.budget.seed, number])
        prover = Prover(shop, search, evolution) if number == 0 else None
        plan = None
        while not evolution.finished:
            evolution.episode(walker, rng, plan)
            plan = None if prover is None else prover.take_turn()
    except BaseException:
        search.stop()  # So that the other threads end, and the fault shows at once.
        raise
