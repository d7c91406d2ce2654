"""The memetic loop: every thread takes a start from the population, improves it and hands it back."""

import math
import threading
from typing import NamedTuple

import numpy as np

from ...engine.plan import Plan, earliest_plan
from ...engine.search import Search
from ...engine.shop import Ints, Shop
from ..construction.tuning import Dispatcher, TunedWeights
from ..effort import Effort
from ..tabu.walker import Walker
from .members import Member, Population
from .starts import between, random_start

# The population grows for this share of the budget, so a long run or a small shop gets a larger one.
_FOUNDING_SHARE = 0.1
_MOST_MEMBERS = 30
# No tabu search takes more than this share. One that is cut short while it leads is taken up again.
_EPISODE_SHARE = 0.04
# A search's last slice counts as at least this many moves, or a shop with no move open would never stall.
_LEAST_MOVES = 200
# The dispatch rule is tuned until so many passes in a row have failed. Each pair holds up to its share.
_RULE_PATIENCE = ((0.1, 100), (0.4, 8))
_MOVES_A_PASS = 30  # What a pass counts for.
_FIRST_WORK_WEIGHT = 1.5
_FOUNDERS_WORK_WEIGHTS = (0.1, 8.0)
_WORK_WEIGHTS = (0.02, 16.0)


class _Start(NamedTuple):
    sequence: Ints
    option: Ints
    work_weight: float
    founds: bool = False  # whether its result adds to the population
    continues: Member | None = None  # the member whose search it takes up
    by_rule: bool = False  # whether the dispatch rule should resequence it first


class Evolution(Effort):
    """What the threads share. With a limit on iterations, no choice depends on the clock."""

    def __init__(self, shop: Shop, search: Search) -> None:
        super().__init__(search)
        self._shop = shop
        self._population = Population(shop)
        self._rule = TunedWeights()
        self._lock = threading.Lock()
        self._is_inbred = False  # whether the last child only found a member again

    def tune_rule(self, dispatcher: Dispatcher, rng: np.random.Generator) -> None:
        """Resequence the best plan by ever better dispatch rules."""
        plan, rule, began = self._search.best, self._rule, self._progress()
        if plan is None:
            return
        dispatcher.assign(plan.sequence, plan.option)
        while not self.finished and any(
            self._progress() < began + share and rule.failures < min(most, len(plan.option))
            for share, most in _RULE_PATIENCE
        ):
            weights = rule.next_trial(rng)
            sequence, makespan = dispatcher.run(weights)
            with self._lock:
                self.moves += self._affordable(_MOVES_A_PASS)
                is_better = rule.record(weights, makespan)
            if is_better:
                self._search.offer(earliest_plan(self._shop, sequence, plan.option))

    def episode(
        self, walker: Walker, dispatcher: Dispatcher, rng: np.random.Generator, plan: Plan | None = None
    ) -> None:
        """Run one tabu search, from `plan` or else from the population."""
        search = self._search
        with self._lock:
            start = (
                self._next_start(rng) if plan is None else _Start(plan.sequence, plan.option, _weight(rng))
            )
        if start.by_rule:
            dispatcher.assign(start.sequence, start.option)
            start = start._replace(sequence=dispatcher.run(self._rule.for_founder(rng), rng)[0])
        walker.begin(start.sequence, start.option, start.work_weight)
        ends_at = self._progress() + _EPISODE_SHARE
        while True:
            moves = walker.advance(self._affordable(walker.slice_moves), search.bound)
            with self._lock:
                self.moves += max(moves, self._affordable(_LEAST_MOVES) if walker.settled else 0)
            if walker.beats(math.inf if search.best is None else search.best.makespan):
                search.offer(walker.best().plan)
                self.improved_at = self.moves
            if walker.settled or self.finished or self._progress() >= ends_at:
                break
        if not self.finished:
            self._admit(walker.best(), start)

    def _next_start(self, rng: np.random.Generator) -> _Start:
        members, incumbent = self._population.members, self._search.best
        if not members and incumbent is not None:
            return _Start(incumbent.sequence, incumbent.option, _FIRST_WORK_WEIGHT, founds=True)
        if members and not members[0].settled:
            best = members[0]
            return _Start(best.plan.sequence, best.plan.option, _weight(rng, best), continues=best)
        has_room = len(members) < _MOST_MEMBERS
        if not members or self._is_inbred or (has_room and self._progress() < _FOUNDING_SHARE):
            # A rule's sequences are better than random ones, but some optima lie far from all of them.
            by_rule, self._is_inbred = not self._is_inbred, False
            return _Start(*random_start(self._shop, rng), _weight(rng), founds=has_room, by_rule=by_rule)
        mother, father = (members[index] for index in rng.choice(len(members), 2, replace=len(members) < 2))
        return _Start(*between(self._shop, mother.plan, father.plan, rng), _weight(rng, mother, father))

    def _admit(self, member: Member, start: _Start) -> None:
        with self._lock:
            population = self._population
            if start.continues is not None and population.remove(start.continues):
                if member.cost >= start.continues.cost:  # A weight that gained nothing is not passed on.
                    member = member._replace(work_weight=start.continues.work_weight)
                population.add(member)
            elif start.founds or not population.members:
                population.found(member)
            else:
                self._is_inbred = not population.compete(member, self._progress())


def _weight(rng: np.random.Generator, *parents: Member) -> float:
    """How much total work should count differs widely between shops, so it is inherited and mutated."""
    if not parents:
        least, most = _FOUNDERS_WORK_WEIGHTS
        return math.exp(rng.uniform(math.log(least), math.log(most)))
    inherited = float(np.mean([math.log(parent.work_weight) for parent in parents]))
    return float(np.clip(math.exp(inherited + rng.normal()), *_WORK_WEIGHTS))
