"""CP-SAT's turns: it is asked for a shorter schedule whenever the tabu search has stalled."""

import math

from ..engine.plan import Plan
from ..engine.search import Search
from ..engine.shop import Shop
from ..models.cp.method import model_size, run_cpsat, secure_a_plan
from .evolution import Evolution

_FIRST_TURN_SECONDS = 0.5
_TURN_GROWTH = 3
# The fruitless moves that earn CP-SAT one second. Moves are slow in a large shop, so its turns are rare.
_MOVES_A_SECOND = 600_000
_MOVES_A_FIRST_SECOND = 200_000  # The first turn is the likeliest to end the run.
_SMALL_SHOP = 30  # With fewer operations than this a proof is likely, so the first turn comes sooner still.
# Building a model of this many literals takes about a second; a turn must be several times as long.
_LITERALS_A_SECOND = 20_000
_LARGEST_MODEL = 200_000


class Prover:
    """Used by one thread, between its tabu searches."""

    def __init__(self, shop: Shop, search: Search, evolution: Evolution) -> None:
        self._shop, self._search, self._evolution = shop, search, evolution
        self._size = model_size(shop)
        self._seconds = max(_FIRST_TURN_SECONDS, 3 * self._size / _LITERALS_A_SECOND)
        self._last_turn_at = 0
        self._is_gaining = False

    def take_turn(self) -> Plan | None:
        """Run CP-SAT if it is due. Returns a better plan if one was found meanwhile."""
        search, evolution = self._search, self._evolution
        before = search.best
        if evolution.finished:
            return None
        if before is None:
            secure_a_plan(self._shop, search)
        elif self._is_due():
            self._seek_proof(before)
        else:
            return None
        return None if search.best is before else search.best

    def _is_due(self) -> bool:
        stalled = self._evolution.moves - max(self._evolution.improved_at, self._last_turn_at)
        price: float = _MOVES_A_SECOND
        if self._last_turn_at == 0:
            price = _MOVES_A_FIRST_SECOND * min(1.0, len(self._shop.order) / _SMALL_SHOP) ** 2
        earned = self._is_gaining or stalled >= price * self._seconds
        return earned and self._size <= _LARGEST_MODEL

    def _seek_proof(self, incumbent: Plan) -> None:
        search, evolution = self._search, self._evolution
        gap, improved_at = incumbent.makespan - search.bound, evolution.improved_at
        counts_moves = search.budget.iterations is not None
        run_cpsat(
            self._shop,
            search,
            workers=1,
            seconds=math.inf if counts_moves else self._seconds,
            deterministic_time=self._seconds / 2 if counts_moves else None,
            improve_only=True,
            # Once another thread has a better plan, the question is out of date.
            should_stop=lambda: evolution.improved_at != improved_at or evolution.finished,
        )
        self._last_turn_at = evolution.moves
        self._is_gaining = False
        if evolution.improved_at == improved_at:
            self._seconds *= _TURN_GROWTH
            self._is_gaining = 2 * ((search.best or incumbent).makespan - search.bound) <= gap
