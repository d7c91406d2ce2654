"""The checks that need no ordering: equations 6, 10 and 11, who may work where, and stated times."""

from collections import Counter
from collections.abc import Iterator

from ..problem import Instance, Schedule, Time
from ..problem.clock import TimeWords
from ..problem.errors import did_you_mean
from ..problem.modes import optional_operations, staff_of
from ..problem.phrases import listed
from ..problem.times import exact, time_text
from .routes import one_route_each
from .runs import OperationRun, Runs, as_time
from .tolerance import Tolerance
from .violations import Violation

# Looking for a similar id is slow, and the first few tell what went wrong.
_HINTS = 5


def each_once(instance: Instance, schedule: Schedule, runs: Runs) -> Iterator[Violation]:
    """Equation 10, the routes, and ids that the instance does not have."""
    optional = {name for order in instance.orders if order.routes for name in optional_operations(order)}
    if any(order.routes for order in instance.orders):
        yield from one_route_each(instance, {placement.operation for placement in schedule})
    if len(runs) == len(schedule) == len(instance.operations):
        return
    counts = Counter(placement.operation for placement in schedule)
    known = {operation.id for operation in instance.operations}
    missing = [operation.id for operation in instance.operations if operation.id not in counts]
    for number, name in enumerate(name for name in counts if name not in known):
        hint = did_you_mean(name, missing) if number < _HINTS else ""
        yield Violation(None, (name,), f"the instance has no operation {name!r}{hint}")
    for name in (name for name in missing if name not in optional):
        yield Violation(10, (name,), f"{name} is missing from the schedule")
    for name, count in counts.items():
        if count > 1 and name in known:
            yield Violation(10, (name,), f"{name} is scheduled {count} times; the first listed is checked")
    machines = {machine.id for machine in instance.machines}
    for name, machine in dict.fromkeys(placement[:2] for placement in schedule):
        if machine not in machines and name in known:
            yield Violation(11, (name,), f"{name} is on {machine!r}, but the instance has no such machine")


def qualified_workers(instance: Instance, runs: Runs) -> Iterator[Violation]:
    """Each run has a worker exactly if its machine needs one, and the worker may run it there."""
    staff, known = staff_of(instance), {worker.id for worker in instance.workers}
    for run in runs if known else ():
        allowed = run.operation.worker_times.get(run.machine.id) or staff.get(run.machine.id, ())
        if run.worker in allowed or (run.worker is None and not allowed):
            continue
        if run.worker is None:
            fault = f"has no worker, but needs one of {listed(allowed)}"
        elif run.worker not in known:
            fault = f"has the worker {run.worker!r}, but the instance has no such worker"
        else:
            fault = f"has the worker {run.worker}, but " + (
                f"only {listed(allowed)} may run it there" if allowed else "no worker lists that machine"
            )
        yield Violation(None, (run.id,), f"{run.machine.id}: {run.id} {fault}", None, "worker")


def eligible_and_ended(instance: Instance, runs: Runs, tolerance: Tolerance) -> Iterator[Violation]:
    """Equation 11, and each stated end."""
    for run in runs:
        if run.unit_time is None:
            choices = listed(run.operation.unit_times)
            yield Violation(11, (run.id,), f"{run.id} cannot run on {run.machine.id}, only on {choices}")
        elif run.stated_end is not None and run.stated_end != run.end and not run.is_time_open:
            error = _distance(run.stated_end, run.end)
            if error > tolerance.noise + tolerance.length_error(run):
                words, times = TimeWords.of(instance), (run.stated_end, run.start, run.end)
                stated, start, end = (words.moment(tolerance.tidy(time)) for time in times)
                length = words.length(tolerance.tidy(run.work))
                if paused := run.end - run.start - run.work:
                    length += f" and pauses for {words.length(tolerance.tidy(paused))}"
                message = (
                    f"{run.machine.id}: {run.id} is said to end at {stated}, "
                    f"but it starts at {start} and takes {length}, so it ends at {end}"
                )
                yield Violation(None, (run.id,), message, tolerance.tidy(error))


def capacities(instance: Instance, runs: Runs, tolerance: Tolerance) -> Iterator[Violation]:
    """Equation 6. A load is a sum of the instance's own times, so no tolerance applies to it."""
    limited = [
        (machine.id, as_time(machine.capacity), as_time(enforced.capacity or 0))
        for machine, enforced in zip(instance.machines, tolerance.limits.machines, strict=True)
        if machine.capacity is not None
    ]
    if not limited:
        return
    members: dict[str, list[OperationRun]] = {name: [] for name, _, _ in limited}
    for run in runs:
        if run.machine.capacity is not None and run.unit_time is not None:
            members[run.machine.id].append(run)
    for name, capacity, enforced in limited:
        load = sum(run.work for run in members[name])
        excess = load - capacity
        if load > enforced:
            takes, holds, over = map(TimeWords.of(instance).length, (load, capacity, excess))
            message = f"{name}: its operations take {takes}, but its capacity is {holds} ({over} too much)"
            yield Violation(6, tuple(run.id for run in members[name]), message, exact(excess))


def stated_makespan(
    schedule: Schedule, last: OperationRun, runs: Runs, tolerance: Tolerance
) -> Iterator[Violation]:
    """The makespan that a schedule claims, against the run that ends last."""
    if schedule.makespan is None:
        return
    claimed = as_time(schedule.makespan)
    if (error := _distance(claimed, last.end)) <= tolerance.noise:
        return
    margins = [(run.end, tolerance.noise + tolerance.length_error(run)) for run in runs]
    if not max(end - by for end, by in margins) <= claimed <= max(end + by for end, by in margins):
        stated, end = time_text(schedule.makespan), time_text(tolerance.tidy(last.end))
        message = f"the makespan is said to be {stated}, but the last operation, {last.id}, ends at {end}"
        yield Violation(None, (last.id,), message, tolerance.tidy(error))


def _distance(one: Time, other: Time) -> Time:
    """`abs` would do, but mypy cannot type it for a value that is an int or a Decimal."""
    return one - other if one > other else other - one
