"""The operations worth moving: those on a longest path to an order that costs something."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Records, records
from ...engine.compiled import inner_kernel
from ...engine.dates import FREE
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE
from .energy import Energy
from .network import Network, further_arcs, latest_cause, ready_time


class CriticalSet(NamedTuple):
    operations: Table
    queued: Table  # those of them that wait for their machine or their worker
    is_critical: Table  # by node
    counts: Records  # one row


def new_critical_set(network: Network) -> CriticalSet:
    counts = records(1, critical=np.int64, queued=np.int64, frozen=np.int64)
    operations, queued = np.zeros((2, len(network.sequence) + 1), np.int64)
    return CriticalSet(operations, queued, np.zeros(len(network.nodes), np.bool_), counts)


@inner_kernel
def count_frozen(shop: Shop, network: Network, critical: CriticalSet) -> None:
    """Count the ranks that no move need touch: what does not run, and what is fixed before `now` and on time.

    Fixed operations that take no time may share a start, and then their order is open.
    """
    frozen = 0
    while frozen < len(network.sequence) - 1:
        operation = network.sequence[frozen]
        is_past = network.start[operation] == shop.dates.fixed_start[operation] < shop.dates.now
        has_one_way = shop.option_start[operation + 1] - shop.option_start[operation] == 1
        node = network.nodes[operation]
        if node.option != NONE and not (is_past and has_one_way and node.duration > 0):
            break
        frozen += 1
    for rank in range(frozen + 1, len(network.sequence)):
        operation = network.sequence[rank]
        if FREE < shop.dates.fixed_start[operation] < min(shop.dates.now, network.start[operation]):
            frozen = 0
    critical.counts[0].frozen = frozen


@inner_kernel
def find_critical(
    shop: Shop, network: Network, energy: Energy, critical: CriticalSet, breaches_only: bool
) -> None:
    """List the critical operations: with `breaches_only`, only those that make a hard date be missed."""
    nodes, start, marks, counts = (
        network.nodes,
        network.start,
        critical.is_critical,
        critical.counts[0],
    )
    for operation in energy.fixed:
        marks[operation] = start[operation] > shop.dates.fixed_start[operation]
    for sink in energy.sinks:
        order = energy.orders[shop.order[sink]]
        is_costly = order.end > shop.dates.deadline[shop.order[sink]] if breaches_only else order.cost > 0
        marks[sink] |= is_costly & (network.end[sink] == order.end)
    found = queued = 0
    for rank in range(len(network.sequence) - 1, counts.frozen - 1, -1):
        operation = network.sequence[rank]
        node, is_critical = nodes[operation], marks[operation]
        if not network.is_plain:
            marks[operation] = False
            if is_critical and node.option != NONE:
                _, cause = latest_cause(shop, network, operation)
                marks[cause], critical.operations[found], critical.queued[queued] = True, operation, operation
                is_queued = cause < len(network.sequence) and cause in (node.previous, node.worker_previous)
                found, queued = found + 1, queued + is_queued
            continue
        previous, feeder = node.previous, node.feeder
        # Breaks are left out, so that a longest path leads on through a wait for one.
        machine_free = network.end[previous] + node.setup
        earliest = max(machine_free, ready_time(shop, network, operation))
        is_queued = is_critical & (machine_free == earliest) & (previous < len(network.sequence))
        marks[previous] |= is_queued
        marks[feeder] |= is_critical & (start[feeder] + node.lag == earliest)
        if node.is_join:
            for arc in further_arcs(shop, operation):
                other = shop.predecessors[arc]
                marks[other] |= is_critical & (start[other] + network.lags[arc] == earliest)
        marks[operation] = False
        critical.operations[found] = critical.queued[queued] = operation
        found, queued = found + is_critical, queued + is_queued
    counts.critical, counts.queued = found, queued
