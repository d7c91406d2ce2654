"""The moves of an operation along its own machine, ranked by the longest path through what they change.

The heads or tails of what it passes are recomputed on the way, after Balas and Vazacopoulos (1998). Without
setups, only moves to or from the ends of a critical block are tried, and each is ranked in constant time.
"""

from typing import NamedTuple

from ...engine.arrays import wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.shop import Shop
from ...engine.timing import NONE
from .estimates import REACH, gap_left, may_follow_from, may_lead_to, ready_after_setup, setup_between
from .graph import Graph, head_around_breaks, in_window, tail_around_breaks
from .memory import Memory, is_pair_tabu, propose

_OVERSHOOT = 2  # How many slots a shift may go past the end of its critical block.


class _Block(NamedTuple):
    """Without setups and breaks, only a move that changes one of its ends can shorten a critical block."""

    first: int  # slot
    last: int
    waits: bool  # whether it waits for a feeder, so that another first operation may help
    is_followed: bool  # the same for its end
    is_interrupted: bool  # whether one of its operations waits for the end of a break


@inner_kernel
def propose_shifts(
    shop: Shop, graph: Graph, memory: Memory, first: int, last: int, low: int, high: int
) -> None:
    """A critical block fills slots `first` to `last`. With setups, only those from `low` to `high` move."""
    opener, closer = graph.nodes[graph.queues[first]], graph.nodes[graph.queues[last]]
    heeds_breaks = graph.calendar[0].heeds_breaks
    waits = opener.ready > 0 and (heeds_breaks or opener.ready == opener.head)
    is_followed = closer.onward > closer.duration and (heeds_breaks or closer.onward == closer.tail)
    block = _Block(first, last, waits, is_followed, heeds_breaks and _is_interrupted(graph, first, last))
    moves_inside = graph.longest_setup > 0 or block.is_interrupted
    if not moves_inside:
        low, high = first, last
    for slot in range(low, high + 1):
        if moves_inside or (slot == first and block.waits):
            _propose_later(shop, graph, memory, graph.queues[slot], block)
        if moves_inside or (slot == last and block.is_followed):
            _propose_earlier(shop, graph, memory, graph.queues[slot], block)
    if not moves_inside:
        _propose_new_ends(graph, memory, block)


@inline_kernel
def _is_interrupted(graph: Graph, first: int, last: int) -> bool:
    for slot in range(first, last + 1):
        node = graph.nodes[graph.queues[slot]]
        previous = graph.nodes[node.previous]
        if node.head > max(node.ready, previous.head + previous.duration + node.setup):
            return True
    return False


@inline_kernel
def _propose_new_ends(graph: Graph, memory: Memory, block: _Block) -> None:
    """Without setups, the moves from within the block to either of its ends, or a little past it."""
    first, last, queues = block.first, block.last, graph.queues
    machine = graph.machines[graph.nodes[queues[first]].machine]
    for past in range(_OVERSHOOT + 1):
        if block.is_followed and last + past < machine.end and in_window(graph, queues[last + past]):
            _propose_closers(graph, memory, first + block.waits, last - 1, last + past)
        if block.waits and first - past >= machine.first and in_window(graph, queues[first - past]):
            _propose_openers(graph, memory, first + 1, last - block.is_followed, first - past)


@inline_kernel
def _propose_later(shop: Shop, graph: Graph, memory: Memory, operation: int, block: _Block) -> None:
    nodes, node, state = graph.nodes, graph.nodes[operation], memory.state[0]
    machine, passed, longest = wide(node.machine), wide(node.next), 0
    setup, saved = gap_left(shop, graph, operation)
    end = nodes[node.previous].head + nodes[node.previous].duration
    while in_window(graph, passed) and not may_lead_to(graph, wide(node.first_out), passed):
        other, behind = nodes[passed], wide(nodes[passed].next)
        head = _head_after(shop, graph, passed, end, setup)
        end, setup, longest = head + other.duration, nodes[behind].setup, max(longest, head + other.onward)
        if longest - state.work_weight * (saved + graph.longest_setup) > state.score:
            break
        setup_in = setup_between(shop, graph, machine, passed, operation)
        setup_out = setup_between(shop, graph, machine, operation, behind)
        added = setup_in + setup_out - setup - saved
        changes_an_end = (node.slot == block.first and block.waits) or (
            block.is_followed and other.slot >= block.last
        )
        if (changes_an_end and node.slot != block.last) or added < 0 or block.is_interrupted:
            path = _path_between(shop, graph, operation, end, setup_in, setup_out, behind, nodes[behind].tail)
            _propose_shift(graph, memory, operation, passed, max(longest, path), state.work_weight * added)
        if other.slot >= min(block.last + _OVERSHOOT, node.slot + REACH):
            break
        passed = behind


@inline_kernel
def _propose_earlier(shop: Shop, graph: Graph, memory: Memory, operation: int, block: _Block) -> None:
    nodes, node, arc, state = graph.nodes, graph.nodes[operation], graph.arcs[operation], memory.state[0]
    machine, passed = wide(node.machine), wide(node.previous)
    setup, saved = gap_left(shop, graph, operation)
    rest = setup + nodes[node.next].tail
    longest = ready_after_setup(shop, graph, wide(node.next), setup) + nodes[node.next].tail
    while in_window(graph, passed) and not may_follow_from(
        graph, wide(arc.source), wide(arc.next_in), passed
    ):
        if longest - state.work_weight * (saved + graph.longest_setup) > state.score:
            break
        other, before = nodes[passed], wide(nodes[passed].previous)
        tail = tail_around_breaks(shop, graph, wide(other.option), max(other.onward, other.duration + rest))
        setup_in = setup_between(shop, graph, machine, before, operation)
        setup_out = setup_between(shop, graph, machine, operation, passed)
        added = setup_in + setup_out - other.setup - saved
        changes_an_end = (node.slot == block.last and block.is_followed) or (
            block.waits and other.slot <= block.first
        )
        if (changes_an_end and node.slot != block.first) or added < 0 or block.is_interrupted:
            end = nodes[before].head + nodes[before].duration
            path = _path_between(shop, graph, operation, end, setup_in, setup_out, passed, tail)
            _propose_shift(graph, memory, operation, passed, max(longest, path), state.work_weight * added)
        if other.slot <= max(block.first - _OVERSHOOT, node.slot - REACH):
            break
        passed, rest, longest = before, other.setup + tail, max(longest, other.ready + tail)


@inline_kernel
def _head_after(shop: Shop, graph: Graph, operation: int, end: int, setup: int) -> int:
    """The head of an operation with this setup, if its machine is free from `end`."""
    head = max(end + setup, ready_after_setup(shop, graph, operation, setup))
    return head_around_breaks(shop, graph, wide(graph.nodes[operation].option), head)


@inline_kernel
def _path_between(
    shop: Shop, graph: Graph, operation: int, end: int, setup_in: int, setup_out: int, behind: int, tail: int
) -> int:
    """The longest path through an operation or the one `behind` it, if the machine is free from `end`."""
    node = graph.nodes[operation]
    head = _head_after(shop, graph, operation, end, setup_in)
    through = head + max(node.onward, node.duration + setup_out + tail)
    return int(max(through, ready_after_setup(shop, graph, behind, setup_out) + tail))


@inline_kernel
def _propose_closers(graph: Graph, memory: Memory, low: int, high: int, target: int) -> None:
    """Without setups, the moves from slots `low` to `high` to just behind the slot `target`.

    Paths enter the run that is passed by its machine or from a feeder, and leave it in either way too.
    """
    nodes, closer = graph.nodes, graph.queues[target]
    rest = nodes[nodes[closer].next].tail
    work = entry_to_fed = feeder_to_exit = feeder_to_fed = 0
    for slot in range(target - 1, max(low, target - REACH) - 1, -1):
        passed, operation = nodes[graph.queues[slot + 1]], graph.queues[slot]
        work += passed.duration
        entry_to_fed = max(passed.onward, passed.duration + entry_to_fed)
        feeder_to_exit = max(feeder_to_exit, passed.ready + work)
        feeder_to_fed = max(feeder_to_fed, passed.ready + entry_to_fed)
        node = nodes[operation]
        entry = nodes[node.previous].head + nodes[node.previous].duration
        head = max(max(entry + work, feeder_to_exit), node.ready)
        estimate = max(
            max(feeder_to_fed, entry + entry_to_fed), head + max(node.onward, node.duration + rest)
        )
        if (
            estimate <= memory.state[0].score
            and slot <= high
            and not may_lead_to(graph, wide(node.first_out), closer)
        ):
            _propose_shift(graph, memory, operation, closer, estimate, 0.0)


@inline_kernel
def _propose_openers(graph: Graph, memory: Memory, low: int, high: int, target: int) -> None:
    """The mirror image: the moves to just before the slot `target`."""
    nodes, opener = graph.nodes, graph.queues[target]
    free = nodes[nodes[opener].previous].head + nodes[nodes[opener].previous].duration
    work = entry_to_fed = feeder_to_exit = feeder_to_fed = 0
    for slot in range(target + 1, min(high, target + REACH) + 1):
        passed, operation = nodes[graph.queues[slot - 1]], graph.queues[slot]
        head = max(feeder_to_exit, passed.ready)
        entry_to_fed, feeder_to_fed = (
            max(entry_to_fed, work + passed.onward),
            max(feeder_to_fed, head + passed.onward),
        )
        work, feeder_to_exit = work + passed.duration, head + passed.duration
        node, arc = nodes[operation], graph.arcs[operation]
        rest = nodes[node.next].tail
        tail = max(node.duration + max(work + rest, entry_to_fed), node.onward)
        estimate = max(max(feeder_to_fed, feeder_to_exit + rest), max(free, node.ready) + tail)
        if (
            estimate <= memory.state[0].score
            and slot >= low
            and not may_follow_from(graph, wide(arc.source), wide(arc.next_in), opener)
        ):
            _propose_shift(graph, memory, operation, opener, estimate, 0.0)


@inner_kernel
def _propose_shift(
    graph: Graph, memory: Memory, operation: int, farthest: int, estimate: int, cost: float
) -> None:
    """Propose that an operation passes all up to `farthest`. That is tabu if passing any of them is."""
    if estimate + cost > memory.state[0].score:
        return
    node, other = graph.nodes[operation], graph.nodes[farthest]
    is_later, slot, tabu = other.slot > node.slot, wide(node.slot), False
    while slot != other.slot and not tabu:
        slot += 1 if is_later else -1
        passed = graph.queues[slot]
        tabu = (
            is_pair_tabu(memory, passed, operation) if is_later else is_pair_tabu(memory, operation, passed)
        )
    after = farthest if is_later else wide(other.previous)
    propose(memory, (operation, wide(node.option), after, wide(NONE)), estimate, cost, tabu)
