"""What each operation waits for, and which operations decide the makespan."""

from typing import NamedTuple

from ..problem import Instance, Schedule, Time
from ..problem.times import exact_arithmetic
from .checker import check
from .equations import Step, doubt_about, steps
from .runs import Run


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


def trace(instance: Instance, schedule: Schedule) -> tuple[TracedOperation, ...]:
    """The placements of the schedule's verdict, in the same order. The schedule need not be feasible."""
    _, ordered, tolerance = check(instance, schedule)._evidence
    with exact_arithmetic():
        walked = list(steps(instance, instance.rules, ordered))

        def holding_up(step: Step) -> dict[Run, None]:
            return dict.fromkeys(
                other
                for equation, other, earliest in step.demands
                if step.run.start - earliest - tolerance.noise
                <= (doubt_about(equation, other, step, instance, instance.rules) if tolerance.rounding else 0)
            )

        waits_for = {step.run: holding_up(step) for step in walked}
        makespan = max((run.end for run in ordered), default=0)
        critical: set[Run] = set()
        pending = [
            run
            for run in ordered
            if makespan - run.end <= tolerance.noise + 2 * tolerance.doubt(run.unit_time, run.order.lot_size)
        ]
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
            )
            for run, setup, feeders, _ in walked
        )
