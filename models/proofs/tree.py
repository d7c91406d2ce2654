"""The tree of cases that refutes a ceiling, searched depth first, in short slices of time."""

import time
from typing import Any, NamedTuple

import numpy as np

from ...engine.dates import FREE
from ...engine.plan import earliest_plan, excess
from ...engine.search import Search
from ...engine.shop import Shop
from . import branching
from .node import END, Node, enter, new_workspace, node_of, open_node, opposite
from .propagation import propagate_all
from .tables import ShopTables
from .weights import WeightBound
from .writer import ProofWriter

# Past this size, trying every split takes too long, so there is no branching.
MOST_OPERATIONS_TO_SPLIT = 500
_DEEPEST = 900  # Within the checker's limit.

Split = tuple[int, int, int]
_NO_SPLIT = (END, 0, 0)


class _Waiting(NamedTuple):
    node: Node
    split: Split
    share: float  # of the whole tree, if every split halved it


class Tree:
    """A schedule that meets the ceiling goes to `search`, and the ceiling falls below it.

    The steps taken until then still hold, since a lower ceiling only makes each rule stronger.
    """

    def __init__(
        self, shop: Shop, tables: ShopTables, weights: WeightBound, search: Search, ceiling: int
    ) -> None:
        self._shop, self._tables, self._weights, self._search = shop, tables, weights, search
        self.ceiling = ceiling
        self.done = self.seconds = 0.0  # the share of the tree that is closed, and the time that it took
        self.stuck = False  # whether an open case cannot be split, or lies too deep
        self._work, self._trial = new_workspace(tables), open_node(tables)
        self._writer = ProofWriter(tables, self._work)
        root, dates = open_node(tables), shop.dates
        earliest = np.where(dates.fixed_start == FREE, dates.now, dates.fixed_start)
        root.early[:] = np.maximum(earliest, dates.release[shop.order])[tables.options["operation"]]
        self._waiting = [_Waiting(root, _NO_SPLIT, 1.0)]
        self._padding = 1 + float(np.mean(shop.duration)) / 4

    @property
    def refuted(self) -> bool:
        return not self._waiting

    @property
    def may_split(self) -> bool:
        return len(self._shop.order) <= MOST_OPERATIONS_TO_SPLIT

    def proof(self) -> dict[str, Any] | None:
        return self._writer.proof(self._shop.scale, self.ceiling)

    def grow(self, seconds: float) -> None:
        """Go on for about so long, and for at least one step."""
        began = time.monotonic()
        while self._waiting and not self.stuck and not self._search.stopped:
            if (best := self._search.best) is not None:
                self.ceiling = min(self.ceiling, best.makespan - 1)
            self._take_step()
            self._writer.collect()
            if time.monotonic() - began >= seconds:
                break
        self.seconds += time.monotonic() - began

    def _take_step(self) -> None:
        """Close, narrow or split the case on top."""
        node, split, share = self._waiting[-1]
        self._waiting[-1] = _Waiting(node, _NO_SPLIT, share)
        tables, work = self._tables, self._work
        enter(tables, node, work, *split, self.ceiling)
        is_open = propagate_all(tables, node, work) and self._weights.narrow(
            node, work, self._writer, self._search
        )
        outcome = self._look_ahead(node) if is_open else branching.CLOSED
        self._writer.collect()
        if outcome == branching.CLOSED:
            self.done += self._waiting.pop().share
        elif outcome >= 0:
            first = self._weights.likelier(*work.splits[outcome].item())
            self._writer.add_split(*first)
            twin = node_of(tables, node.cells.copy())
            self._waiting[-1:] = [
                _Waiting(twin, opposite(*first), share / 2),
                _Waiting(node, first, share / 2),
            ]
            self.stuck = len(self._waiting) > _DEEPEST

    def _look_ahead(self, node: Node) -> int:
        for pairs in branching.KINDS_OF_PAIR if self.may_split else ():
            self._writer.collect()
            priority = self._weights.priority
            outcome = branching.look_ahead(
                self._tables, node, self._trial, self._work, pairs, priority, self._padding
            )
            if outcome != branching.NO_SPLIT:
                return outcome
            if self._meets_ceiling(node):
                return branching.NARROWED
        self.stuck = True
        return branching.NO_SPLIT

    def _meets_ceiling(self, node: Node) -> bool:
        """Try the schedule that runs the operations, each with one option left, by earliest start."""
        option = np.flatnonzero(node.early <= node.late)
        known_before = np.bitwise_count(node.earlier.view(np.uint64).reshape(len(option), -1)).sum(axis=1)
        by_time = np.lexsort((known_before, node.early[option]))
        place = np.argsort(by_time)
        fed = np.repeat(place, np.diff(self._shop.predecessor_start))
        for sequence in (by_time, np.argsort(known_before, kind="stable")):
            if sequence is by_time and (place[self._shop.predecessors] > fed).any():
                continue  # Propagation was cut short.
            plan = earliest_plan(self._shop, sequence, option)
            if plan.makespan <= self.ceiling and excess(self._shop, plan) == 0:
                self._search.offer(plan)
                self.ceiling = plan.makespan - 1
                return True
        return False
