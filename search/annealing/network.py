"""A plan as one list of all operations in the order of time, each linked to those that it waits for.

Any list that respects the precedence arcs is a plan, so no move can close a cycle. An operation's *rank* is
its place in the list. The nodes are the operations, and then a dummy for each machine and each worker that
precedes their first operation. A dummy starts and ends at 0. It also replaces a missing feeder or worker.

An operation that is not on its order's route is linked to nothing. It starts at −1, so it leads the list.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER
from ...engine.references import Table
from ...engine.routes import Flags
from ...engine.shop import Shop
from ...engine.timing import (
    NONE,
    after_setup,
    between_breaks,
    dated_start,
    end_of,
    fed_start,
    feed_lags,
    first_start,
    material_start,
    setup_time,
)

LEFT_OUT = -1  # The start and the end of an operation that does not run.
_NO_ARC = -2 * NEVER  # The lag of an arc that does not hold.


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
    is_plain: bool  # without workers, routes and calendars


def new_network(shop: Shop) -> Network:
    """Room for one plan of this shop. `link_all` fills it."""
    count, time, index = len(shop.order), np.int64, np.int32
    nodes = records(
        count + len(shop.plant) + shop.worker_count,
        setup=time,
        lag=time,  # from the start of the first feeder
        least_start=time,
        duration=time,
        clear_from=time,  # Any start from this time
        clear_until=time,  # until this one is known to meet no break.
        previous=index,  # on the machine
        next=index,
        worker_previous=index,
        worker_next=index,
        feeder=index,
        option=index,
        machine=index,  # NONE if it does not run
        worker=index,
        is_join=np.bool_,  # it has further feeders
        is_priced=np.bool_,  # the energy depends on its times: it can end its order, or is fixed
        is_saved=np.bool_,  # in the undo log
    )
    nodes["feeder"], nodes["next"] = count, NONE
    nodes["worker_previous"], nodes["worker_next"] = count, NONE
    nodes["is_priced"][:count] = may_end_order(shop) | (shop.dates.fixed_start != FREE)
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
        is_plain=not (shop.worker_count or len(shop.routes.members) or shop.calendars.is_used),
    )


def may_end_order(shop: Shop) -> Flags:
    """By operation: whether it has no successor that always runs."""
    may_end = np.ones(len(shop.order), np.bool_)
    may_end[shop.predecessors[np.repeat(~shop.routes.is_optional, np.diff(shop.predecessor_start))]] = False
    return may_end


@inner_kernel
def link_all(shop: Shop, network: Network, sequence: Ints, option: Ints) -> None:
    """Make the network that of a sequence and options, and time it."""
    nodes, count = network.nodes, len(sequence)
    last = network.reach  # Borrowed to hold the last operation so far of each order, machine and worker.
    for machine in range(len(network.load)):
        network.load[machine] = 0
    for dummy in range(count, len(nodes)):
        last[dummy], nodes[dummy].next, nodes[dummy].worker_next = dummy, NONE, NONE
    for order in range(len(shop.order_start) - 1):
        last[order] = count
    for rank in range(count):
        operation = sequence[rank]
        network.sequence[rank], network.rank[operation] = operation, rank
        node = nodes[operation]
        assign(shop, network, operation, option[operation])
        node.previous, node.next, node.worker_previous, node.worker_next = count, NONE, count, NONE
        if node.option == NONE:
            continue
        network.load[node.machine] += node.duration
        node.previous = last[count + node.machine]
        nodes[node.previous].next = last[count + node.machine] = operation
        if node.worker != NONE:
            dummy = worker_dummy(network, wide(node.worker))
            node.worker_previous = last[dummy]
            nodes[node.worker_previous].worker_next = last[dummy] = operation
        if shop.serial:
            node.feeder, last[shop.order[operation]] = last[shop.order[operation]], operation
    for operation in range(count):
        refresh(shop, network, operation)
    for node in range(len(nodes)):
        network.reach[node] = 0
    retime(shop, network, 0, count - 1)
    keep_times(shop, network, 0, count - 1)


@inline_kernel
def worker_dummy(network: Network, worker: int) -> int:
    return len(network.sequence) + len(network.load) + worker


@inline_kernel
def assign(shop: Shop, network: Network, operation: int, option: int) -> None:
    node = network.nodes[operation]
    node.option, node.clear_from = option, NEVER
    if option == NONE:
        node.machine, node.worker, node.duration = NONE, NONE, 0
    else:
        node.machine, node.worker, node.duration = (
            shop.machine[option],
            shop.worker[option],
            shop.duration[option],
        )


@inner_kernel
def refresh(shop: Shop, network: Network, operation: int) -> None:
    """Recompute the arcs into an operation, after its machine or what it waits for has changed."""
    nodes, count = network.nodes, len(network.sequence)
    node = nodes[operation]
    if node.option == NONE:
        node.setup = 0
        return
    previous = wide(node.previous) if node.previous < count else NONE
    node.setup = setup_time(shop, wide(node.machine), previous, operation)
    node.least_start = dated_start(shop, operation, wide(node.machine), node.setup)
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
    if network.nodes[feeder].option == NONE:
        return _NO_ARC
    arrival, last_load = feed_lags(shop, feeder, wide(network.nodes[feeder].option), fed, wide(node.option))
    return material_start(shop, arrival, last_load, node.setup)


@inline_kernel
def ready_time(shop: Shop, network: Network, operation: int) -> int:
    """The start that the feeders and the dates would allow on a free machine. Pauses are left out."""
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
        if network.is_plain:
            start = _start_by_lags(shop, network, operation, wide(0))
            end = end_of(shop, wide(node.option), start)
        else:
            start, end = _times(shop, network, operation)
        network.start[operation], network.end[operation] = start, end
        # These lines avoid branches, since the processor cannot predict which times change.
        reach = max(reach, network.reach[operation] * (start != network.old_start[operation]))
        network.changed[changed] = operation
        changed += (end != network.old_end[operation]) & node.is_priced
        rank += 1
    return reach, changed


@inline_kernel
def _start_by_lags(shop: Shop, network: Network, operation: int, worker_free: int) -> int:
    node = network.nodes[operation]
    start = max(
        ready_time(shop, network, operation), max(network.end[node.previous] + node.setup, worker_free)
    )
    if network.has_breaks and not node.clear_from <= start <= node.clear_until:
        return _past_breaks(shop, network, operation, start)
    return int(start)


@inline_kernel
def _times(shop: Shop, network: Network, operation: int) -> tuple[int, int]:
    node = network.nodes[operation]
    if node.option == NONE:
        return LEFT_OUT, LEFT_OUT
    if shop.calendars.is_used:
        latest, _ = latest_cause(shop, network, operation)
        start = first_start(shop, wide(node.option), latest)
    else:
        start = _start_by_lags(shop, network, operation, network.end[node.worker_previous])
    return start, end_of(shop, wide(node.option), start)


@inner_kernel
def latest_cause(shop: Shop, network: Network, operation: int) -> tuple[int, int]:
    """The start that an operation would have but for a break then, and the node that it waits for last."""
    node, count = network.nodes[operation], len(network.sequence)
    latest = (
        after_setup(shop, wide(node.machine), network.end[node.previous], node.setup),
        wide(node.previous),
    )
    if node.least_start > latest[0]:
        latest = node.least_start, count
    if network.end[node.worker_previous] > latest[0]:
        latest = network.end[node.worker_previous], wide(node.worker_previous)
    first = shop.predecessor_start[operation]
    for arc in range(first, shop.predecessor_start[operation + 1] if node.is_join else first + 1):
        feeder = wide(node.feeder) if arc == first else shop.predecessors[arc]
        option = wide(network.nodes[feeder].option)
        if feeder < count and option != NONE:
            start = fed_start(
                shop, feeder, option, network.start[feeder], operation, wide(node.option), node.setup
            )
            if start > latest[0]:
                latest = start, feeder
    return latest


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
        network.reach[node.worker_previous] = max(network.reach[node.worker_previous], place)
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
