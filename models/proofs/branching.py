"""Choosing a split by trying both cases of each. One that closes a case at once goes into the proof."""

import math

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import wide
from ...engine.compiled import inner_kernel, kernel
from .node import (
    BEFORE,
    MOST_SPLITS,
    USE,
    Desk,
    Node,
    assume,
    gap_between,
    is_before,
    is_open,
    may_precede,
    opposite,
    record,
)
from .propagation import QUICK, THOROUGH, end_line, list_settled, propagate
from .tables import Tables

# What `look_ahead` returns, unless it is the place of the best split in `desk.splits`.
CLOSED, NARROWED, NO_SPLIT = -1, -2, -3
# Which pairs on a machine are split: those that overlap if both start early, those that can run in either
# order, or all whose order is not on record.
CLASHING, EITHER_WAY, UNRECORDED = range(3)


@kernel
def look_ahead(
    tables: Tables,
    node: Node,
    trial: Node,
    desk: Desk,
    pairs: int,
    appeal: NDArray[np.float64],
    cushion: float,
) -> int:
    """`appeal` scales the merit of a split on each option, and its last entry that of the others."""
    best, best_merit, narrowed = NO_SPLIT, -1.0, False
    for place in range(_list_splits(tables, node, desk, pairs)):
        kind, a, b = desk.splits[place].kind, desk.splits[place].a, desk.splits[place].b
        if desk.counts[0].logged > len(desk.log) // 4:
            break
        if not _is_undecided(tables, node, kind, a, b):
            continue
        merit = 1.0
        for _ in range(2):
            gain = _try_case(tables, node, trial, desk, kind, a, b, cushion)
            kind, a, b = opposite(kind, a, b)
            if gain < 0:
                narrowed, begun = True, desk.counts[0].logged
                assume(tables, node, desk, kind, a, b)
                if not propagate(tables, node, desk, wide(THOROUGH)):
                    end_line(tables, node, desk, begun)
                    return CLOSED
                break
            merit *= gain + 0.1
        merit *= merit * appeal[len(appeal) - 1 if kind == BEFORE else a]
        if merit > best_merit:
            best, best_merit = place, merit
    return NARROWED if narrowed else best


@inner_kernel
def _try_case(
    tables: Tables, node: Node, trial: Node, desk: Desk, kind: int, a: int, b: int, cushion: float
) -> float:
    """By how much the case shrinks the windows, as a sum of logarithms; -1 if it closes."""
    for cell in range(len(node.cells)):
        trial.cells[cell] = node.cells[cell]
    begun = desk.counts[0].logged
    record(desk, kind, a, b, a, b)
    assume(tables, trial, desk, kind, a, b)
    if not propagate(tables, trial, desk, wide(QUICK)):
        end_line(tables, trial, desk, begun + 1)
        return -1.0
    desk.counts[0].logged = begun
    gain = 0.0
    for operation in range(len(node.choices)):
        before = after = 0.0
        for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
            if is_open(node, option):
                before += node.late[option] - node.early[option] + cushion
            if is_open(trial, option):
                after += trial.late[option] - trial.early[option] + cushion
        if after < before:
            gain += math.log(before / after)
    return gain


@inner_kernel
def _is_undecided(tables: Tables, node: Node, kind: int, a: int, b: int) -> bool:
    if kind == BEFORE:
        return not is_before(node, a, b) and not is_before(node, b, a)
    return is_open(node, a) and node.choices[tables.options[a].operation] > 1


@inner_kernel
def _list_splits(tables: Tables, node: Node, desk: Desk, pairs: int) -> int:
    count = wide(0)
    for operation in range(len(node.choices)):
        for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
            if is_open(node, option) and node.choices[operation] > 1:
                count = _offer(desk, count, wide(USE), option, option)
                if node.choices[operation] == 2:
                    break
        for mate in range(operation + 1, tables.order_end[operation] if tables.serial else 0):
            if _is_undecided(tables, node, wide(BEFORE), operation, mate):
                count = _offer(desk, count, wide(BEFORE), operation, mate)
    for machine in range(len(tables.capacity)):
        for place in range(list_settled(tables, node, machine, desk.members)):
            for other in range(place):
                one, two = desk.members[other], desk.members[place]
                first, second = tables.options[one].operation, tables.options[two].operation
                wanted = _is_wanted(tables, node, one, two, pairs) and _is_wanted(
                    tables, node, two, one, pairs
                )
                if wanted and _is_undecided(tables, node, wide(BEFORE), first, second):
                    count = _offer(desk, count, wide(BEFORE), first, second)
    return min(count, MOST_SPLITS)


@inner_kernel
def _is_wanted(tables: Tables, node: Node, first: int, second: int, pairs: int) -> bool:
    soonest = node.early[first] + tables.options[first].duration + gap_between(tables, first, second)
    if pairs == CLASHING and soonest <= node.early[second]:
        return False
    return pairs == UNRECORDED or may_precede(tables, node, first, second)


@inner_kernel
def _offer(desk: Desk, count: int, kind: int, a: int, b: int) -> int:
    """Once the list is full, later splits replace earlier ones here and there, which keeps a fair sample."""
    place = count if count < MOST_SPLITS else (count * 2654435761 + desk.counts[0].stamp) % (count + 1)
    if place < MOST_SPLITS:
        desk.splits[place].kind, desk.splits[place].a, desk.splits[place].b = kind, a, b
    return count + 1
