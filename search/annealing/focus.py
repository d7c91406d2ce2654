"""The operations worth moving: those on a longest path to an order that costs something."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import inner_kernel
from ...engine.dates import FREE, Dates
from ...engine.shop import Shop
from .energy import Energy
from .network import Network, further_arcs, ready_time


class Focus(NamedTuple):
    critical: Ints
    queued: Ints  # those of them that wait for their machine
    is_critical: NDArray[np.bool_]  # by node
    counts: Records  # one row


def new_focus(network: Network) -> Focus:
    counts = records(1, critical=np.int64, queued=np.int64, past=np.int64)
    critical, queued = np.zeros((2, len(network.sequence) + 1), np.int64)
    return Focus(critical, queued, np.zeros(len(network.nodes), np.bool_), counts)


@inner_kernel
def find_past(dates: Dates, network: Network, focus: Focus) -> None:
    """Count the ranks that no move need touch: the fixed operations before `now`, while they are on time.

    Those that take no time may share a start, and then their order is open.
    """
    past = 0
    while past < len(network.sequence) - 1:
        operation = network.sequence[past]
        if not network.start[operation] == dates.fixed_start[operation] < dates.now:
            break
        if network.nodes[operation].duration == 0:
            break
        past += 1
    for rank in range(past + 1, len(network.sequence)):
        operation = network.sequence[rank]
        if FREE < dates.fixed_start[operation] < min(dates.now, network.start[operation]):
            past = 0
    focus.counts[0].past = past


@inner_kernel
def find_critical(
    shop: Shop, dates: Dates, network: Network, energy: Energy, focus: Focus, breaches_only: bool
) -> None:
    nodes, start, marks, counts = network.nodes, network.start, focus.is_critical, focus.counts[0]
    for operation in energy.fixed:
        marks[operation] = start[operation] > dates.fixed_start[operation]
    for sink in energy.sinks:
        order = energy.orders[shop.order[sink]]
        counts_now = order.end > dates.deadline[shop.order[sink]] if breaches_only else order.cost > 0
        marks[sink] |= counts_now & (start[sink] + nodes[sink].duration == order.end)
    critical = queued = 0
    for rank in range(len(network.sequence) - 1, counts.past - 1, -1):
        operation = network.sequence[np.uint64(rank)]
        node, is_critical = nodes[np.uint64(operation)], marks[np.uint64(operation)]
        previous, feeder = np.uint32(node.previous), np.uint32(node.feeder)
        machine_free = start[previous] + node.gap
        unbroken = max(machine_free, ready_time(shop, network, operation))
        is_queued = is_critical & (machine_free == unbroken) & (previous < len(network.sequence))
        marks[previous] |= is_queued
        marks[feeder] |= is_critical & (start[feeder] + node.lag == unbroken)
        if node.is_join:
            for arc in further_arcs(shop, operation):
                other = shop.predecessors[arc]
                marks[other] |= is_critical & (start[other] + network.lags[arc] == unbroken)
        marks[np.uint64(operation)] = False
        focus.critical[np.uint64(critical)] = focus.queued[np.uint64(queued)] = operation
        critical, queued = critical + is_critical, queued + is_queued
    counts.critical, counts.queued = critical, queued
