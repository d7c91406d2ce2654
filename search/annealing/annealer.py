"""One thread's annealing, driven from Python in short slices."""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import NONE, Ints
from ...engine.compiled import kernel
from ...engine.dates import FREE
from ...engine.plan import Plan, earliest_plan
from ...engine.previous import Previous
from ...engine.randomness import Random
from ...engine.shop import Shop
from .loop import Goal, Walk, begin_walk, cool, new_walk

ANY_VALUE, NO_VALUE = 2**62, -1  # Targets that every schedule meets, and none.


def moves_a_second(shop: Shop) -> float:
    """Roughly, on one core. Plans are made from this and not from the clock, so that they repeat."""
    free = np.count_nonzero(shop.dates.fixed_start == FREE) * (2 if shop.calendars.is_used else 1)
    return 1e6 / (1 + free / 120 + len(shop.order) / 2000)


class Annealer:
    """Temperatures are in mean durations of an operation."""

    def __init__(self, shop: Shop, random: Random, previous: Previous | None = None) -> None:
        self._shop = shop
        self.moves_a_second = moves_a_second(shop)
        self.slice_moves = max(1, int(self.moves_a_second / 50))
        self.walk = new_walk(shop, random, previous)

    def begin(
        self, plan: Plan, work_weight: float, goal: Goal = Goal.VALUE, change_price: float = 0.0
    ) -> None:
        """Start from a plan. `work_weight` is the price of a tick of processing or setup."""
        walk = self.walk
        walk.state["goal"] = goal
        walk.changes.state["price"] = change_price * walk.energy.mean_duration
        by_start = plan.sequence[
            np.argsort((plan.start - (plan.option == NONE))[plan.sequence], kind="stable")
        ]
        _begin_walk(self._shop, walk, by_start, plan.option, float(work_weight))

    def worth_of(self, value: float) -> float:
        """About what so much of a plan's value weighs in annealing, in mean durations."""
        energy = self.walk.energy
        return (
            value
            / energy.mean_weight
            / (1 if self._shop.objective == "tardy-orders" else energy.mean_duration)
        )

    def cool(self, moves: int, hot: float, cold: float, target: int) -> int:
        """Try up to this many moves, or fewer if a schedule's value meets `target`. Returns how many."""
        unit = self.walk.energy.mean_duration
        return _cool(self._shop, self.walk, moves, hot * unit, cold * unit, target)

    def slices(self, moves: int, hot: float, cold: float, target: int) -> Iterator[int]:
        """The same in slices of about 20 ms. Yields the moves made in each."""
        for done in range(0, moves, self.slice_moves):
            count = min(self.slice_moves, moves - done)
            first, last = (hot * (cold / hot) ** (move / moves) for move in (done, done + count))
            yield (made := self.cool(count, first, last, target))
            if made < count:
                return

    @property
    def standing(self) -> tuple[float, int, int]:
        """The best plan's ticks past deadlines, fixed starts and capacities; its value; its makespan."""
        breach, value, makespan = self.walk.scores[1].item()
        return breach, value, makespan

    def best(self) -> Plan:
        return earliest_plan(self._shop, self.walk.best_sequence, self.walk.best_option)


@kernel
def _begin_walk(shop: Shop, walk: Walk, sequence: Ints, option: Ints, work_weight: float) -> None:
    begin_walk(shop, walk, sequence, option, work_weight)


@kernel
def _cool(shop: Shop, walk: Walk, moves: int, hot: float, cold: float, target: int) -> int:
    return cool(shop, walk, moves, hot, cold, target)
