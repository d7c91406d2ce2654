"""The moves of an operation along its own machine, ranked by the longest path through what they change.

The heads or tails of what it passes are recomputed on the way, after Balas and Vazacopoulos (1998).
"""

from typing import NamedTuple

from ..engine.compiled import inline_kernel, inner_kernel
from ..engine.shop import Shop
from ..engine.timing import NONE
from .estimates import REACH, gap_left, may_follow_from, may_lead_to, ready_after_setup, setup_between
from .graph import Graph, wide
from .memory import Memory, is_pair_tabu, propose

_OVERSHOOT = 2  # How many slots a shift may go past the end of its critical block.


class _Block(NamedTuple):
    """A move within a critical block that leaves both its ends alone cannot shorten it, but for setups."""

    first: int  # slot
    last: int
    waits: bool  # whether it starts after time 0, so that another first operation may help
    is_followed: bool  # the same for its end


@inner_kernel
def propose_shifts(shop: Shop, graph: Graph, memory: Memory, operation: int, first: int, last: int) -> None:
    """The operation's critical block fills slots `first` to `last`."""
    opener, closer = graph.nodes[graph.queues[first]], graph.nodes[graph.queues[last]]
    block = _Block(first, last, opener.head > 0, closer.tail > closer.duration)
    slot, has_setups = graph.nodes[operation].slot, graph.longest_setup > 0
    if has_setups or slot != last:
        _propose_later(shop, graph, memory, operation, block)
    if has_setups or slot != first:
        _propose_earlier(shop, graph, memory, operation, block)


@inline_kernel
def _propose_later(shop: Shop, graph: Graph, memory: Memory, operation: int, block: _Block) -> None:
    nodes, node = graph.nodes, graph.nodes[operation]
    machine, passed, longest, tabu = wide(node.machine), wide(node.next), 0, False
    setup, saved = gap_left(shop, graph, operation)
    end = nodes[node.previous].head + nodes[node.previous].duration
    while passed != NONE and not may_lead_to(graph, wide(node.first_out), passed):
        other, behind = nodes[passed], wide(nodes[passed].next)
        head = max(end + setup, ready_after_setup(shop, graph, passed, setup))
        end, setup, longest = head + other.duration, nodes[behind].setup, max(longest, head + other.onward)
        tabu |= is_pair_tabu(memory, passed, operation)
        setup_in = setup_between(shop, graph, machine, passed, operation)
        setup_out = setup_between(shop, graph, machine, operation, behind)
        added = setup_in + setup_out - setup - saved
        changes_an_end = (node.slot == block.first and block.waits) or (
            block.is_followed and other.slot >= block.last
        )
        if (changes_an_end and node.slot != block.last) or added < 0:
            path = _path_between(shop, graph, operation, end, setup_in, setup_out, behind, nodes[behind].tail)
            move = (operation, wide(node.option), passed, NONE)
            propose(memory, move, max(longest, path), memory.state[0].work_weight * added, tabu)
        if other.slot >= min(block.last + _OVERSHOOT, node.slot + REACH):
            break
        passed = behind


@inline_kernel
def _propose_earlier(shop: Shop, graph: Graph, memory: Memory, operation: int, block: _Block) -> None:
    nodes, node, arc = graph.nodes, graph.nodes[operation], graph.arcs[operation]
    machine, passed, tabu = wide(node.machine), wide(node.previous), False
    setup, saved = gap_left(shop, graph, operation)
    rest = setup + nodes[node.next].tail
    longest = ready_after_setup(shop, graph, wide(node.next), setup) + nodes[node.next].tail
    while passed != NONE and not may_follow_from(graph, wide(arc.source), wide(arc.next_in), passed):
        other, before = nodes[passed], wide(nodes[passed].previous)
        tail = max(other.onward, other.duration + rest)
        tabu |= is_pair_tabu(memory, operation, passed)
        setup_in = setup_between(shop, graph, machine, before, operation)
        setup_out = setup_between(shop, graph, machine, operation, passed)
        added = setup_in + setup_out - other.setup - saved
        changes_an_end = (node.slot == block.last and block.is_followed) or (
            block.waits and other.slot <= block.first
        )
        if (changes_an_end and node.slot != block.first) or added < 0:
            end = nodes[before].head + nodes[before].duration
            path = _path_between(shop, graph, operation, end, setup_in, setup_out, passed, tail)
            move = (operation, wide(node.option), before, NONE)
            propose(memory, move, max(longest, path), memory.state[0].work_weight * added, tabu)
        if other.slot <= max(block.first - _OVERSHOOT, node.slot - REACH):
            break
        passed, rest, longest = before, other.setup + tail, max(longest, other.ready + tail)


@inline_kernel
def _path_between(
    shop: Shop, graph: Graph, operation: int, end: int, setup_in: int, setup_out: int, behind: int, tail: int
) -> int:
    """The longest path through an operation or the one `behind` it, if the machine is free from `end`."""
    node = graph.nodes[operation]
    head = max(end + setup_in, ready_after_setup(shop, graph, operation, setup_in))
    through = head + max(node.onward, node.duration + setup_out + tail)
    return int(max(through, ready_after_setup(shop, graph, behind, setup_out) + tail))
