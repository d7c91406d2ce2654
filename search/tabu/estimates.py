"""What heads and tails say about a move before it is made."""

from ...engine.arrays import Record, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.shop import Shop
from ...engine.timing import NONE, feed_lags, least_start, material_start, setup_time
from .graph import Graph

REACH = 64  # The most slots that a move spans, which bounds an iteration's work on crowded machines.


@inline_kernel
def setup_between(shop: Shop, graph: Graph, machine: int, earlier: int, later: int) -> int:
    """Either operation may be NONE."""
    if graph.longest_setup == 0 or later == NONE:
        return 0
    return setup_time(shop, machine, earlier, later)


@inline_kernel
def gap_left(shop: Shop, graph: Graph, operation: int) -> tuple[int, int]:
    """Taking an operation off its machine: (the setup across the gap, the setups saved)."""
    node = graph.nodes[operation]
    setup = setup_between(shop, graph, wide(node.machine), wide(node.previous), wide(node.next))
    return setup, node.setup + graph.nodes[node.next].setup - setup


@inline_kernel
def _may_reach(source: Record, target: Record) -> bool:
    """False only if there is surely no path between two operations; true for one and the same."""
    if source.rank >= target.rank:
        return bool(source.rank == target.rank)
    return bool(
        target.head >= source.head + source.least_lag
        and source.tail >= target.tail + source.least_lag
        and target.head + target.duration >= source.head + source.duration
    )


@inline_kernel
def may_lead_to(graph: Graph, first_arc: int, other: int) -> bool:
    """Whether the target of this arc, or of a later one out of its source, may lead to `other`."""
    arc = first_arc
    while arc != NONE and other != NONE:
        if _may_reach(graph.nodes[graph.arcs[arc].target], graph.nodes[other]):
            return True
        arc = graph.arcs[arc].next_out
    return False


@inline_kernel
def may_follow_from(graph: Graph, feeder: int, further_arc: int, other: int) -> bool:
    """Whether `other` may lead to this feeder, or to the source of one of the further arcs."""
    while feeder != NONE and other != NONE:
        if _may_reach(graph.nodes[other], graph.nodes[feeder]):
            return True
        feeder, further_arc = graph.arcs[further_arc].source, graph.arcs[further_arc].next_in
    return False


@inline_kernel
def ready_after_setup(shop: Shop, graph: Graph, operation: int, setup: int) -> int:
    """The start that its feeders and dates would allow an operation after another setup."""
    if not shop.attached or operation == NONE:
        return int(graph.nodes[operation].ready)
    ready, number = least_start(shop, operation, setup), operation
    while number != NONE and graph.arcs[number].source != NONE:
        arc = graph.arcs[number]
        ready = max(
            ready, graph.nodes[arc.source].head + material_start(shop, arc.arrival, arc.last_load, setup)
        )
        number = arc.next_in
    return ready


@inner_kernel
def feed_window(
    shop: Shop,
    graph: Graph,
    operation: int,
    option: int,
    feeder: int,
    feeder_head: int,
    arc: int,
    fed_tail: int,
) -> tuple[int, int, int]:
    """(arrival, last load, onward) on an option: the head and tail by feed arcs and dates alone.

    The first feeder and the first arc out come with their own head and tail, for a change of chain.
    """
    nodes, arcs = graph.nodes, graph.arcs
    arrival, last_load = shop.dates.release[shop.order[operation]], least_start(shop, operation, wide(0))
    onward = int(shop.duration[option] + nodes[operation].delivery)
    further = wide(arcs[operation].next_in)
    while feeder != NONE:
        lags = feed_lags(shop, feeder, wide(nodes[feeder].option), operation, option)
        arrival, last_load = max(arrival, feeder_head + lags[0]), max(last_load, feeder_head + lags[1])
        feeder, further = wide(arcs[further].source), wide(arcs[further].next_in)
        feeder_head = nodes[feeder].head
    while arc != NONE:
        fed = wide(arcs[arc].target)
        lags = feed_lags(shop, operation, option, fed, wide(nodes[fed].option))
        onward = max(onward, material_start(shop, lags[0], lags[1], nodes[fed].setup) + fed_tail)
        arc = wide(arcs[arc].next_out)
        fed_tail = nodes[arcs[arc].target].tail
    return arrival, last_load, onward
