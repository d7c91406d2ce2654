"""Drafting a random move."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.randomness import Random, below, fraction
from ...engine.shop import Shop
from ...engine.timing import NONE
from .draft import Draft, drag, new_draft, place_at
from .focus import Focus, new_focus
from .network import Network, ready_time

OVERTAKE, EXCHANGE, JUMP, SHIFT_ORDER, REASSIGN = range(5)
_TIMES_DRAWN = (12, 2, 2, 1, 24)

_CRITICAL_SHARE = 0.3  # The other operations can make room, or save a setup.
_FURTHER_OVERTAKING, _FURTHER_EXCHANGE = 0.3, 0.6  # the chance of passing one more operation
_EJECTION_SHARE = 0.5
_REASSIGNED_WITHIN = 0.7  # mean durations later, or twice that earlier


class Mover(NamedTuple):
    draft: Draft
    focus: Focus
    random: Random
    kinds: Ints  # each kind of move, as often as it is to be drawn
    mean_duration: float
    ejection_steps: int  # how far along its machine an operation that makes room may lie
    lead_share: float  # of the moves that take the rest of an order along in time


def new_mover(shop: Shop, network: Network, random: Random, mean_duration: float) -> Mover:
    is_flexible = len(shop.machine) > len(shop.order)
    kinds = np.repeat(np.arange(len(_TIMES_DRAWN)), _TIMES_DRAWN)
    if not is_flexible:
        kinds = kinds[kinds != REASSIGN]
    # Loads do not depend on when an operation runs.
    steps = 1 + (len(shop.order) // len(shop.plant) // 2 if shop.objective == "max-load" else 0)
    lead_share = 0.2 if is_flexible else 0.8
    return Mover(new_draft(shop), new_focus(network), random, kinds, mean_duration, steps, lead_share)


@inner_kernel
def propose(shop: Shop, network: Network, mover: Mover) -> None:
    """Draft a move, which may be empty or break an arc."""
    kind, counts = mover.kinds[below(mover.random, len(mover.kinds))], mover.focus.counts[0]
    if counts.critical == 0 and _chance(mover, 0.95):  # Where no start costs anything, only the loads can.
        kind = REASSIGN
    if kind in (OVERTAKE, EXCHANGE) and counts.queued > 0:
        _overtake(
            shop, network, mover, mover.focus.queued[below(mover.random, counts.queued)], kind == EXCHANGE
        )
    elif kind == REASSIGN:
        _reassign(shop, network, mover, _any_operation(network, mover))
    elif kind == SHIFT_ORDER:
        operation = _any_operation(network, mover)
        _shift_order(shop, network, mover, operation, _distance(network, mover))
    else:
        operation = _any_operation(network, mover)
        time = network.kept[operation] + _distance(network, mover)
        drag(shop, network, mover.draft, operation, place_at(network, time), time, _lead(mover))


@inline_kernel
def _chance(mover: Mover, share: float) -> bool:
    return fraction(mover.random) < share


@inner_kernel
def _any_operation(network: Network, mover: Mover) -> int:
    counts = mover.focus.counts[0]
    if counts.critical > 0 and _chance(mover, _CRITICAL_SHARE):
        return int(mover.focus.critical[below(mover.random, counts.critical)])
    return int(network.sequence[counts.past + below(mover.random, len(network.sequence) - counts.past)])


@inner_kernel
def _distance(network: Network, mover: Mover) -> int:
    """Earlier or later, by anything from half an operation to the whole plan, and mostly by little."""
    span = network.kept[network.sequence[-1]] - network.kept[network.sequence[mover.focus.counts[0].past]]
    distance = (
        0.5 * mover.mean_duration * math.pow(4 + 2 * span / mover.mean_duration, fraction(mover.random) ** 2)
    )
    return (1 + int(distance)) * (2 * below(mover.random, 2) - 1)


@inner_kernel
def _lead(mover: Mover) -> int:
    return int(fraction(mover.random) * mover.mean_duration) if _chance(mover, mover.lead_share) else NONE


@inner_kernel
def _overtake(shop: Shop, network: Network, mover: Mover, later: int, exchanges: bool) -> None:
    """An operation passes some that it queues behind, or the one that it waits for falls back, or both."""
    nodes, kept, count = network.nodes, network.kept, len(network.sequence)
    earlier, advances = wide(nodes[later].previous), exchanges or _chance(mover, 0.5)
    if earlier >= count:
        return
    while _chance(mover, _FURTHER_EXCHANGE if exchanges else _FURTHER_OVERTAKING):
        if advances and nodes[earlier].previous < count:
            earlier = wide(nodes[earlier].previous)
        elif not advances and nodes[later].next != NONE:
            later = wide(nodes[later].next)
    if advances:
        drag(shop, network, mover.draft, later, 2 * network.rank[earlier], kept[earlier], _lead(mover))
    if exchanges or not advances:
        time = kept[later] + nodes[later].duration - nodes[earlier].duration
        drag(shop, network, mover.draft, earlier, 2 * network.rank[later] + 2, time, _lead(mover))


@inner_kernel
def _reassign(shop: Shop, network: Network, mover: Mover, operation: int) -> None:
    """An operation changes its machine. One there may have to leave in turn, by choice for the vacant one."""
    draft, vacant = mover.draft, network.nodes[operation].machine
    while operation != NONE and draft.step_of[operation] == NONE:
        option = _other_option(shop, network, mover, operation, wide(vacant))
        if option == NONE:
            return
        kept, spread = network.kept[operation], _REASSIGNED_WITHIN * mover.mean_duration
        soonest = max(ready_time(shop, network, operation) - 0.5 * mover.mean_duration, kept - 2 * spread)
        time = int(soonest + fraction(mover.random) * (kept + spread - soonest))
        place = place_at(network, time)
        drag(shop, network, draft, operation, place, time, _lead(mover))
        if draft.step_of[operation] == NONE:
            return
        draft.steps[draft.step_of[operation]].option = option
        if not _chance(mover, _EJECTION_SHARE):
            return
        operation = _near(network, mover, shop.machine[option], place >> 1)


@inline_kernel
def _other_option(shop: Shop, network: Network, mover: Mover, operation: int, vacant: int) -> int:
    first, end, node = (
        shop.option_start[operation],
        shop.option_start[operation + 1],
        network.nodes[operation],
    )
    if end - first == 1:
        return NONE
    if node.machine != vacant and _chance(mover, 0.7):
        for option in range(first, end):
            if shop.machine[option] == vacant:
                return option
    option = first + below(mover.random, end - first - 1)
    return int(option + (option >= node.option))


@inner_kernel
def _near(network: Network, mover: Mover, machine: int, rank: int) -> int:
    """An operation on this machine, not far from a rank. NONE if there is none."""
    nodes, count = network.nodes, len(network.sequence)
    rank -= 1
    while rank >= 0 and nodes[network.sequence[rank]].machine != machine:
        rank -= 1
    node = network.sequence[rank] if rank >= 0 else count + machine
    steps = below(mover.random, 2 * mover.ejection_steps) - mover.ejection_steps + 1
    for _ in range(abs(steps)):
        if node != NONE and (steps > 0 or node < count):
            node = wide(nodes[node].next if steps > 0 else nodes[node].previous)
    return int(node) if node < count else NONE


@inner_kernel
def _shift_order(shop: Shop, network: Network, mover: Mover, operation: int, distance: int) -> None:
    """The operation's order moves in time: whole, or from this operation on, or up to it."""
    order, kept, part = shop.order[operation], network.kept, below(mover.random, 4)
    past = 2 * mover.focus.counts[0].past
    for member in range(shop.order_start[order], shop.order_start[order + 1]):
        is_left_out = (part == 0 and kept[member] < kept[operation]) or (
            part == 1 and kept[member] > kept[operation]
        )
        if not is_left_out and 2 * network.rank[member] >= past:
            time = kept[member] + distance
            drag(shop, network, mover.draft, member, max(past, place_at(network, time)), time, wide(NONE))
