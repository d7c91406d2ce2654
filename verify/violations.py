"""A violation, and the message for each kind of violation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..problem import Fixed, Instance, Rules, Time
from ..problem.clock import TimeWords, moment_text
from ..problem.pickling import with_later_fields
from .dates import Rule
from .equations import Equation, Step, deciding_load, every_load_counts, trip_time, unit_load
from .runs import OperationRun, as_time


@with_later_fields
@dataclass(frozen=True, slots=True)
class Violation:
    """`equation` is the paper's number, and `rule` names any later rule. A fault of form has neither.

    `by` is the shortfall, if any.
    """

    equation: int | None
    operations: tuple[str, ...]
    message: str
    by: Time | None = None
    rule: Rule | None = None

    def __str__(self) -> str:
        broken = self.rule or ("form" if self.equation is None else f"equation {self.equation}")
        return f"{broken}  {self.message}"

    def to_dict(self) -> dict[str, Any]:
        """The object that `verify --json` prints."""
        fields = {"equation": self.equation, "operations": list(self.operations), "message": self.message}
        return fields | {
            key: value for key, value in (("rule", self.rule), ("by", self.by)) if value is not None
        }


@dataclass(frozen=True)
class ViolationText:
    """Says why a run starts too early. `tidy` removes a time's float noise."""

    instance: Instance
    rules: Rules
    tidy: Callable[[Time], Time]

    def text(self, length: Time) -> str:
        """A length of time."""
        return TimeWords.of(self.instance).length(self.tidy(length))

    def at(self, time: Time) -> str:
        """A moment."""
        return moment_text(self.instance, self.tidy(time))

    def cause(self, equation: Equation, other: OperationRun, step: Step) -> str:
        """What equation 2, 3, 4 or 5, or the rule for a worker, objects to."""
        run, text = step.run, self.text
        if equation == "worker":
            opening = f"{run.worker}: {run.id} starts on {run.machine.id} at {self.at(run.start)}"
            return (
                f"{opening}, but {other.id} has that worker on {other.machine.id} until {self.at(other.end)}"
            )
        if equation == 2:
            setup = f" and the setup takes {self._setup(step)}" if step.setup else ""
            return self.overlap(other, run) + setup

        load, trip = unit_load(other, run), trip_time(self.instance, other.machine, run.machine)
        whole = equation == 5 or load == run.order.lot_size
        lot, before = run.order.lot_size, 0
        if equation == 4:
            before = deciding_load(other, run, load, trip)[1] if every_load_counts(other, run) else lot - load
            begins = run.after(
                run.start, run.work - run.work_on(load) if before == lot - load else run.work_on(before)
            )
            begins = begins if run.pauses is None else run.pauses.resumes(begins)
            part = "its last load" if before == lot - load else f"unit {before + 1}"
            opening = f"{run.machine.id}: {run.id} starts on {part} at {self.at(begins)}"
        else:
            opening = f"{run.machine.id}: {run.id} starts at {self.at(run.start)}"
        if equation == 3 and not whole:
            ready = f"has its first load ready on {other.machine.id} at {self.at(other.finishes(load))}"
        elif equation == 4 and before < lot - load:
            ready = f"has that load ready on {other.machine.id} at {self.at(other.finishes(before + load))}"
        else:
            ready = f"ends on {other.machine.id} at {self.at(other.end)}"
        clauses = [f"{other.id} {ready}"]
        if trip:
            clauses.append(f"the trip{' between plants' if equation == 5 else ''} takes {text(trip)}")
        if step.setup and self.rules.setup == "attached" and equation != 4:
            clauses.append(f"the attached setup takes {self._setup(step)}")
        *first, last = clauses
        return f"{opening}, but {', '.join(first)} and {last}" if first else f"{opening}, but {last}"

    def overlap(self, other: OperationRun, run: OperationRun) -> str:
        """Two runs on one machine at once."""
        start, end = self.at(run.start), self.at(other.end)
        return f"{run.machine.id}: {run.id} starts at {start}, but {other.id} ends at {end}"

    def precedence(self, predecessor: OperationRun, run: OperationRun) -> str:
        """What equation 7 objects to."""
        start, other_start = self.at(run.start), self.at(predecessor.start)
        opening = f"{run.id} comes before its predecessor {predecessor.id}"
        if run.start != predecessor.start:
            return f"{opening}: it starts at {start}, and {predecessor.id} at {other_start}"
        reason = "is listed first" if run.end == predecessor.end else "ends first"
        return f"{opening}: both start at {start}, and {run.id} {reason}"

    def wait(self, rule: Rule | None, step: Step) -> str:
        """What the release date, `now`, or else the initial setup objects to."""
        run = step.run
        opening = f"{run.machine.id}: {run.id} starts at {self.at(run.start)}, but"
        if rule == "now":
            return f"{opening} it is not fixed and now is {self.at(as_time(self.instance.now or 0))}"
        if rule == "release":
            attached = step.setup and self.rules.setup == "attached"
            setup = f" and the attached setup takes {self._setup(step)}" if attached else ""
            release = self.at(as_time(run.order.release_date))
            return f"{opening} order {run.order.id} is released at {release}{setup}"
        family = run.machine.initial_family
        return f"{opening} the setup from the initial family {family} takes {self._setup(step)}"

    def during(self, run: OperationRun, end: Time, begins: Time, ends: Time) -> str:
        """A run in a break."""
        opening = f"{run.machine.id}: {run.id} runs from {self.at(run.start)} to {self._end(run, end)}"
        return f"{opening}, but the machine has a break from {self.at(begins)} to {self.at(ends)}"

    def carried_over(self, run: OperationRun, end: Time) -> str:
        """A run that the rounding errors before it would carry past a break."""
        return f"{run.machine.id}: {run.id} ends at {self._end(run, end)}, since a break lies between"

    def moved(self, run: OperationRun, fixed: Fixed) -> str:
        """A run away from its fixed place."""
        opening = f"{run.machine.id}: {run.id} starts at {self.at(run.start)}"
        machine = "" if fixed.machine == run.machine.id else f" on {fixed.machine}"
        return f"{opening}, but it is fixed{machine} at {self.at(as_time(fixed.start))}"

    def overdue(self, run: OperationRun, end: Time, deadline: Time) -> str:
        """A run past its order's deadline."""
        opening = f"{run.machine.id}: {run.id} ends at {self._end(run, end)}"
        return f"{opening}, but the deadline of order {run.order.id} is {self.at(deadline)}"

    def _setup(self, step: Step) -> str:
        needs_working_time = step.run.working is not None and step.run.machine.break_rule != "avoid"
        return self.text(step.setup) + (" of working time" if needs_working_time else "")

    def _end(self, run: OperationRun, delayed: Time) -> str:
        stated, later = self.at(run.end), self.at(delayed)
        return stated if stated == later else f"{stated}, or {later} by the rounded times before it"
