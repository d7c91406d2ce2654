"""The bound for full machines at one node of the tree: closing it, dropping options, guiding the split."""

import numpy as np

from ...engine.arrays import Ints
from ...engine.search import Search
from ...engine.shop import Shop
from ..bounds.least_times import least_times
from ..bounds.quick import weighted_load
from .covering import new_covering, optimise
from .node import BEFORE, Desk, Node, opposite
from .pricing import drop_costly, fill_caps, new_scales
from .propagation import settle
from .script import Script
from .tables import Tables

# Up to this size the tree does as well without weights, whose kernels then need not be compiled.
_MOST_OPERATIONS_UNWEIGHED = 20
# Past these, column generation is too slow, and each operation weighs the least of its priced times.
_MOST_ROWS = 300
_MOST_OPTIONS_A_MACHINE = 80
# Machines that can cover the operations this many times over are not full.
_ROOMY = 1.12
# Weights are improved past the point where they close a case, since loose caps are quick to check.
_PLAINLY_SHORT = 0.98
# Fewer options are not worth the time that their weights take to check.
_LEAST_DROPS = 4


def is_weighed(operations: int, options: int) -> bool:
    return options > operations > _MOST_OPERATIONS_UNWEIGHED


class Weigher:
    def __init__(self, shop: Shop, tables: Tables, bound: int) -> None:
        self._shop, self._tables = shop, tables
        self.appeal = np.ones(len(shop.machine) + 1)
        """By option, and last for a pair: how much a split on it promises."""
        self._usage = np.zeros(len(shop.machine))
        self._scales = new_scales(tables) if is_weighed(len(shop.order), len(shop.machine)) else None
        rows, crowd = len(shop.order) + len(shop.plant), np.diff(tables.on_start).max()
        small = rows <= _MOST_ROWS and crowd <= _MOST_OPTIONS_A_MACHINE
        self._lp = new_covering(tables) if self._scales and small else None
        if self._scales and not small:
            self._prices = weighted_load(shop, least_times(shop), bound)[1]

    def narrow(self, node: Node, desk: Desk, script: Script, search: Search) -> bool:
        """Returns whether the case is still open."""
        self.appeal[:] = 1
        self._usage[:] = 0
        tables, scales, lp = self._tables, self._scales, self._lp
        if scales is None or node.choices.max() == 1:
            return True
        script.collect()
        if lp is None:
            weights, caps = self._priced_times(node), np.zeros_like(tables.capacity)
            fill_caps(tables, node, desk, scales, weights, caps)
            return not _closes(script, weights, caps)
        afresh = True
        while not optimise(tables, node, desk, scales, lp, afresh, _PLAINLY_SHORT, _ROOMY):
            afresh = False
            if search.stopped:
                return True
        if (cover := lp.state["cover"][0]) > _ROOMY:
            return True
        if _closes(script, lp.weights, lp.caps):
            return False
        self._usage = usage = np.minimum(1, lp.usage / cover)
        weight = lp.weights[tables.options["operation"]] / lp.weights.sum()
        self.appeal[:-1], self.appeal[-1] = (usage * (1 - usage) + 0.08) * (weight + 0.001), 0.002
        slack = int(lp.caps.sum() - lp.weights.sum())
        if drop_costly(
            tables, node, desk, scales, lp.weights, lp.caps, slack, np.flatnonzero(usage < 1e-6), _LEAST_DROPS
        ):
            script.add_weights(lp.weights, lp.caps, closing=False)
            return settle(tables, node, desk)
        return True

    def likelier(self, kind: int, a: int, b: int) -> tuple[int, int, int]:
        """The split, turned so that its first case is the one more likely to hold a schedule."""
        return (kind, a, b) if kind == BEFORE or self._usage[a] >= 0.5 else opposite(kind, a, b)

    def _priced_times(self, node: Node) -> Ints:
        options = self._tables.options
        cost = self._prices[options["machine"]] * (options["duration"] + options["entry"])
        least = np.minimum.reduceat(
            np.where(node.early <= node.late, cost, np.inf), self._shop.option_start[:-1]
        )
        return np.asarray(least * (10**6 / max(least.max(), 1e-300)), np.int64)


def warm_up(tables: Tables, node: Node, desk: Desk) -> None:
    scales, lp = new_scales(tables), new_covering(tables)
    optimise(tables, node, desk, scales, lp, True, _PLAINLY_SHORT, _ROOMY)
    fill_caps(tables, node, desk, scales, lp.weights, lp.caps)
    drop_costly(tables, node, desk, scales, lp.weights, lp.caps, 0, lp.weights[:0], 1)


def _closes(script: Script, weights: Ints, caps: Ints) -> bool:
    spare = int(weights.sum() - caps.sum()) - 1
    if spare >= 0:
        script.add_weights(weights, caps + spare // len(caps), closing=True)
    return spare >= 0
