"""Carrying out a move: one operation goes to another place on a machine, in its chain, or both."""

from ...engine.arrays import wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.shop import Shop
from ...engine.timing import NONE
from .graph import Graph, add_load, enqueue, link_chain, link_machine, refresh_arcs_into, update_paths


@inner_kernel
def apply_move(shop: Shop, graph: Graph, operation: int, option: int, after: int, jumped: int) -> None:
    """Put an operation behind `after` (NONE: first) on its option's machine. This must close no cycle.

    Unless `jumped` is NONE, the operation also changes places with that neighbour in its serial chain.
    """
    nodes, node = graph.nodes, graph.nodes[operation]
    old_next, old_fed = wide(node.next), wide(graph.arcs[node.first_out].target)
    _dequeue(shop, graph, operation)
    slot = graph.machines[shop.machine[option]].first if after == NONE else nodes[after].slot + 1
    enqueue(shop, graph, operation, option, slot)
    if jumped != NONE:
        earlier, later = (operation, jumped) if jumped == old_fed else (jumped, operation)
        before, behind = wide(graph.arcs[earlier].source), wide(nodes[later].first_out)
        link_chain(graph, before, later)
        link_chain(graph, later, earlier)
        link_chain(graph, earlier, behind)

    first_head, last_tail = _restore_sequence(graph, operation)
    for changed in (operation, old_next, wide(node.next), old_fed):
        if changed != NONE:
            refresh_arcs_into(shop, graph, changed)
            if shop.attached:  # A new setup lengthens the arcs into its operation, and so their tails.
                last_tail = max(last_tail, nodes[changed].rank)
    arc = node.first_out
    while arc != NONE:
        refresh_arcs_into(shop, graph, wide(graph.arcs[arc].target))
        arc = graph.arcs[arc].next_out
    update_paths(shop, graph, first_head, last_tail)


@inline_kernel
def _dequeue(shop: Shop, graph: Graph, operation: int) -> None:
    node = graph.nodes[operation]
    machine = graph.machines[node.machine]
    add_load(shop, graph, node.machine, -node.duration)
    machine.end -= 1
    for slot in range(node.slot, machine.end):
        graph.queues[slot] = graph.queues[slot + 1]
        graph.nodes[graph.queues[slot]].slot = slot
    link_machine(shop, graph, wide(node.previous), wide(node.next))


@inline_kernel
def _restore_sequence(graph: Graph, operation: int) -> tuple[int, int]:
    """Make `sequence` topological again. Returns the first and last rank of the stretch it rewrote."""
    nodes, arcs, sequence = graph.nodes, graph.arcs, graph.sequence
    node = nodes[operation]
    first = last = wide(node.rank)
    if node.next != NONE:
        first = min(first, nodes[node.next].rank)
    arc = node.first_out
    while arc != NONE:
        first = min(first, nodes[arcs[arc].target].rank)
        arc = arcs[arc].next_out
    last = max(last, nodes[node.previous].rank, nodes[arcs[operation].source].rank)

    # Within the stretch, all that now depends on the operation goes behind it, and the rest before it.
    delayed, kept = graph.scratch, first
    delayed[0], delayed_count, node.delayed = operation, 1, 1
    for rank in range(first, last + 1):
        other = sequence[rank]
        if other == operation:
            continue
        depends, arc = nodes[nodes[other].previous].delayed, other
        while arc != NONE:
            depends |= nodes[arcs[arc].source].delayed
            arc = arcs[arc].next_in
        if depends:
            nodes[other].delayed, delayed[delayed_count] = 1, other
            delayed_count += 1
        else:
            sequence[kept], nodes[other].rank = other, kept
            kept += 1
    for place in range(delayed_count):
        other = delayed[place]
        sequence[kept + place], nodes[other].rank, nodes[other].delayed = other, kept + place, 0
    return first, last
