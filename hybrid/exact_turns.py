"""CP-SAT's turns: it is asked for a better schedule whenever the search has stalled."""

import math

from ..engine.dates import has_limits
from ..engine.plan import Plan
from ..engine.search import Search
from ..engine.shop import Shop
from ..models.cp.at_bound import is_tight, seek_plan_at_bound
from ..models.cp.limits import can_model, model_size
from ..models.cp.method import run_cpsat, secure_a_plan
from ..search.effort import Effort

_FIRST_TURN_SECONDS = 0.5
_TURN_GROWTH = 3
# The fruitless moves that earn CP-SAT one second. Moves are slow in a large shop, so its turns are rare.
_MOVES_A_SECOND = 600_000
_MOVES_A_FIRST_SECOND = 200_000  # The first turn is the likeliest to end the run.
_SMALL_SHOP = 30  # With fewer operations than this a proof is likely, so the first turn comes sooner still.
# Building a model of this many literals takes about a second; a turn must be several times as long.
_LITERALS_A_SECOND = 20_000
_LARGEST_MODEL = 200_000
# A feasibility test at the bound does not pay for a smaller gap than this: the tabu search closes it sooner.
_NEAR = 1.01
_INTERVALS_A_SECOND = 1000
_TEST_SHARE = 0.7


class ExactTurns:
    """Used by one thread, between its searches. `rarity` multiplies the moves that earn a turn."""

    def __init__(self, shop: Shop, search: Search, effort: Effort, rarity: float = 1.0) -> None:
        self._shop, self._search, self._effort = shop, search, effort
        self._size = model_size(shop, search.best and search.best.value)
        self._can_prove = can_model(shop) and self._size <= _LARGEST_MODEL
        self._seconds = max(_FIRST_TURN_SECONDS, 3 * self._size / _LITERALS_A_SECOND)
        self._rarity = rarity
        self._last_turn_at = 0
        self._is_gaining = False

    def test_the_bound(self) -> None:
        """Where the machines are full and the best plan is far off, ask once for one that meets the bound."""
        shop, search, effort = self._shop, self._search, self._effort
        if (
            search.best is None
            or search.best.makespan <= _NEAR * search.bound
            or not is_tight(shop, search.bound)
        ):
            return
        wanted = max(_FIRST_TURN_SECONDS, len(shop.order) / _INTERVALS_A_SECOND)
        seconds, deterministic_time = self._limits(wanted, at_most=_TEST_SHARE * search.remaining)
        seek_plan_at_bound(
            shop,
            search,
            seconds=seconds,
            deterministic_time=deterministic_time,
            should_stop=lambda: effort.finished,
        )

    def take_turn(self) -> Plan | None:
        """Run CP-SAT if it is due. Returns a better plan if one was found meanwhile."""
        search, effort = self._search, self._effort
        before = search.best
        if effort.finished:
            return None
        if before is None and not has_limits(self._shop.dates):
            secure_a_plan(self._shop, search)
        elif before is None and self._is_earned(1.0):
            self._seek_any_plan()
        elif before is not None and self._is_earned(self._rarity) and self._can_prove:
            self._seek_proof(before)
        else:
            return None
        return None if search.best is before else search.best

    def _is_earned(self, rarity: float) -> bool:
        stalled = self._effort.moves - max(self._effort.improved_at, self._last_turn_at)
        price: float = _MOVES_A_SECOND
        if self._last_turn_at == 0:
            price = _MOVES_A_FIRST_SECOND * min(1.0, len(self._shop.order) / _SMALL_SHOP) ** 2
        return self._is_gaining or stalled >= rarity * price * self._seconds

    def _limits(self, seconds: float, at_most: float = math.inf) -> tuple[float, float | None]:
        """A turn's seconds, or in their place its deterministic time."""
        counts_moves = self._search.budget.iterations is not None
        return (math.inf, seconds / 2) if counts_moves else (min(seconds, at_most), None)

    def _seek_any_plan(self) -> None:
        seconds, deterministic_time = self._limits(self._seconds)
        secure_a_plan(self._shop, self._search, seconds=seconds, deterministic_time=deterministic_time)
        self._last_turn_at = self._effort.moves
        self._seconds *= _TURN_GROWTH

    def _seek_proof(self, incumbent: Plan) -> None:
        search, effort = self._search, self._effort
        gap, improved_at = incumbent.value - search.bound, effort.improved_at
        seconds, deterministic_time = self._limits(self._seconds)
        run_cpsat(
            self._shop,
            search,
            workers=1,
            seconds=seconds,
            deterministic_time=deterministic_time,
            improve_only=True,
            # Once another thread has a better plan, this turn is out of date.
            should_stop=lambda: effort.improved_at != improved_at or effort.finished,
        )
        self._last_turn_at = effort.moves
        self._is_gaining = False
        if effort.improved_at == improved_at:
            self._seconds *= _TURN_GROWTH
            self._is_gaining = 2 * ((search.best or incumbent).value - search.bound) <= gap
