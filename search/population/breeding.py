"""The memetic loop of a shop that is small for its budget: very many children, each searched briefly."""

import math
import threading

import numpy as np

from ...engine.dates import FREE
from ...engine.plan import Plan, earliest_plan, excess
from ...engine.search import Search
from ...engine.shop import Shop
from ..annealing.annealer import Annealer
from ..run import Run, Turn
from .brood import bring_up, new_brood
from .crossing import conceive
from .pool import Pool, admit, mean_distance, new_pool
from .swaps import suits_swaps

# A run breeds if it has the moves for this many children. A flexible shop gains much more from one long
# annealing than a job shop does, so it also needs this many moves for each pair of its operations.
_LEAST_CHILDREN = 300
_LEAST_MOVES_A_PAIR = 1500
_TINY_SHOP = 20  # operations
_MEMBERS_A_ROOT = 0.3  # times the square root of the number of children
_MOST_MEMBERS = 200
_FIRST_SPACING = 0.5  # of the founders' mean distance
_MOVES_A_BATCH = 2000
_FIRST_WORK_WEIGHT = 0.2


def suits_breeding(shop: Shop, moves: float) -> bool:
    count, free = len(shop.order), np.count_nonzero(shop.dates.fixed_start == FREE)
    for_flexibility = _LEAST_MOVES_A_PAIR * free**2 if len(shop.machine) > count else 0
    return count <= _TINY_SHOP or bool(moves >= max(_LEAST_CHILDREN * _child_moves(shop), for_flexibility))


def _child_moves(shop: Shop) -> int:
    """About what one child takes."""
    return 20 + len(shop.order) * (1 if suits_swaps(shop) else 5)


class Breeding(Run):
    """The population that the threads share."""

    def __init__(self, shop: Shop, search: Search, first: Plan) -> None:
        super().__init__(shop, search)
        self._moves = _child_moves(shop)
        members = round(_MEMBERS_A_ROOT * math.sqrt(self.planned_moves / self._moves))
        self._room = min(max(2, members), _MOST_MEMBERS, 2 * len(shop.order))
        self._batch = max(1, min(_MOVES_A_BATCH // self._moves, self._room // 2))
        self._pool, self._size = new_pool(shop, self._room), 1
        self._write(self._pool, first)
        self._spacing = 0.0
        self._lock = threading.Lock()

    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        shop, walk, brood = self._shop, annealer.walk, new_brood(self._shop, self._batch)
        children, reassigned = brood.children, int(walk.energy.mean_duration)
        while not self.finished:
            with self._lock:
                founds = self._size < self._room
                conceive(shop, self._pool, self._size, children, walk.mover.random, shop.dates.now, founds)
            moves = self._affordable(self._batch * self._moves) // self._batch
            self.spend(bring_up(shop, shop.dates, walk, brood, moves, self._search.bound))
            scores = children.scores.tolist()
            best = min(range(self._batch), key=scores.__getitem__)
            if self.would_lead(scores[best][:3]):
                self.offer(earliest_plan(shop, brood.sequences[best], children.option[best]))
            self._admit(children, self._batch, reassigned)
            if (plan := take_turn()) is not None:
                self._write(children, plan)
                self._admit(children, 1, reassigned)

    def _write(self, pool: Pool, plan: Plan) -> None:
        """Make a plan the first row."""
        pool.start[0], pool.option[0] = plan.start, plan.option
        pool.scores[0] = excess(self._shop, plan), plan.value, plan.makespan, _FIRST_WORK_WEIGHT

    def _admit(self, children: Pool, count: int, reassigned: int) -> None:
        with self._lock:
            pool, size = self._pool, self._size
            if size == self._room:
                admit(pool, size, children, count, self._spacing * (1 - self.share_spent), reassigned)
                return
            self._size = min(size + count, self._room)
            for column, new in zip(pool, children, strict=True):
                column[size : self._size] = new[: self._size - size]
            self._spacing = _FIRST_SPACING * mean_distance(pool, self._size, reassigned)
