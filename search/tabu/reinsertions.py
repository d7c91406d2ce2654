"""The moves of an operation to another machine or past a neighbour in its chain.

They are ranked by the longest path through the operation, after Mastrolilli and Gambardella (2000).
"""

from typing import NamedTuple

from ...engine.arrays import wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.shop import Shop
from ...engine.timing import NONE, material_start
from .estimates import (
    REACH,
    feed_window,
    gap_left,
    may_follow_from,
    may_lead_to,
    ready_after_setup,
    setup_between,
)
from .graph import Graph, added_overload, head_around_breaks
from .memory import FORBIDDEN, Memory, is_pair_tabu, propose


class _Lifted(NamedTuple):
    """An operation off its machine, at its new place in its order."""

    operation: int
    jumped: int  # the chain neighbour with which it has changed places, or NONE
    feeder: int  # the first, with its head
    feeder_head: int
    arc_out: int  # the first, with its target's tail
    fed_tail: int
    floor: int  # the longest path through `jumped`
    is_tabu: bool


class _Target(NamedTuple):
    """What holds for every slot of one option's machine."""

    option: int
    arrival: int
    last_load: int
    onward: int
    cost: float
    is_tabu: bool


@inner_kernel
def propose_reinsertions(shop: Shop, graph: Graph, memory: Memory, operation: int, jumped: int) -> None:
    """Moves to other machines; or, with a chain neighbour to jump, to any machine."""
    node, state = graph.nodes[operation], memory.state[0]
    lifted, saved = _lift(shop, graph, memory, operation, jumped), gap_left(shop, graph, operation)[1]
    relief = added_overload(shop, graph, wide(node.machine), -node.duration)
    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        stays, duration = option == node.option, shop.duration[option]
        if stays and jumped == NONE:
            continue
        arrival, last_load, onward = _window(shop, graph, lifted, option)
        tabu = lifted.is_tabu or (not stays and memory.option_free_at[option] > state.iteration)
        cost = state.work_weight * (duration - node.duration - saved)
        if not stays:
            cost += state.overload_weight * (
                relief + added_overload(shop, graph, shop.machine[option], duration)
            )
        least = max(lifted.floor, max(arrival, last_load) + onward)
        is_barred = tabu and least >= state.best_makespan and state.score < FORBIDDEN
        if least + cost <= state.score and not is_barred:
            _propose_slots(
                shop, graph, memory, lifted, _Target(option, arrival, last_load, onward, cost, tabu)
            )


@inline_kernel
def _lift(shop: Shop, graph: Graph, memory: Memory, operation: int, jumped: int) -> _Lifted:
    nodes, arcs = graph.nodes, graph.arcs
    feeder, arc_out = wide(arcs[operation].source), wide(nodes[operation].first_out)
    feeder_head, fed_tail, floor, tabu = nodes[feeder].head, nodes[arcs[arc_out].target].tail, 0, False
    if jumped != NONE:
        head, tail = _jumped_path(shop, graph, operation, jumped)
        floor = head + tail
        if jumped == feeder:
            tabu = is_pair_tabu(memory, operation, jumped)
            feeder, arc_out = wide(arcs[jumped].source), jumped
            feeder_head, fed_tail = nodes[feeder].head, tail
        else:
            tabu = is_pair_tabu(memory, jumped, operation)
            feeder, arc_out = jumped, wide(nodes[jumped].first_out)
            feeder_head, fed_tail = head, nodes[arc_out].tail
    return _Lifted(operation, jumped, feeder, feeder_head, arc_out, fed_tail, floor, tabu)


@inline_kernel
def _jumped_path(shop: Shop, graph: Graph, operation: int, jumped: int) -> tuple[int, int]:
    """The head and tail of a chain neighbour once the operation has left its side."""
    nodes, node, other = graph.nodes, graph.nodes[operation], graph.nodes[jumped]
    feeder, fed = wide(graph.arcs[operation].source), wide(node.first_out)
    feeder, fed = (feeder, NONE) if jumped == fed else (NONE, fed)
    arrival, last_load, onward = feed_window(
        shop, graph, jumped, wide(other.option), feeder, nodes[feeder].head, fed, nodes[fed].tail
    )
    if jumped == node.first_out:
        previous = nodes[node.previous if other.previous == operation else other.previous]
        following = nodes[other.next]
        head = max(
            material_start(shop, arrival, last_load, other.setup),
            previous.head + previous.duration + other.setup,
        )
        return head, other.duration + following.setup + following.tail
    following = nodes[node.next if other.next == operation else other.next]
    previous = nodes[other.previous]
    tail = max(onward, other.duration + following.setup + following.tail)
    return previous.head + previous.duration + other.setup, tail


@inline_kernel
def _window(shop: Shop, graph: Graph, lifted: _Lifted, option: int) -> tuple[int, int, int]:
    """The result of `feed_window`, which a plain shop has at hand."""
    operation, node = lifted.operation, graph.nodes[lifted.operation]
    if graph.plain and lifted.jumped == NONE:
        return 0, node.ready, node.onward - node.duration + shop.duration[option]
    return feed_window(
        shop, graph, operation, option, lifted.feeder, lifted.feeder_head, lifted.arc_out, lifted.fed_tail
    )


@inline_kernel
def _propose_slots(shop: Shop, graph: Graph, memory: Memory, lifted: _Lifted, target: _Target) -> None:
    node = graph.nodes[lifted.operation]
    machine = graph.machines[shop.machine[target.option]]
    ready = max(target.arrival, target.last_load)
    slot = _first_ending_after(graph, machine.first, machine.end, ready - graph.longest_setup)
    if machine.end - slot > 2 * REACH:
        slot = max(slot, _first_ending_after(graph, slot, machine.end, node.head) - REACH)
    farthest = slot + 2 * REACH
    before = graph.queues[slot - 1] if slot > machine.first else NONE
    if before == lifted.operation:
        before = wide(node.previous)
    while slot <= farthest and not may_lead_to(graph, lifted.arc_out, before):
        behind = graph.queues[slot] if slot < machine.end else NONE
        slot += 1
        if behind != lifted.operation:
            if not _propose_slot(shop, graph, memory, lifted, target, before, behind) or behind == NONE:
                break
            before = behind


@inline_kernel
def _propose_slot(
    shop: Shop, graph: Graph, memory: Memory, lifted: _Lifted, target: _Target, before: int, behind: int
) -> bool:
    """Propose the place between two neighbours. Returns whether a later one may still be better."""
    nodes, state, operation, jumped = graph.nodes, memory.state[0], lifted.operation, lifted.jumped
    machine, duration = shop.machine[target.option], shop.duration[target.option]
    free = (lifted.feeder_head if before == lifted.feeder else nodes[before].head) + nodes[before].duration
    if free + target.onward + target.cost > state.score or nodes[before].rank >= graph.window[0].high:
        return False
    if behind != NONE and nodes[behind].rank < graph.window[0].low:
        return True
    setup_out = setup_between(shop, graph, machine, operation, behind)
    tail = lifted.fed_tail if behind == lifted.arc_out and jumped != NONE else nodes[behind].tail
    rest = max(target.onward, duration + setup_out + tail)
    cost = target.cost + state.work_weight * (setup_out - nodes[behind].setup)
    if max(free, max(target.arrival, target.last_load)) + rest + cost > state.score:
        return True
    setup_in = setup_between(shop, graph, machine, before, operation)
    head = max(free + setup_in, material_start(shop, target.arrival, target.last_load, setup_in))
    estimate = max(lifted.floor, head_around_breaks(shop, graph, target.option, head) + rest)
    if shop.attached and behind != jumped:
        estimate = max(estimate, ready_after_setup(shop, graph, behind, setup_out) + tail)
    cost += state.work_weight * setup_in
    further = wide(graph.arcs[operation].next_in)
    if estimate + cost > state.score or may_follow_from(graph, lifted.feeder, further, behind):
        return True
    propose(memory, (operation, target.option, before, jumped), estimate, cost, target.is_tabu)
    return bool(duration + graph.longest_setup + tail > target.onward)  # Else later slots end no sooner.


@inline_kernel
def _first_ending_after(graph: Graph, low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        other = graph.nodes[graph.queues[middle]]
        is_later = other.head + other.duration > time
        low, high = (low if is_later else middle + 1), (middle if is_later else high)
    return low
