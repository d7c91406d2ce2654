"""A job shop's matrix of starts, which does not say which way it runs."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...problem import InputError, Instance, Operation, Placement, Schedule, Time
from ...problem.precedence import topological_order
from ...verify import check
from ..files.table import Table
from ..files.table_numbers import number_readings, only_counts
from .columns import require
from .grids import Grid, blocks_of, places_of
from .matching.labels import JOB_WORDS, MACHINE_WORDS, STEP_WORDS, counts_with, usual_words
from .options import MatrixShape, ReadOptions
from .placements import Listed, settle_decimal_mark
from .rivals import has_one_fault, other_outcome

_MEANS: dict[MatrixShape, str] = {
    "job-machine": "a row for each job and a column for each machine",
    "job-step": "a row for each job and a column for each of its steps",
    "machine-job": "a row for each machine and a column for each job",
}


class _Reading(NamedTuple):
    shape: MatrixShape
    listed: Listed
    early: int
    """How many operations start before the one before them in their job allows."""


def is_job_shop(instance: Instance) -> bool:
    """Whether no operation has a choice of machines."""
    return all(len(operation.unit_times) == 1 for operation in instance.operations)


def read_matrix(grid: Grid, instance: Instance, options: ReadOptions) -> Listed | None:
    """None if the grid has not the size of such a matrix."""
    if not is_job_shop(instance):
        return None
    routes = [topological_order(order.operations) for order in instance.orders]
    readings: list[_Reading] = []
    for shape in _MEANS if options.matrix is None else (options.matrix,):
        for block in blocks_of(grid):
            if (cells := _cells(block, shape, instance, routes)) is not None:
                readings.append(_read(shape, cells, grid.unit, instance, routes, options))
                break
    if not readings:
        return None
    best = min(readings, key=lambda reading: reading.early)
    if options.matrix is None:
        _refuse_other_numbers(best, readings, instance, routes)
        best.listed.notes.extend(_weigh_other_shapes(best, readings, instance))
    return best.listed


def _cells(
    grid: Grid, shape: MatrixShape, instance: Instance, routes: Sequence[Sequence[Operation]]
) -> list[tuple[int, object]] | None:
    """Each operation's line and cell, route by route, if the grid's size and labels allow this shape."""
    jobs, machines = [order.id for order in instance.orders], [machine.id for machine in instance.machines]
    steps = [str(step) for step in range(max(map(len, routes)))]
    down, across = (
        (machines, jobs) if shape == "machine-job" else (jobs, steps if shape == "job-step" else machines)
    )
    if len(grid.rows) != len(down) or max(map(len, grid.rows)) != len(across):
        return None
    header = grid.above[-len(across) :] if len(grid.above) - len(across) in (0, 1) else None
    kinds = shape.split("-")
    rows, columns = (
        _places(grid.row_labels, down, kinds[0], instance),
        _places(header, across, kinds[1], instance),
    )
    if rows is None or columns is None:
        return None
    number_of = {machine: number for number, machine in enumerate(machines)}
    cells = []
    for job, route in enumerate(routes):
        visited = [number_of[next(iter(operation.unit_times))] for operation in route]
        if shape != "job-step" and len(set(visited)) < len(visited):
            return None
        for step, machine in enumerate(visited):
            row, column = (
                (machine, job) if shape == "machine-job" else (job, step if shape == "job-step" else machine)
            )
            line = grid.rows[rows[row]]
            cells.append(
                (grid.numbers[rows[row]], line[columns[column]] if columns[column] < len(line) else None)
            )
    return cells


def _places(
    labels: Sequence[object] | None, ids: Sequence[str], kind: str, instance: Instance
) -> list[int] | None:
    """The row or column of each id. None if the labels are those of another kind of thing."""
    if not labels:
        return list(range(len(ids)))
    if (labelled := _kind_of(labels, instance)) not in (kind, None):
        return None
    if (places := places_of(labels, ids, kind)) is None:
        return None if labelled else list(range(len(ids)))
    return sorted(range(len(ids)), key=places.__getitem__)


def _kind_of(labels: Sequence[object], instance: Instance) -> str | None:
    texts = {str(label).strip() for label in labels}
    for kind, words, parts in (
        ("job", JOB_WORDS, instance.orders),
        ("machine", MACHINE_WORDS, instance.machines),
    ):
        if counts_with(words, labels) or (texts == {part.id for part in parts} and not only_counts(labels)):
            return kind
    return "step" if STEP_WORDS.intersection(usual_words(labels)[:1]) else None


def _read(
    shape: MatrixShape,
    cells: Sequence[tuple[int, object]],
    unit: str,
    instance: Instance,
    routes: Sequence[Sequence[Operation]],
    options: ReadOptions,
) -> _Reading:
    table = Table(
        {"start": [cell for _, cell in cells]}, {"start": "start"}, [line for line, _ in cells], unit
    )
    numbers, *others = times = number_readings(table, ["start"], options.decimal)
    notes = [f"read as a matrix of starts, with {_MEANS[shape]}"]
    if others:
        numbers, note = settle_decimal_mark(table, instance, times, (0, 0))
        notes += filter(None, [note])
    require(table, "start", numbers.columns["start"])
    operations = [operation for route in routes for operation in route]
    schedule = Schedule(
        [
            Placement(operation.id, next(iter(operation.unit_times)), start or 0)
            for operation, start in zip(operations, numbers.columns["start"], strict=True)
        ]
    )
    return _Reading(shape, Listed(schedule, notes), _early(schedule, instance, routes, as_ends=False))


def _early(
    schedule: Schedule, instance: Instance, routes: Sequence[Sequence[Operation]], *, as_ends: bool
) -> int:
    """An overlap of one unit's time counts, whatever the loads and the rules. Noise does not."""
    times: dict[str, Time] = {placement.operation: placement.start for placement in schedule}  # type: ignore[misc]
    return sum(
        float(times[later.id] - times[earlier.id]) + 1e-4
        < float(*(later if as_ends else earlier).unit_times.values())
        for route in routes
        for earlier, later in pairwise(route)
        if earlier.id in later.after
    )


def _refuse_other_numbers(
    best: _Reading, readings: Sequence[_Reading], instance: Instance, routes: Sequence[Sequence[Operation]]
) -> None:
    """A block of the right size may hold ends, jobs, or anything else."""
    schedule = best.listed.schedule
    if best.early > 1 and not _early(schedule, instance, routes, as_ends=True):
        raise InputError(
            "the numbers fit the jobs as ends, not as starts; write the starts, "
            f"or if these are starts, pass --matrix {best.shape}"
        )
    if best.early > 1 and 3 * best.early > len(instance.operations) - len(routes):
        shapes = " or ".join(f"--matrix {reading.shape}" for reading in readings)
        raise InputError(
            "as a matrix of starts, these numbers do not follow the jobs' routes; if they are starts all "
            f"the same, pass {shapes}, and if they list the jobs of each machine, --sequence"
        )


def _weigh_other_shapes(best: _Reading, readings: Sequence[_Reading], instance: Instance) -> Iterator[str]:
    """Notes, or a question. One wrong start makes one operation early, so a shape with one may be meant."""
    verdict = check(instance, best.listed.schedule)
    for rival in readings:
        if rival.listed.schedule == best.listed.schedule or rival.early > max(best.early, 1):
            continue
        other = check(instance, rival.listed.schedule)
        question = (
            f"the matrix of starts may have {_MEANS[best.shape]}, or {_MEANS[rival.shape]}; "
            f"say which with --matrix {best.shape} or --matrix {rival.shape}"
        )
        if verdict and rival.shape == "machine-job" and not (other and other_outcome(verdict, other)):
            # Rows are jobs, unless the numbers speak against it.
            if other or has_one_fault(other):
                yield f"turned, it {'is feasible too' if other else 'has one fault'}: {question}"
        elif other or (verdict and has_one_fault(other)):
            raise InputError(question)
    if 2 * len(verdict.violations) > len(instance.operations) and not has_one_fault(verdict):
        raise InputError(
            f"with {_MEANS[best.shape]}, most of these starts collide; "
            f"if that is what they mean, pass --matrix {best.shape}"
        )
