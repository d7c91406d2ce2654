"""Roulette-wheel selection from parents and offspring (section 4.4), with one elite."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import inline_kernel, inner_kernel
from ..engine.randomness import Random, fraction
from ..engine.shop import Ints
from .encoding import Pool


class Wheel(NamedTuple):
    edges: NDArray[np.float64]  # by member: the sum of the fitnesses up to its own
    winners: Ints
    taken: Ints  # by slot


def new_wheel(pool: Pool, population: int) -> Wheel:
    return Wheel(np.zeros(len(pool.members)), np.zeros(population, np.int64), np.zeros_like(pool.members))


@inline_kernel
def fitness(makespan: int, overload: int) -> float:
    """1 / makespan. A chromosome that overloads a machine counts as twice as long, plus the overload."""
    return 1 / max(makespan if overload == 0 else 2 * makespan + overload, 0.5)


@inline_kernel
def is_better(pool: Pool, slot: int, other: int) -> bool:
    """Less overload, or the same and a shorter makespan."""
    if pool.overload[slot] != pool.overload[other]:
        return bool(pool.overload[slot] < pool.overload[other])
    return bool(pool.makespan[slot] < pool.makespan[other])


@inner_kernel
def select(random: Random, pool: Pool, wheel: Wheel, count: int, elite: int) -> None:
    """Make the elite slot and a draw from the first `count` members the parents, and free the other slots."""
    total = 0.0
    for member in range(count):
        total += fitness(pool.makespan[pool.members[member]], pool.overload[pool.members[member]])
        wheel.edges[member] = total
    wheel.winners[0] = elite
    for member in range(1, len(wheel.winners)):
        wheel.winners[member] = pool.members[_landing(wheel.edges, count, total * fraction(random))]

    for member, slot in enumerate(wheel.winners):
        pool.members[member] = slot
        wheel.taken[slot] = 1
    member = len(wheel.winners)
    for slot in range(len(wheel.taken)):
        if not wheel.taken[slot] and member < len(pool.members):
            pool.members[member] = slot
            member += 1
        wheel.taken[slot] = 0


@inline_kernel
def _landing(edges: NDArray[np.float64], count: int, ball: float) -> int:
    """The first member whose edge is past the ball."""
    low = 0
    while count > 1:
        half = count >> 1
        low += half * int(edges[low + half - 1] <= ball)
        count -= half
    return low
