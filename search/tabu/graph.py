"""A schedule as a graph whose longest paths are its start times.

A machine arc carries the earlier operation's duration and the setup. A feed arc carries the start-to-start
lag of equations 3 to 5, which depends on both machines. A node's *head* is its start, and its *tail* the
longest path from its start to the end of the schedule.

A release date is a least head. Deadlines and fixed starts become delivery times, which are added to the
tails: for a trial makespan T, an operation that is due at d is followed by T − d. So the longest path is at
most T exactly if the schedule keeps all its dates and ends by T.

Breaks delay the heads. The tails are then counted back from a reference end, around the same breaks.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.dates import FREE, NEVER, has_limits
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import (
    NONE,
    ends_of,
    feed_lags,
    first_start,
    last_start,
    least_start,
    material_start,
    setup_time,
)


class Graph(NamedTuple):
    """Row NONE of `nodes` and `arcs` has times of 0, so that inner loops need no test for it."""

    nodes: Table
    arcs: Table  # Arc j is the first into operation j, and under serial flow the only one.
    machines: Table
    totals: Records  # Its makespan is the longest path through the window.
    calendar: Records  # one row: the trial makespan, whether breaks matter below it, and the reference end
    window: Records  # the ranks whose heads and tails are up to date: from `low` to before `high`
    queues: Table  # each machine's operations in sequence, from `machines[m].first`
    sequence: Table  # all operations in a topological order
    scratch: Table
    least_lag: Ints  # by option: no arc out of it is shorter
    plain: bool  # every feed arc's lag is the feeder's duration, as in a classic job shop
    longest_setup: int
    latest_end: Ints  # by operation
    has_limits: bool  # whether there are deadlines or fixed starts
    first_break: int


def new_graph(shop: Shop) -> Graph:
    """Room for one schedule of this shop. `load` fills it."""
    count, time, index = len(shop.order), np.int64, np.int32
    rows = records(
        count + 1,
        head=time,
        tail=time,
        duration=time,
        setup=time,
        floor=time,  # the head that the dates alone would allow
        ready=time,  # the same with the feeders
        delivery=time,
        onward=time,  # the tail through the feed arcs alone
        least_lag=time,
        previous=index,
        next=index,
        first_out=index,
        rank=index,  # place in `sequence`
        slot=index,  # place in `queues`
        option=index,
        machine=index,
        delayed=index,
    )
    rows["first_out"] = NONE
    nodes = rows[1:]
    machines = records(len(shop.plant), first=time, end=time, load=time)
    eligible = np.bincount(shop.machine, minlength=len(shop.plant))
    machines["first"] = np.cumsum(eligible) - eligible
    least_load = shop.unit_load.copy()
    np.minimum.at(least_load, shop.load_keys // count, shop.loads)
    least_lag = np.repeat(least_load, np.diff(shop.option_start)) * shop.unit_time
    longest_setup = int(shop.setup_times.max(initial=0))
    has_trips = shop.trip_times.any() or (shop.between_plants > 0 and shop.plant.any())
    has_batches = (least_load < shop.lot).any()
    dates = shop.dates
    fixed_end = ends_of(shop, shop.option_start[:-1], dates.fixed_start)
    latest_end = np.minimum(dates.deadline[shop.order], np.where(dates.fixed_start == FREE, NEVER, fixed_end))
    return Graph(
        nodes=nodes,
        arcs=_feed_arcs(shop, nodes),
        machines=machines,
        totals=records(1, makespan=time, work=time, overload=time),
        calendar=records(1, trial_makespan=time, heeds_breaks=np.bool_, reference_end=time),
        window=records(1, low=time, high=time),
        queues=np.zeros(len(shop.machine), time),
        sequence=np.zeros(count, time),
        scratch=np.zeros(max(count, len(shop.order_start)), time),
        least_lag=least_lag,
        plain=not (has_trips or has_batches or (shop.attached and longest_setup > 0)),
        longest_setup=longest_setup,
        latest_end=latest_end,
        has_limits=has_limits(dates),
        first_break=int(shop.dates.break_from.min(initial=NEVER)),
    )


def _feed_arcs(shop: Shop, nodes: Records) -> Records:
    """Arcs in two sets of linked lists, by target and by source. Serial chains are linked by `load`."""
    count, time, index = len(shop.order), np.int64, np.int32
    sources = shop.predecessors[: 0 if shop.serial else None]
    targets = np.repeat(np.arange(count), np.diff(shop.predecessor_start))[: len(sources)]
    is_further = np.diff(targets, prepend=NONE) == 0
    number = np.where(is_further, count - 1 + np.cumsum(is_further), targets)
    arcs = records(
        count + int(is_further.sum()) + 1,
        lag=time,
        arrival=time,
        last_load=time,
        source=index,
        target=index,
        next_in=index,
        next_out=index,
    )
    for link in ("source", "target", "next_in", "next_out"):
        arcs[link] = NONE
    arcs = arcs[1:]
    arcs["target"][:count] = np.arange(count)
    arcs["source"][number], arcs["target"][number] = sources, targets
    arcs["next_in"][number[:-1][is_further[1:]]] = number[is_further]
    by_source = number[np.argsort(sources, kind="stable")]
    is_further = np.diff(arcs["source"][by_source], prepend=NONE) == 0
    arcs["next_out"][by_source[:-1][is_further[1:]]] = by_source[is_further]
    nodes["first_out"][arcs["source"][by_source[~is_further]]] = by_source[~is_further]
    return arcs


@kernel
def load(shop: Shop, graph: Graph, sequence: Ints, option: Ints, trial_makespan: int) -> None:
    """Make the graph that of a plan's sequence and options, to seek one that ends by `trial_makespan`."""
    nodes, totals, order_last = graph.nodes, graph.totals[0], graph.scratch
    totals.work = totals.overload = 0
    for machine in graph.machines:
        machine.end, machine.load = machine.first, 0
    for order in range(len(shop.order_start)):
        order_last[order] = NONE
    for rank in range(len(sequence)):
        operation = sequence[rank]
        graph.sequence[rank] = operation
        nodes[operation].rank = rank
        nodes[operation].setup = 0
        enqueue(
            shop, graph, operation, option[operation], graph.machines[shop.machine[option[operation]]].end
        )
        if shop.serial:
            nodes[operation].first_out = NONE
            link_chain(graph, order_last[shop.order[operation]], operation)
            order_last[shop.order[operation]] = operation
        refresh_arcs_into(shop, graph, operation)
    graph.window[0].low, graph.window[0].high = 0, len(sequence)
    graph.calendar[0].heeds_breaks = graph.first_break < trial_makespan
    set_trial_makespan(shop, graph, trial_makespan)


@inner_kernel
def set_trial_makespan(shop: Shop, graph: Graph, makespan: int) -> None:
    """Turn the deadlines and fixed starts into delivery times. The window must hold all ranks."""
    graph.calendar[0].trial_makespan = makespan
    for operation in range(len(graph.sequence)):
        graph.nodes[operation].delivery = max(0, makespan - graph.latest_end[operation])
    update_paths(shop, graph, wide(0), len(graph.sequence) - 1)


@inner_kernel
def open_window(shop: Shop, graph: Graph, low: int, high: int) -> None:
    """Move the window. Either the old one or the new one must hold all ranks."""
    window = graph.window[0]
    if (low, high) != (window.low, window.high):
        window.low, window.high = low, high
        update_paths(shop, graph, low, (high if high - low == len(graph.sequence) else low) - 1)


@inline_kernel
def in_window(graph: Graph, operation: int) -> bool:
    return bool(
        operation != NONE and graph.window[0].low <= graph.nodes[operation].rank < graph.window[0].high
    )


@inline_kernel
def link_chain(graph: Graph, feeder: int, fed: int) -> None:
    """Under serial flow, make two operations neighbours in their order's chain. Either may be NONE."""
    if feeder != NONE:
        graph.nodes[feeder].first_out = fed
    if fed != NONE:
        graph.arcs[fed].source = feeder


@inline_kernel
def added_overload(shop: Shop, graph: Graph, machine: int, work: int) -> int:
    """By how much more the machine would be over its capacity with this much more work."""
    excess = graph.machines[machine].load - shop.capacity[machine]
    return int(max(0, excess + work) - max(0, excess))


@inline_kernel
def add_load(shop: Shop, graph: Graph, machine: int, work: int) -> None:
    graph.totals[0].overload += added_overload(shop, graph, machine, work)
    graph.totals[0].work += work
    graph.machines[machine].load += work


@inner_kernel
def enqueue(shop: Shop, graph: Graph, operation: int, option: int, slot: int) -> None:
    """Put an operation that is on no machine into a slot of its option's machine."""
    node, machine = graph.nodes[operation], graph.machines[shop.machine[option]]
    node.option, node.machine = option, shop.machine[option]
    node.duration, node.least_lag = shop.duration[option], graph.least_lag[option]
    add_load(shop, graph, node.machine, node.duration)
    for later in range(machine.end, slot, -1):
        graph.queues[later] = graph.queues[later - 1]
        graph.nodes[graph.queues[later]].slot = later
    machine.end += 1
    graph.queues[slot], node.slot = operation, slot
    link_machine(shop, graph, graph.queues[slot - 1] if slot > machine.first else NONE, operation)
    link_machine(shop, graph, operation, graph.queues[slot + 1] if slot + 1 < machine.end else NONE)


@inline_kernel
def link_machine(shop: Shop, graph: Graph, earlier: int, later: int) -> None:
    """Make two operations neighbours on their machine. Either may be NONE."""
    if earlier != NONE:
        graph.nodes[earlier].next = later
    if later != NONE:
        node = graph.nodes[later]
        setup = setup_time(shop, wide(node.machine), wide(earlier), wide(later))
        graph.totals[0].work += setup - node.setup
        node.previous, node.setup = earlier, setup


@inner_kernel
def refresh_arcs_into(shop: Shop, graph: Graph, operation: int) -> None:
    """Recompute the lags into an operation, after its machine, its setup or a feeder has changed."""
    node, number = graph.nodes[operation], operation
    node.floor = least_start(shop, operation, node.setup)
    while number != NONE:
        arc = graph.arcs[number]
        if arc.source == NONE:
            arc.lag = arc.arrival = arc.last_load = 0
        else:
            feeder = wide(arc.source)
            options = wide(graph.nodes[feeder].option), wide(node.option)
            arc.arrival, arc.last_load = feed_lags(shop, feeder, options[0], operation, options[1])
            arc.lag = material_start(shop, arc.arrival, arc.last_load, node.setup)
        number = arc.next_in


@inner_kernel
def update_paths(shop: Shop, graph: Graph, first_head: int, last_tail: int) -> None:
    """Within the window, recompute heads from one rank on, tails from another back, and the longest path."""
    window, calendar, totals = graph.window[0], graph.calendar[0], graph.totals[0]
    if calendar.heeds_breaks:
        _update_around_breaks(shop, graph, first_head, last_tail)
        return
    _update_tails(graph, first_head, min(last_tail + 1, window.high))
    earlier = _update_tails(graph, window.low, first_head)
    totals.makespan = max(earlier, _update_heads(graph, first_head, window.high))


@inline_kernel
def _update_heads(graph: Graph, low: int, high: int) -> int:
    """Returns the longest path through these ranks."""
    longest = 0
    for rank in range(low, high):
        node = graph.nodes[graph.sequence[rank]]
        node.head = _head_without_breaks(graph, graph.sequence[rank])
        longest = max(longest, node.head + node.tail)
    return longest


@inline_kernel
def _update_tails(graph: Graph, low: int, high: int) -> int:
    """Returns the longest path through these ranks."""
    longest = 0
    while high > low:
        high -= 1
        node = graph.nodes[graph.sequence[high]]
        node.tail = _tail_without_breaks(graph, graph.sequence[high])
        longest = max(longest, node.head + node.tail)
    return longest


@inline_kernel
def _update_around_breaks(shop: Shop, graph: Graph, first_head: int, last_tail: int) -> None:
    """A head and a tail no longer add up to a path, so the window must hold all ranks."""
    nodes, calendar, count, makespan = graph.nodes, graph.calendar[0], len(graph.sequence), 0
    for rank in range(first_head, count):
        node = nodes[graph.sequence[rank]]
        node.head = head_around_breaks(
            shop, graph, wide(node.option), _head_without_breaks(graph, graph.sequence[rank])
        )
    for operation in range(count):
        makespan = max(
            makespan, nodes[operation].head + nodes[operation].duration + nodes[operation].delivery
        )
    graph.totals[0].makespan = makespan
    # One tick less than the makespan shows which operations would have to jump a break to shorten it.
    if calendar.reference_end != makespan - 1:
        calendar.reference_end, last_tail = makespan - 1, count - 1
    for rank in range(last_tail, -1, -1):
        node = nodes[graph.sequence[rank]]
        node.tail = tail_around_breaks(
            shop, graph, wide(node.option), _tail_without_breaks(graph, graph.sequence[rank])
        )


@inner_kernel
def head_around_breaks(shop: Shop, graph: Graph, option: int, head: int) -> int:
    return first_start(shop, option, head) if graph.calendar[0].heeds_breaks else head


@inner_kernel
def tail_around_breaks(shop: Shop, graph: Graph, option: int, tail: int) -> int:
    calendar = graph.calendar[0]
    if not calendar.heeds_breaks:
        return tail
    return int(calendar.reference_end - last_start(shop, option, calendar.reference_end - tail))


@inline_kernel
def _head_without_breaks(graph: Graph, operation: int) -> int:
    """Also updates the operation's `ready`."""
    nodes, arcs = graph.nodes, graph.arcs
    node, arc = nodes[operation], arcs[operation]
    ready = max(node.floor, nodes[arc.source].head + arc.lag)
    while arc.next_in != NONE:
        arc = arcs[arc.next_in]
        ready = max(ready, nodes[arc.source].head + arc.lag)
    node.ready, previous = ready, nodes[node.previous]
    return int(max(ready, previous.head + (previous.duration + node.setup)))


@inline_kernel
def _tail_without_breaks(graph: Graph, operation: int) -> int:
    """Also updates the operation's `onward`."""
    nodes, arcs = graph.nodes, graph.arcs
    node = nodes[operation]
    arc = arcs[node.first_out]
    onward = max(node.duration + node.delivery, arc.lag + nodes[arc.target].tail)
    while arc.next_out != NONE:
        arc = arcs[arc.next_out]
        onward = max(onward, arc.lag + nodes[arc.target].tail)
    node.onward, following = onward, nodes[node.next]
    return int(max(onward, following.tail + (node.duration + following.setup)))
