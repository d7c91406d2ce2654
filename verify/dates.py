"""What the dates and the state of a machine ask of a run: release, now, the initial setup and breaks."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

from ..problem import Instance, Machine, Rules, Time
from ..problem.rounding import rounding_error
from .equations import Step
from .runs import as_time

Rule = Literal["release", "deadline", "break", "fixed", "now"]


class Wait(NamedTuple):
    """An earliest start that no other run causes. `rule` is None for the setup from the initial family."""

    rule: Rule | None
    earliest: Time
    rounding_error: Time


def waits(instance: Instance, rules: Rules, step: Step) -> Iterator[Wait]:
    """The initial setup, the release date and `now`, where they apply."""
    run, setup = step.run, step.setup
    if setup and step.is_first:
        yield Wait(None, setup, rounding_error(setup))
    if release := as_time(run.order.release_date):
        attached = setup if rules.setup == "attached" else 0
        yield Wait("release", release + attached, rounding_error(release) + rounding_error(attached))
    if instance.now and run.operation.fixed is None:
        yield Wait("now", as_time(instance.now), rounding_error(instance.now))


class Breaks:
    """One machine's breaks, which may overlap."""

    def __init__(self, machine: Machine) -> None:
        ordered = sorted(
            (as_time(begins), as_time(ends), n) for n, (begins, ends) in enumerate(machine.breaks)
        )
        self._ends = [as_time(ends) for _, ends in machine.breaks]
        self._begins = [begins for begins, _, _ in ordered]
        self._last_to_end = list(accumulate(((ends, n) for _, ends, n in ordered), max))

    def met(self, start: Time, end: Time) -> int | None:
        """Of the breaks that a run between these times runs into, the number of the one that ends last."""
        if begun := bisect_left(self._begins, end):
            ends, number = self._last_to_end[begun - 1]
            if ends > start:
                return number
        return None

    def clear_start(self, start: Time, length: Time) -> Time:
        """The first moment from `start` at which a run of this length meets none."""
        while (number := self.met(start, start + length)) is not None:
            start = self._ends[number]
        return start
