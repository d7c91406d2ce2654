"""The memetic algorithm for the makespan: a few members, and a long tabu search on each child."""

import math
import threading
from typing import NamedTuple

import numpy as np

from ...engine.plan import Plan, earliest_plan
from ...engine.randomness import Random, new_random
from ...engine.search import Search
from ...engine.shop import Ints, Shop
from ..construction.tuning import Dispatcher, TunedWeights
from ..effort import Effort, Turn
from ..tabu.tabu_search import TabuSearch
from .crossover import cross_pair
from .population import Population, Solutions, new_solutions, write_first

# The population grows for this share of the budget, so a long run or a small shop gets a larger one.
_GROWTH_SHARE = 0.1
_MOST_MEMBERS = 30
# The first least distance of members is this over the operations, as a share of the initial solutions' mean
# distance, within these limits. A large shop has time for few offspring, so it must converge sooner.
_SPACING_OPERATIONS, _SPACINGS = 50, (0.15, 0.8)
# No tabu search takes more than this share. One that is cut short while it leads is continued.
_SEARCH_SHARE = 0.04
# A search's last slice counts as at least this many moves, or a shop with no move open would never stall.
_LEAST_MOVES = 200
# The dispatch rule is tuned until so many passes in a row have failed. Each pair holds up to its share.
_RULE_PATIENCE = ((0.1, 100), (0.4, 8))
_MOVES_A_PASS = 30  # What a pass counts for.
_FIRST_WORK_WEIGHT = 1.5
_INITIAL_WORK_WEIGHTS = (0.1, 8.0)
_WORK_WEIGHTS = (0.02, 16.0)


class _Start(NamedTuple):
    sequence: Ints
    option: Ints
    work_weight: float
    is_initial: bool = False  # whether its result adds to the population
    continues: bool = False  # whether it continues the search of the best member
    by_rule: bool = False  # whether the dispatch rule should resequence it first


class TabuMemetic(Effort):
    """What the threads share. `first` is the plan to start from, which may miss a date or a capacity."""

    def __init__(self, shop: Shop, search: Search, first: Plan | None) -> None:
        super().__init__(shop, search)
        self._first = first
        spacing = float(np.clip(_SPACING_OPERATIONS / len(shop.order), *_SPACINGS))
        self._population = Population(shop, _MOST_MEMBERS, spacing)
        self._rule = TunedWeights()
        self._lock = threading.Lock()
        self._has_converged = False  # whether the last child only found a member again

    def tune_rule(self, dispatcher: Dispatcher, rng: np.random.Generator) -> None:
        """Resequence the best plan by ever better dispatch rules."""
        plan, rule, began = self._search.best, self._rule, self.share_spent
        if plan is None:
            return
        dispatcher.assign(plan.sequence, plan.option)
        while not self.finished and any(
            self.share_spent < began + share and rule.failures < min(most, len(plan.option))
            for share, most in _RULE_PATIENCE
        ):
            weights = rule.next_trial(rng)
            sequence, makespan = dispatcher.run(weights)
            self.spend(_MOVES_A_PASS)
            with self._lock:
                is_better = rule.record(weights, makespan)
            if is_better:
                self._search.offer(earliest_plan(self._shop, sequence, plan.option))

    def work(self, dispatcher: Dispatcher, rng: np.random.Generator, take_turn: Turn) -> None:
        """One thread's tabu searches, until `finished`."""
        random = new_random(int(rng.integers(2**63)))
        tabu, child, plan = TabuSearch(self._shop, random), new_solutions(self._shop, 1), None
        while not self.finished:
            if plan is None:
                with self._lock:
                    start = self._next_start(child, rng, random)
            else:
                start = _Start(plan.sequence, plan.option, _work_weight(rng))
            if start.by_rule:
                dispatcher.assign(start.sequence, start.option)
                start = start._replace(sequence=dispatcher.run(self._rule.for_initial_solution(rng), rng)[0])
            self._improve(tabu, start)
            if not self.finished:
                write_first(child, tabu.best(), (*tabu.standing, start.work_weight, not tabu.has_stalled))
                self._admit(child, start)
            plan = take_turn()

    def _improve(self, tabu: TabuSearch, start: _Start) -> None:
        search, ends_at = self._search, self.share_spent + _SEARCH_SHARE
        tabu.begin(start.sequence, start.option, start.work_weight, self._trial_makespan())
        while True:
            moves = tabu.advance(self._affordable(tabu.slice_moves), search.bound)
            self.spend(max(moves, _LEAST_MOVES if tabu.has_stalled else 0))
            overload, makespan, _ = tabu.standing
            if overload == 0 and makespan <= self._trial_makespan():
                self.offer(tabu.best())
            if tabu.has_stalled or self.finished or self.share_spent >= ends_at:
                return

    def _trial_makespan(self) -> int:
        """The longest makespan that would be an improvement."""
        best = self._search.best
        return self._shop.horizon if best is None else best.makespan - 1

    def _next_start(self, child: Solutions, rng: np.random.Generator, random: Random) -> _Start:
        shop, population = self._shop, self._population
        members, size, first = population.members, population.size, self._search.best or self._first
        weights = members.scores["work_weight"]
        if size == 0 and first is not None:
            return _Start(first.sequence, first.option, _FIRST_WORK_WEIGHT, is_initial=True)
        if size > 0 and members.scores["is_cut_short"][best := population.best]:
            return _Start(*_by_start(shop, members, best), _work_weight(rng, weights[best]), continues=True)
        has_room = size < population.room
        if size == 0 or self._has_converged or (has_room and self.share_spent < _GROWTH_SHARE):
            # A rule's sequences are better than random ones, but some optima lie far from all of them.
            by_rule, self._has_converged = not self._has_converged, False
            return _Start(*random_start(shop, rng), _work_weight(rng), is_initial=has_room, by_rule=by_rule)
        mother, father = rng.choice(size, 2, replace=size < 2)
        cross_pair(shop, members, mother, father, child, random)
        return _Start(*_by_start(shop, child, 0), _work_weight(rng, weights[mother], weights[father]))

    def _admit(self, child: Solutions, start: _Start) -> None:
        with self._lock:
            population, score = self._population, child.scores[0]
            if population.size == 0 or start.is_initial:
                population.add(child)
                return
            leader = population.members.scores[population.best]
            if start.continues and score.item()[:3] <= leader.item()[:3]:
                if score.item()[:3] == leader.item()[:3]:  # A weight that gained nothing is not passed on.
                    score["work_weight"] = leader["work_weight"]
                population.replace(population.best, child)
            else:
                if start.continues and not score["is_cut_short"]:
                    leader["is_cut_short"] = False
                self._has_converged = population.admit(child, self.share_spent) > 0


def _by_start(shop: Shop, solutions: Solutions, row: int) -> tuple[Ints, Ints]:
    """The sequence and the options of a solution."""
    sequence = shop.topological[np.argsort(solutions.start[row, shop.topological], kind="stable")]
    return sequence, solutions.option[row].copy()


def random_start(shop: Shop, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """A random sequence that respects the arcs, with each operation on one of its faster machines."""
    draws = rng.random(len(shop.order))
    place = np.empty_like(draws)
    place[shop.topological] = draws[np.lexsort((draws, shop.order))]
    operation = np.repeat(np.arange(len(shop.order)), np.diff(shop.option_start))
    noisy = shop.duration * (1 + rng.random() ** 2 * rng.random(len(operation))) + rng.random(len(operation))
    return np.argsort(place), np.lexsort((noisy, operation))[shop.option_start[:-1]]


def _work_weight(rng: np.random.Generator, *inherited: float) -> float:
    """How much total work should count differs widely between shops, so it is inherited and mutated."""
    if not inherited:
        return math.exp(rng.uniform(*np.log(_INITIAL_WORK_WEIGHTS)))
    return float(np.clip(math.exp(np.log(inherited).mean() + rng.normal()), *_WORK_WEIGHTS))
