"""Checking a schedule against every constraint."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from ..problem import ALL_RULES, InputError, Instance, Number, Result, Rules, Schedule
from ..problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS, require_support
from ..problem.instance import require_instance
from ..problem.modes import staff_of
from ..problem.times import exact_arithmetic
from . import assignment
from .runs import Runs, as_time, in_order, in_order_despite_noise, runs_of
from .sequence import SequenceCheck
from .timing import Deadlocked
from .tolerance import DEFAULT_TOLERANCE, Tolerance
from .verdict import Evidence, Verdict

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS


def check(
    instance: Instance, schedule: Schedule | Result | None, *, tolerance: Number = DEFAULT_TOLERANCE
) -> Verdict:
    """Check a schedule, or a result's, under the instance's rules and report every violation, exactly.

    A start may be up to `tolerance` too early, once along any chain of operations, and an end as much too
    late. The rounding error of an instance's times is tolerated too, unless `tolerance` is 0.
    Raises `InputError` if the schedule names no workers, and some are needed.
    """
    require_instance(instance)
    require_support(instance, SUPPORTED, "the verifier")
    given = schedule_of(schedule)
    if not given.workers and (staff := staff_of(instance)):
        for operation, machine, *_ in given:
            if machine in staff:
                raise InputError(
                    f"the schedule names no workers, so it cannot be judged: {operation} on {machine} needs "
                    "one; give each such operation a `worker`"
                )
    return check_part(instance, given, tolerance)


@exact_arithmetic()
def check_part(instance: Instance, schedule: Schedule, tolerance: Number = DEFAULT_TOLERANCE) -> Verdict:
    """As `check`, for placements whose workers may all be open. Each missing worker is a violation."""
    margins = Tolerance(instance, tolerance)
    verdict = _verdict(instance, schedule, margins)
    if verdict.feasible or not any(run.pauses for run in verdict._evidence.ordered):
        return verdict
    # Float noise in a start can carry the last of the work, or of a load, to the far side of a break.
    tidied = tuple(row._replace(start=margins.moved_back(as_time(row.start))) for row in schedule)
    if tidied == schedule.operations:
        return verdict
    retried = _verdict(instance, replace(schedule, operations=tidied), margins)
    return retried if len(retried.violations) < len(verdict.violations) else verdict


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
        *assignment.eligible_and_ended(instance, runs, tolerance),
        *assignment.qualified_workers(instance, runs),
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
        *assignment.eligible_and_ended(instance, runs, tolerance),
        *assignment.qualified_workers(instance, runs),
        *assignment.capacities(instance, runs, tolerance),
    )
    evidence = Evidence(instance, in_order(runs), tolerance)
    return Verdict(rules=instance.rules, makespan=None, violations=violations, _evidence=evidence)


def _other_rules(instance: Instance, orderings: Sequence[Runs], tolerance: Tolerance) -> tuple[Rules, ...]:
    def holds(rules: Rules, ordered: Runs) -> bool:
        return not any(SequenceCheck(instance, rules, tolerance).violations(ordered))

    others = (rules for rules in ALL_RULES if rules != instance.rules)
    return tuple(rules for rules in others if any(holds(rules, ordered) for ordered in orderings))
