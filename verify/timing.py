"""Timing a plan without times: each operation at the earliest that the verifier's own equations allow."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ..problem import Instance, Placement, Schedule
from ..problem.precedence import is_chain, restricted
from ..problem.times import exact_arithmetic
from .dates import Breaks, waits
from .equations import steps
from .runs import OperationRun, Runs, as_time, runs_of
from .violations import Violation

Ordering = Literal["machines", "rows", "priority"]
"""What the order of a plan's rows fixes: the sequence of each machine and worker; under serial flow each
order's chain as well; or only which of the operations that are ready goes next."""

_LONGEST_CYCLE_SHOWN = 20

Waits = dict[OperationRun, dict[OperationRun, str]]
"""For each run, those that must come before it, and where: `on M1`, `with W1`, or `in J1`."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Deadlocked(Schedule):
    """A plan that cannot be timed. So that it can be drawn, it has times that ignore some of its waits."""

    deadlock: Violation


def time_plan(
    instance: Instance,
    rows: Sequence[tuple[str, str]],
    ordering: Ordering,
    workers: Mapping[str, str] | None = None,
) -> Schedule:
    """Give a start to each (operation, machine). Unknown and repeated ones stay, for the verdict to name."""
    untimed = [Placement(operation, machine, 0) for operation, machine in rows]
    with exact_arithmetic():
        runs = list(runs_of(instance, Schedule(untimed, workers=workers or {})))
        ordered, deadlock = _topological_order(runs, _waits(instance, runs, ordering))
        _time(instance, ordered)
    timed = {run.listed for run in runs}
    placements = [Placement(run.id, run.machine.id, run.start, run.end) for run in ordered]
    placements += (placement for row, placement in enumerate(untimed) if row not in timed)
    if deadlock is None:
        return Schedule(placements, workers=workers or {})
    return Deadlocked(placements, workers=workers or {}, deadlock=deadlock)


def _waits(instance: Instance, runs: Runs, ordering: Ordering) -> Waits:
    by_id = {run.id: run for run in runs}
    chained = set()
    if ordering == "rows" and instance.rules.flow == "serial":
        # Where the arcs allow one chain only, the rows have nothing to say about it.
        chained = {
            order.id
            for order in instance.orders
            if not is_chain(restricted(order.operations, by_id) if order.routes else order.operations)
        }
    last_on_machine: dict[str, OperationRun] = {}
    last_of_order: dict[str, OperationRun] = {}
    last_of_worker: dict[str | None, OperationRun] = {}
    waiting: Waits = {}
    for run in runs:
        machine, order = run.machine.id, run.order.id
        waiting[run] = others = {by_id[name]: f"in {order}" for name in run.operation.after if name in by_id}
        if ordering != "priority" and machine in last_on_machine:
            others.setdefault(last_on_machine[machine], f"on {machine}")
        if ordering != "priority" and run.worker is not None and run.worker in last_of_worker:
            others.setdefault(last_of_worker[run.worker], f"with {run.worker}")
        if order in chained and order in last_of_order:
            others.setdefault(last_of_order[order], "in the rows")
        last_on_machine[machine] = last_of_order[order] = last_of_worker[run.worker] = run
    return waiting


def _topological_order(runs: Runs, waiting: Waits) -> tuple[list[OperationRun], Violation | None]:
    """Of the runs that wait for none, the first listed goes next. In a deadlock, the first of all goes."""
    followers: dict[OperationRun, list[OperationRun]] = {run: [] for run in runs}
    for run, others in waiting.items():
        for other in others:
            followers[other].append(run)
    ready = [(run.listed, run) for run in runs if not waiting[run]]
    stuck = (run for run in runs if waiting[run])
    ordered: list[OperationRun] = []
    deadlock = None
    while len(ordered) < len(runs):
        if ready:
            run = heapq.heappop(ready)[1]
        else:
            run = next(stuck)
            deadlock = deadlock or _deadlock(run, waiting)
            waiting[run].clear()
        ordered.append(run)
        for follower in followers[run]:
            if waiting[follower].pop(run, None) and not waiting[follower]:
                heapq.heappush(ready, (follower.listed, follower))
    return ordered, deadlock


def _deadlock(run: OperationRun, waiting: Waits) -> Violation:
    """Every run that is left waits for another, so going from one to the next ends in a cycle."""
    path: dict[OperationRun, str] = {}
    while run not in path:
        other, path[run] = next(iter(waiting[run].items()))
        run = other
    walked = list(path.items())[list(path).index(run) :]
    # What lies between two operations on one machine, or with one worker, does not cause the cycle.
    cycle = [
        (one.id, where)
        for (_, before), (one, where) in zip([walked[-1], *walked], walked, strict=False)
        if where != before or not where.startswith(("on ", "with "))
    ]
    names = [name for name, _ in cycle]
    links = [
        f"{name} follows {after} {where}"
        for (name, where), after in zip(cycle, [*names[1:], names[0]], strict=True)
    ]
    shown = sorted(names[:_LONGEST_CYCLE_SHOWN])
    if (more := len(names) - len(shown)) > 0:
        shown[-1] += f" and {more:,} more"
        links[_LONGEST_CYCLE_SHOWN:] = ["..."]
    message = f"the sequences deadlock, as {', '.join(shown)} wait for each other: {'; '.join(links)}"
    return Violation(7, tuple(names), message)


def _time(instance: Instance, ordered: Runs) -> None:
    """Each run begins at 0, and is moved before `steps` looks at the next."""
    breaks = {machine.id: Breaks(machine) for machine in instance.machines}
    for step in steps(instance, instance.rules, ordered):
        run = step.run
        earliest = [demand[2] for demand in step.demands]
        start = max([0, *earliest, *(wait.earliest for wait in waits(instance, instance.rules, step))])
        if (fixed := run.operation.fixed) is not None:
            # If the plan holds it up, the verdict says so: it may not overtake what the plan puts first.
            run.move_to(max(start, as_time(fixed.start)))
        else:
            breaks[run.machine.id].place(run, start)
