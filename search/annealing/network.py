"""A plan as one list of all operations in the order of time, with each linked to those that it waits for.

Any list that respects the precedence arcs is a plan, so no move can close a cycle. Behind the operations, the
nodes have a row for the beginning of each machine. These start at 0, and also stand in for a missing feeder.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER, Dates
from ...engine.shop import Shop
from ...engine.timing import NONE, between_breaks, feed_lags, least_start, material_start, setup_time


class Network(NamedTuple):
    nodes: Records
    sequence: Ints
    rank: Ints  # by operation: its place in `sequence`
    start: Ints  # by node
    kept: Ints  # by node: its start before the move that is being tried
    reach: Ints  # by node: nothing that waits for it has a higher rank
    lags: Ints  # by precedence arc, under parallel flow
    chains: Ints  # each order's operations, under serial flow
    load: Ints  # by machine
    changed: Ints  # the watched operations that the last timing moved
    has_breaks: bool


def new_network(shop: Shop) -> Network:
    """Room for one plan of this shop. `link_all` fills it."""
    count, time, index = len(shop.order), np.int64, np.int32
    nodes = records(
        count + len(shop.plant),
        gap=time,  # from the start of the previous operation on the machine
        lag=time,  # from the start of the first feeder
        floor=time,
        duration=time,
        setup=time,
        opens=time,  # a start from here
        closes=time,  # to here is known to meet no break
        previous=index,
        next=index,
        feeder=index,
        option=index,
        machine=index,
        is_join=np.bool_,  # it has further feeders
        is_watched=np.bool_,  # it can end its order, or is fixed
        is_saved=np.bool_,
    )
    nodes["feeder"], nodes["next"] = count, NONE
    nodes["is_watched"][:count] = (np.diff(shop.successor_start) == 0) | (shop.dates.fixed_start != FREE)
    if not shop.serial:
        feeders = np.diff(shop.predecessor_start)
        nodes["feeder"][:count][feeders > 0] = shop.predecessors[shop.predecessor_start[:-1][feeders > 0]]
        nodes["is_join"][:count] = feeders > 1
    return Network(
        nodes=nodes,
        sequence=np.zeros(count, time),
        rank=np.zeros(count, time),
        start=np.zeros(len(nodes), time),
        kept=np.zeros(len(nodes), time),
        reach=np.zeros(len(nodes), time),
        lags=np.zeros(len(shop.predecessors), time),
        chains=shop.topological.copy(),
        load=np.zeros(len(shop.plant), time),
        changed=np.zeros(2 * count + 1, time),
        has_breaks=len(shop.dates.break_to) > 0,
    )


@inner_kernel
def link_all(shop: Shop, dates: Dates, network: Network, sequence: Ints, option: Ints) -> None:
    """Make the network that of a sequence and options, and time it."""
    nodes, count, last = network.nodes, len(sequence), network.reach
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
        refresh(shop, dates, network, operation)
    for node in range(len(nodes)):
        network.reach[node] = 0
    retime(shop, dates, network, 0, count - 1)
    keep_times(shop, network, 0, count - 1)


@inline_kernel
def assign(shop: Shop, network: Network, operation: int, option: int) -> None:
    node = network.nodes[operation]
    node.option, node.machine, node.duration = option, shop.machine[option], shop.duration[option]
    node.opens = NEVER


@inner_kernel
def refresh(shop: Shop, dates: Dates, network: Network, operation: int) -> None:
    """Recompute the arcs into an operation, after its machine or what it waits for has changed."""
    nodes, count = network.nodes, len(network.sequence)
    node = nodes[operation]
    previous = wide(node.previous) if node.previous < count else NONE
    node.setup = setup_time(shop, wide(node.machine), previous, operation)
    node.gap = nodes[node.previous].duration + node.setup
    node.floor = least_start(shop, operation, node.setup)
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
    node = network.nodes[np.uint64(operation)]  # Unsigned indices skip the test for wrap-around.
    ready = max(node.floor, network.start[np.uint32(node.feeder)] + node.lag)
    if node.is_join:
        for arc in further_arcs(shop, operation):
            ready = max(ready, network.start[shop.predecessors[arc]] + network.lags[arc])
    return int(ready)


@inner_kernel
def retime(shop: Shop, dates: Dates, network: Network, first: int, reach: int) -> tuple[int, int]:
    """Time the ranks from `first` to `reach`, and on until no change is left to pass on.

    Returns the last rank that it timed, and how many operations it listed in `changed`.
    """
    rank, changed = first, 0
    while rank <= reach:
        operation = network.sequence[np.uint64(rank)]
        index = np.uint64(operation)
        node = network.nodes[index]
        start = max(ready_time(shop, network, operation), network.start[np.uint32(node.previous)] + node.gap)
        if network.has_breaks and not node.opens <= start <= node.closes:
            start = _past_breaks(shop, network, operation, start)
        network.start[index] = start
        differs = start != network.kept[index]  # Nothing here branches on it, as it cannot be predicted.
        reach = max(reach, network.reach[index] * differs)
        network.changed[np.uint64(changed)] = operation
        changed += differs & node.is_watched
        rank += 1
    return reach, changed


@inline_kernel
def _past_breaks(shop: Shop, network: Network, operation: int, start: int) -> int:
    node, dates = network.nodes[operation], shop.dates
    first, end = dates.break_start[node.machine], dates.break_start[node.machine + 1]
    start, following = between_breaks(shop, wide(node.machine), start, node.duration)
    node.opens = dates.break_to[following - 1] if following > first else 0
    node.closes = dates.break_from[following] - node.duration if following < end else NEVER
    return start


@inner_kernel
def keep_times(shop: Shop, network: Network, first: int, last: int) -> None:
    """Keep the new starts of these ranks, and put the list in the order of time again."""
    sequence, start = network.sequence, network.start
    lowest = rank = first
    while rank < len(sequence) and (rank <= last or start[sequence[rank]] < start[sequence[rank - 1]]):
        operation, place = sequence[rank], rank
        network.kept[operation] = start[operation]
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
    """Moves only ever raise an operation's reach."""
    for node in range(len(network.reach)):
        network.reach[node] = 0
    keep_times(shop, network, 0, len(network.sequence) - 1)
