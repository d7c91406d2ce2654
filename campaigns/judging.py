"""From what a run claims to what is stored: every schedule is verified outside the solver's process."""

import dataclasses
import math
from contextlib import suppress

from ..problem import Improvement, InputError, Instance, Progress, Schedule, Time
from ..verify import Verdict, check
from .run import Run
from .solvers.messages import Answer
from .task import Job


def judged(job: Job, answer: Answer) -> Run:
    """The verifier works on the campaign's own instance, which no solver can have changed."""
    run = Run(
        instance=job.key.instance,
        instance_hash=job.identity.hash,
        rules=job.identity.rules,
        objective=job.identity.objective,
        method=job.key.method,
        seed=job.key.seed,
        outcome=answer.outcome,
        lower_bound=answer.lower_bound,
        seconds=round(answer.seconds, 6),
        error=answer.error,
        evaluations=answer.evaluations,
        settings=job.settings,
        parameters=answer.parameters,
        versions=answer.versions,
        hardware=answer.hardware,
        trace=() if job.solver.is_own else answer.trace,
        generations=answer.generations,
    )
    if answer.schedule is None:
        return run
    try:
        verdict = _verified(job.instance, answer.schedule)
    except InputError as fault:
        return _rejected(run, answer.schedule, str(fault))
    schedule = Schedule(
        verdict.placements, makespan=verdict.makespan, rules=run.rules, workers=answer.schedule.workers
    )
    value = _value(verdict)
    if run.lower_bound is not None and run.lower_bound > value:
        return _rejected(run, schedule, f"its own schedule refutes its lower bound of {run.lower_bound}")
    trace = run.trace or _trace(job.instance, answer, Progress(run.seconds, value, run.lower_bound))
    return dataclasses.replace(
        run,
        value=value,
        makespan=verdict.makespan,
        schedule=schedule,
        trace=trace,
        convergence=_convergence(answer, value),
        chromosome=answer.chromosome,
    )


def _verified(instance: Instance, schedule: Schedule) -> Verdict:
    """Raises `InputError` with the first violation."""
    verdict = check(instance, schedule)
    if verdict.feasible:
        return verdict
    first, more = verdict.violations[0], len(verdict.violations) - 1
    broken = first.rule if first.equation is None else f"equation {first.equation}"
    raise InputError(
        (f"{broken}: " if broken else "") + first.message + (f" (and {more} more)" if more else "")
    )


def _value(verdict: Verdict) -> Time:
    assert verdict.value is not None
    return verdict.value


def _rejected(run: Run, schedule: Schedule, error: str) -> Run:
    kept = Schedule(schedule.operations, rules=run.rules, workers=schedule.workers)
    return dataclasses.replace(run, outcome="invalid", error=error, schedule=kept, lower_bound=None, trace=())


def _convergence(answer: Answer, value: Time) -> tuple[Improvement, ...]:
    """The improvements down to the verified value, which a function may have found without its decoder."""
    points = tuple(point for point in answer.convergence if point.value >= value)
    if not answer.convergence or not answer.evaluations or (points and points[-1].value == value):
        return points
    earlier = (point for point in points if point.evaluations < answer.evaluations)
    return (*earlier, Improvement(answer.evaluations, value))


def _trace(instance: Instance, answer: Answer, last: Progress) -> tuple[Progress, ...]:
    """The improvements down to the verified value: from `on_schedule`, or else from the solver's trace."""
    assert last.makespan is not None
    intermediate: list[Progress] = []
    for seconds, found in answer.intermediate:
        with suppress(InputError):
            intermediate.append(Progress(seconds, _value(_verified(instance, found)), None))
    points: list[Progress] = []
    best: Time | float = math.inf
    for point in sorted(intermediate or answer.trace, key=lambda point: point.seconds):
        if point.makespan is not None and last.makespan <= point.makespan < best:
            points.append(point)
            best = point.makespan
    return tuple(points) if not intermediate and best == last.makespan else (*points, last)
