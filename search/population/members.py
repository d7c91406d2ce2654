"""A small population that is kept diverse early in a run and allowed to converge late.

The rule for survivors is that of Constantino and Segura (2022): the best, unless too near a better one.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ...engine.plan import Plan
from ...engine.shop import Ints, Shop

# At first, survivors lie at least this share of the founders' mean distance apart.
_FIRST_SPACING = 0.75


class Member(NamedTuple):
    """The best schedule of one tabu search."""

    plan: Plan
    overload: int
    work: int
    work_weight: float
    settled: bool  # whether the search had stalled, rather than been cut short

    @property
    def cost(self) -> tuple[int, int, int]:
        return self.overload, self.plan.makespan, self.work


class Population:
    """Members by rising cost. Not safe for threads by itself."""

    def __init__(self, shop: Shop) -> None:
        self.members: list[Member] = []
        self._shop = shop
        self._traits: list[Ints] = []
        self._distances: list[list[int]] = []  # between each two members
        self._founders_distance = 0.0

    def found(self, member: Member) -> None:
        """Add one of the first members, whose distances set the scale for all later ones."""
        self.add(member)
        if pairs := len(self.members) * (len(self.members) - 1):
            self._founders_distance = sum(map(sum, self._distances)) / pairs

    def compete(self, member: Member, progress: float) -> bool:
        """Add a member and remove one. `progress` runs from 0 to 1 over the run.

        Returns whether the newcomer was new: no member had the same machines and sequences.
        """
        is_new = self._distances[self.add(member)].count(0) == 1
        least_distance = max(1.0, _FIRST_SPACING * self._founders_distance * (1 - progress))
        to_survivors = self._distances[0]
        candidates = list(range(1, len(self.members)))
        while len(candidates) > 1:
            distant = (index for index in candidates if to_survivors[index] >= least_distance)
            survivor = next(distant, None) or max(candidates, key=to_survivors.__getitem__)
            candidates.remove(survivor)
            to_survivors = list(map(min, to_survivors, self._distances[survivor]))
        for index in candidates:
            self._delete(index)
        return is_new

    def remove(self, member: Member) -> bool:
        """Take a member out. Returns whether it was still there."""
        for index, other in enumerate(self.members):
            if other is member:
                self._delete(index)
                return True
        return False

    def add(self, member: Member) -> int:
        """Add a member without removing one. Returns its place."""
        # A newcomer goes before its equals, so that the population drifts across plateaus.
        place = bisect_left(self.members, member.cost, key=lambda other: other.cost)
        traits = _traits(self._shop, member.plan)
        self.members.insert(place, member)
        self._traits.insert(place, traits)
        row = np.count_nonzero(np.array(self._traits) != traits, axis=1).tolist()
        self._distances.insert(place, row)
        for index, others in enumerate(self._distances):
            if index != place:
                others.insert(place, row[index])
        return place

    def _delete(self, index: int) -> None:
        del self.members[index], self._traits[index], self._distances[index]
        for row in self._distances:
            del row[index]


def _traits(shop: Shop, plan: Plan) -> Ints:
    """Each operation's option, and then its predecessor on the machine."""
    machine = shop.machine[plan.option[plan.sequence]]
    by_machine = np.argsort(machine, kind="stable")
    queues = plan.sequence[by_machine]
    previous = np.empty_like(queues)
    previous[queues] = np.where(np.diff(machine[by_machine], prepend=-1) == 0, np.roll(queues, 1), -1)
    return np.concatenate((plan.option, previous))
