"""Carrying out a drafted move on the network, in a way that can be undone."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Record, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import Dates
from ...engine.shop import Shop
from ...engine.timing import NONE
from .draft import MOST_STEPS, Draft
from .network import Network, assign, refresh


class Trial(NamedTuple):
    saved_nodes: Records
    saved: Ints  # whose rows those are
    saved_sequence: Ints
    in_turn: Ints  # the draft's steps by their new places
    extent: Records  # one row


def new_trial(network: Network) -> Trial:
    extent = records(1, saved=np.int64, first=np.int64, last=np.int64)
    copies = (network.nodes.copy(), network.start.copy(), network.sequence.copy())
    return Trial(*copies, np.zeros(MOST_STEPS, np.int64), extent)


@inner_kernel
def carry_out(shop: Shop, dates: Dates, network: Network, draft: Draft, trial: Trial) -> tuple[int, int]:
    """Change the list and the links, but no start. Returns the last rank to time, and the added setups.

    The rank is NONE if every operation still waits for the same ones.
    """
    nodes, extent, count = network.nodes, trial.extent[0], len(network.sequence)
    extent.saved = 0
    _rewrite_list(network, draft, trial)
    for number in range(draft.size[0]):
        _unlink(network, trial, draft.steps[number].operation)
    for number in range(draft.size[0]):
        step = draft.steps[trial.in_turn[number]]
        if step.option != nodes[step.operation].option:
            assign(shop, network, step.operation, step.option)
            for arc in range(shop.successor_start[step.operation], shop.successor_start[step.operation + 1]):
                _save(network, trial, shop.successors[arc])
        _link(network, trial, step.operation)
    if shop.serial:
        _relink_chains(shop, network, draft, trial)

    reach, added, differs = extent.last, 0, False
    for number in range(extent.saved):
        operation, before = trial.saved[number], trial.saved_nodes[number]
        node = nodes[operation]
        node.is_saved = False
        if operation < count:
            refresh(shop, dates, network, operation)
            reach, added = max(reach, network.rank[operation]), added + node.setup - before.setup
            differs |= (node.previous, node.feeder, node.option) != (
                before.previous,
                before.feeder,
                before.option,
            )
    return reach if differs else NONE, added


@inner_kernel
def undo(shop: Shop, dates: Dates, network: Network, trial: Trial, last_timed: int) -> None:
    extent = trial.extent[0]
    for rank in range(extent.first, last_timed + 1):
        operation = np.uint64(network.sequence[np.uint64(rank)])
        network.start[operation] = network.kept[operation]
    for rank in range(extent.first, extent.last + 1):
        network.sequence[rank] = trial.saved_sequence[rank]
        network.rank[trial.saved_sequence[rank]] = rank
    for number in range(extent.saved):
        _copy(trial.saved_nodes[number], network.nodes[np.uint64(trial.saved[number])])
    for number in range(extent.saved):
        if network.nodes[trial.saved[number]].is_join:  # Its further lags lie outside its row.
            refresh(shop, dates, network, trial.saved[number])


@inline_kernel
def _save(network: Network, trial: Trial, node: int) -> None:
    if not network.nodes[node].is_saved:
        extent = trial.extent[0]
        trial.saved[np.uint64(extent.saved)] = node
        _copy(network.nodes[node], trial.saved_nodes[np.uint64(extent.saved)])
        network.nodes[node].is_saved = True
        extent.saved += 1


@inline_kernel
def _copy(source: Record, target: Record) -> None:
    """All that a move can change. Numba would copy a whole row byte by byte."""
    target.gap, target.lag, target.floor = source.gap, source.lag, source.floor
    target.duration, target.setup = source.duration, source.setup
    target.opens, target.closes = source.opens, source.closes
    target.previous, target.next, target.feeder = source.previous, source.next, source.feeder
    target.option, target.machine = source.option, source.machine


@inline_kernel
def _rewrite_list(network: Network, draft: Draft, trial: Trial) -> None:
    extent, steps, in_turn, size = trial.extent[0], draft.steps, trial.in_turn, draft.size[0]
    first, last = len(network.sequence), 0
    for number in range(size):
        place, rank, turn = steps[number].place, network.rank[steps[number].operation], number
        first, last = min(first, rank, place >> 1), max(last, rank, (place >> 1) - 1)
        while turn > 0:
            other = steps[in_turn[turn - 1]]
            if (other.place, network.rank[other.operation]) < (place, rank):
                break
            in_turn[turn] = in_turn[turn - 1]
            turn -= 1
        in_turn[turn] = number
    extent.first, extent.last = first, last
    for rank in range(first, last + 1):
        trial.saved_sequence[rank] = network.sequence[rank]
    read = written = first
    for turn in range(size + 1):
        until = steps[in_turn[turn]].place >> 1 if turn < size else last + 1
        for rank in range(read, until):
            operation = trial.saved_sequence[rank]
            if draft.step_of[operation] == NONE:
                network.sequence[written], network.rank[operation] = operation, written
                written += 1
        if turn < size:
            operation = steps[in_turn[turn]].operation
            network.sequence[written], network.rank[operation] = operation, written
            read, written = until, written + 1


@inline_kernel
def _unlink(network: Network, trial: Trial, operation: int) -> None:
    node = network.nodes[operation]
    _save(network, trial, operation)
    _join(network, trial, wide(node.previous), wide(node.next))


@inline_kernel
def _link(network: Network, trial: Trial, operation: int) -> None:
    """Put an operation on its machine where the list has it. All before it in the list must be linked."""
    nodes, machine = network.nodes, network.nodes[operation].machine
    rank = network.rank[operation] - 1
    while rank >= 0 and nodes[network.sequence[rank]].machine != machine:
        rank -= 1
    previous = network.sequence[rank] if rank >= 0 else len(network.sequence) + machine
    _join(network, trial, operation, wide(nodes[previous].next))
    _join(network, trial, previous, operation)


@inline_kernel
def _join(network: Network, trial: Trial, earlier: int, later: int) -> None:
    _save(network, trial, earlier)
    network.nodes[earlier].next = later
    if later != NONE:
        _save(network, trial, later)
        network.nodes[later].previous = earlier


@inner_kernel
def _relink_chains(shop: Shop, network: Network, draft: Draft, trial: Trial) -> None:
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
            if feeder_moved or network.nodes[operation].feeder != feeder:
                _save(network, trial, operation)
                network.nodes[operation].feeder = feeder
            feeder, feeder_moved = operation, draft.step_of[operation] != NONE
