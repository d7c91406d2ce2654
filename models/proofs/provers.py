"""The two ways to refute a ceiling, and the race that finds out which of them suits a shop."""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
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
_SECONDS_A_PAIR = 12e-6  # to encode them
_ENCODINGS = 4  # Clauses need the time for so many: their own, the replay's, and some search.
_HEAD_START_SECONDS = 0.1
_FIRST_CREDIT_SECONDS = 0.3
_RIVALS_SHARE = 1 / 12  # the credit that the rival earns for each second of the favourite's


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
    """The tree for the makespan, learnt clauses for any objective, or both."""

    def __init__(self, instance: Instance, facts: Callable[[], Facts]) -> None:
        self._instance, self._facts = instance, cache(facts)
        operations = instance.operations
        options_on = Counter(machine for operation in operations for machine in operation.unit_times)
        self._options, self._pairs = options_on.total(), sum(count**2 for count in options_on.values())
        self._is_dated = bool(used_features(instance, beyond=PAPER))
        self._uses_tree = instance.objective == "makespan"
        is_easy = not self._is_dated and len(operations) <= _MOST_OPERATIONS_FOR_THE_TREE_ALONE
        self._uses_clauses = self._pairs <= _MOST_PAIRS and not is_easy
        self.is_large = len(operations) > MOST_OPERATIONS_TO_SPLIT
        self.can_branch = self._uses_clauses or not self.is_large
        self.encoding_seconds = _SECONDS_A_PAIR * self._pairs * self._uses_clauses
        """Estimated at first, and then measured. The replay needs them again."""
        self.ranked: list[Prover] = []
        """The favourite, then its rival. Clauses lead at first with dates, as the tree knows few."""
        self.credit = _FIRST_CREDIT_SECONDS - (0 if self._is_dated else self.encoding_seconds)
        """The seconds that the rival may still spend."""
        self.refusal: str | None = None
        """Why a prover had to withdraw."""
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

    def prepare(self, shop: Shop, run: Search) -> None:
        """Raises `LimitError` if the shop is too large for a proof."""
        if self._uses_tree:
            tables = build_tables(shop)
            self.ranked.append(partial(Tree, shop, tables, weights.WeightBound(shop, tables, run.bound)))
        elif not self._uses_clauses:
            raise LimitError(
                f"a proof would cover {self._pairs:,} pairs of options, past the limit of {_MOST_PAIRS:,}"
            )
        if self._uses_clauses:
            self.ranked.insert(0 if self._is_dated else 1, self._clause_prover(shop, run))
        self.worst_value = shop.horizon if self._uses_tree else self._facts().worst_value()

    def _clause_prover(self, shop: Shop, run: Search) -> Prover:
        from .learning.refutation import ClauseModel, ClauseSearch

        @cache
        def model() -> ClauseModel:
            if run.remaining < _ENCODINGS * self.encoding_seconds:
                raise LimitError("the time limit is too short for a proof of this size")
            began, built = run.elapsed, ClauseModel(shop, self._facts())
            self.encoding_seconds = run.elapsed - began
            return built

        return lambda search, ceiling: ClauseSearch(model(), search, ceiling)


class Race:
    """Attempts on one ceiling that take turns, until one refutes it. Its prover is the next favourite.

    The rival runs while it has credit, and never for longer than the favourite has after its head start.
    """

    def __init__(self, provers: Provers, search: Search, ceiling: int) -> None:
        self._provers, self._search, self.ceiling = provers, search, ceiling
        self._attempts: dict[Prover, Attempt] = {}
        self.winner: Attempt | None = None
        self.seconds = 0.0

    @property
    def stuck(self) -> bool:
        return not self._able()

    @property
    def is_over(self) -> bool:
        return self.winner is not None or self.stuck or self._search.stopped

    @property
    def done(self) -> float:
        return max((attempt.done for attempt in self._attempts.values()), default=0.0)

    def _able(self) -> list[Prover]:
        attempts = self._attempts
        return [each for each in self._provers.ranked if each not in attempts or not attempts[each].stuck]

    def _seconds_of(self, prover: Prover) -> float:
        return self._attempts[prover].seconds if prover in self._attempts else 0.0

    def step(self) -> None:
        """Let one prover work for a moment."""
        provers = self._provers
        if self.is_over:
            return
        favourite, *rivals = self._able()
        lead = self._seconds_of(favourite) - _HEAD_START_SECONDS
        is_rivals_turn = rivals and provers.credit > 0 and self._seconds_of(rivals[0]) < lead
        prover = rivals[0] if is_rivals_turn else favourite
        if prover not in self._attempts:
            try:
                self._attempts[prover] = prover(self._search, self.ceiling)
            except LimitError as error:
                provers.ranked.remove(prover)
                provers.refusal = str(error)
                return
        attempt, before = self._attempts[prover], self._seconds_of(prover)
        attempt.grow(0)
        self.ceiling, self.seconds = attempt.ceiling, self.seconds + attempt.seconds - before
        provers.credit += (attempt.seconds - before) * (-1 if is_rivals_turn else _RIVALS_SHARE)
        if attempt.refuted:
            self.winner = attempt
            if prover is not provers.ranked[0]:
                provers.ranked.reverse()
                provers.credit = _FIRST_CREDIT_SECONDS
