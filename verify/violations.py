"""A violation, and the message for each kind of violation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..problem import Fixed, Instance, Rules, Time
from ..problem.pickling import with_later_fields
from .dates import Rule
from .equations import Step, trip_time, unit_load, work
from .runs import OperationRun, as_time


@with_later_fields
@dataclass(frozen=True, slots=True)
class Violation:
    """`equation` is the paper's number, and `rule` names a rule about dates. A fault of form has neither.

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
    """Says why a run starts too early. `text` spells a time."""

    instance: Instance
    rules: Rules
    text: Callable[[Time], str]

    def cause(self, equation: int, other: OperationRun, step: Step) -> str:
        """What equation 2, 3, 4 or 5 objects to."""
        run, text = step.run, self.text
        if equation == 2:
            setup = f" and the setup takes {text(step.setup)}" if step.setup else ""
            return self.overlap(other, run) + setup

        load, trip = unit_load(other, run), trip_time(self.instance, other.machine, run.machine)
        whole = equation == 5 or load == run.order.lot_size
        if equation == 4:
            begins = text(run.end - work(run, load))
            opening = f"{run.machine.id}: {run.id} starts on its last load at {begins}"
        else:
            opening = f"{run.machine.id}: {run.id} starts at {text(run.start)}"
        if equation == 3 and not whole:
            ready = (
                f"has its first load ready on {other.machine.id} at {text(other.start + work(other, load))}"
            )
        else:
            ready = f"ends on {other.machine.id} at {text(other.end)}"
        clauses = [f"{other.id} {ready}"]
        if trip:
            clauses.append(f"the trip{' between plants' if equation == 5 else ''} takes {text(trip)}")
        if step.setup and self.rules.setup == "attached" and equation != 4:
            clauses.append(f"the attached setup takes {text(step.setup)}")
        *first, last = clauses
        return f"{opening}, but {', '.join(first)} and {last}" if first else f"{opening}, but {last}"

    def overlap(self, other: OperationRun, run: OperationRun) -> str:
        """Two runs on one machine at once."""
        start, end = self.text(run.start), self.text(other.end)
        return f"{run.machine.id}: {run.id} starts at {start}, but {other.id} ends at {end}"

    def precedence(self, predecessor: OperationRun, run: OperationRun) -> str:
        """What equation 7 objects to."""
        start, other_start = self.text(run.start), self.text(predecessor.start)
        opening = f"{run.id} comes before its predecessor {predecessor.id}"
        if run.start != predecessor.start:
            return f"{opening}: it starts at {start}, and {predecessor.id} at {other_start}"
        reason = "is listed first" if run.end == predecessor.end else "ends first"
        return f"{opening}: both start at {start}, and {run.id} {reason}"

    def wait(self, rule: Rule | None, step: Step) -> str:
        """What the release date, `now`, or else the initial setup objects to."""
        run, text = step.run, self.text
        opening = f"{run.machine.id}: {run.id} starts at {text(run.start)}, but"
        if rule == "now":
            return f"{opening} it is not fixed and now is {text(as_time(self.instance.now or 0))}"
        if rule == "release":
            attached = step.setup and self.rules.setup == "attached"
            setup = f" and the attached setup takes {text(step.setup)}" if attached else ""
            release = text(as_time(run.order.release_date))
            return f"{opening} order {run.order.id} is released at {release}{setup}"
        family = run.machine.initial_family
        return f"{opening} the setup from the initial family {family} takes {text(step.setup)}"

    def during(self, run: OperationRun, end: Time, begins: Time, ends: Time) -> str:
        """A run in a break."""
        opening = f"{run.machine.id}: {run.id} runs from {self.text(run.start)} to {self._end(run, end)}"
        return f"{opening}, but the machine has a break from {self.text(begins)} to {self.text(ends)}"

    def moved(self, run: OperationRun, fixed: Fixed) -> str:
        """A run away from its fixed place."""
        opening = f"{run.machine.id}: {run.id} starts at {self.text(run.start)}"
        machine = "" if fixed.machine == run.machine.id else f" on {fixed.machine}"
        return f"{opening}, but it is fixed{machine} at {self.text(as_time(fixed.start))}"

    def overdue(self, run: OperationRun, end: Time, deadline: Time) -> str:
        """A run past its order's deadline."""
        opening = f"{run.machine.id}: {run.id} ends at {self._end(run, end)}"
        return f"{opening}, but the deadline of order {run.order.id} is {self.text(deadline)}"

    def _end(self, run: OperationRun, delayed: Time) -> str:
        stated, later = self.text(run.end), self.text(delayed)
        return stated if stated == later else f"{stated}, or {later} by the rounded times before it"
