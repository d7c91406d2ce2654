"""The two ways to refute a ceiling, and the race that finds out which of them suits a shop."""

import functools
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_shop
from ...problem import Budget, Instance, LimitError
from ...problem.features import PAPER, used_features
from ...verify.proof import Facts
from . import weights
from .node import new_workspace, open_node
from .tables import build_tables
from .tree import MOST_OPERATIONS_TO_SPLIT, Tree

# Up to this size the tree refutes any makespan without dates at once, and no clauses are needed.
_MOST_OPERATIONS_FOR_THE_TREE_ALONE = 20
_MOST_PAIRS = 400_000  # of options that share a machine
_SECONDS_A_PAIR = 10e-6  # to encode them
_HEAD_START_SECONDS = 0.1
_SLICE_SECONDS = 0.02
# The time that the rival gets for each second of the favourite's, after so many defeats in a row.
_SHARES = (1, 1 / 8, 1 / 32)


class Attempt(Protocol):
    """A search for a proof. It hands over each schedule that meets its ceiling, which then falls."""

    ceiling: int
    seconds: float
    done: float  # the share of the work, as far as it can tell
    stuck: bool

    @property
    def refuted(self) -> bool: ...

    def grow(self, seconds: float) -> None: ...

    def proof(self) -> dict[str, Any] | None: ...


Prover = Callable[[Search, int], Attempt]


class Provers:
    """The tree for the makespan, learnt clauses for any objective, or both, with the favourite first."""

    def __init__(self, instance: Instance, facts: Callable[[], Facts]) -> None:
        self._instance, self._facts = instance, functools.cache(facts)
        operations = instance.operations
        options_on = Counter(machine for operation in operations for machine in operation.unit_times)
        self._options, self._pairs = options_on.total(), sum(count**2 for count in options_on.values())
        self._is_dated = bool(used_features(instance, beyond=PAPER))
        self._uses_tree = instance.objective == "makespan"
        is_easy = not self._is_dated and len(operations) <= _MOST_OPERATIONS_FOR_THE_TREE_ALONE
        self._uses_clauses = self._pairs <= _MOST_PAIRS and not is_easy
        self.can_branch = self._uses_clauses or len(operations) <= MOST_OPERATIONS_TO_SPLIT
        self._provers: list[Prover] = []
        self._defeats = 0
        self.worst_value = 0
        """If this ceiling is refuted, there is no schedule."""

    def warm_up(self) -> None:
        """Compile or load the kernels that this instance needs."""
        if self._uses_tree:
            shop = smallest_shop()
            tables = build_tables(shop)
            Tree(shop, tables, weights.WeightBound(shop, tables, 0), Search(Budget()), shop.horizon).grow(0)
            if weights.uses_weights(len(self._instance.operations), self._options):
                weights.warm_up(tables, open_node(tables), new_workspace(tables))
        if self._uses_clauses:
            from .learning.refutation import warm_up

            warm_up()

    def prepare(self, shop: Shop, bound: int) -> None:
        """Raises `LimitError` if the shop is too large for a proof."""
        if self._uses_tree:
            tables = build_tables(shop)
            self._provers.append(
                functools.partial(Tree, shop, tables, weights.WeightBound(shop, tables, bound))
            )
        elif not self._uses_clauses:
            raise LimitError(
                f"a proof would cover {self._pairs:,} pairs of options, past the limit of {_MOST_PAIRS:,}"
            )
        if self._uses_clauses:
            from .learning.refutation import ClauseModel, ClauseSearch

            model = functools.cache(lambda: ClauseModel(shop, self._facts()))
            self._provers.append(lambda search, ceiling: ClauseSearch(model(), search, ceiling))
            if not self._uses_tree:
                model()
            elif self._is_dated:  # The tree ignores dates.
                self._provers.reverse()
        self.worst_value = shop.horizon if self._uses_tree else self._facts().worst_value()

    def race(self, search: Search, ceiling: int) -> "Race":
        share = _SHARES[min(self._defeats, len(_SHARES) - 1)]
        head_start = _HEAD_START_SECONDS + _SECONDS_A_PAIR * self._pairs
        return Race(self._provers, search, ceiling, share, head_start, self._judge)

    def _judge(self, winner: Prover) -> None:
        if winner is self._provers[0]:
            self._defeats += 1
        else:
            self._provers.reverse()
            self._defeats = 1


class Race:
    """Attempts on one ceiling that take turns, until one of them refutes it.

    The second prover begins after the first one's `head_start`, and then gets `share` times its seconds.
    """

    def __init__(
        self,
        provers: list[Prover],
        search: Search,
        ceiling: int,
        share: float,
        head_start: float,
        judge: Callable[[Prover], None],
    ) -> None:
        self._waiting, self._search, self.ceiling = list(provers), search, ceiling
        self._share, self._head_start, self._judge = share, head_start, judge
        self._attempts: list[tuple[Prover, Attempt]] = []
        self.winner: Attempt | None = None
        self.seconds = 0.0

    @property
    def stuck(self) -> bool:
        return not self._waiting and all(attempt.stuck for _, attempt in self._attempts)

    @property
    def is_over(self) -> bool:
        return self.winner is not None or self.stuck or self._search.stopped

    @property
    def done(self) -> float:
        return max((attempt.done for _, attempt in self._attempts), default=0.0)

    def grow(self, seconds: float) -> None:
        """Go on for about so long, and for at least one step."""
        end = self.seconds + seconds
        while not self.is_over:
            running = [(prover, attempt) for prover, attempt in self._attempts if not attempt.stuck]
            earned = self._share * (running[0][1].seconds - self._head_start) if running else 0.0
            if self._waiting and (not running or earned > 0):
                self._enter(self._waiting.pop(0))
                continue
            prover, attempt = running[-1] if running[-1][1].seconds < earned else running[0]
            began = time.monotonic()
            attempt.grow(min(seconds, _SLICE_SECONDS))
            self.seconds += time.monotonic() - began
            self.ceiling = attempt.ceiling
            if attempt.refuted:
                self.winner = attempt
                if len(self._attempts) > 1:
                    self._judge(prover)
            if self.seconds >= end:
                break

    def _enter(self, prover: Prover) -> None:
        with suppress(LimitError):  # The other prover may still serve.
            self._attempts.append((prover, prover(self._search, self.ceiling)))
