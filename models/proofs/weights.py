"""The bound for full machines at one node. It closes the node or some options, and guides branching."""

import numpy as np

from ...engine.arrays import Ints
from ...engine.search import Search
from ...engine.shop import Shop
from ..bounds.least_times import least_times
from ..bounds.weighted_load import weighted_load
from .covering import new_covering, optimise
from .node import BEFORE, Node, Workspace, opposite
from .pricing import drop_costly, fill_caps, new_pricer
from .propagation import propagate_all
from .tables import ShopTables
from .writer import ProofWriter

# Up to this size the tree does as well without weights, whose kernels then need not be compiled.
_MOST_OPERATIONS_UNWEIGHED = 20
# Past these, column generation is too slow. An operation's weight is then its least time at machine prices.
_MOST_ROWS = 300
_MOST_OPTIONS_A_MACHINE = 80
# Machines that can cover the operations this many times over are not full.
_AMPLE_COVER = 1.12
# Weights are improved past the point where they close a case, since caps with slack are quick to check.
_LOW_COVER = 0.98
# Fewer options are not worth the time that their weights take to check.
_LEAST_DROPS = 4


def uses_weights(operations: int, options: int) -> bool:
    return options > operations > _MOST_OPERATIONS_UNWEIGHED


class WeightBound:
    def __init__(self, shop: Shop, tables: ShopTables, bound: int) -> None:
        self._shop, self._tables = shop, tables
        self.priority = np.ones(len(shop.machine) + 1)
        """The branching priority of each option, and last that of the splits on a pair."""
        self._usage = np.zeros(len(shop.machine))
        self._pricer = new_pricer(tables) if uses_weights(len(shop.order), len(shop.machine)) else None
        rows, most_options = len(shop.order) + len(shop.plant), np.diff(tables.on_start).max()
        small = rows <= _MOST_ROWS and most_options <= _MOST_OPTIONS_A_MACHINE
        self._lp = new_covering(tables) if self._pricer and small else None
        if self._pricer and not small:
            self._prices = weighted_load(shop, least_times(shop), bound)[1]

    def narrow(self, node: Node, work: Workspace, writer: ProofWriter, search: Search) -> bool:
        """Returns whether the case is still open."""
        self.priority[:] = 1
        self._usage[:] = 0
        tables, pricer, lp = self._tables, self._pricer, self._lp
        if pricer is None or node.choices.max() == 1:
            return True
        writer.collect()
        if lp is None:
            weights, caps = self._priced_times(node), np.zeros_like(tables.capacity)
            fill_caps(tables, node, work, pricer, weights, caps)
            return not _closes(writer, weights, caps)
        afresh = True
        while not optimise(tables, node, work, pricer, lp, afresh, _LOW_COVER, _AMPLE_COVER):
            afresh = False
            if search.stopped:
                return True
        if (cover := lp.state["cover"][0]) > _AMPLE_COVER:
            return True
        if _closes(writer, lp.weights, lp.caps):
            return False
        self._usage = usage = np.minimum(1, lp.usage / cover)
        weight = lp.weights[tables.options["operation"]] / lp.weights.sum()
        self.priority[:-1], self.priority[-1] = (usage * (1 - usage) + 0.08) * (weight + 0.001), 0.002
        slack = int(lp.caps.sum() - lp.weights.sum())
        unused = np.flatnonzero(usage < 1e-6)
        if drop_costly(tables, node, work, pricer, lp.weights, lp.caps, slack, unused, _LEAST_DROPS):
            writer.add_weights(lp.weights, lp.caps, closing=False)
            return propagate_all(tables, node, work)
        return True

    def likelier(self, kind: int, a: int, b: int) -> tuple[int, int, int]:
        """The split or its opposite, so that the first case is the one more likely to hold a schedule."""
        return (kind, a, b) if kind == BEFORE or self._usage[a] >= 0.5 else opposite(kind, a, b)

    def _priced_times(self, node: Node) -> Ints:
        options = self._tables.options
        cost = self._prices[options["machine"]] * (options["duration"] + options["entry"])
        least = np.minimum.reduceat(
            np.where(node.early <= node.late, cost, np.inf), self._shop.option_start[:-1]
        )
        return np.asarray(least * (10**6 / max(least.max(), 1e-300)), np.int64)


def warm_up(tables: ShopTables, node: Node, work: Workspace) -> None:
    pricer, lp = new_pricer(tables), new_covering(tables)
    optimise(tables, node, work, pricer, lp, True, _LOW_COVER, _AMPLE_COVER)
    fill_caps(tables, node, work, pricer, lp.weights, lp.caps)
    drop_costly(tables, node, work, pricer, lp.weights, lp.caps, 0, lp.weights[:0], 1)


def _closes(writer: ProofWriter, weights: Ints, caps: Ints) -> bool:
    spare = int(weights.sum() - caps.sum()) - 1
    if spare >= 0:
        writer.add_weights(weights, caps + spare // len(caps), closing=True)
    return spare >= 0
