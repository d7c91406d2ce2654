"""The checks that depend on the ordering: equations 2 to 5, 7 and 12, and the rules on dates and workers."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from ..problem import Instance, Rules, Time
from ..problem.features import PAPER, used_features
from ..problem.rounding import rounding_error
from .dates import Breaks, Rule, waits
from .equations import Equation, Step, equation_error, steps
from .runs import OperationRun, Runs, as_time
from .tolerance import Tolerance
from .violations import Violation, ViolationText


class SequenceCheck:
    """One pass over ordered runs.

    If a run starts too early within the tolerance, `early_by` records by how much, and that amount is added
    for every run that waits for it. So a schedule passes only if delaying each start by at most the tolerance
    makes it exactly feasible: small gains cannot add up along a chain.

    Rounding errors do add up. `delays` records how much later a run would start by the rounded times. As in
    the solvers, it is the delayed end that must keep the widened deadlines and breaks.
    """

    def __init__(self, instance: Instance, rules: Rules, tolerance: Tolerance) -> None:
        self._instance, self._rules, self._tolerance = instance, rules, tolerance
        self._words = ViolationText(instance, rules, tolerance.tidy)
        self.early_by: dict[OperationRun, Time] = {}
        self.delays: dict[OperationRun, Time] = {}
        limits = tolerance.limits
        self._deadlines = {order.id: order.deadline for order in limits.orders if order.deadline is not None}
        self._breaks = {
            machine.id: Breaks(machine)
            for machine in limits.machines
            if machine.breaks and machine.break_rule == "avoid"
        }

    def violations(self, ordered: Runs) -> Iterator[Violation]:
        """Each violation in turn, so that a caller may stop at the first."""
        delays, words = self.delays, self._words
        dated = bool(used_features(self._instance, beyond=PAPER))
        ahead = {run.operation.id: run for run in ordered}
        # Only after an overlap can a machine be held by a run that is not the direct neighbour.
        occupants: dict[str, OperationRun] = {}
        for step in steps(self._instance, self._rules, ordered):
            run = step.run
            start = run.start
            if start < 0 and not self._tolerates(run, -start):
                cause = f"{run.machine.id}: {run.id} starts at {words.at(start)}, before time 0"
                yield self._violation(12, (run.id,), cause, -start)
            del ahead[run.operation.id]
            for name in run.operation.after:
                if name in ahead:
                    by = self._tolerance.tidy(ahead[name].start - start)
                    cause = words.precedence(ahead[name], run)
                    yield Violation(7, (name, run.id), cause, by if by > 0 else None)
            if occupants and (occupant := occupants.pop(run.machine.id, None)) is not None:
                if occupant.end > run.end:
                    occupants[run.machine.id] = occupant
                if not self._allows(2, occupant, step._replace(setup=0), occupant.end):
                    yield self._too_early(2, occupant, run, occupant.end, words.overlap(occupant, run))
            for equation, other, earliest in step.demands:
                may_be_early = earliest > start or other in delays
                if may_be_early and not self._allows(equation, other, step, earliest):
                    yield self._too_early(equation, other, run, earliest, words.cause(equation, other, step))
                    if equation == 2 and other.end > occupants.get(run.machine.id, run).end:
                        occupants[run.machine.id] = other
            if dated:
                yield from self._waits(step)
                yield from self._break(run)
                yield from self._working_time(run)
                yield from self._fixed(run)
                yield from self._deadline(run)

    def _waits(self, step: Step) -> Iterator[Violation]:
        run = step.run
        for rule, earliest, rounding in waits(self._instance, self._rules, step):
            if earliest > run.start and not self._tolerates(run, earliest - run.start, rounding):
                cause = self._words.wait(rule, step)
                yield self._violation(rule or 2, (run.id,), cause, earliest - run.start)

    def _break(self, run: OperationRun) -> Iterator[Violation]:
        if (breaks := self._breaks.get(run.machine.id)) is None:
            return
        end = self._delayed_end(run)
        if (number := breaks.met(run.start, end - self._tolerance.noise)) is not None:
            begins, ends = map(as_time, run.machine.breaks[number])
            if not self._tolerates(run, ends - run.start, rounding_error(ends)):
                by = self._tolerance.tidy(min(end - begins, ends - run.start))
                yield Violation(None, (run.id,), self._words.during(run, end, begins, ends), by, "break")

    def _working_time(self, run: OperationRun) -> Iterator[Violation]:
        """Under `avoid` the whole run lies in a shift. Otherwise it starts in working time."""
        if (working := run.working) is None:
            return
        tolerance, words = self._tolerance, self._words
        if (resumes := working.resumes(run.start)) > run.start and self._tolerates(run, resumes - run.start):
            start = resumes
        else:
            start = run.start + self.delays.get(run, 0) if tolerance.rounding else run.start
        end = run.after(start, run.work)
        if run.machine.break_rule == "avoid":
            for begins, ends in islice(working.breaks(start, end - tolerance.noise), 1):
                by = tolerance.tidy(min(end - begins, ends - start))
                yield Violation(
                    None, (run.id,), words.during(run, self._delayed_end(run), begins, ends), by, "break"
                )
        elif (resumes := working.resumes(start)) > start:
            cause = f"{run.machine.id}: {run.id} starts at {words.at(start)}, in a break"
            yield self._violation(
                "break", (run.id,), f"{cause} that ends at {words.at(resumes)}", resumes - start
            )
        elif end - run.end > start - run.start + tolerance.noise:
            yield Violation(
                None, (run.id,), words.carried_over(run, end), tolerance.tidy(end - run.end), "break"
            )

    def _fixed(self, run: OperationRun) -> Iterator[Violation]:
        if (fixed := run.operation.fixed) is None:
            return
        early, noise = as_time(fixed.start) - run.start, self._tolerance.noise
        rounding = rounding_error(fixed.start) if self._tolerance.rounding else 0
        if run.worker is not None and run.operation.fixed_worker not in (None, run.worker):
            cause = f"{run.id} has the worker {run.worker}, but it is fixed with {run.operation.fixed_worker}"
            yield Violation(None, (run.id,), f"{run.machine.id}: {cause}", None, "fixed")
        if run.machine.id != fixed.machine:
            yield Violation(None, (run.id,), self._words.moved(run, fixed), None, "fixed")
        elif -early > noise + rounding:
            yield self._violation("fixed", (run.id,), self._words.moved(run, fixed), -early, "late")
        elif early > 0 and not self._tolerates(run, early, rounding + self.delays.get(run, 0)):
            yield self._violation("fixed", (run.id,), self._words.moved(run, fixed), early)

    def _deadline(self, run: OperationRun) -> Iterator[Violation]:
        if (enforced := self._deadlines.get(run.order.id)) is not None:
            end, deadline = self._delayed_end(run), as_time(run.order.deadline or 0)
            if end - as_time(enforced) > self._tolerance.noise:
                cause = self._words.overdue(run, end, deadline)
                yield self._violation("deadline", (run.id,), cause, end - deadline, "late")

    def _delayed_end(self, run: OperationRun) -> Time:
        return (
            run.after(run.start + self.delays.get(run, 0), run.work) if self._tolerance.rounding else run.end
        )

    def _allows(self, equation: Equation, other: OperationRun, step: Step, earliest: Time) -> bool:
        rounding: Time = 0
        if self._tolerance.rounding:
            rounding = equation_error(equation, other, step, self._instance, self._rules)
        return self._tolerates(step.run, earliest - step.run.start, rounding, other)

    def _tolerates(
        self, run: OperationRun, shortfall: Time, rounding: Time = 0, other: OperationRun | None = None
    ) -> bool:
        early = delay = shortfall
        if other is not None:
            early, delay = early + self.early_by.get(other, 0), delay + self.delays.get(other, 0)
        if self._tolerance.rounding:
            early -= rounding
        if early > self._tolerance.noise:
            return False
        if early > self.early_by.get(run, 0):
            self.early_by[run] = early
        if delay > self.delays.get(run, 0):
            self.delays[run] = delay
        return True

    def _too_early(
        self, equation: Equation, other: OperationRun, run: OperationRun, earliest: Time, cause: str
    ) -> Violation:
        shortfall = earliest - run.start
        if shortfall <= self._tolerance.noise:
            early = self.early_by.get(other, 0)
            shortfall += early
            itself = self._words.text(early)
            cause += f"; {other.id} is itself {itself} early, and the tolerance does not add up"
        return self._violation(equation, (other.id, run.id), cause, shortfall)

    def _violation(
        self, broken: int | Rule, names: tuple[str, ...], cause: str, amount: Time, way: str = "early"
    ) -> Violation:
        by = self._tolerance.tidy(amount)
        message = f"{cause} ({self._words.text(by)} too {way})"
        if isinstance(broken, int):
            return Violation(broken, names, message, by)
        return Violation(None, names, message, by, broken)


def finished_check(instance: Instance, ordered: Runs, tolerance: Tolerance) -> SequenceCheck:
    """A finished pass, from which to read `early_by` and `delays`."""
    walk = SequenceCheck(instance, instance.rules, tolerance)
    deque(walk.violations(ordered), maxlen=0)
    return walk
