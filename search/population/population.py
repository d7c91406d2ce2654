"""A population that is kept diverse early in a run and is allowed to converge late.

Its members lie a distance apart that shrinks to nothing as the budget runs out, after Constantino and Segura
(2022). They are rows of arrays, since a run can admit tens of thousands of offspring.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Record, Records, records
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.plan import Plan
from ...engine.shop import Shop


class Solutions(NamedTuple):
    """A row for each solution: the members of a population, or a batch of offspring."""

    start: Ints
    option: Ints
    scores: Records


def new_solutions(shop: Shop, rows: int) -> Solutions:
    start, option = np.zeros((2, rows, len(shop.order)), np.int64)
    scores = records(
        rows,
        # Solutions are ranked by these three, in this order.
        breach=np.float64,
        value=np.int64,
        tie_break=np.int64,
        work_weight=np.float64,  # a parameter of the local search, which offspring inherit
        is_cut_short=np.bool_,  # its local search was stopped while it still improved
    )
    return Solutions(start, option, scores)


def write_first(solutions: Solutions, plan: Plan, score: tuple[float, int, int, float, bool]) -> None:
    """Make a plan the first row."""
    solutions.start[0], solutions.option[0], solutions.scores[0] = plan.start, plan.option, score


class Population:
    """Not safe for threads by itself. `spacing` is the first least distance, as a share of the mean one."""

    def __init__(self, shop: Shop, room: int, spacing: float) -> None:
        self.members, self.size, self.room = new_solutions(shop, room), 0, room
        self._spacing, self._initial_distance = spacing, 0.0
        # In a distance, another machine counts like a start that differs by one mean duration.
        self._reassigned = max(1, int(np.minimum.reduceat(shop.duration, shop.option_start[:-1]).mean()))

    @property
    def best(self) -> int:
        """The row of the best member."""
        return min(range(self.size), key=self.members.scores.tolist().__getitem__)

    def add(self, solutions: Solutions) -> None:
        """Add initial solutions while there is room. Their distances set the scale for all later ones."""
        size, self.size = self.size, min(self.size + len(solutions.scores), self.room)
        for column, new in zip(self.members, solutions, strict=True):
            column[size : self.size] = new[: self.size - size]
        self._initial_distance = _mean_distance(self.members, self.size, self._reassigned)

    def replace(self, row: int, solutions: Solutions) -> None:
        """Put the first of these solutions in the place of a member."""
        for column, new in zip(self.members, solutions, strict=True):
            column[row] = new[0]

    def admit(self, offspring: Solutions, progress: float) -> int:
        """Let offspring compete with the members. Returns how many were copies of a member.

        `progress` runs from 0 to 1 over the run.
        """
        least_distance = self._spacing * self._initial_distance * (1 - progress)
        return _admit(self.members, self.size, offspring, least_distance, self._reassigned)


@kernel
def _admit(members: Solutions, size: int, offspring: Solutions, near: float, reassigned: int) -> int:
    """A child replaces the worst member near it, if it beats them all. With none near, the worst of all."""
    copies = 0
    for child in range(len(offspring.scores)):
        score, worst = offspring.scores[child], 0
        for member in range(size):
            if _beats(members.scores[worst], members.scores[member]):
                worst = member
        is_admitted, neighbour = not _beats(members.scores[worst], score), -1
        for member in range(size):
            distance = _distance(members, member, offspring, child, reassigned) if is_admitted else np.inf
            if distance <= near:
                copies += distance == 0
                is_admitted = not _beats(members.scores[member], score)
                if neighbour < 0 or _beats(members.scores[neighbour], members.scores[member]):
                    neighbour = member
        if is_admitted:
            _copy_row(offspring, child, members, worst if neighbour < 0 else neighbour)
    return copies


@kernel
def _mean_distance(members: Solutions, size: int, reassigned: int) -> float:
    """The mean distance from each member to the next."""
    total = 0.0
    for member in range(1, size):
        total += _distance(members, member - 1, members, member, reassigned)
    return total / max(1, size - 1)


@inner_kernel
def _distance(members: Solutions, member: int, others: Solutions, other: int, reassigned: int) -> float:
    """The differences of all starts, and `reassigned` for each operation on another machine."""
    apart = 0
    for operation in range(members.start.shape[1]):
        apart += abs(members.start[member, operation] - others.start[other, operation])
        apart += reassigned * (members.option[member, operation] != others.option[other, operation])
    return float(apart)


@inner_kernel
def _beats(score: Record, other: Record) -> bool:
    return bool((score.breach, score.value, score.tie_break) < (other.breach, other.value, other.tie_break))


@inline_kernel
def _copy_row(source: Solutions, row: int, target: Solutions, place: int) -> None:
    target.scores[place] = source.scores[row]
    for operation in range(source.start.shape[1]):
        target.start[place, operation] = source.start[row, operation]
        target.option[place, operation] = source.option[row, operation]
