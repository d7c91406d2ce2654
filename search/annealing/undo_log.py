"""Applying a drafted move to the network, with a log from which it can be undone."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Record, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE
from .draft import Draft
from .network import Network, assign, refresh, worker_dummy


class UndoLog(NamedTuple):
    saved_nodes: Table
    saved: Table  # whose rows those are
    saved_sequence: Table
    by_place: Table  # the draft's steps by their new places
    extent: Records  # one row: how many nodes are saved, and the first and last rank that the move rewrote


def new_undo_log(network: Network, draft: Draft) -> UndoLog:
    extent = records(1, saved=np.int64, first=np.int64, last=np.int64)
    copies = (network.nodes.copy(), network.start.copy(), network.sequence.copy())
    return UndoLog(*copies, np.zeros(len(draft.steps), np.int64), extent)


@inner_kernel
def apply_move(shop: Shop, network: Network, draft: Draft, log: UndoLog) -> tuple[int, int]:
    """Change the list and the links, but no start. Returns the last rank to time, and the added setups.

    The rank is NONE if every operation still waits for the same ones.
    """
    nodes, extent, count = network.nodes, log.extent[0], len(network.sequence)
    extent.saved = 0
    _rewrite_list(network, draft, log)
    for number in range(draft.size[0]):
        _unlink(network, log, draft.steps[number].operation)
    for number in range(draft.size[0]):
        step = draft.steps[log.by_place[number]]
        if step.option != nodes[step.operation].option:
            assign(shop, network, step.operation, step.option)
            for arc in range(shop.successor_start[step.operation], shop.successor_start[step.operation + 1]):
                _save(network, log, shop.successors[arc])
        if step.option != NONE:
            _link(network, log, step.operation)
    if shop.serial:
        _relink_chains(shop, network, draft, log)

    reach, added, differs = extent.last, 0, False
    for number in range(extent.saved):
        operation, before = log.saved[number], log.saved_nodes[number]
        node = nodes[operation]
        node.is_saved = False
        if operation < count:
            refresh(shop, network, operation)
            reach, added = max(reach, network.rank[operation]), added + node.setup - before.setup
            differs |= node.previous != before.previous or node.feeder != before.feeder
            differs |= node.option != before.option or node.worker_previous != before.worker_previous
    return reach if differs else NONE, added


@inner_kernel
def undo(shop: Shop, network: Network, log: UndoLog, last_timed: int) -> None:
    extent = log.extent[0]
    for rank in range(extent.first, last_timed + 1):
        operation = network.sequence[rank]
        network.start[operation] = network.old_start[operation]
        network.end[operation] = network.old_end[operation]
    for rank in range(extent.first, extent.last + 1):
        network.sequence[rank] = log.saved_sequence[rank]
        network.rank[log.saved_sequence[rank]] = rank
    for number in range(extent.saved):
        _copy(log.saved_nodes[number], network.nodes[log.saved[number]])
    for number in range(extent.saved):
        if network.nodes[log.saved[number]].is_join:  # Its further lags lie outside its row.
            refresh(shop, network, log.saved[number])


@inline_kernel
def _save(network: Network, log: UndoLog, node: int) -> None:
    if not network.nodes[node].is_saved:
        extent = log.extent[0]
        log.saved[extent.saved] = node
        _copy(network.nodes[node], log.saved_nodes[extent.saved])
        network.nodes[node].is_saved = True
        extent.saved += 1


@inline_kernel
def _copy(source: Record, target: Record) -> None:
    """All that a move can change. Numba would copy a whole row byte by byte."""
    target.lag, target.least_start = source.lag, source.least_start
    target.duration, target.setup = source.duration, source.setup
    target.clear_from, target.clear_until = source.clear_from, source.clear_until
    target.previous, target.next, target.feeder = source.previous, source.next, source.feeder
    target.option, target.machine, target.worker = source.option, source.machine, source.worker
    target.worker_previous, target.worker_next = source.worker_previous, source.worker_next


@inline_kernel
def _rewrite_list(network: Network, draft: Draft, log: UndoLog) -> None:
    extent, steps, by_place, size = log.extent[0], draft.steps, log.by_place, draft.size[0]
    first, last = len(network.sequence), 0
    for number in range(size):
        place, rank, turn = steps[number].place, network.rank[steps[number].operation], number
        first, last = min(first, rank, place >> 1), max(last, rank, (place >> 1) - 1)
        while turn > 0:
            other = steps[by_place[turn - 1]]
            if (other.place, other.turn) < (place, steps[number].turn):
                break
            by_place[turn] = by_place[turn - 1]
            turn -= 1
        by_place[turn] = number
    extent.first, extent.last = first, last
    for rank in range(first, last + 1):
        log.saved_sequence[rank] = network.sequence[rank]
    read = written = first
    for turn in range(size + 1):
        until = steps[by_place[turn]].place >> 1 if turn < size else last + 1
        for rank in range(read, until):
            operation = log.saved_sequence[rank]
            if draft.step_of[operation] == NONE:
                network.sequence[written], network.rank[operation] = operation, written
                written += 1
        if turn < size:
            operation = steps[by_place[turn]].operation
            network.sequence[written], network.rank[operation] = operation, written
            read, written = until, written + 1


@inline_kernel
def _unlink(network: Network, log: UndoLog, operation: int) -> None:
    node = network.nodes[operation]
    _save(network, log, operation)
    if node.option != NONE:
        _join(network, log, wide(node.previous), wide(node.next))
    if node.worker != NONE:
        _join_for_worker(network, log, wide(node.worker_previous), wide(node.worker_next))
        node.worker_previous, node.worker_next = len(network.sequence), NONE


@inline_kernel
def _link(network: Network, log: UndoLog, operation: int) -> None:
    """Put an operation on its machine and worker where the list has it. All before it must be linked."""
    nodes, machine = network.nodes, network.nodes[operation].machine
    rank = network.rank[operation] - 1
    while rank >= 0 and nodes[network.sequence[rank]].machine != machine:
        rank -= 1
    previous = network.sequence[rank] if rank >= 0 else len(network.sequence) + machine
    _join(network, log, operation, wide(nodes[previous].next))
    _join(network, log, previous, operation)
    worker, rank = nodes[operation].worker, network.rank[operation] - 1
    if worker != NONE:
        while rank >= 0 and nodes[network.sequence[rank]].worker != worker:
            rank -= 1
        previous = network.sequence[rank] if rank >= 0 else worker_dummy(network, wide(worker))
        _join_for_worker(network, log, operation, wide(nodes[previous].worker_next))
        _join_for_worker(network, log, previous, operation)


@inline_kernel
def _join(network: Network, log: UndoLog, earlier: int, later: int) -> None:
    _save(network, log, earlier)
    network.nodes[earlier].next = later
    if later != NONE:
        _save(network, log, later)
        network.nodes[later].previous = earlier


@inner_kernel
def _join_for_worker(network: Network, log: UndoLog, earlier: int, later: int) -> None:
    _save(network, log, earlier)
    network.nodes[earlier].worker_next = later
    if later != NONE:
        _save(network, log, later)
        network.nodes[later].worker_previous = earlier


@inner_kernel
def _relink_chains(shop: Shop, network: Network, draft: Draft, log: UndoLog) -> None:
    """Under serial flow, each operation of an order is fed by the one before it in the list."""
    chains, done = network.chains, NONE
    for number in range(draft.size[0]):
        order = shop.order[draft.steps[number].operation]
        if order == done:
            continue
        first, end, done = shop.order_start[order], shop.order_start[order + 1], order
        for member in range(first + 1, end):
            operation, place = chains[member], member
            while place > first and network.rank[chains[place - 1]] > network.rank[operation]:
                chains[place] = chains[place - 1]
                place -= 1
            chains[place] = operation
        feeder, feeder_moved = len(network.sequence), False
        for member in range(first, end):
            operation = chains[member]
            if network.nodes[operation].option == NONE:
                continue
            if feeder_moved or network.nodes[operation].feeder != feeder:
                _save(network, log, operation)
                network.nodes[operation].feeder = feeder
            feeder, feeder_moved = operation, draft.step_of[operation] != NONE
