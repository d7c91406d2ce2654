"""The memetic algorithm for every objective: very many offspring, each with a short local search."""

import math
import threading

import numpy as np

from ...engine.dates import FREE
from ...engine.plan import Plan, earliest_plan, excess
from ...engine.search import Search
from ...engine.shop import Shop
from ..annealing.annealer import Annealer
from ..annealing.insertion import suits_insertion
from ..annealing.run import AnnealingRun
from ..effort import Turn
from .crossover import make_offspring
from .local_search import improve_offspring, new_batch
from .population import Population, Solutions, new_solutions, write_first
from .swaps import suits_swaps

# A population pays if the run has the moves for this many children. A flexible shop gains much more from one
# long annealing than a job shop does, so it also needs this many moves for each pair of its operations.
_LEAST_CHILDREN = 300
_LEAST_MOVES_A_PAIR = 1500
_LEAST_LONG_CHILDREN = 80  # where insertion gives each child a long search
_TINY_SHOP = 20  # operations
_MEMBERS_A_ROOT = 0.3  # times the square root of the number of children
_MOST_MEMBERS = 200
_FIRST_SPACING = 0.5  # of the initial solutions' mean distance
_MOVES_A_BATCH = 2000
_FIRST_WORK_WEIGHT = 0.2


def suits_population(shop: Shop, moves: float) -> bool:
    count, free = len(shop.order), np.count_nonzero(shop.dates.fixed_start == FREE)
    if suits_insertion(shop):
        return count <= _TINY_SHOP or moves >= _LEAST_LONG_CHILDREN * _child_moves(shop)
    for_flexibility = _LEAST_MOVES_A_PAIR * free**2 if len(shop.machine) > count else 0
    return count <= _TINY_SHOP or bool(moves >= max(_LEAST_CHILDREN * _child_moves(shop), for_flexibility))


def _child_moves(shop: Shop) -> int:
    """About what one child takes."""
    return 20 + len(shop.order) * (1 if suits_swaps(shop) else 60 if suits_insertion(shop) else 5)


class AnnealingMemetic(AnnealingRun):
    """The population that the threads share. It suits a shop that is small for its budget."""

    def __init__(self, shop: Shop, search: Search, first: Plan) -> None:
        super().__init__(shop, search)
        self._child_moves = _child_moves(shop)
        members = round(_MEMBERS_A_ROOT * math.sqrt(self.planned_moves / self._child_moves))
        room = min(max(2, members), _MOST_MEMBERS, 2 * len(shop.order))
        self._batch_size = max(1, min(_MOVES_A_BATCH // self._child_moves, room // 2))
        self._population = Population(shop, room, _FIRST_SPACING)
        self._lock = threading.Lock()
        self._admit_plan(first)

    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        shop, population, size = self._shop, self._population, self._batch_size
        walk, batch = annealer.walk, new_batch(shop, size)
        offspring = batch.offspring
        while not self.finished:
            with self._lock:
                is_initial = population.size < population.room
                make_offspring(
                    shop, population.members, population.size, offspring, walk.mover.random, is_initial
                )
            moves = self._affordable(size * self._child_moves) // size
            self.spend(improve_offspring(shop, walk, batch, moves, self._search.bound))
            scores = offspring.scores.tolist()
            best = min(range(size), key=scores.__getitem__)
            if self.would_lead(scores[best][:3]):
                self.offer(earliest_plan(shop, batch.sequences[best], offspring.option[best]))
            self._admit(offspring)
            if (plan := take_turn()) is not None:
                self._admit_plan(plan)

    def _admit_plan(self, plan: Plan) -> None:
        row = new_solutions(self._shop, 1)
        write_first(row, plan, (excess(self._shop, plan), *plan.rank, _FIRST_WORK_WEIGHT, False))
        self._admit(row)

    def _admit(self, offspring: Solutions) -> None:
        with self._lock:
            if self._population.size < self._population.room:
                self._population.add(offspring)
            else:
                self._population.admit(offspring, self.share_spent)
