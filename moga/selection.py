"""Roulette-wheel selection from parents and offspring (section 4.4), with one elite."""

from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import inline_kernel, inner_kernel
from ..engine.randomness import Random, fraction
from ..engine.shop import Ints
from ..problem.budget import Fitness
from .encoding import GenePool

_INVERSE, _WINDOW, _RANK, _EXCESS = map(get_args(Fitness).index, ("inverse", "window", "rank", "excess"))


class Wheel(NamedTuple):
    edges: NDArray[np.float64]  # by member: the sum of the fitnesses up to its own
    winners: Ints
    taken: Ints  # by slot
    fitness: int
    unit: float  # the ticks in one unit of time
    ranked: NDArray[np.float64]  # the members' costs, ascending, and then infinity


def new_wheel(pool: GenePool, population: int, fitness: Fitness = "inverse", unit: int = 1) -> Wheel:
    return Wheel(
        np.zeros(len(pool.members)),
        np.zeros(population, np.int64),
        np.zeros_like(pool.members),
        get_args(Fitness).index(fitness),
        float(unit),
        np.zeros(len(pool.members) + 1),
    )


@inline_kernel
def _cost(pool: GenePool, member: int) -> float:
    """The makespan. A chromosome that overloads a machine counts as twice as long, plus the overload."""
    makespan, overload = pool.makespan[pool.members[member]], pool.overload[pool.members[member]]
    return float(makespan if overload == 0 else 2 * makespan + overload)


@inline_kernel
def _fitness(wheel: Wheel, count: int, cost: float) -> float:
    if wheel.fitness == _INVERSE:
        return 1 / max(cost, 0.5)
    best, worst = wheel.ranked[0], wheel.ranked[count - 1]
    if wheel.fitness == _WINDOW:
        return float(worst - cost) if worst > best else 1.0
    if wheel.fitness == _EXCESS:
        return float(1 / (cost - best + wheel.unit))
    # The worst has the rank 1, and equals share the mean of their ranks. Costs are whole.
    better, no_worse = (
        _first_above(wheel.ranked, count + 1, cost - 0.5),
        _first_above(wheel.ranked, count + 1, cost),
    )
    return count - (better + no_worse - 1) / 2


@inline_kernel
def _rank(pool: GenePool, ranked: NDArray[np.float64], count: int) -> None:
    """Shell's sort, since NumPy's sorts allocate."""
    for member in range(count):
        ranked[member] = _cost(pool, member)
    ranked[count] = np.inf
    gap = count
    while gap > 1:
        gap = (gap + 1) // 3 | 1
        for first in range(gap, count):
            cost, place = ranked[first], first
            while place >= gap and ranked[place - gap] > cost:
                ranked[place] = ranked[place - gap]
                place -= gap
            ranked[place] = cost


@inline_kernel
def is_better(pool: GenePool, slot: int, other: int) -> bool:
    """Less overload, or the same and a shorter makespan."""
    if pool.overload[slot] != pool.overload[other]:
        return bool(pool.overload[slot] < pool.overload[other])
    return bool(pool.makespan[slot] < pool.makespan[other])


@inner_kernel
def select(random: Random, pool: GenePool, wheel: Wheel, count: int, elite: int) -> None:
    """Make the elite slot and a draw from the first `count` members the parents, and free the other slots."""
    if wheel.fitness != _INVERSE:
        _rank(pool, wheel.ranked, count)
    total = 0.0
    for member in range(count):
        total += _fitness(wheel, count, _cost(pool, member))
        wheel.edges[member] = total
    wheel.winners[0] = elite
    for member in range(1, len(wheel.winners)):
        wheel.winners[member] = pool.members[_first_above(wheel.edges, count, total * fraction(random))]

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
def _first_above(edges: NDArray[np.float64], count: int, value: float) -> int:
    """The place of the first of these ascending edges that is above the value, by binary search."""
    low = 0
    while count > 1:
        half = count >> 1
        low += half * int(edges[low + half - 1] <= value)
        count -= half
    return low
