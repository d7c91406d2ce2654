"""Phase 1 of decoding: of the operations whose predecessors are placed, the smallest priority goes next."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import inline_kernel, inner_kernel, kernel
from ..engine.ready import Ready, begin, pop, release_successors
from ..engine.shop import Ints, Shop
from .encoding import Genes, copy_genes

_NODE = np.dtype([(name, np.uint32) for name in ("operation", "first", "second")], align=True)


class SortingGraph(NamedTuple):
    """The workspace of `sort_sequence`. `operations` is empty if one has more than two predecessors."""

    operations: Genes  # in topological order
    # An operation and its predecessors, where the count of operations stands for none. In the same order.
    fed: NDArray[Any]  # those that have a predecessor
    forked: NDArray[Any]  # those that have an ancestor with several successors
    turn: Genes  # by operation; 0 for none
    turn_end: Genes
    after: Genes  # by operation: its place + 1; 0 for none


def new_graph(shop: Shop) -> SortingGraph:
    count, pairs = len(shop.order), predecessor_pairs(shop)
    room = np.zeros((3, count + 1), np.uint32)
    if pairs is None:
        return SortingGraph(np.zeros(0, np.uint32), np.zeros(0, _NODE), np.zeros(0, _NODE), *room)
    nodes = np.zeros(count, _NODE)
    nodes["operation"], nodes["first"], nodes["second"] = np.arange(count), *pairs
    forks = [*(np.diff(shop.successor_start) > 1).tolist(), False]
    depth, forked = [0] * (count + 1), [False] * (count + 1)
    for operation, first, second in nodes[shop.topological].tolist():
        depth[operation] = 1 + max(depth[first], depth[second])
        forked[operation] = forked[first] or forked[second] or forks[first] or forks[second]
    # By depth, so that the processor seldom has to wait for the node before.
    by_depth = np.argsort(depth[:count], kind="stable")
    fed, below_fork = nodes["first"][by_depth] != count, np.array(forked)[by_depth]
    return SortingGraph(by_depth.astype(np.uint32), nodes[by_depth[fed]], nodes[by_depth[below_fork]], *room)


def predecessor_pairs(shop: Shop) -> tuple[Ints, Ints] | None:
    """The first and the second predecessor of each operation, or None if one has a third."""
    count, arcs = len(shop.order), np.diff(shop.predecessor_start)
    if arcs.max() > 2:
        return None
    padded = np.append(shop.predecessors, [count, count])
    first, second = (np.where(arcs > k, padded[shop.predecessor_start[:-1] + k], count) for k in (0, 1))
    return first, second


@kernel
def pop_sequence(shop: Shop, ready: Ready, priority: Genes, sequence: Genes) -> None:
    """The rule as stated, for any graph."""
    begin(shop, ready, priority)
    for place in range(len(sequence)):
        operation = pop(ready)
        sequence[place] = operation
        release_successors(shop, ready, priority, operation)


@inner_kernel
def sort_sequence(graph: SortingGraph, priority: Genes, sequence: Genes) -> None:
    """The same sequence by a counting sort, which is several times faster.

    An operation's *turn* is the largest priority among itself and its ancestors, and the rule places
    operations by turn. Within a turn they keep their topological order, unless the graph has forked.
    """
    turn, turn_end, after = graph.turn, graph.turn_end, graph.after
    for index in range(len(sequence)):
        turn_end[index] = 0
    copy_genes(priority, turn)
    for index in range(len(graph.fed)):
        node = graph.fed[index]
        operation = node["operation"]
        turn[operation] = max(priority[operation], turn[node["first"]], turn[node["second"]])
    for index in range(len(sequence)):
        turn_end[turn[index]] += 1
    earlier = 0
    for index in range(len(sequence)):
        turn_end[index], earlier = earlier, earlier + turn_end[index]

    for index in range(len(sequence)):
        operation = graph.operations[index]
        own_turn = turn[operation]
        place = turn_end[own_turn]
        sequence[place] = operation
        turn_end[own_turn] = after[operation] = place + 1
    for index in range(len(graph.forked)):
        node = graph.forked[index]
        operation, first_free = node["operation"], max(after[node["first"]], after[node["second"]])
        if (turn[operation] != priority[operation]) & (first_free + 1 != after[operation]):
            _move_up(after, priority, sequence, operation, first_free)


@inline_kernel
def _move_up(after: Genes, priority: Genes, sequence: Genes, operation: int, first_free: int) -> None:
    """Move the operation before the first larger priority from the place `first_free` on."""
    carried, moving = operation, False
    for place in range(first_free, after[operation]):
        other = sequence[place]
        moving |= priority[other] >= priority[operation]
        sequence[place] = kept = carried if moving else other
        after[kept], carried = place + 1, other if moving else carried
