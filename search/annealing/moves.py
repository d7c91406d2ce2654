"""Drafting a random move."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.randomness import Random, below, fraction
from ...engine.shop import Shop
from ...engine.timing import NONE
from .critical import CriticalSet, new_critical_set
from .draft import Draft, new_draft, place_at, relocate, respects_arcs
from .network import Network, ready_time
from .refitting import Fitting, best_fit, new_fitting, reroute

OVERTAKE, EXCHANGE, JUMP, SHIFT_ORDER, REASSIGN, REROUTE, REFIT = range(7)
_TIMES_DRAWN = (12, 2, 2, 1, 24, 3, 30)

_CRITICAL_SHARE = 0.3  # The other operations can make room, or save a setup.
_FURTHER_OVERTAKING, _FURTHER_EXCHANGE = 0.3, 0.6  # the chance of passing one more operation
_EJECTION_SHARE = 0.5
_REASSIGNED_WITHIN = 0.7  # mean durations later, or twice that earlier


class Mover(NamedTuple):
    draft: Draft
    critical: CriticalSet
    fitting: Fitting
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
    if len(shop.routes.members) == 0:
        kinds = kinds[kinds != REROUTE]
    if shop.worker_count == 0:
        kinds = kinds[kinds != REFIT]
    # Loads do not depend on when an operation runs.
    steps = 1 + (len(shop.order) // len(shop.plant) // 2 if shop.objective == "max-load" else 0)
    lead_share = 0.2 if is_flexible else 0.8
    return Mover(
        new_draft(shop),
        new_critical_set(network),
        new_fitting(network),
        random,
        kinds,
        mean_duration,
        steps,
        lead_share,
    )


@inner_kernel
def propose(shop: Shop, network: Network, mover: Mover) -> bool:
    """Draft a move. Returns False if it is empty or breaks an arc."""
    kind, counts = mover.kinds[below(mover.random, len(mover.kinds))], mover.critical.counts[0]
    # Where no start costs anything, only the loads can.
    if counts.critical == 0 and kind != REROUTE and _chance(mover, 0.95):
        kind = REASSIGN
    if kind in (OVERTAKE, EXCHANGE) and counts.queued > 0:
        later = mover.critical.queued[below(mover.random, counts.queued)]
        _overtake(shop, network, mover, later, kind == EXCHANGE)
        return mover.draft.size[0] > 0 and respects_arcs(shop, network, mover.draft)
    operation = _any_operation(network, mover)
    if network.nodes[operation].option == NONE:
        return False
    if kind == REROUTE:
        return reroute(shop, network, mover.draft, mover.fitting, mover.random, shop.order[operation])
    if kind == REFIT:
        _refit(shop, network, mover, operation)
    elif kind == REASSIGN:
        _reassign(shop, network, mover, operation)
    elif kind == SHIFT_ORDER:
        _shift_order(shop, network, mover, operation, _distance(network, mover))
    else:
        time = network.old_start[operation] + _distance(network, mover)
        relocate(shop, network, mover.draft, operation, place_at(network, time), time, _lead(mover))
    return mover.draft.size[0] > 0 and respects_arcs(shop, network, mover.draft)


@inline_kernel
def _chance(mover: Mover, share: float) -> bool:
    return fraction(mover.random) < share


@inner_kernel
def _any_operation(network: Network, mover: Mover) -> int:
    counts = mover.critical.counts[0]
    if counts.critical > 0 and _chance(mover, _CRITICAL_SHARE):
        return int(mover.critical.operations[below(mover.random, counts.critical)])
    return int(network.sequence[counts.frozen + below(mover.random, len(network.sequence) - counts.frozen)])


@inner_kernel
def _distance(network: Network, mover: Mover) -> int:
    """Earlier or later, by anything from half an operation to the whole plan, and mostly by little."""
    first, last = (
        network.sequence[mover.critical.counts[0].frozen],
        network.sequence[len(network.sequence) - 1],
    )
    span = network.old_start[last] - network.old_start[first]
    unit = mover.mean_duration
    distance = 0.5 * unit * math.pow(4 + 2 * span / unit, fraction(mover.random) ** 2)
    return (1 + int(distance)) * (2 * below(mover.random, 2) - 1)


@inner_kernel
def _lead(mover: Mover) -> int:
    """A random `lead` for `relocate`."""
    return int(fraction(mover.random) * mover.mean_duration) if _chance(mover, mover.lead_share) else NONE


@inner_kernel
def _overtake(shop: Shop, network: Network, mover: Mover, later: int, exchanges: bool) -> None:
    """Move an operation before some earlier ones of its machine or worker, or those later, or both."""
    nodes, old_start, count = network.nodes, network.old_start, len(network.sequence)
    earlier, advances = wide(nodes[later].previous), exchanges or _chance(mover, 0.5)
    waits_for_worker = (
        network.old_end[nodes[later].worker_previous] > network.old_end[earlier] + nodes[later].setup
    )
    if waits_for_worker:
        earlier = wide(nodes[later].worker_previous)
    if earlier >= count or nodes[later].option == NONE:
        return
    while not waits_for_worker and _chance(mover, _FURTHER_EXCHANGE if exchanges else _FURTHER_OVERTAKING):
        if advances and nodes[earlier].previous < count:
            earlier = wide(nodes[earlier].previous)
        elif not advances and nodes[later].next != NONE:
            later = wide(nodes[later].next)
    if advances:
        relocate(
            shop, network, mover.draft, later, 2 * network.rank[earlier], old_start[earlier], _lead(mover)
        )
    if exchanges or not advances:
        time = network.old_end[later] - nodes[earlier].duration
        relocate(shop, network, mover.draft, earlier, 2 * network.rank[later] + 2, time, _lead(mover))


@inner_kernel
def _refit(shop: Shop, network: Network, mover: Mover, operation: int) -> None:
    """An operation moves a little in time, and takes the machine and the worker that suit it best there."""
    time = network.old_start[operation] + _distance(network, mover) * _chance(mover, 0.7)
    time = max(time, ready_time(shop, network, operation) - int(0.5 * mover.mean_duration))
    place = place_at(network, time)
    relocate(shop, network, mover.draft, operation, place, time, wide(NONE))
    option, _ = best_fit(shop, network, mover.fitting, mover.random, operation, place, time)
    mover.draft.steps[mover.draft.step_of[operation]].option = option


@inner_kernel
def _reassign(shop: Shop, network: Network, mover: Mover, operation: int) -> None:
    """An ejection chain: an operation changes its machine, and one there may leave, often for the first's."""
    draft, vacant = mover.draft, network.nodes[operation].machine
    while operation != NONE and draft.step_of[operation] == NONE:
        option = _other_option(shop, network, mover, operation, wide(vacant))
        if option == NONE:
            return
        old_start, spread = network.old_start[operation], _REASSIGNED_WITHIN * mover.mean_duration
        soonest = max(
            ready_time(shop, network, operation) - 0.5 * mover.mean_duration, old_start - 2 * spread
        )
        time = int(soonest + fraction(mover.random) * (old_start + spread - soonest))
        place = place_at(network, time)
        relocate(shop, network, draft, operation, place, time, _lead(mover))
        if draft.step_of[operation] == NONE:
            return
        draft.steps[draft.step_of[operation]].option = option
        if not _chance(mover, _EJECTION_SHARE):
            return
        operation = _near(network, mover, shop.machine[option], place >> 1)


@inline_kernel
def _other_option(shop: Shop, network: Network, mover: Mover, operation: int, vacant: int) -> int:
    first, end = shop.option_start[operation], shop.option_start[operation + 1]
    node = network.nodes[operation]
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
    order, old_start, part = shop.order[operation], network.old_start, below(mover.random, 4)
    frozen = 2 * mover.critical.counts[0].frozen
    for member in range(shop.order_start[order], shop.order_start[order + 1]):
        is_left_out = (part == 0 and old_start[member] < old_start[operation]) or (
            part == 1 and old_start[member] > old_start[operation]
        )
        if not is_left_out and network.nodes[member].option != NONE and 2 * network.rank[member] >= frozen:
            time = old_start[member] + distance
            relocate(
                shop, network, mover.draft, member, max(frozen, place_at(network, time)), time, wide(NONE)
            )
