"""What each operation waits for, and which operations decide the makespan."""

from collections.abc import Iterator
from typing import NamedTuple

from ..problem import Instance, Schedule, Time
from ..problem.times import exact_arithmetic
from .checker import check
from .equations import Step, equation_error, steps
from .runs import OperationRun


class TracedOperation(NamedTuple):
    """One placed operation. `setup` is the setup before it, and `feeders` follow the flow rule."""

    operation: str
    order: str
    machine: str
    plant: str | None
    start: Time
    end: Time
    setup: Time
    feeders: tuple[str, ...]
    waits_for: tuple[str, ...]
    """The operations that keep it from starting any earlier."""
    critical: bool
    """Whether any delay to it delays the last end."""
    worker: str | None = None


def trace(instance: Instance, schedule: Schedule) -> tuple[TracedOperation, ...]:
    """The placements of the schedule's verdict, in the same order. The schedule need not be feasible."""
    _, ordered, tolerance = check(instance, schedule)._evidence
    with exact_arithmetic():
        walked = list(steps(instance, instance.rules, ordered))

        def holding_up(step: Step) -> Iterator[OperationRun]:
            for equation, other, earliest in step.demands:
                margin = tolerance.noise
                if tolerance.rounding:
                    margin += equation_error(equation, other, step, instance, instance.rules)
                if (working := step.run.working) is not None and step.run.machine.break_rule != "avoid":
                    earliest = working.resumes(earliest)
                if step.run.start - earliest <= margin:
                    yield other

        waits_for = {step.run: dict.fromkeys(holding_up(step)) for step in walked}
        makespan = max((run.end for run in ordered), default=0)
        critical: set[OperationRun] = set()
        pending = [r for r in ordered if makespan - r.end <= tolerance.noise + 2 * tolerance.length_error(r)]
        while pending:
            if (run := pending.pop()) not in critical:
                critical.add(run)
                pending += waits_for[run]
        return tuple(
            TracedOperation(
                run.id,
                run.order.id,
                run.machine.id,
                run.machine.plant,
                tolerance.tidy(run.start),
                tolerance.tidy(run.end),
                setup,
                tuple(feeder.id for feeder in feeders),
                tuple(other.id for other in waits_for[run]),
                run in critical,
                run.worker,
            )
            for run, setup, feeders, _ in walked
        )
