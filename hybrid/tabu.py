"""Tabu search over the moves of the operations on one critical path."""

import numpy as np

from ..engine.compiled import inline_kernel, inner_kernel, kernel
from ..engine.randomness import below
from ..engine.shop import Shop
from ..engine.timing import NONE
from .graph import Graph, wide
from .memory import Memory, pair_slot
from .moves import apply_move
from .reinsertions import propose_reinsertions
from .shifts import propose_shifts

# The least and most iterations for which two operations may not swap back, or one return to its machine.
_PAIR_TENURE = (10, 30)
_MACHINE_TENURE = (4, 14)
# Of a long critical path, an iteration looks at one random stretch: more moves beat better ones there.
_LONG_PATH = 96
_STRETCH = 32


@kernel
def run_tabu(shop: Shop, graph: Graph, memory: Memory, moves: int, patience: int, target: int) -> bool:
    """Make up to `moves` moves. Returns whether the search is over: stalled, stuck or at its target."""
    state, totals = memory.state[0], graph.totals[0]
    for _ in range(moves):
        _remember_if_best(graph, memory)
        at_target = state.best_overload == 0 and state.best_makespan <= target
        if at_target or state.iteration - state.improved_at >= patience:
            return True
        state.iteration += 1
        _choose_move(shop, graph, memory)
        if state.operation == NONE:
            return True
        _forbid_return(graph, memory)
        apply_move(shop, graph, state.operation, state.option, state.after, state.jumped)
        # The price of breaking a capacity rises while one is broken, so the search swings across the edge.
        change = 1.2 if totals.overload > 0 else 0.98
        state.overload_weight = min(max(state.overload_weight * change, 0.1), 1e9)
    _remember_if_best(graph, memory)
    return False


@inner_kernel
def _remember_if_best(graph: Graph, memory: Memory) -> None:
    state, totals = memory.state[0], graph.totals[0]
    now = (totals.overload, totals.makespan, totals.work)
    if now < (state.best_overload, state.best_makespan, state.best_work):
        state.best_overload, state.best_makespan, state.best_work = now
        state.improved_at = state.iteration
        for rank in range(len(graph.sequence)):
            memory.best_sequence[rank] = graph.sequence[rank]
            memory.best_option[rank] = graph.nodes[rank].option


@inline_kernel
def _choose_move(shop: Shop, graph: Graph, memory: Memory) -> None:
    """Leave the best move in the memory's state."""
    nodes, state, path = graph.nodes, memory.state[0], memory.path
    state.score, state.ties, state.operation = np.inf, 0, NONE
    length = _draw_critical_path(graph, memory)
    first = last = 0
    begin, end = 0, length
    if length > _LONG_PATH:
        begin = max(0, min(below(memory.random, length + _STRETCH) - _STRETCH, length - _STRETCH))
        end = begin + _STRETCH
    for place in range(begin, end):
        operation = path[place]
        node = nodes[operation]
        if place == begin or path[place - 1] != node.next:
            first, last = _block_around(graph, memory, place, length)
        if first < last or graph.longest_setup > 0:
            propose_shifts(shop, graph, memory, operation, first, last)
        if shop.option_start[operation + 1] - shop.option_start[operation] > 1:
            propose_reinsertions(shop, graph, memory, operation, wide(NONE))
        if shop.serial:
            _propose_jumps(shop, graph, memory, operation)
    if graph.totals[0].overload > 0:
        _propose_relief(shop, graph, memory)


@inline_kernel
def _block_around(graph: Graph, memory: Memory, place: int, length: int) -> tuple[int, int]:
    """The first and last slot of the run on one machine that holds this place of the path."""
    nodes, path = graph.nodes, memory.path
    opener = closer = place
    while closer > 0 and path[closer - 1] == nodes[path[closer]].next:
        closer -= 1
    while opener + 1 < length and path[opener + 1] == nodes[path[opener]].previous:
        opener += 1
    return wide(nodes[path[opener]].slot), wide(nodes[path[closer]].slot)


@inline_kernel
def _propose_jumps(shop: Shop, graph: Graph, memory: Memory, operation: int) -> None:
    """Changes of place with a neighbour in the serial chain, where no arc forbids it."""
    feeder, fed = wide(graph.arcs[operation].source), wide(graph.nodes[operation].first_out)
    if feeder != NONE and not _has_arc(shop, feeder, operation):
        propose_reinsertions(shop, graph, memory, operation, feeder)
    if fed != NONE and not _has_arc(shop, operation, fed):
        propose_reinsertions(shop, graph, memory, operation, fed)


@inline_kernel
def _propose_relief(shop: Shop, graph: Graph, memory: Memory) -> None:
    """Moves off the machines that are over their capacity."""
    for number in range(len(graph.machines)):
        machine = graph.machines[number]
        if machine.load > shop.capacity[number]:
            for slot in range(machine.first, machine.end):
                propose_reinsertions(shop, graph, memory, graph.queues[slot], wide(NONE))


@inline_kernel
def _has_arc(shop: Shop, earlier: int, later: int) -> bool:
    for arc in range(shop.predecessor_start[later], shop.predecessor_start[later + 1]):
        if shop.predecessors[arc] == earlier:
            return True
    return False


@inner_kernel
def _draw_critical_path(graph: Graph, memory: Memory) -> int:
    """Write one longest path, chosen at random, into the memory from its end backwards."""
    nodes, arcs = graph.nodes, graph.arcs
    operation, ties = NONE, 0
    for machine in graph.machines:
        if machine.end > machine.first:
            last = graph.queues[machine.end - 1]
            if nodes[last].head + nodes[last].duration == graph.totals[0].makespan:
                ties += 1
                if below(memory.random, ties) == 0:
                    operation = last
    length = 0
    while operation != NONE:
        memory.path[length] = operation
        length += 1
        node, arc = nodes[operation], operation
        previous = nodes[node.previous]
        operation, ties = NONE, 0
        if node.previous != NONE and previous.head + previous.duration + node.setup == node.head:
            operation, ties = node.previous, 1
        while arc != NONE and node.ready == node.head:
            feeder = arcs[arc].source
            if feeder != NONE and nodes[feeder].head + arcs[arc].lag == node.head:
                ties += 1
                if ties == 1 or below(memory.random, ties) == 0:
                    operation = feeder
            arc = arcs[arc].next_in
    return length


@inner_kernel
def _forbid_return(graph: Graph, memory: Memory) -> None:
    """Make undoing the chosen move tabu for a while."""
    state = memory.state[0]
    operation, node = state.operation, graph.nodes[state.operation]
    free_at = _expiry(memory, _PAIR_TENURE)
    if state.jumped != NONE:
        forwards = state.jumped == node.first_out
        pair = (operation, state.jumped) if forwards else (state.jumped, operation)
        memory.pair_free_at[pair_slot(pair[0], pair[1])] = free_at
    if state.option != node.option:
        memory.option_free_at[node.option] = _expiry(memory, _MACHINE_TENURE)
        return
    # Only the nearest of the operations that it passes is barred: barring them all searches worse.
    target = graph.machines[node.machine].first - 1 if state.after == NONE else graph.nodes[state.after].slot
    if node.slot < target:
        memory.pair_free_at[pair_slot(operation, node.next)] = free_at
    elif target + 1 < node.slot:
        memory.pair_free_at[pair_slot(node.previous, operation)] = free_at


@inline_kernel
def _expiry(memory: Memory, tenure: tuple[int, int]) -> int:
    return int(memory.state[0].iteration + tenure[0] + below(memory.random, tenure[1] - tenure[0] + 1))
