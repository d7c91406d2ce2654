"""Checking a schedule against every constraint."""

from collections.abc import Sequence
from operator import attrgetter

from ..problem import ALL_RULES, InputError, Instance, Number, Result, Rules, Schedule
from ..problem.features import DATES, OTHER_OBJECTIVES, PAPER, require_support
from ..problem.instance import require_instance
from ..problem.times import exact_arithmetic
from . import assignment
from .runs import Runs, in_order, in_order_despite_noise, runs_of
from .sequence import SequenceCheck
from .timing import Deadlocked
from .tolerance import DEFAULT_TOLERANCE, Tolerance
from .verdict import Evidence, Verdict

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES


def check(
    instance: Instance, schedule: Schedule | Result | None, *, tolerance: Number = DEFAULT_TOLERANCE
) -> Verdict:
    """Check a schedule, or a result's, under the instance's rules and report every violation, exactly.

    A start may be up to `tolerance` too early, once along any chain of operations, and an end as much too
    late. The rounding error of an instance's times is tolerated too, unless `tolerance` is 0.
    """
    require_instance(instance)
    require_support(instance, SUPPORTED, "the verifier")
    with exact_arithmetic():
        return _verdict(instance, schedule_of(schedule), Tolerance(instance, tolerance))


def schedule_of(entry: object) -> Schedule:
    """A schedule itself, or a result's. Raises `InputError` for anything else."""
    if isinstance(entry, Result):
        if entry.schedule is None:
            raise InputError(f"the result of {entry.method} has no schedule: its status is {entry.status}")
        return entry.schedule
    if not isinstance(entry, Schedule):
        hint = "`load_schedule` reads one from a file or a DataFrame"
        raise InputError(f"expected a Schedule or a Result, not {type(entry).__name__}; {hint}")
    return entry


def _verdict(instance: Instance, schedule: Schedule, tolerance: Tolerance) -> Verdict:
    runs = list(runs_of(instance, schedule))
    if isinstance(schedule, Deadlocked):
        return _verdict_on_deadlock(instance, schedule, runs, tolerance)
    last = max(runs, key=attrgetter("end"), default=None)
    ordered = in_order(runs)
    orderings = [ordered]
    timing = list(SequenceCheck(instance, instance.rules, tolerance).violations(ordered))
    if timing and tolerance.tie and (untied := in_order_despite_noise(ordered, tolerance.tie)) != ordered:
        # The ordering as written is tried first, so that a tolerance never fails an exact schedule.
        orderings.append(untied)
        retried = list(SequenceCheck(instance, instance.rules, tolerance).violations(untied))
        if len(retried) < len(timing):
            ordered, timing = untied, retried

    violations = (
        *assignment.each_once(instance, schedule, runs),
        *assignment.eligible_and_ended(runs, tolerance),
        *timing,
        *assignment.capacities(instance, ordered, tolerance),
        *(() if last is None else assignment.stated_makespan(schedule, last, runs, tolerance)),
    )
    only_timing = bool(timing) and len(timing) == len(violations)
    return Verdict(
        rules=instance.rules,
        makespan=None if last is None else tolerance.tidy(last.end),
        violations=violations,
        feasible_under=_other_rules(instance, orderings, tolerance) if only_timing else (),
        stated_rules=None if schedule.rules == instance.rules else schedule.rules,
        _evidence=Evidence(instance, ordered, tolerance),
    )


def _verdict_on_deadlock(
    instance: Instance, schedule: Deadlocked, runs: Runs, tolerance: Tolerance
) -> Verdict:
    """Its times mean nothing, so only what needs none is judged."""
    violations = (
        schedule.deadlock,
        *assignment.each_once(instance, schedule, runs),
        *assignment.eligible_and_ended(runs, tolerance),
        *assignment.capacities(instance, runs, tolerance),
    )
    evidence = Evidence(instance, in_order(runs), tolerance)
    return Verdict(rules=instance.rules, makespan=None, violations=violations, _evidence=evidence)


def _other_rules(instance: Instance, orderings: Sequence[Runs], tolerance: Tolerance) -> tuple[Rules, ...]:
    def holds(rules: Rules, ordered: Runs) -> bool:
        return not any(SequenceCheck(instance, rules, tolerance).violations(ordered))

    others = (rules for rules in ALL_RULES if rules != instance.rules)
    return tuple(rules for rules in others if any(holds(rules, ordered) for ordered in orderings))
