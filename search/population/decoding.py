"""From the times at which operations are wanted to a sequence, after Giffler and Thompson (1960).

Sorting by those times alone would leave machines idle wherever a child's parents disagree.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Record, Records, records
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER
from ...engine.ready import awaited
from ...engine.shop import Shop
from ...engine.timing import NONE, Timeline, append_at, clear, earliest_start, leave_out, new_timeline


class ActiveBuilder(NamedTuple):
    timeline: Timeline
    sequence: Ints
    waiting: Ints  # by operation: predecessors still to be placed
    candidates: Records


def new_builder(shop: Shop) -> ActiveBuilder:
    count, whole = len(shop.order), np.int64
    candidates = records(
        count, operation=whole, machine=whole, order=whole, worker=whole, start=whole, end=whole
    )
    return ActiveBuilder(new_timeline(shop), np.zeros(count, whole), np.zeros(count, whole), candidates)


@inner_kernel
def decode(shop: Shop, builder: ActiveBuilder, wanted: Ints, option: Ints, fidelity: float) -> None:
    """Fill `builder.sequence`. Of rivals for a machine, the least start + `fidelity` × wanted start wins."""
    candidates, count, left_out = builder.candidates, 0, 0
    clear(builder.timeline)
    for operation in range(len(wanted)):
        fixed = shop.dates.fixed_start[operation]
        wanted[operation] = max(wanted[operation], shop.dates.now) if fixed == FREE else fixed
        builder.waiting[operation] = awaited(shop, option, operation)
        if option[operation] == NONE:
            leave_out(builder.timeline, operation)
            builder.sequence[left_out], left_out = operation, left_out + 1
        if builder.waiting[operation] == 0:
            candidates[count].operation, candidates[count].machine = operation, NONE
            count += 1
    machine = order = worker = NONE
    for step in range(left_out, len(wanted)):
        first, least_end = 0, 2 * NEVER
        for place in range(count):
            each = candidates[place]
            if (each.machine == NONE) | _competes(shop, each, machine, order, worker):
                _time(shop, builder, each, option[each.operation])
            first, least_end = place if each.end < least_end else first, min(least_end, each.end)
        chosen = candidates[_best_rival(shop, candidates, count, first, wanted, fidelity)]
        operation, machine, order, worker = chosen.operation, chosen.machine, chosen.order, chosen.worker
        builder.sequence[step] = operation
        append_at(shop, builder.timeline, operation, option[operation], chosen.start)
        count -= 1
        last = candidates[count]
        chosen.operation, chosen.machine, chosen.order = last.operation, last.machine, last.order
        chosen.worker, chosen.start, chosen.end = last.worker, last.start, last.end
        for arc in range(shop.successor_start[operation], shop.successor_start[operation + 1]):
            builder.waiting[shop.successors[arc]] -= 1
            if builder.waiting[shop.successors[arc]] == 0:
                candidates[count].operation, candidates[count].machine = shop.successors[arc], NONE
                count += 1


@inline_kernel
def _competes(shop: Shop, candidate: Record, machine: int, order: int, worker: int) -> bool:
    shares_worker = (worker != NONE) & (candidate.worker == worker)
    return bool((candidate.machine == machine) | (shop.serial & (candidate.order == order)) | shares_worker)


@inline_kernel
def _time(shop: Shop, builder: ActiveBuilder, candidate: Record, option: int) -> None:
    """A fixed operation has its turn as soon as it could start, or others would take its place."""
    operation = candidate.operation
    candidate.machine, candidate.order = shop.machine[option], shop.order[operation]
    candidate.worker = shop.worker[option]
    candidate.start, _ = earliest_start(shop, builder.timeline, operation, option)
    candidate.end = candidate.start + shop.duration[option] * (shop.dates.fixed_start[operation] == FREE)


@inline_kernel
def _best_rival(
    shop: Shop, candidates: Records, count: int, first: int, wanted: Ints, fidelity: float
) -> int:
    """The rivals of the candidate that could end first would start before then, and compete with it."""
    pivot, best, least = candidates[first], first, np.inf
    for place in range(count):
        each = candidates[place]
        if _competes(shop, each, pivot.machine, pivot.order, pivot.worker) & (each.start <= pivot.end):
            rating = each.start + fidelity * wanted[each.operation]
            best, least = place if rating < least else best, min(least, rating)
    return best
