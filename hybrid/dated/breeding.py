"""The memetic loop of a shop that is small for its budget: very many children, each searched briefly."""

import math
import threading

import numpy as np

from ...engine.annealing.annealer import Annealer
from ...engine.objectives import overload_of
from ...engine.plan import Plan, earliest_plan
from ...engine.search import Search
from ...engine.shop import Shop
from .brood import Brood, bring_up
from .crossing import conceive
from .decoding import new_decoder
from .pool import Pool, admit, mean_distance, new_pool
from .run import Run, Turn
from .swaps import new_swaps, suits_swaps

Q = np.array([0.7, 4, 10, 0.2, 0.05, 10, 0.3, 0.4])
_LEAST_CHILDREN = 300
_MOST_MEMBERS = 200
_MOVES_A_BATCH = 2000
_FIRST_WORK_WEIGHT = 0.2


def child_moves(shop: Shop) -> int:
    """About what one child takes."""
    return 20 + len(shop.order) if suits_swaps(shop) else int(Q[5] * len(shop.order))


def suits_breeding(shop: Shop, moves: float) -> bool:
    return moves >= _LEAST_CHILDREN * child_moves(shop) or len(shop.order) <= 20


class Breeding(Run):
    """The population that the threads share."""

    def __init__(self, shop: Shop, search: Search, first: Plan) -> None:
        super().__init__(shop, search)
        children = self.planned_moves / child_moves(shop)
        self._room = min(max(2, round(Q[6] * math.sqrt(children))), _MOST_MEMBERS, 2 * len(shop.order))
        self._batch = max(1, min(_MOVES_A_BATCH // child_moves(shop), self._room // 2))
        self._pool, self._size = new_pool(shop, self._room), 1
        self._write(self._pool, first)
        self._spacing = 0.0
        self._lock = threading.Lock()

    def work(self, annealer: Annealer, take_turn: Turn) -> None:
        shop, walk = self._shop, annealer.walk
        sequences = np.zeros((self._batch, len(shop.order)), np.int64)
        brood = Brood(new_pool(shop, self._batch), sequences, new_decoder(shop), new_swaps(shop), Q)
        children, reassigned = brood.children, int(walk.energy.mean_duration)
        while not self.finished:
            with self._lock:
                founds = self._size < self._room
                conceive(
                    shop,
                    self._pool,
                    self._size,
                    children,
                    self._batch,
                    walk.mover.random,
                    shop.dates.now,
                    founds,
                )
            each = max(1, min(child_moves(shop), self._affordable(_MOVES_A_BATCH * 100) // self._batch))
            self.spend(max(1, bring_up(shop, shop.dates, walk, brood, self._batch, each, self._search.bound)))
            scores = children.scores.tolist()
            best = min(range(self._batch), key=scores.__getitem__)
            if self.would_lead(scores[best][:3]):
                self.offer(earliest_plan(shop, sequences[best], children.option[best]))
            self._admit(children, self._batch, reassigned)
            if (plan := take_turn()) is not None:
                self._write(children, plan)
                self._admit(children, 1, reassigned)

    def _write(self, pool: Pool, plan: Plan) -> None:
        """Make a plan the first row."""
        breach = plan.breach + overload_of(self._shop, plan.option)
        pool.start[0], pool.option[0] = plan.start, plan.option
        pool.scores[0] = breach, plan.value, plan.makespan, _FIRST_WORK_WEIGHT

    def _admit(self, children: Pool, count: int, reassigned: int) -> None:
        with self._lock:
            pool, size = self._pool, self._size
            if size == self._room:
                admit(pool, size, children, count, self._spacing * (1 - self.share_spent), reassigned)
                return
            self._size = min(size + count, self._room)
            for column, new in zip(pool, children, strict=True):
                column[size : self._size] = new[: self._size - size]
            self._spacing = Q[7] * mean_distance(pool, self._size, reassigned)
