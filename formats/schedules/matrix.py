"""A job shop's matrix of starts, which does not say what its rows and columns are."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from ...problem import InputError, Instance, Operation, Placement, Schedule, Time
from ...problem.precedence import topological_order
from ...verify import check
from ..files.table import Table
from ..files.table_numbers import number_readings, only_counts
from .ambiguity import has_one_fault, other_outcome
from .blocks import CellBlock, places_of, with_and_without_index
from .columns import require, table_of_rows
from .matching.labels import JOB_WORDS, MACHINE_WORDS, STEP_WORDS, counts_with, usual_words
from .matching.numbering import refuse_routes
from .matching.workers import refuse_workers
from .options import MatrixShape, ReadOptions
from .placements import NotedSchedule, choose_decimal_mark

_MEANS: dict[MatrixShape, str] = {
    "job-machine": "a row for each job and a column for each machine",
    "job-step": "a row for each job and a column for each of its steps",
    "machine-job": "a row for each machine and a column for each job",
}


class _Matrix(NamedTuple):
    shape: MatrixShape
    noted: NotedSchedule
    early: int
    """How many operations start before the one before them in their job allows."""


def is_job_shop(instance: Instance) -> bool:
    """Whether no operation has a choice of machines."""
    return all(len(operation.unit_times) == 1 for operation in instance.operations)


def read_matrix(block: CellBlock, instance: Instance, options: ReadOptions) -> NotedSchedule | None:
    """None if the block does not have the size of such a matrix."""
    if not is_job_shop(instance):
        return None
    readings: list[_Matrix] = []
    for shape in _MEANS if options.matrix is None else (options.matrix,):
        for part in with_and_without_index(block):
            if (table := _starts(part, shape, instance)) is not None:
                readings.append(_read(shape, table, instance, options))
                break
    if not readings:
        return None
    refuse_routes(instance, "a matrix of starts")
    refuse_workers(instance, "a matrix of starts")
    best = min(readings, key=lambda reading: reading.early)
    if options.matrix is None:
        _refuse_other_numbers(best, readings, instance)
        best.noted.notes.extend(_compare_other_shapes(best, readings, instance))
    return best.noted


def _routes(instance: Instance) -> list[Sequence[Operation]]:
    return [topological_order(order.operations) for order in instance.orders]


def _starts(block: CellBlock, shape: MatrixShape, instance: Instance) -> Table | None:
    """Each operation's start, route by route, if the block's size and labels allow this shape."""
    jobs, machines = [order.id for order in instance.orders], [machine.id for machine in instance.machines]
    steps = [str(step) for step in range(max(len(order.operations) for order in instance.orders))]
    ids = {"job": jobs, "step": steps, "machine": machines}
    row_kind, column_kind = shape.split("-")
    down, across = ids[row_kind], ids[column_kind]
    if len(block.rows) != len(down) or max(map(len, block.rows)) != len(across):
        return None
    header = block.above[-len(across) :] if len(block.above) - len(across) in (0, 1) else None
    rows = _places(block.row_labels, down, row_kind, instance)
    columns = _places(header, across, column_kind, instance)
    if rows is None or columns is None:
        return None
    number_of = {machine: number for number, machine in enumerate(machines)}
    cells = []
    for job, route in enumerate(_routes(instance)):
        visited = [number_of[next(iter(operation.unit_times))] for operation in route]
        if shape != "job-step" and len(set(visited)) < len(visited):
            return None
        for step, machine in enumerate(visited):
            place = {"job": job, "step": step, "machine": machine}
            row, column = rows[place[row_kind]], columns[place[column_kind]]
            cells.append((block.numbers[row], block.rows[row][column : column + 1] or [None]))
    return table_of_rows(["start"], cells, block.unit)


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


def _read(shape: MatrixShape, table: Table, instance: Instance, options: ReadOptions) -> _Matrix:
    numbers, *others = times = number_readings(table, ["start"], options.decimal)
    notes = [f"read as a matrix of starts, with {_MEANS[shape]}"]
    if others:
        numbers, note = choose_decimal_mark(table, instance, times, (0, 0))
        notes += filter(None, [note])
    require(table, "start", numbers.columns["start"])
    rows = zip(chain(*_routes(instance)), numbers.columns["start"], strict=True)
    schedule = Schedule([Placement(op.id, next(iter(op.unit_times)), start or 0) for op, start in rows])
    return _Matrix(shape, NotedSchedule(schedule, notes), _early(schedule, instance, as_ends=False))


def _early(schedule: Schedule, instance: Instance, *, as_ends: bool) -> int:
    """How many operations follow their predecessor by less than one unit's time, which no rules allow."""
    times: dict[str, Time] = {placement.operation: placement.start for placement in schedule}  # type: ignore[misc]
    return sum(
        float(times[later.id] - times[earlier.id]) + 1e-4
        < float(*(later if as_ends else earlier).unit_times.values())
        for route in _routes(instance)
        for earlier, later in pairwise(route)
        if earlier.id in later.after
    )


def _refuse_other_numbers(best: _Matrix, readings: Sequence[_Matrix], instance: Instance) -> None:
    """A block of the right size may hold ends, jobs, or anything else."""
    schedule = best.noted.schedule
    if best.early > 1 and not _early(schedule, instance, as_ends=True):
        raise InputError(
            "the numbers fit the jobs as ends, not as starts; write the starts, "
            f"or if these are starts, pass --matrix {best.shape}"
        )
    if best.early > 1 and 3 * best.early > len(instance.operations) - len(instance.orders):
        shapes = " or ".join(f"--matrix {reading.shape}" for reading in readings)
        raise InputError(
            "as a matrix of starts, these numbers do not follow the jobs' routes; if they are starts all "
            f"the same, pass {shapes}, and if they list the jobs of each machine, --sequence"
        )


def _compare_other_shapes(best: _Matrix, readings: Sequence[_Matrix], instance: Instance) -> Iterator[str]:
    """Notes, or an error that asks for the flag. A shape in which one start is wrong may still be meant."""
    verdict = check(instance, best.noted.schedule)
    for alternative in readings:
        if alternative.noted.schedule == best.noted.schedule or alternative.early > max(best.early, 1):
            continue
        other = check(instance, alternative.noted.schedule)
        question = (
            f"the matrix of starts may have {_MEANS[best.shape]}, or {_MEANS[alternative.shape]}; "
            f"say which with --matrix {best.shape} or --matrix {alternative.shape}"
        )
        has_another_makespan = other_outcome(verdict, other) == "another makespan"
        if verdict and alternative.shape == "machine-job" and not has_another_makespan:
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
