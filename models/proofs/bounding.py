"""Destructive lower bounding: refuting ever higher trial makespans, which a proof calls its ceiling.

So a run that cannot close the gap still ends with a close bound. Bisection finds the highest ceiling that is
refuted without branching. Above it, the size of a tree grows about as a power of the distance, so a few short
trials predict the highest ceiling that one long trial can refute.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...engine.search import Search
from ...engine.shop import Shop
from ...engine.warming import smallest_shop
from ...problem import Budget
from ..stage import Stage
from . import weights
from .node import new_workspace, open_node
from .tables import build_tables
from .tree import Tree

Replay = Callable[[dict[str, Any], Callable[[], bool], float], bool]
"""Given a proof, a test for giving up and the seconds until it was found: whether it was replayed."""

_GROWTH = 10  # the factor by which the time grows from one trial to the next
_LEAST_GOAL_SECONDS = 0.2
_QUICK_SHARE = 1 / 12  # of the spare time, for each trial before the long one
_LONG_SHARE = 0.6
_POWER = 5
# Trees grow more slowly near the optimum, so it is tried even if predicted to take this many times too long.
_OPTIMISM = 30
_REPLAY_COST = 1.5  # as a multiple of the time that the trial took
_SLICE_SECONDS = 0.05
# The bound divided by these gives the first increase of the ceiling, and the smallest that is worth a trial.
_FIRST_STEP, _FINEST_STEP = 200, 2000


class _Refutation(NamedTuple):
    ceiling: int
    seconds: float


def warm_up(operations: int, options: int) -> None:
    """Compile or load the kernels that a shop of this size needs."""
    shop = smallest_shop()
    tables = build_tables(shop)
    Tree(shop, tables, weights.WeightBound(shop, tables, 0), Search(Budget()), shop.horizon).grow(0)
    if weights.uses_weights(operations, options):
        weights.warm_up(tables, open_node(tables), new_workspace(tables))


class DestructiveBounding:
    def __init__(self, shop: Shop, run: Search, replay: Replay, insist: bool) -> None:
        """With `insist`, time is kept for replaying every bound. Raises `LimitError` for too large a shop."""
        self._shop, self._run, self._replay, self._insist = shop, run, replay, insist
        self._tables = build_tables(shop)
        self._weights = weights.WeightBound(shop, self._tables, run.bound)
        self._last = _Refutation(-2, 0.0)
        self._root = 0  # about the highest ceiling that is refuted without branching
        self._spent_on_top = 0.0  # the seconds given to the last failed trial of the highest ceiling
        self._step = 0  # the most by which the ceiling may rise next; 0 until the bisection is done
        self._can_split = True
        self._unreplayed: Tree | None = None
        self._found_after = 0.0
        self._has_replayed = False

    def run(self, search: Search) -> None:
        """Work until the whole claim is replayed, no higher ceiling is in reach, or time is up."""
        if self._run.best is None and not self._is_at_top():
            self._seek_any_plan(search)
        if self._step == 0:
            self._bisect_at_root(search)
        while self._can_split and not self._is_at_top() and self._has_time(search):
            spare = search.remaining / (1 + _REPLAY_COST * self._insist)
            if self._last.seconds < spare * _QUICK_SHARE / 3:
                goal = min(max(_GROWTH * self._last.seconds, _LEAST_GOAL_SECONDS), spare * _QUICK_SHARE)
                self._trial(search, goal)
            elif not self._long_trial(search, spare):
                break
        # The proof of a whole claim is replayed even if its search has used up the time for seeking one.
        self._replay_last(self._run if self._is_at_top() else search)

    def _top(self) -> int:
        """The ceiling whose refutation proves the best schedule optimal, or that there is none."""
        best = self._run.best
        return self._shop.horizon if best is None else best.makespan - 1

    def _is_at_top(self) -> bool:
        return self._last.ceiling >= self._top()

    def _tree(self, search: Search, ceiling: int) -> Tree:
        stage = Stage(search, search.remaining - self._reserve())
        return Tree(self._shop, self._tables, self._weights, stage, min(ceiling, self._top()))

    def _seek_any_plan(self, search: Search) -> None:
        tree = self._tree(search, self._top())
        while self._run.best is None and not (tree.refuted or tree.stuck) and self._has_time(search):
            tree.grow(0)
        self._record(tree)

    def _bisect_at_root(self, search: Search) -> None:
        """It begins at the known bound, and doubles its steps away from it until the answer changes."""
        too_high, ceiling = math.inf, self._run.bound - 1
        stride = max(1, ceiling // 64)
        while not self._is_at_top() and self._has_time(search):
            tree = self._tree(search, ceiling)
            tree.grow(0)
            if not self._record(tree):
                too_high = tree.ceiling
            if too_high - self._last.ceiling <= max(1, ceiling // _FINEST_STEP * tree.may_split):
                self._can_split = tree.may_split
                break
            middle = (self._last.ceiling + min(too_high, 3 * self._top())) // 2
            ceiling = int(
                min(middle, tree.ceiling + stride) if tree.refuted else max(middle, tree.ceiling - stride)
            )
            ceiling, stride = max(ceiling, self._last.ceiling + 1), 2 * stride
        self._step = max(1, self._last.ceiling // _FIRST_STEP)
        self._root = self._last.ceiling - max(1, self._step // 4)

    def _reach(self, seconds: float) -> int:
        """By how much the ceiling can rise if the next tree may take so many seconds."""
        height = self._last.ceiling - self._root
        return max(1, int(height * ((seconds / (self._last.seconds + 1e-6)) ** (1 / _POWER) - 1)))

    def _long_trial(self, search: Search, spare: float) -> bool:
        """Returns False if the time is better spent on replaying the last proof."""
        if not self._has_replayed:
            self._replay_last(search)  # So that some bound is checked, however the long trial ends.
        allowed = search.remaining * (0.55 if self._insist else 0.75)
        in_reach = self._last.ceiling + self._reach(_OPTIMISM * allowed) >= self._top()
        if in_reach and allowed > max(self._last.seconds, 2 * self._spent_on_top):
            tree = self._tree(Stage(search, allowed), self._top())
            tree.grow(allowed)
            if not self._record(tree):
                self._spent_on_top = allowed
                self._step = max(1, min(self._step, (self._top() - self._last.ceiling) // 2))
        elif spare > 1.5 * self._last.seconds:
            self._trial(search, _LONG_SHARE * spare)
        else:
            return False
        return True

    def _trial(self, search: Search, goal: float) -> None:
        step = min(self._step, self._reach(goal))
        near_top = self._last.ceiling + 4 * step // 3 >= self._top()
        tree = self._tree(search, self._top() if near_top else self._last.ceiling + step)
        finest = step <= max(1, tree.ceiling // _FINEST_STEP)
        while not (tree.refuted or tree.stuck) and self._has_time(search):
            tree.grow(_SLICE_SECONDS)
            overdue = tree.seconds > 3 * goal and tree.seconds * (1 - tree.done) > 3 * goal * tree.done
            if overdue and not finest:
                break
        if self._record(tree):
            self._step = 4 * step
        else:
            self._step, self._can_split = max(1, step // 2), not (tree.stuck and finest)

    def _has_time(self, search: Search) -> bool:
        return search.remaining > self._reserve()

    def _reserve(self) -> float:
        """The seconds to keep for replaying the last proof, if that is wanted."""
        wanted = self._unreplayed is not None and (self._insist or not self._has_replayed)
        return 0.3 + _REPLAY_COST * self._last.seconds if wanted else 0.0

    def _record(self, tree: Tree) -> bool:
        """Returns whether the tree has refuted its ceiling."""
        if not tree.refuted or tree.ceiling <= self._last.ceiling:
            return tree.refuted
        self._last = _Refutation(tree.ceiling, tree.seconds)
        self._unreplayed, self._found_after = tree, self._run.elapsed
        if tree.ceiling >= self._shop.horizon:
            self._run.prove_infeasible()
        else:
            self._run.raise_bound(tree.ceiling + 1)
        return True

    def _replay_last(self, search: Search) -> None:
        tree = self._unreplayed
        if tree is not None and not search.stopped and (proof := tree.proof()) is not None:
            self._unreplayed = None
            self._has_replayed |= self._replay(proof, lambda: search.stopped, self._found_after)
