"""A move while it is drafted: some operations, each with a new place in the list and maybe a new option.

The operation of rank `r` has the place 2r + 1, and the gap before it has the place 2r.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE
from .network import Network

_MOST_STEPS = 128  # unless a change of route takes more


class Draft(NamedTuple):
    steps: Table
    step_of: Table  # by operation; NONE if it stays
    pending: Ints  # the operations whose neighbours in their order may have to move too
    size: Ints  # one number: the steps in use


def new_draft(shop: Shop) -> Draft:
    room, whole = max(_MOST_STEPS, 2 * np.diff(shop.routes.member_start).max(initial=0)), np.int64
    # Of two steps with one place, that with the lower `turn` goes first.
    steps = records(room, operation=whole, option=whole, place=whole, turn=whole, time=whole)
    return Draft(steps, np.full(len(shop.order), NONE), np.zeros(room, whole), np.zeros(1, whole))


@inline_kernel
def discard(draft: Draft) -> None:
    for step in range(draft.size[0]):
        draft.step_of[draft.steps[step].operation] = NONE
    draft.size[0] = 0


@inline_kernel
def place_of(network: Network, draft: Draft, operation: int) -> int:
    step = draft.step_of[operation]
    return int(2 * network.rank[operation] + 1 if step == NONE else draft.steps[step].place)


@inner_kernel
def place_at(network: Network, time: int) -> int:
    """The gap before all operations that start at this time or later."""
    low, length = 0, len(network.sequence)
    while length > 1:
        half = length >> 1
        low += half * (network.old_start[network.sequence[low + half - 1]] < time)
        length -= half
    return 2 * (low + int(network.old_start[network.sequence[low]] < time))


@inner_kernel
def put(network: Network, draft: Draft, operation: int, place: int, time: int) -> bool:
    """Give an operation a place, and the time at which it is meant to start. False if the draft is full."""
    if draft.step_of[operation] == NONE:
        if draft.size[0] == len(draft.steps):
            return False
        draft.step_of[operation] = draft.size[0]
        draft.steps[draft.size[0]].operation = operation
        draft.steps[draft.size[0]].option = network.nodes[operation].option
        draft.steps[draft.size[0]].turn = network.rank[operation]
        draft.size[0] += 1
    step = draft.steps[draft.step_of[operation]]
    step.place, step.time = place, time
    return True


@inner_kernel
def relocate(
    shop: Shop, network: Network, draft: Draft, operation: int, place: int, time: int, lead: int
) -> None:
    """Move an operation, and with it those of its order that it would otherwise pass.

    Unless `lead` is NONE, these also keep their distance in time, and go before what starts within `lead` of
    them. That carries an order through several machines' queues at once.
    """
    is_earlier, old_start = place < place_of(network, draft, operation), network.old_start
    starts = shop.predecessor_start if is_earlier else shop.successor_start
    neighbours = shop.predecessors if is_earlier else shop.successors
    draft.pending[0], taken = operation, 0
    count = wide(put(network, draft, operation, place, time))
    while taken < count:
        moved = draft.pending[taken]
        step = draft.steps[draft.step_of[moved]]
        taken += 1
        for arc in range(starts[moved], starts[moved + 1]):
            other = neighbours[arc]
            if network.nodes[other].option == NONE:
                continue
            earlier = other if is_earlier else moved
            distance = min(abs(old_start[moved] - old_start[other]), network.nodes[earlier].duration)
            place, time = step.place, step.time - distance if is_earlier else step.time + distance
            if lead != NONE and is_earlier and time < old_start[other]:
                place = min(place, place_at(network, time - lead))
            elif lead != NONE and not is_earlier and time - lead > old_start[other]:
                place = max(place, place_at(network, time - lead))
            held = place_of(network, draft, other)
            must_move = place < held if is_earlier else place > held
            if must_move and count < len(draft.steps) and put(network, draft, other, place, time):
                draft.pending[count] = other
                count += 1


@inner_kernel
def respects_arcs(shop: Shop, network: Network, draft: Draft) -> bool:
    """Operations with one place keep their order, so an equal place is no fault. Not for a new route."""
    for number in range(draft.size[0]):
        step = draft.steps[number]
        for arc in range(shop.predecessor_start[step.operation], shop.predecessor_start[step.operation + 1]):
            other = shop.predecessors[arc]
            if place_of(network, draft, other) > step.place and network.nodes[other].option != NONE:
                return False
        for arc in range(shop.successor_start[step.operation], shop.successor_start[step.operation + 1]):
            other = shop.successors[arc]
            if place_of(network, draft, other) < step.place and network.nodes[other].option != NONE:
                return False
    return True
