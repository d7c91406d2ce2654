"""From the times at which operations are wanted to a sequence, after Giffler and Thompson (1960).

Sorting by those times alone would leave machines idle wherever a child's parents disagree.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Record, Records, records
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER
from ...engine.shop import Shop
from ...engine.timing import NONE, Timeline, append_at, clear, earliest_start, new_timeline


class Decoder(NamedTuple):
    timeline: Timeline
    sequence: Ints
    waiting: Ints  # by operation: predecessors still to be placed
    candidates: Records


def new_decoder(shop: Shop) -> Decoder:
    count, whole = len(shop.order), np.int64
    candidates = records(count, operation=whole, machine=whole, order=whole, start=whole, end=whole)
    return Decoder(new_timeline(shop), np.zeros(count, whole), np.zeros(count, whole), candidates)


@inner_kernel
def decode(shop: Shop, decoder: Decoder, wanted: Ints, option: Ints, fidelity: float) -> None:
    """Fill `decoder.sequence`. Of rivals for a machine, the least start + `fidelity` × wanted start wins."""
    candidates, count = decoder.candidates, 0
    clear(decoder.timeline)
    for operation in range(len(wanted)):
        fixed = shop.dates.fixed_start[operation]
        wanted[operation] = max(wanted[operation], shop.dates.now) if fixed == FREE else fixed
        decoder.waiting[operation] = shop.predecessor_start[operation + 1] - shop.predecessor_start[operation]
        if decoder.waiting[operation] == 0:
            candidates[count].operation, candidates[count].machine = operation, NONE
            count += 1
    machine = order = NONE
    for step in range(len(wanted)):
        first, least_end = 0, 2 * NEVER
        for place in range(count):
            each = candidates[place]
            if (each.machine == NONE) | (each.machine == machine) | (shop.serial & (each.order == order)):
                _time(shop, decoder, each, option[each.operation])
            first, least_end = place if each.end < least_end else first, min(least_end, each.end)
        chosen = candidates[_best_rival(shop, candidates, count, first, wanted, fidelity)]
        operation, machine, order = chosen.operation, chosen.machine, chosen.order
        decoder.sequence[step] = operation
        append_at(shop, decoder.timeline, operation, option[operation], chosen.start)
        count -= 1
        last = candidates[count]
        chosen.operation, chosen.machine, chosen.order = last.operation, last.machine, last.order
        chosen.start, chosen.end = last.start, last.end
        for arc in range(shop.successor_start[operation], shop.successor_start[operation + 1]):
            decoder.waiting[shop.successors[arc]] -= 1
            if decoder.waiting[shop.successors[arc]] == 0:
                candidates[count].operation, candidates[count].machine = shop.successors[arc], NONE
                count += 1


@inline_kernel
def _time(shop: Shop, decoder: Decoder, candidate: Record, option: int) -> None:
    """A fixed operation has its turn as soon as it could start, or others would take its place."""
    operation = candidate.operation
    candidate.machine, candidate.order = shop.machine[option], shop.order[operation]
    candidate.start, _ = earliest_start(shop, decoder.timeline, operation, option)
    candidate.end = candidate.start + shop.duration[option] * (shop.dates.fixed_start[operation] == FREE)


@inline_kernel
def _best_rival(
    shop: Shop, candidates: Records, count: int, first: int, wanted: Ints, fidelity: float
) -> int:
    """The rivals of the candidate that could end first would start before then, on its machine or chain."""
    pivot, best, least = candidates[first], first, np.inf
    for place in range(count):
        each = candidates[place]
        meets = (each.machine == pivot.machine) | (shop.serial & (each.order == pivot.order))
        if meets & (each.start <= pivot.end):
            rating = each.start + fidelity * wanted[each.operation]
            best, least = place if rating < least else best, min(least, rating)
    return best
