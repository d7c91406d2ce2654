"""A population in arrays, since a run admits tens of thousands of children.

Members lie a distance apart that shrinks to nothing as the budget runs out.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Record, Records, records
from ...engine.compiled import inline_kernel, kernel
from ...engine.shop import Shop


class Pool(NamedTuple):
    """A row for each plan. A batch of children is one too."""

    start: Ints
    option: Ints
    scores: Records


def new_pool(shop: Shop, rows: int) -> Pool:
    start, option = np.zeros((2, rows, len(shop.order)), np.int64)
    scores = records(rows, breach=np.float64, value=np.int64, makespan=np.int64, work_weight=np.float64)
    return Pool(start, option, scores)


@kernel
def admit(pool: Pool, size: int, children: Pool, count: int, spacing: float, reassigned: int) -> None:
    """A child replaces the worst member near it, if it beats them all. With none near, the worst of all."""
    for child in range(count):
        score = children.scores[child]
        worst = 0
        for member in range(size):
            if _beats(pool.scores[worst], pool.scores[member]):
                worst = member
        if _beats(pool.scores[worst], score):
            continue
        nearest = -1
        for member in range(size):
            if _distance(pool, member, children, child, reassigned) <= spacing:
                if _beats(pool.scores[member], score):
                    worst = nearest = -1
                    break
                if nearest < 0 or _beats(pool.scores[nearest], pool.scores[member]):
                    nearest = member
        if worst >= 0:
            _copy_row(children, child, pool, worst if nearest < 0 else nearest)


@kernel
def mean_distance(pool: Pool, size: int, reassigned: int) -> float:
    """From each member to the next."""
    total = 0.0
    for member in range(1, size):
        total += _distance(pool, member - 1, pool, member, reassigned)
    return total / max(1, size - 1)


@inline_kernel
def _distance(pool: Pool, member: int, others: Pool, other: int, reassigned: int) -> float:
    """The differences of all starts, and `reassigned` for each operation on another machine."""
    apart = 0
    for operation in range(pool.start.shape[1]):
        apart += abs(pool.start[member, operation] - others.start[other, operation])
        apart += reassigned * (pool.option[member, operation] != others.option[other, operation])
    return float(apart)


@inline_kernel
def _beats(score: Record, other: Record) -> bool:
    return bool((score.breach, score.value, score.makespan) < (other.breach, other.value, other.makespan))


@inline_kernel
def _copy_row(source: Pool, row: int, target: Pool, place: int) -> None:
    target.scores[place] = source.scores[row]
    for operation in range(source.start.shape[1]):
        target.start[place, operation] = source.start[row, operation]
        target.option[place, operation] = source.option[row, operation]
