"""The fixed operations of a greedy pass, which places them in the order of time and others around them."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiled import inline_kernel
from ...engine.dates import FREE
from ...engine.ready import Ready
from ...engine.references import pass_by_reference
from ...engine.routes import Flags
from ...engine.shop import Shop
from ...engine.timing import NONE, Timeline, end_of, setup_time

_GAPS_TRIED = 4  # An estimate of a start looks for a gap before this many fixed operations.


class FixedQueue(NamedTuple):
    by_start: Ints
    placed: Ints  # one number: how many of them are placed
    machine_next: Ints  # by machine: the first one that is not yet placed
    behind_on_machine: Ints  # by operation
    order_next: Ints
    behind_in_order: Ints


pass_by_reference(FixedQueue)


def fixed_queue(shop: Shop, runs: Flags) -> FixedQueue:
    start, option = shop.dates.fixed_start, shop.option_start[:-1]
    by_start = shop.topological[((start != FREE) & runs)[shop.topological]]
    by_start = by_start[np.lexsort((shop.duration[option[by_start]], start[by_start]))]
    on_machine = _linked(by_start, shop.machine[option], len(shop.plant))
    in_order = _linked(by_start, shop.order, len(shop.order_start))
    return FixedQueue(by_start, np.zeros(1, np.int64), *on_machine, *in_order)


def _linked(operations: Ints, group: Ints, groups: int) -> tuple[Ints, Ints]:
    """The first of these operations in each group, and the next of its group behind each."""
    first, behind = np.full(groups, NONE), np.full(len(group), NONE)
    grouped = operations[np.argsort(group[operations], kind="stable")]
    opens = np.diff(group[grouped], prepend=NONE) != 0
    first[group[grouped[opens]]] = grouped[opens]
    behind[grouped[:-1][~opens[1:]]] = grouped[~opens]
    return first, behind


@inline_kernel
def next_fixed(fixed: FixedQueue, ready: Ready, is_needed: bool) -> int:
    """The next fixed operation if its predecessors are placed, or else NONE.

    If one is needed, a later one may take its turn. That happens only where fixed starts contradict the arcs.
    """
    by_start, first = fixed.by_start, fixed.placed[0]
    if is_needed:
        other = first
        while ready.waiting[by_start[other]] > 0:
            other += 1
        by_start[first], by_start[other] = by_start[other], by_start[first]
    return int(by_start[first]) if first < len(by_start) and ready.waiting[by_start[first]] == 0 else NONE


@inline_kernel
def pop_fixed(shop: Shop, fixed: FixedQueue, timeline: Timeline) -> int:
    """Remove the operation that `next_fixed` gave, and return its option: that of the worker free soonest."""
    operation = fixed.by_start[fixed.placed[0]]
    option = shop.option_start[operation]
    for other in range(option + 1, shop.option_start[operation + 1]):
        if timeline.worker_end[shop.worker[other]] < timeline.worker_end[shop.worker[option]]:
            option = other
    fixed.placed[0] += 1
    fixed.machine_next[shop.machine[option]] = fixed.behind_on_machine[operation]
    fixed.order_next[shop.order[operation]] = fixed.behind_in_order[operation]
    return int(option)


@inline_kernel
def start_around_fixed(
    shop: Shop, fixed: FixedQueue, ready: Ready, operation: int, option: int, start: int
) -> int:
    """About when the operation could start without delaying a fixed one on its machine or in its chain."""
    machine, fixed_start = shop.machine[option], shop.dates.fixed_start
    other = fixed.order_next[shop.order[operation]]
    is_next_in_chain = shop.serial and other != NONE and ready.waiting[other] == 0
    if is_next_in_chain and end_of(shop, option, start) + shop.between_plants > fixed_start[other]:
        start = max(start + 1, end_of(shop, shop.option_start[other], fixed_start[other]))
    other = fixed.machine_next[machine]
    for _ in range(_GAPS_TRIED):
        if other == NONE:
            break
        if end_of(shop, option, start) + setup_time(shop, machine, operation, other) <= fixed_start[other]:
            break
        start = max(start + 1, end_of(shop, shop.option_start[other], fixed_start[other]))
        other = fixed.behind_on_machine[other]
    return start
