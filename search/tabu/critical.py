"""Drawing one longest path through the window, at random."""

from ...engine.arrays import wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.randomness import below
from ...engine.timing import NONE
from .graph import Graph, in_window
from .memory import Memory


@inner_kernel
def draw_critical_path(graph: Graph, memory: Memory) -> int:
    """Write its part within the window into `memory.path`, from the end backwards. Returns its length."""
    operation = following = _draw_critical_operation(graph, memory)
    while in_window(graph, following) and not graph.calendar[0].heeds_breaks:
        operation, following = following, _draw_next(graph, memory, following)
    length = 0
    while in_window(graph, operation):
        memory.path[length] = operation
        length += 1
        operation = _draw_previous(graph, memory, operation)
    return length


@inline_kernel
def _draw_critical_operation(graph: Graph, memory: Memory) -> int:
    """With breaks only the heads are exact, so it is one that ends a longest path."""
    window, heeds_breaks = graph.window[0], graph.calendar[0].heeds_breaks
    rank = window.low + below(memory.random, window.high - window.low)
    while True:
        node = graph.nodes[graph.sequence[rank]]
        if (
            node.head + (node.duration + node.delivery if heeds_breaks else node.tail)
            == graph.totals[0].makespan
        ):
            return int(graph.sequence[rank])
        rank = rank + 1 if rank + 1 < window.high else window.low


@inline_kernel
def _draw_next(graph: Graph, memory: Memory, operation: int) -> int:
    """An operation that this one's tail runs through, or NONE."""
    nodes, arcs, node = graph.nodes, graph.arcs, graph.nodes[operation]
    following, arc = nodes[node.next], wide(node.first_out)
    by_machine = node.next != NONE and node.duration + following.setup + following.tail == node.tail
    if by_machine and (node.onward < node.tail or below(memory.random, 2) == 0):
        return wide(node.next)
    while arc != NONE and arcs[arc].lag + nodes[arcs[arc].target].tail != node.tail:
        arc = wide(arcs[arc].next_out)
    return wide(arcs[arc].target)


@inline_kernel
def _draw_previous(graph: Graph, memory: Memory, operation: int) -> int:
    """An operation that this one's head runs through, or NONE."""
    nodes, arcs, node = graph.nodes, graph.arcs, graph.nodes[operation]
    previous, arc, drawn, ties = nodes[node.previous], operation, wide(NONE), 0
    machine_free = previous.head + previous.duration + node.setup
    if node.previous != NONE and machine_free >= node.ready:
        drawn, ties = wide(node.previous), 1
    while arc != NONE and node.ready >= machine_free:
        feeder = wide(arcs[arc].source)
        if feeder != NONE and nodes[feeder].head + arcs[arc].lag == node.ready:
            ties += 1
            if ties == 1 or below(memory.random, ties) == 0:
                drawn = feeder
        arc = wide(arcs[arc].next_in)
    return drawn
