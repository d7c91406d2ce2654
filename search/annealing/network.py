"""A plan as one list of all operations in the order of time, each linked to those that it waits for.

Any list that respects the precedence arcs is a plan, so no move can close a cycle. An operation's *rank* is
its place in the list. The nodes are the operations, and then a dummy for each machine that precedes its first
operation. A dummy starts and ends at 0, and also stands in for a missing feeder.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE, between_breaks, end_of, feed_lags, least_start, material_start, setup_time


class Network(NamedTuple):
    nodes: Table
    sequence: Table
    rank: Table  # by operation
    # By node. The old times are those before the move that is being tried.
    start: Table
    end: Table
    old_start: Table
    old_end: Table
    reach: Table  # by node: nothing that waits for it has a higher rank
    lags: Table  # by precedence arc, under parallel flow
    chains: Table  # each order's operations, under serial flow
    load: Table  # by machine
    changed: Table  # the priced operations whose ends the last `retime` changed
    has_breaks: bool


def new_network(shop: Shop) -> Network:
    """Room for one plan of this shop. `link_all` fills it."""
    count, time, index = len(shop.order), np.int64, np.int32
    nodes = records(
        count + len(shop.plant),
        setup=time,
        lag=time,  # from the start of the first feeder
        least_start=time,
        duration=time,
        clear_from=time,  # Any start from this time
        clear_until=time,  # until this one is known to meet no break.
        previous=index,  # on the machine
        next=index,
        feeder=index,
        option=index,
        machine=index,
        is_join=np.bool_,  # it has further feeders
        is_priced=np.bool_,  # the energy depends on its times: it can end its order, or is fixed
        is_saved=np.bool_,  # in the undo log
    )
    nodes["feeder"], nodes["next"] = count, NONE
    nodes["is_priced"][:count] = (np.diff(shop.successor_start) == 0) | (shop.dates.fixed_start != FREE)
    if not shop.serial:
        feeders = np.diff(shop.predecessor_start)
        nodes["feeder"][:count][feeders > 0] = shop.predecessors[shop.predecessor_start[:-1][feeders > 0]]
        nodes["is_join"][:count] = feeders > 1
    return Network(
        nodes=nodes,
        sequence=np.zeros(count, time),
        rank=np.zeros(count, time),
        start=np.zeros(len(nodes), time),
        end=np.zeros(len(nodes), time),
        old_start=np.zeros(len(nodes), time),
        old_end=np.zeros(len(nodes), time),
        reach=np.zeros(len(nodes), time),
        lags=np.zeros(len(shop.predecessors), time),
        chains=shop.topological.copy(),
        load=np.zeros(len(shop.plant), time),
        changed=np.zeros(count + 1, time),
        has_breaks=len(shop.dates.break_to) > 0,
    )


@inner_kernel
def link_all(shop: Shop, network: Network, sequence: Ints, option: Ints) -> None:
    """Make the network that of a sequence and options, and time it."""
    nodes, count = network.nodes, len(sequence)
    last = network.reach  # Borrowed to hold the last operation so far of each order and each machine.
    for machine in range(len(network.load)):
        network.load[machine], last[count + machine], nodes[count + machine].next = 0, count + machine, NONE
    for order in range(len(shop.order_start) - 1):
        last[order] = count
    for rank in range(count):
        operation = sequence[rank]
        network.sequence[rank], network.rank[operation] = operation, rank
        node = nodes[operation]
        assign(shop, network, operation, option[operation])
        network.load[node.machine] += node.duration
        node.previous, node.next = last[count + node.machine], NONE
        nodes[node.previous].next = last[count + node.machine] = operation
        if shop.serial:
            node.feeder, last[shop.order[operation]] = last[shop.order[operation]], operation
        refresh(shop, network, operation)
    for node in range(len(nodes)):
        network.reach[node] = 0
    retime(shop, network, 0, count - 1)
    keep_times(shop, network, 0, count - 1)


@inline_kernel
def assign(shop: Shop, network: Network, operation: int, option: int) -> None:
    node = network.nodes[operation]
    node.option, node.machine, node.duration = option, shop.machine[option], shop.duration[option]
    node.clear_from = NEVER


@inner_kernel
def refresh(shop: Shop, network: Network, operation: int) -> None:
    """Recompute the arcs into an operation, after its machine or what it waits for has changed."""
    nodes, count = network.nodes, len(network.sequence)
    node = nodes[operation]
    previous = wide(node.previous) if node.previous < count else NONE
    node.setup = setup_time(shop, wide(node.machine), previous, operation)
    node.least_start = least_start(shop, operation, node.setup)
    node.lag = _lag(shop, network, wide(node.feeder), operation) if node.feeder < count else 0
    if node.is_join:
        for arc in further_arcs(shop, operation):
            network.lags[arc] = _lag(shop, network, shop.predecessors[arc], operation)


@inline_kernel
def further_arcs(shop: Shop, operation: int) -> range:
    return range(shop.predecessor_start[operation] + 1, shop.predecessor_start[operation + 1])


@inline_kernel
def _lag(shop: Shop, network: Network, feeder: int, fed: int) -> int:
    node = network.nodes[fed]
    arrival, last_load = feed_lags(shop, feeder, wide(network.nodes[feeder].option), fed, wide(node.option))
    return material_start(shop, arrival, last_load, node.setup)


@inline_kernel
def ready_time(shop: Shop, network: Network, operation: int) -> int:
    """The start that the feeders and the calendar would allow on a free machine."""
    node = network.nodes[operation]
    ready = max(node.least_start, network.start[node.feeder] + node.lag)
    if node.is_join:
        for arc in further_arcs(shop, operation):
            ready = max(ready, network.start[shop.predecessors[arc]] + network.lags[arc])
    return int(ready)


@inner_kernel
def retime(shop: Shop, network: Network, first: int, reach: int) -> tuple[int, int]:
    """Time the ranks from `first` to `reach`, and on until no change is left to pass on.

    Returns the last rank that it timed, and how many operations it listed in `changed`.
    """
    rank, changed = first, 0
    while rank <= reach:
        operation = network.sequence[rank]
        node = network.nodes[operation]
        start = max(ready_time(shop, network, operation), network.end[node.previous] + node.setup)
        if network.has_breaks and not node.clear_from <= start <= node.clear_until:
            start = _past_breaks(shop, network, operation, start)
        end = end_of(shop, wide(node.option), start)
        network.start[operation], network.end[operation] = start, end
        # These lines avoid branches, since the processor cannot predict which times change.
        reach = max(reach, network.reach[operation] * (start != network.old_start[operation]))
        network.changed[changed] = operation
        changed += (end != network.old_end[operation]) & node.is_priced
        rank += 1
    return reach, changed


@inline_kernel
def _past_breaks(shop: Shop, network: Network, operation: int, start: int) -> int:
    node, dates = network.nodes[operation], shop.dates
    first, end = dates.break_start[node.machine], dates.break_start[node.machine + 1]
    start, following = between_breaks(shop, wide(node.machine), start, node.duration)
    node.clear_from = dates.break_to[following - 1] if following > first else 0
    node.clear_until = dates.break_from[following] - node.duration if following < end else NEVER
    return start


@inner_kernel
def keep_times(shop: Shop, network: Network, first: int, last: int) -> None:
    """Keep the new starts of these ranks, and put the list in the order of time again."""
    sequence, start = network.sequence, network.start
    lowest = rank = first
    while rank < len(sequence) and (rank <= last or start[sequence[rank]] < start[sequence[rank - 1]]):
        operation, place = sequence[rank], rank
        network.old_start[operation], network.old_end[operation] = start[operation], network.end[operation]
        while place > 0 and start[sequence[place - 1]] > start[operation]:
            sequence[place] = sequence[place - 1]
            place -= 1
        sequence[place], lowest = operation, min(lowest, place)
        rank += 1
    for place in range(lowest, rank):
        operation = sequence[place]
        node = network.nodes[operation]
        network.rank[operation] = place
        network.reach[node.previous] = max(network.reach[node.previous], place)
        network.reach[node.feeder] = max(network.reach[node.feeder], place)
        if node.is_join:
            for arc in further_arcs(shop, operation):
                network.reach[shop.predecessors[arc]] = max(network.reach[shop.predecessors[arc]], place)


@inline_kernel
def tighten_reach(shop: Shop, network: Network) -> None:
    """Recompute `reach`, which moves only ever raise."""
    for node in range(len(network.reach)):
        network.reach[node] = 0
    keep_times(shop, network, 0, len(network.sequence) - 1)
