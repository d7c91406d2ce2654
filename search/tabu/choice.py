"""Choosing an iteration's move among those of the operations on one critical path."""

import numpy as np

from ...engine.arrays import wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.randomness import below
from ...engine.shop import Shop
from ...engine.timing import NONE
from .critical import draw_critical_path
from .graph import Graph, in_window
from .memory import Memory
from .reinsertions import propose_reinsertions
from .shifts import propose_shifts

# Moves that change machines or setups are costly to rank. On a long critical path they are tried for one
# random stretch only: more moves beat better ones there.
_LONG_PATH = 96
_STRETCH = 32


@inner_kernel
def choose_move(shop: Shop, graph: Graph, memory: Memory) -> None:
    """Leave the best move in the memory's state."""
    state = memory.state[0]
    state.score, state.ties, state.operation = np.inf, 0, NONE
    length = draw_critical_path(graph, memory)
    begin, end = 0, length
    if length > _LONG_PATH:
        begin = max(0, min(below(memory.random, length + _STRETCH) - _STRETCH, length - _STRETCH))
        end = begin + _STRETCH
    _propose_in_blocks(shop, graph, memory, length, begin, end)
    if shop.serial or len(shop.machine) > len(shop.order):
        for place in range(begin, end):
            operation = memory.path[place]
            if shop.option_start[operation + 1] - shop.option_start[operation] > 1:
                propose_reinsertions(shop, graph, memory, operation, wide(NONE))
            if shop.serial:
                _propose_jumps(shop, graph, memory, operation)
    if graph.totals[0].overload > 0:
        _propose_relief(shop, graph, memory)


@inline_kernel
def _propose_in_blocks(shop: Shop, graph: Graph, memory: Memory, length: int, begin: int, end: int) -> None:
    """Shifts in each of the path's runs on one machine. The stretch is from `begin` to before `end`."""
    nodes, path, closer = graph.nodes, memory.path, 0
    while closer < length:
        opener = closer
        while opener + 1 < length and path[opener + 1] == nodes[path[opener]].previous:
            opener += 1
        first, last = wide(nodes[path[opener]].slot), wide(nodes[path[closer]].slot)
        low, high = first + max(0, opener + 1 - end), last - max(0, begin - closer)
        if low <= high if graph.longest_setup > 0 or graph.calendar[0].heeds_breaks else first < last:
            propose_shifts(shop, graph, memory, first, last, low, high)
        closer = opener + 1


@inline_kernel
def _propose_jumps(shop: Shop, graph: Graph, memory: Memory, operation: int) -> None:
    """Changes of place with a neighbour in the serial chain, where no arc forbids it."""
    feeder, fed = wide(graph.arcs[operation].source), wide(graph.nodes[operation].first_out)
    if in_window(graph, feeder) and not _has_arc(shop, feeder, operation):
        propose_reinsertions(shop, graph, memory, operation, feeder)
    if in_window(graph, fed) and not _has_arc(shop, operation, fed):
        propose_reinsertions(shop, graph, memory, operation, fed)


@inline_kernel
def _propose_relief(shop: Shop, graph: Graph, memory: Memory) -> None:
    """Moves off the machines that are over their capacity."""
    for number in range(len(graph.machines)):
        machine = graph.machines[number]
        if machine.load > shop.capacity[number]:
            for slot in range(machine.first, machine.end):
                if in_window(graph, graph.queues[slot]):
                    propose_reinsertions(shop, graph, memory, graph.queues[slot], wide(NONE))


@inline_kernel
def _has_arc(shop: Shop, earlier: int, later: int) -> bool:
    for arc in range(shop.predecessor_start[later], shop.predecessor_start[later + 1]):
        if shop.predecessors[arc] == earlier:
            return True
    return False
