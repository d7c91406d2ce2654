"""The checks that depend on the one ordering: equations 2 to 5, 7 and 12, and the rules about dates."""

from collections import deque
from collections.abc import Iterator, Sequence

from ..problem import Instance, Rules, Time
from ..problem.features import PAPER, used_features
from ..problem.rounding import rounding_error
from ..problem.times import time_text
from .dates import Breaks, Rule, waits
from .equations import Step, doubt_about, steps
from .runs import Run, checked
from .tolerance import Tolerance
from .violations import Violation, Wording


class SequenceCheck:
    """One pass over ordered runs.

    A shortfall that is forgiven stays on the run as a debt, and is charged to whatever waits for that run.
    So a schedule passes only if delaying each start by at most the tolerance makes it exactly feasible:
    small gains cannot add up along a chain.

    What rounding accounts for does add up, as it must. A run's drift is how much later it would start by
    the rounded times. Deadlines and breaks judge the drifted end by the widened limits, as a solver does.
    """

    def __init__(self, instance: Instance, rules: Rules, tolerance: Tolerance) -> None:
        self._instance, self._rules, self._tolerance = instance, rules, tolerance
        self._words = Wording(instance, rules, lambda time: time_text(tolerance.tidy(time)))
        self.debts: dict[Run, Time] = {}
        self.drifts: dict[Run, Time] = {}
        limits = tolerance.limits
        self._deadlines = {order.id: order.deadline for order in limits.orders if order.deadline is not None}
        self._breaks = {machine.id: Breaks(machine) for machine in limits.machines if machine.breaks}

    def violations(self, ordered: Sequence[Run]) -> Iterator[Violation]:
        """Each violation in turn, so that a caller may stop at the first."""
        drifts, words = self.drifts, self._words
        dated = bool(used_features(self._instance, beyond=PAPER))
        ahead = {run.operation.id: run for run in ordered}
        # Only after an overlap can a machine be held by a run that is not the direct neighbour.
        holders: dict[str, Run] = {}
        for step in steps(self._instance, self._rules, ordered):
            run = step.run
            start = run.start
            if start < 0 and not self._forgives(run, -start):
                cause = f"{run.machine.id}: {run.id} starts at {words.text(start)}, before time 0"
                yield self._violation(12, (run.id,), cause, -start)
            del ahead[run.operation.id]
            for name in run.operation.after:
                if name in ahead:
                    by = self._tolerance.tidy(ahead[name].start - start)
                    yield Violation(
                        7, (name, run.id), words.precedence(ahead[name], run), by if by > 0 else None
                    )
            if holders and (holder := holders.pop(run.machine.id, None)) is not None:
                if holder.end > run.end:
                    holders[run.machine.id] = holder
                if not self._allows(2, holder, step._replace(setup=0), holder.end):
                    yield self._too_early(2, holder, run, holder.end, words.overlap(holder, run))
            for equation, other, earliest in step.demands:
                if (earliest > start or other in drifts) and not self._allows(
                    equation, other, step, earliest
                ):
                    yield self._too_early(equation, other, run, earliest, words.cause(equation, other, step))
                    if equation == 2 and other.end > holders.get(run.machine.id, run).end:
                        holders[run.machine.id] = other
            if dated:
                yield from self._waits(step)
                yield from self._break(run)
                yield from self._fixed(run)
                yield from self._deadline(run)

    def _waits(self, step: Step) -> Iterator[Violation]:
        run = step.run
        for rule, earliest, rounding in waits(self._instance, self._rules, step):
            if earliest > run.start and not self._forgives(run, earliest - run.start, rounding):
                yield self._violation(
                    rule or 2, (run.id,), self._words.wait(rule, step), earliest - run.start
                )

    def _break(self, run: Run) -> Iterator[Violation]:
        if (breaks := self._breaks.get(run.machine.id)) is None:
            return
        end = self._drifted_end(run)
        if (number := breaks.met(run.start, end - self._tolerance.noise)) is not None:
            begins, ends = map(checked, run.machine.breaks[number])
            if not self._forgives(run, ends - run.start, rounding_error(ends)):
                by = self._tolerance.tidy(min(end - begins, ends - run.start))
                yield Violation(None, (run.id,), self._words.during(run, end, begins, ends), by, "break")

    def _fixed(self, run: Run) -> Iterator[Violation]:
        if (fixed := run.operation.fixed) is None:
            return
        early, noise = checked(fixed.start) - run.start, self._tolerance.noise
        rounding = rounding_error(fixed.start) if self._tolerance.rounding else 0
        if run.machine.id != fixed.machine:
            yield Violation(None, (run.id,), self._words.moved(run, fixed), None, "fixed")
        elif -early > noise + rounding:
            yield self._violation("fixed", (run.id,), self._words.moved(run, fixed), -early, "late")
        elif early > 0 and not self._forgives(run, early, rounding + self.drifts.get(run, 0)):
            yield self._violation("fixed", (run.id,), self._words.moved(run, fixed), early)

    def _deadline(self, run: Run) -> Iterator[Violation]:
        if (enforced := self._deadlines.get(run.order.id)) is not None:
            end, deadline = self._drifted_end(run), checked(run.order.deadline or 0)
            if end - checked(enforced) > self._tolerance.noise:
                cause = self._words.overdue(run, end, deadline)
                yield self._violation("deadline", (run.id,), cause, end - deadline, "late")

    def _drifted_end(self, run: Run) -> Time:
        return run.end + self.drifts.get(run, 0) if self._tolerance.rounding else run.end

    def _allows(self, equation: int, other: Run, step: Step, earliest: Time) -> bool:
        rounding = (
            doubt_about(equation, other, step, self._instance, self._rules) if self._tolerance.rounding else 0
        )
        return self._forgives(step.run, earliest - step.run.start, rounding, other)

    def _forgives(self, run: Run, shortfall: Time, rounding: Time = 0, other: Run | None = None) -> bool:
        debt = drift = shortfall
        if other is not None:
            debt, drift = debt + self.debts.get(other, 0), drift + self.drifts.get(other, 0)
        if self._tolerance.rounding:
            debt -= rounding
        if debt > self._tolerance.noise:
            return False
        if debt > self.debts.get(run, 0):
            self.debts[run] = debt
        if drift > self.drifts.get(run, 0):
            self.drifts[run] = drift
        return True

    def _too_early(self, equation: int, other: Run, run: Run, earliest: Time, cause: str) -> Violation:
        shortfall = earliest - run.start
        if shortfall <= self._tolerance.noise:
            debt = self.debts.get(other, 0)
            shortfall += debt
            cause += f"; {other.id} is itself {time_text(debt)} early, and the tolerance does not add up"
        return self._violation(equation, (other.id, run.id), cause, shortfall)

    def _violation(
        self, broken: int | Rule, names: tuple[str, ...], cause: str, amount: Time, way: str = "early"
    ) -> Violation:
        by = self._tolerance.tidy(amount)
        message = f"{cause} ({time_text(by)} too {way})"
        if isinstance(broken, int):
            return Violation(broken, names, message, by)
        return Violation(None, names, message, by, broken)


def walked(instance: Instance, ordered: Sequence[Run], tolerance: Tolerance) -> SequenceCheck:
    """A finished pass, for its debts and drifts."""
    walk = SequenceCheck(instance, instance.rules, tolerance)
    deque(walk.violations(ordered), maxlen=0)
    return walk
