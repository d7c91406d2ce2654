"""Planning again: the instance as it stands at one moment of a schedule."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from ..formats.schedules.dates import time_of
from ..problem import Fixed, InputError, InputWarning, Instance, Number, Placement, Result, Schedule, Time
from ..problem.clock import moment_text
from ..problem.errors import did_you_mean
from ..problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS, require_support
from ..problem.modes import optional_operations
from ..problem.phrases import listed
from ..problem.precedence import topological_order
from ..problem.times import MAX_PLACES, from_ticks, to_ticks
from ..verify import DEFAULT_TOLERANCE, Verdict, Violation, check
from ..verify.checker import check_part, schedule_of
from ..verify.fixed import fixed_faults, fixed_schedule, with_fixed
from ..verify.runs import as_time, runs_of
from ..verify.sequence import finished_check
from ..verify.timing import Deadlocked

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS


class FreezeError(InputError):
    """The operations to be fixed break a rule by themselves. `violations` says how."""

    def __init__(self, message: str, violations: Sequence[Violation] = ()) -> None:
        super().__init__(message)
        self.violations = tuple(violations)


def freeze(
    instance: Instance,
    schedule: Schedule | Result,
    at: Number | date | str,
    *,
    redo: Iterable[str] = (),
    tolerance: Number = DEFAULT_TOLERANCE,
) -> Instance:
    """The instance with `now` at `at`, and every operation fixed that the schedule starts before then.

    Each keeps its worker, and its order keeps to the routes that have it. With an origin and a time unit,
    `at` may be a date, also as text.

    The instance may have gained orders and breaks since the schedule was made. The operations in `redo`,
    and all that they feed, are left free. Raises `FreezeError` if the fixed ones break a rule by themselves.
    """
    given = replace(schedule_of(schedule), makespan=None)
    verdict = check(instance, given, tolerance=tolerance)
    require_support(instance, SUPPORTED, "freeze")
    if not given:
        raise InputError("the schedule has no operations")
    if isinstance(given, Deadlocked):
        raise InputError(f"the plan has no times to freeze: {given.deadlock.message}")
    if (now := time_of(at, instance, "at")) < 0:
        cause = "is negative" if instance.origin is None else f"is before the origin, {instance.origin}"
        raise InputError(f"at: {moment_text(instance, now)} {cause}")
    started = [placement for placement in given if _to_six_places(placement.start) < _to_six_places(now)]
    _check_ids(instance, given, started)
    free = _fed_by(instance, given, [redo] if isinstance(redo, str) else list(redo))
    base = replace(instance, orders=with_fixed(instance.orders, dict.fromkeys(free), {}), now=now)
    past = {each.operation: each._replace(end=None) for each in started if each.operation not in free}
    earlier = fixed_schedule(base)
    workers = {name: worker for name, worker in verdict.workers.items() if name in past}
    placements = [*past.values(), *(each for each in earlier if each.operation not in past)]
    fixed = Schedule(placements, workers={**earlier.workers, **workers})
    _refuse_faults(base, fixed, tolerance)

    starts = _exact_starts(check_part(base, fixed, tolerance))
    places = {name: Fixed(each.machine, starts[name]) for name, each in past.items()}
    frozen = replace(base, orders=with_fixed(base.orders, places, fixed.workers))
    if any(starts[name] != each.start for name, each in past.items()):
        moved = [each._replace(start=starts[each.operation]) for each in placements]
        _refuse_faults(frozen, replace(fixed, operations=moved), DEFAULT_TOLERANCE)
    for message in _differences(instance, verdict, past, now):
        warnings.warn(message, InputWarning, stacklevel=3)
    return frozen


def _to_six_places(time: Number) -> Time:
    """Halves always go up, so that two starts stay as far apart as they were."""
    scale = 10**MAX_PLACES
    return time if type(time) is int else from_ticks((to_ticks(time, 2 * scale) + 1) // 2, scale)


def _check_ids(instance: Instance, schedule: Schedule, started: Sequence[Placement]) -> None:
    known = {operation.id for operation in instance.operations}
    counts = Counter(placement.operation for placement in schedule)
    if unknown := [placement.operation for placement in started if placement.operation not in known]:
        hint = did_you_mean(unknown[0], known - counts.keys())
        raise InputError(
            f"the schedule has started {listed(unknown)}, which the instance does not have{hint}"
        )
    if repeated := dict.fromkeys(each.operation for each in started if counts[each.operation] > 1):
        raise InputError(f"the schedule lists {listed(repeated)} more than once")
    if dropped := [name for name in counts if name not in known]:
        message = f"the schedule plans {listed(dropped)}, which the instance does not have"
        warnings.warn(message, InputWarning, stacklevel=4)


def _fed_by(instance: Instance, schedule: Schedule, redo: Sequence[str]) -> set[str]:
    """These operations and all that follow them: along the arcs, and under serial flow along the chain."""
    order_of = {operation.id: order.id for order in instance.orders for operation in order.operations}
    for name in redo:
        if not isinstance(name, str) or name not in order_of:
            raise InputError(
                f"redo: the instance has no operation {name!r}{did_you_mean(str(name), order_of)}"
            )
    free, broken_chains = set(redo), set()
    for name in _in_time_order(instance, schedule) if instance.rules.flow == "serial" else ():
        if name in free or order_of[name] in broken_chains:
            free.add(name)
            broken_chains.add(order_of[name])
    scheduled = {placement.operation for placement in schedule}
    for order in instance.orders:
        left_out = optional_operations(order) - scheduled
        for operation in topological_order(order.operations):
            if operation.id not in left_out and not free.isdisjoint(operation.after):
                free.add(operation.id)
    return free


def _in_time_order(instance: Instance, schedule: Schedule) -> list[str]:
    """The known operations as the verifier orders them, but also those on a machine that is gone."""
    known = {operation.id for operation in instance.operations}
    ends = {run.id: run.end for run in runs_of(instance, schedule)}
    rows = sorted(schedule, key=lambda row: (row.start, ends.get(row.operation, row.start)))
    return [row.operation for row in rows if row.operation in known]


def _refuse_faults(instance: Instance, fixed: Schedule, tolerance: Number) -> None:
    if faults := fixed_faults(instance, fixed, tolerance, as_listed=True):
        more = f" (and {len(faults) - 1:,} more)" if faults[1:] else ""
        now = moment_text(instance, instance.now or 0)
        opening = f"the operations fixed at {now} break a rule under {instance.rules}"
        raise FreezeError(f"{opening}: {faults[0]}{more}", faults)


def _exact_starts(verdict: Verdict) -> dict[str, Time]:
    """Each start, delayed by as much as it was too early within the tolerance. Rounding errors stay."""
    early_by = finished_check(*verdict._evidence).early_by
    return {run.id: _to_six_places(run.start + early_by.get(run, 0)) for run in verdict._evidence.ordered}


def _differences(instance: Instance, verdict: Verdict, past: Collection[str], now: Time) -> Iterator[str]:
    """Signs that the schedule or the moment is not the one that was meant."""
    if verdict.stated_rules is not None:
        yield f"the schedule names other rules ({verdict.stated_rules}); those in force are {verdict.rules}"
    if now < as_time(instance.now or 0):
        before, after = (moment_text(instance, time) for time in (instance.now or 0, now))
        yield f"now goes back from {before} to {after}; nothing is unfixed"
    faults = [fault for fault in verdict.violations if fault.equation is None and fault.operations[0] in past]
    for rule, advice in ((None, "the instance's times count"), ("now", "it is fixed there all the same")):
        if fault := next((each for each in faults if each.rule == rule), None):
            yield f"{fault.message}; {advice}"
