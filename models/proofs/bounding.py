"""Destructive lower bounding: refuting ever higher trial values, which a proof calls its ceiling.

So a run that cannot close the gap still ends with a close bound. Bisection finds the highest ceiling that is
refuted without branching. Above it, the time for a proof grows about as a power of the distance, so a few
short trials predict the highest ceiling that one long trial can refute.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...engine.search import Search
from ..stage import Stage
from .provers import Attempt, Provers, Race

Replay = Callable[[dict[str, Any], Callable[[], bool], float], bool]
"""Given a proof, a test for giving up and the seconds until it was found: whether it was replayed."""

_GROWTH = 10  # the factor by which the time grows from one trial to the next
_LEAST_GOAL_SECONDS = 0.2
_QUICK_SHARE = 1 / 12  # of the spare time, for each trial before the long one
_LONG_SHARE = 0.6
_POWER = 5
# Proofs grow more slowly near the optimum, so it is tried even if predicted to take this many times too long.
_OPTIMISM = 30
_REPLAY_COST = 1.5  # as a multiple of the time that the trial took
# The bound divided by these gives the first increase of the ceiling, and the smallest that is worth a trial.
_FIRST_STEP, _FINEST_STEP = 200, 2000


class _Refutation(NamedTuple):
    ceiling: int
    seconds: float


class DestructiveBounding:
    def __init__(self, provers: Provers, run: Search, replay: Replay, insist: bool) -> None:
        """With `insist`, time is kept for replaying every bound."""
        self._provers, self._run, self._replay, self._insist = provers, run, replay, insist
        self._last = _Refutation(-2, 0.0)
        self._root = 0  # about the highest ceiling that is refuted without branching
        self._spent_on_top = 0.0  # the seconds given to the last failed trial of the highest ceiling
        self._step = 0  # the most by which the ceiling may rise next; 0 until the bisection is done
        self._can_split = provers.can_branch
        self._unreplayed: Attempt | None = None
        self._found_after = 0.0
        self._has_replayed = False

    def run(self, search: Search) -> None:
        """Work until the whole claim is replayed, no higher ceiling is in reach, or time is up."""
        if self._run.best is None and not self._is_at_top():
            self._seek_any_plan(search)
        if self._step == 0:
            self._bisect_at_root(search)
        while self._can_split and not self._is_at_top() and self._has_time(search):
            spare = search.remaining / (1 + _REPLAY_COST * self._insist)
            if self._last.seconds < spare * _QUICK_SHARE / 3:
                goal = min(max(_GROWTH * self._last.seconds, _LEAST_GOAL_SECONDS), spare * _QUICK_SHARE)
                self._trial(search, goal)
            elif not self._long_trial(search, spare):
                break
        # The proof of a whole claim is replayed even if its search has used up the time for seeking one.
        self._replay_last(self._run if self._is_at_top() else search)

    def _top(self) -> int:
        """The ceiling whose refutation proves the best schedule optimal, or that there is none."""
        best = self._run.best
        return self._provers.worst_value if best is None else best.value - 1

    def _is_at_top(self) -> bool:
        return self._last.ceiling >= self._top()

    def _race(self, search: Search, ceiling: int) -> Race:
        stage = Stage(search, search.remaining - self._reserve())
        return Race(self._provers, stage, min(ceiling, self._top()))

    def _seek_any_plan(self, search: Search) -> None:
        race = self._race(search, self._top())
        while self._run.best is None and not race.is_over and self._has_time(search):
            race.step()
        self._record(race)

    def _bisect_at_root(self, search: Search) -> None:
        """It begins at the known bound, and doubles its steps away from it until the answer changes."""
        too_high, ceiling = math.inf, self._run.bound - 1
        stride = max(1, ceiling // 64)
        while not self._is_at_top() and self._has_time(search):
            race = self._race(search, ceiling)
            race.step()
            if not self._record(race):
                too_high = race.ceiling
            precision = 1 if self._provers.is_large else max(1, ceiling // _FINEST_STEP)
            if too_high - self._last.ceiling <= precision:
                break
            middle = (self._last.ceiling + min(too_high, 3 * self._top())) // 2
            ceiling = int(
                min(middle, race.ceiling + stride) if race.winner else max(middle, race.ceiling - stride)
            )
            ceiling, stride = max(ceiling, self._last.ceiling + 1), 2 * stride
        self._step = max(1, self._last.ceiling // _FIRST_STEP)
        self._root = self._last.ceiling - max(1, self._step // 4)

    def _reach(self, seconds: float) -> int:
        """By how much the ceiling can rise if the next trial may take so many seconds."""
        height = self._last.ceiling - self._root
        return max(1, int(height * ((seconds / (self._last.seconds + 1e-6)) ** (1 / _POWER) - 1)))

    def _long_trial(self, search: Search, spare: float) -> bool:
        """Returns False if the time is better spent on replaying the last proof."""
        if not self._has_replayed:
            self._replay_last(search)  # So that some bound is checked, however the long trial ends.
        allowed = search.remaining * (0.55 if self._insist else 0.75)
        in_reach = self._last.ceiling + self._reach(_OPTIMISM * allowed) >= self._top()
        if in_reach and allowed > max(self._last.seconds, 2 * self._spent_on_top):
            race = self._race(Stage(search, allowed), self._top())
            while self._goes_on(race, search):
                race.step()
            if not self._record(race):
                self._spent_on_top = allowed
                self._step = max(1, min(self._step, (self._top() - self._last.ceiling) // 2))
        elif spare > 1.5 * self._last.seconds:
            self._trial(search, _LONG_SHARE * spare)
        else:
            return False
        return True

    def _trial(self, search: Search, goal: float) -> None:
        step = min(self._step, self._reach(goal))
        near_top = self._last.ceiling + 4 * step // 3 >= self._top()
        race = self._race(search, self._top() if near_top else self._last.ceiling + step)
        finest = step <= max(1, race.ceiling // _FINEST_STEP)
        while self._goes_on(race, search):
            race.step()
            overdue = race.seconds > 3 * goal and race.seconds * (1 - race.done) > 3 * goal * race.done
            if overdue and not finest:
                break
        if self._record(race):
            self._step = 4 * step
        else:
            self._step, self._can_split = max(1, step // 2), not (race.stuck and finest)

    def _goes_on(self, race: Race, search: Search) -> bool:
        """A better schedule may have made an earlier refutation the whole proof."""
        return not race.is_over and not self._is_at_top() and self._has_time(search)

    def _has_time(self, search: Search) -> bool:
        return search.remaining > self._reserve()

    def _reserve(self) -> float:
        """The seconds to keep for replaying the last proof, if that is wanted."""
        wanted = self._unreplayed is not None and (self._insist or not self._has_replayed)
        return 0.3 + _REPLAY_COST * (self._provers.encoding_seconds + self._last.seconds) if wanted else 0.0

    def _record(self, race: Race) -> bool:
        """Returns whether the race has refuted its ceiling."""
        if race.winner is None or race.ceiling <= self._last.ceiling:
            return race.winner is not None
        self._last = _Refutation(race.ceiling, race.seconds)
        self._unreplayed, self._found_after = race.winner, self._run.elapsed
        if race.ceiling >= self._provers.worst_value:
            self._run.prove_infeasible()
        else:
            self._run.raise_bound(race.ceiling + 1)
        return True

    def _replay_last(self, search: Search) -> None:
        attempt = self._unreplayed
        if attempt is not None and not search.stopped and (proof := attempt.proof()) is not None:
            self._unreplayed = None
            self._has_replayed |= self._replay(proof, lambda: search.stopped, self._found_after)
