"""What the dates and the state of a machine ask of a run: release, now, the initial setup and breaks."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

from ..problem import Instance, Machine, Rules, Time
from ..problem.rounding import rounding_error
from .equations import Step
from .runs import OperationRun, as_time

Rule = Literal["release", "deadline", "break", "fixed", "now", "worker", "route"]


class Wait(NamedTuple):
    """An earliest start that no other run causes. `rule` is None for the setup from the initial family."""

    rule: Rule | None
    earliest: Time
    rounding_error: Time


def waits(instance: Instance, rules: Rules, step: Step) -> Iterator[Wait]:
    """The initial setup, the release date and `now`, where they apply."""
    run, setup = step.run, step.setup
    if setup and step.is_first:
        yield Wait(None, run.set_up(0, setup), rounding_error(setup))
    if release := as_time(run.order.release_date):
        attached = setup if rules.setup == "attached" else 0
        yield Wait(
            "release", run.set_up(release, attached), rounding_error(release) + rounding_error(attached)
        )
    if instance.now and run.operation.fixed is None:
        yield Wait("now", as_time(instance.now), rounding_error(instance.now))


class Breaks:
    """The listed breaks that a machine's operations must avoid, and `further` ones. They may overlap."""

    def __init__(self, machine: Machine, further: Iterable[tuple[Time, Time]] = ()) -> None:
        breaks = [*(machine.breaks if machine.break_rule == "avoid" else ()), *further]
        ordered = sorted((as_time(begins), as_time(ends), n) for n, (begins, ends) in enumerate(breaks))
        self._ends = [as_time(ends) for _, ends in breaks]
        self._begins = [begins for begins, _, _ in ordered]
        self._last_to_end = list(accumulate(((ends, n) for _, ends, n in ordered), max))

    def met(self, start: Time, end: Time) -> int | None:
        """Of the breaks that a run between these times runs into, the number of the one that ends last."""
        if begun := bisect_left(self._begins, end):
            ends, number = self._last_to_end[begun - 1]
            if ends > start:
                return number
        return None

    def place(self, run: OperationRun, earliest: Time) -> None:
        """Move a run to its first start from `earliest` that these breaks and its working time allow."""
        run.move_to(_in_working_time(run, earliest))
        while (number := self.met(run.start, run.end)) is not None:
            run.move_to(_in_working_time(run, self._ends[number]))


def fits_a_shift(run: OperationRun) -> bool:
    """Only a run that must avoid breaks can be too long for its machine's calendar."""
    return run.working is None or run.machine.break_rule != "avoid" or run.working.fits(run.work)


def _in_working_time(run: OperationRun, start: Time) -> Time:
    if run.working is None or not fits_a_shift(run):
        return start
    if run.machine.break_rule == "avoid":
        return run.working.fitting_start(start, run.work)
    return run.working.resumes(start)
