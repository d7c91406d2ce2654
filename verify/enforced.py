"""A rounded instance as the solvers must see it, since they have no tolerance, and its schedules restored."""

import math
from collections import Counter
from dataclasses import replace

from ..problem import Fixed, Instance, Placement, Schedule
from ..problem.instance import unchecked_copy
from ..problem.modes import least_unit_time
from ..problem.rounding import forgiven, widened
from ..problem.times import exact, exact_arithmetic
from .checker import check, check_part
from .fixed import fixed_schedule, with_fixed
from .runs import as_time
from .sequence import finished_check


@exact_arithmetic()
def as_enforced(instance: Instance) -> Instance:
    """With widened limits, and each fixed start as late as the rounded times of other fixed ones make it."""
    enforced = widened(instance)
    if not instance.rounded or not (fixed := fixed_schedule(instance)):
        return enforced
    delays = finished_check(*check_part(instance, fixed)._evidence).delays
    later = {run.id: Fixed(run.machine.id, exact(run.start + delay)) for run, delay in delays.items()}
    orders = with_fixed(enforced.orders, later, fixed.workers)
    operations = tuple(operation for order in orders for operation in order.operations)
    return unchecked_copy(enforced, orders=orders, operations=operations)


@exact_arithmetic()
def at_fixed_starts(instance: Instance, schedule: Schedule) -> Schedule:
    """A schedule for `as_enforced(instance)`, with the fixed operations back at their own starts."""
    starts = {each.id: each.fixed.start for each in instance.operations if each.fixed is not None}
    if all(starts.get(name, start) == start for name, _, start, _ in schedule):
        return schedule
    rows = [Placement(name, machine, starts.get(name, start)) for name, machine, start, _ in schedule]
    verdict = check(instance, Schedule(rows, workers=schedule.workers))
    return replace(schedule, operations=verdict.placements, makespan=verdict.makespan)


@exact_arithmetic()
def delayable_by_rounding(instance: Instance) -> list[str]:
    """The fixed operations that rounding errors may delay by more than `as_enforced` can foresee.

    Those are the ones that a free operation may precede, and those that take no time at one moment, whose
    order is not known. A solver may then rule out a schedule that is right for the times as written.
    """
    if forgiven(instance) * instance.scale < 1:  # Every start is a whole number of ticks.
        return []
    fixed = [(each, *each.fixed) for each in instance.operations if each.fixed is not None]
    now = as_time(instance.now or 0) if len(fixed) < len(instance.operations) else math.inf
    instants = Counter(start for each, machine, start in fixed if not least_unit_time(each, machine))
    return [each.id for each, _, start in fixed if start and (as_time(start) >= now or instants[start] > 1)]
