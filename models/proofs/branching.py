"""Strong branching: both cases of each split are tried. A case that closes at once goes into the proof."""

import math

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import wide
from ...engine.compiled import inner_kernel, kernel
from .node import (
    BEFORE,
    MOST_SPLITS,
    USE,
    Node,
    Workspace,
    assume,
    gap_between,
    is_before,
    is_open,
    may_precede,
    opposite,
    record,
)
from .propagation import QUICK, THOROUGH, end_line, list_settled, propagate
from .tables import ShopTables

# What `look_ahead` returns, unless it is the place of the best split in `work.splits`.
CLOSED, NARROWED, NO_SPLIT = -1, -2, -3
# Which pairs on a machine are split: those that overlap if both start early, those that can run in either
# order, or all whose order is not yet a known fact.
OVERLAPPING, EITHER_WAY, UNORDERED = KINDS_OF_PAIR = range(3)


@kernel
def look_ahead(
    tables: ShopTables,
    node: Node,
    trial: Node,
    work: Workspace,
    pairs: int,
    priority: NDArray[np.float64],
    padding: float,
) -> int:
    """`priority` multiplies the score of a split: by option, and in its last entry for splits on a pair."""
    best, best_score, narrowed = NO_SPLIT, -1.0, False
    for place in range(_list_splits(tables, node, work, pairs)):
        kind, a, b = work.splits[place].kind, work.splits[place].a, work.splits[place].b
        if work.counts[0].logged > len(work.log) // 4:
            break
        if not _is_undecided(tables, node, kind, a, b):
            continue
        score = 1.0
        for _ in range(2):
            gain = _try_case(tables, node, trial, work, kind, a, b, padding)
            kind, a, b = opposite(kind, a, b)
            if gain < 0:
                narrowed, begun = True, work.counts[0].logged
                assume(tables, node, work, kind, a, b)
                if not propagate(tables, node, work, wide(THOROUGH)):
                    end_line(tables, node, work, begun)
                    return CLOSED
                break
            score *= gain + 0.1
        score *= score * priority[len(priority) - 1 if kind == BEFORE else a]
        if score > best_score:
            best, best_score = place, score
    return NARROWED if narrowed else best


@inner_kernel
def _try_case(
    tables: ShopTables, node: Node, trial: Node, work: Workspace, kind: int, a: int, b: int, padding: float
) -> float:
    """The sum of the logarithms by which the case shrinks the padded windows; -1 if it closes."""
    for cell in range(len(node.cells)):
        trial.cells[cell] = node.cells[cell]
    begun = work.counts[0].logged
    record(work, kind, a, b, a, b)
    assume(tables, trial, work, kind, a, b)
    if not propagate(tables, trial, work, wide(QUICK)):
        end_line(tables, trial, work, begun + 1)
        return -1.0
    work.counts[0].logged = begun
    gain = 0.0
    for operation in range(len(node.choices)):
        before = after = 0.0
        for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
            if is_open(node, option):
                before += node.late[option] - node.early[option] + padding
            if is_open(trial, option):
                after += trial.late[option] - trial.early[option] + padding
        if after < before:
            gain += math.log(before / after)
    return gain


@inner_kernel
def _is_undecided(tables: ShopTables, node: Node, kind: int, a: int, b: int) -> bool:
    if kind == BEFORE:
        return not is_before(node, a, b) and not is_before(node, b, a)
    return is_open(node, a) and node.choices[tables.options[a].operation] > 1


@inner_kernel
def _list_splits(tables: ShopTables, node: Node, work: Workspace, pairs: int) -> int:
    count = wide(0)
    for operation in range(len(node.choices)):
        for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
            if is_open(node, option) and node.choices[operation] > 1:
                count = _add_split(work, count, wide(USE), option, option)
                if node.choices[operation] == 2:
                    break
        for sibling in range(operation + 1, tables.order_end[operation] if tables.serial else 0):
            if _is_undecided(tables, node, wide(BEFORE), operation, sibling):
                count = _add_split(work, count, wide(BEFORE), operation, sibling)
    for machine in range(len(tables.capacity)):
        for place in range(list_settled(tables, node, machine, work.members)):
            for other in range(place):
                one, two = work.members[other], work.members[place]
                first, second = tables.options[one].operation, tables.options[two].operation
                wanted = _is_kind(tables, node, one, two, pairs) and _is_kind(tables, node, two, one, pairs)
                if wanted and _is_undecided(tables, node, wide(BEFORE), first, second):
                    count = _add_split(work, count, wide(BEFORE), first, second)
    return min(count, MOST_SPLITS)


@inner_kernel
def _is_kind(tables: ShopTables, node: Node, first: int, second: int, pairs: int) -> bool:
    soonest = node.early[first] + tables.options[first].duration + gap_between(tables, first, second)
    if pairs == OVERLAPPING and soonest <= node.early[second]:
        return False
    return pairs == UNORDERED or may_precede(tables, node, first, second)


@inner_kernel
def _add_split(work: Workspace, count: int, kind: int, a: int, b: int) -> int:
    """Add a split to the list. Once that is full, reservoir sampling keeps a fair sample of them."""
    place = count if count < MOST_SPLITS else (count * 2654435761 + work.counts[0].stamp) % (count + 1)
    if place < MOST_SPLITS:
        work.splits[place].kind, work.splits[place].a, work.splits[place].b = kind, a, b
    return count + 1
