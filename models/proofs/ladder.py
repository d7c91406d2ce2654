"""Refuting rising ceilings, so that a run which cannot close the gap still ends with a close bound.

The time of a refutation grows about exponentially with its ceiling, so two rungs tell how high to go next.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_shop
from ...problem import Budget
from . import weighing
from .node import new_desk, open_node
from .tables import build_tables
from .tree import Tree

Replay = Callable[[dict[str, Any], Callable[[], bool], float], bool]
"""Given a proof, a test for giving up and the seconds until it was found: whether it was replayed."""

_GROWTH = 8  # of the time from rung to rung
_QUICK_SECONDS = 0.03  # A rung as quick as this tells little about the next.
_REPLAY_COST = 2.5  # as a multiple of the time that the rung took
_SLICE_SECONDS = 0.1


class _Rung(NamedTuple):
    ceiling: int
    seconds: float


def warm_up(operations: int, options: int) -> None:
    """Compile or load the kernels that a shop of this size needs."""
    shop = smallest_shop()
    tables = build_tables(shop)
    Tree(shop, tables, weighing.Weigher(shop, tables, 0), Search(Budget()), shop.horizon).grow(0)
    if weighing.is_weighed(operations, options):
        weighing.warm_up(tables, open_node(tables), new_desk(tables))


class Ladder:
    def __init__(self, shop: Shop, run: Search, replay: Replay, insist: bool) -> None:
        """With `insist`, time is kept for replaying every bound. Raises `LimitError` for too large a shop."""
        self._shop, self._run, self._replay, self._insist = shop, run, replay, insist
        self._tables = build_tables(shop)
        self._weigher = weighing.Weigher(shop, self._tables, run.bound)
        self._rungs: list[_Rung] = []
        self._step = max(1, run.bound // 128)
        self._next = max(0, run.bound) - 1
        self._out_of_reach = shop.horizon + 1  # the lowest ceiling at which a tree was stuck
        self._unreplayed: Tree | None = None
        self._found_after = 0.0
        self._has_replayed = False

    def climb(self, search: Search) -> None:
        """Work until the whole claim is replayed, no higher rung is in reach, or time is up."""
        while not search.stopped and not self._is_at_top() and self._proved() + 1 < self._out_of_reach:
            goal = self._goal_seconds(search)
            if not self._has_replayed and _REPLAY_COST * goal > search.remaining / 8:
                self._replay_last(search)
            if not self._try_rung(search, goal):
                break
        # The proof of a whole claim is replayed even if its search has used up the time for seeking one.
        self._replay_last(self._run if self._is_at_top() else search)

    def _proved(self) -> int:
        return self._rungs[-1].ceiling if self._rungs else -2

    def _top(self) -> int:
        best = self._run.best
        return self._shop.horizon if best is None else best.makespan - 1

    def _is_at_top(self) -> bool:
        return self._proved() >= self._top()

    def _goal_seconds(self, search: Search) -> float:
        """How long the next rung should take."""
        last = self._rungs[-1].seconds if self._rungs else 0.0
        spare = search.remaining / (1 + _REPLAY_COST * self._insist)
        goal = _GROWTH * max(last, _QUICK_SECONDS)
        return goal if 4 * goal < spare else spare / 2

    def _try_rung(self, search: Search, goal: float) -> bool:
        """Returns whether there is time for another."""
        seeks_any = self._run.best is None and self._top() < self._out_of_reach
        ceiling = self._top() if seeks_any else self._choose_ceiling(goal)
        tree = Tree(self._shop, self._tables, self._weigher, search, ceiling)
        smallest_step = bool(self._rungs) and ceiling - self._proved() <= max(1, ceiling // 4000)
        while not (tree.refuted or tree.stuck or search.stopped):
            tree.grow(_SLICE_SECONDS)
            is_whole_claim = tree.ceiling >= self._top()
            reserve = self._reserve(None if is_whole_claim or not self._insist else tree)
            if search.remaining < reserve and not tree.refuted:
                return False
            overdue = tree.seconds > 3 * goal and tree.seconds * (1 - tree.done) > 3 * goal * tree.done
            if overdue and not smallest_step and tree.ceiling < self._shop.horizon:
                break
        if tree.refuted:
            self._record(tree)
        else:
            self._step_back(tree)
        return True

    def _reserve(self, growing: Tree | None) -> float:
        """The seconds to keep for replaying the last rung, if it is wanted."""
        wanted = self._unreplayed is not None and (growing is not None or not self._has_replayed)
        return 0.2 + _REPLAY_COST * self._rungs[-1].seconds if wanted else 0.0

    def _choose_ceiling(self, goal: float) -> int:
        if self._rungs:
            step, last = self._step, self._rungs[-1]
            if len(self._rungs) > 1 and last.seconds > _QUICK_SECONDS:
                before = self._rungs[-2]
                growth = math.log(last.seconds / max(before.seconds, _QUICK_SECONDS / 4))
                if growth > 0:
                    reach = math.log(max(goal / last.seconds, 1.2)) / growth * (last.ceiling - before.ceiling)
                    step = min(step, int(reach))
            step = max(1, min(step, (self._out_of_reach - last.ceiling) // 2))
            near_top = last.ceiling + 1.3 * step >= self._top()
            self._next = self._top() if near_top else last.ceiling + step
        return max(-1, min(self._next, self._top(), self._out_of_reach - 1))

    def _record(self, tree: Tree) -> None:
        if self._rungs:
            self._step = 2 * max(1, tree.ceiling - self._proved())
        self._rungs.append(_Rung(tree.ceiling, tree.seconds))
        self._unreplayed, self._found_after = tree, self._run.elapsed
        if tree.ceiling >= self._shop.horizon:
            self._run.prove_infeasible()
        else:
            self._run.raise_bound(tree.ceiling + 1)

    def _step_back(self, tree: Tree) -> None:
        if tree.stuck:
            self._out_of_reach = min(self._out_of_reach, tree.ceiling)
        if self._rungs:
            self._step = max(1, min(self._step, (tree.ceiling - self._proved()) // 2))
        else:
            self._next, self._step = min(tree.ceiling, self._run.bound - 1) - self._step, 4 * self._step

    def _replay_last(self, search: Search) -> None:
        tree = self._unreplayed
        if tree is not None and not search.stopped and (proof := tree.proof()) is not None:
            self._unreplayed = None
            self._has_replayed |= self._replay(proof, lambda: search.stopped, self._found_after)
