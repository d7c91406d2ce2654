"""Choosing the reading of a table's operations and machines that contradicts the instance least.

Readings are told apart by ids, eligibility and durations. Whether the schedule is feasible never picks
one, or a real fault could pass as another way of counting.
"""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from ....problem import InputError, Instance
from ....problem.precedence import is_chain
from ...files.table import Table, shown
from ..options import ReadOptions
from .ids import cell_text
from .labels import are_grouped
from .readings import FLAGS, JOBS, MACHINES, TASKS, WITHIN_JOB, ColumnReader, ColumnReading
from .stated_times import Durations, DurationTable, StatedTimes
from .visits import operations_in_turn, operations_visited

# The most that one faulty row adds to a reading's faults: a wrong machine has a wrong end too.
_ONE_ROW = 2
_BY_JOB_OR_STEP = (
    "the operations may be numbered job by job, or step by step, all first steps before all second ones; "
    "say which with --operations-by job or --operations-by step, or write their ids"
)

Likelihood = Literal["remote", "possible", "likely", "likely if feasible"]


class MismatchError(InputError):
    """No reading matches most of a file's operations and machines to the instance."""


class MatchedRows(NamedTuple):
    """Each row's operation and machine. Those that the instance lacks are named as the file has them."""

    operations: Sequence[str]
    machines: Sequence[str]
    durations: Durations
    needs_jobs: bool
    notes: Sequence[str]
    alternatives: Sequence[tuple["MatchedRows", str, Likelihood]] = ()
    """Readings that fit but for one row, each with the message that asks for the flag that decides."""


class _TableReading(NamedTuple):
    """A reading of both columns, and the number of ways in which it contradicts the instance."""

    faults: int
    operations: ColumnReading
    machines: ColumnReading
    durations: Durations

    @property
    def has_only_ids(self) -> bool:
        return self.operations.has_ids and self.machines.has_ids


def match_rows(table: Table, instance: Instance, stated: StatedTimes, options: ReadOptions) -> MatchedRows:
    """Raises `InputError` if no reading matches most rows, or if two numberings fit equally well."""
    if "operation" not in table.columns:
        refuse_routes(instance, "a file that names only jobs")
    readings = _table_readings(table, instance, stated, options)
    best = _best(readings, options)
    alternatives = list(_numbered_by_step(table, instance, stated, options, best))
    _refuse_an_ambiguous_row(table, best)
    if not (options.outdated and best.operations.has_ids and any(best.operations.ids)):
        _refuse_a_poor_fit(table, best)
    if best.operations.counts_from and best.faults:
        # The numbers may count only the operations that run, and then a verdict would blame the schedule.
        refuse_routes(instance, "a numbering that does not fit in every row")
    for other in readings:
        if other.faults <= best.faults + _ONE_ROW and (question := _question(best, other)):
            if other.faults == best.faults and _count_from_0_and_1(best, other):
                raise InputError(question)
            alternatives.append((_matched(table, other), question, _likelihood(table, best, other)))
    return _matched(table, best)._replace(alternatives=alternatives)


def refuse_routes(instance: Instance, layout: str) -> None:
    """Refuse, for an instance with routes, a layout that takes every operation to run."""
    if any(order.routes for order in instance.orders):
        raise InputError(
            f"the instance has routes, and {layout} does not tell which operations run; "
            "write a table with their ids in a column 'operation'"
        )


def _table_readings(
    table: Table, instance: Instance, stated: StatedTimes, options: ReadOptions
) -> list[_TableReading]:
    known = DurationTable(instance)
    readings: list[_TableReading] = []
    for operations, machines in _pairs(table, instance, stated, ColumnReader(table, instance, options)):
        ids_fit = bool(readings) and readings[0].has_only_ids and not readings[0].faults
        if ids_fit and None in machines.ids:
            break  # Ids that fit need no second reading, unless a machine numbered 0 may be idle.
        durations = list(map(known.of, operations.ids, machines.ids))
        faults = _coverage_faults(operations, instance) + durations.count(None) + stated.misfits(durations)
        readings.append(_TableReading(faults, operations, machines, durations))
    return readings


def _numbered_by_step(
    table: Table, instance: Instance, stated: StatedTimes, options: ReadOptions, by_job: _TableReading
) -> Iterator[tuple[MatchedRows, str, Likelihood]]:
    """Numbers are read step by step only on request. Where the file suggests that order, the error asks."""
    order_is_known = options.operations_by is not None or "mode" in table.columns  # PyJobShop's go by job.
    if TASKS not in by_job.operations.counts_from or order_is_known:
        return
    if not all(is_chain(order.operations) for order in instance.orders):
        return
    options = dataclasses.replace(options, operations_by="step")
    by_step = _best(_table_readings(table, instance, stated, options), options)
    is_same = by_step.operations.ids == by_job.operations.ids
    if is_same or by_step.faults > by_job.faults or _fits_poorly(by_step):
        return
    against_job, against_step = (_arcs_out_of_order(one, instance, stated) for one in (by_job, by_step))
    # Priorities make a feasible schedule under any numbering, and need not follow the routes.
    has_priorities = "priority" in table.columns
    # Where the file names no machines, rows that turn out to go machine by machine confirm a numbering.
    names_machines = "machine" in table.columns
    job_is_grouped, step_is_grouped = (are_grouped(one.machines.ids) for one in (by_job, by_step))
    is_unconfirmed = not (names_machines or stated.lengths or job_is_grouped or has_priorities)
    may_be_a_third_numbering = is_unconfirmed and against_job > _ONE_ROW
    if by_step.faults < by_job.faults or (against_job and not against_step) or may_be_a_third_numbering:
        raise InputError(_BY_JOB_OR_STEP)
    only_job_is_orderly = against_step and (not against_job or (job_is_grouped and not step_is_grouped))
    if not only_job_is_orderly:
        likelihood: Likelihood = "possible" if has_priorities and against_step else "likely if feasible"
        yield _matched(table, by_step), _BY_JOB_OR_STEP, likelihood


def _arcs_out_of_order(reading: _TableReading, instance: Instance, stated: StatedTimes) -> int:
    """How often an operation comes before a predecessor: in time, or in the rows of a plan."""
    moments = stated.moments() or [(row,) for row in range(len(reading.durations))]
    place = dict(zip(reading.operations.ids, moments, strict=True))
    arcs = ((earlier, op.id) for op in instance.operations for earlier in op.after)
    return sum(place[one] > place[other] for one, other in arcs if one in place and other in place)


def _pairs(
    table: Table, instance: Instance, stated: StatedTimes, reader: ColumnReader
) -> Iterator[tuple[ColumnReading, ColumnReading]]:
    """The plausible readings of the operations, each with every reading of the machines."""
    has_machines = "machine" in table.columns
    if "operation" in table.columns:
        every = reader.operations()
        # A program that writes its operations as bare numbers may well number the machines too.
        bare_numbers = any(one.counts_from and not one.from_labels for one in every)
        columns = reader.machines(trust_ids=not bare_numbers) if has_machines else None
        for operations in _near_the_best(every, lambda one: _coverage_faults(one, instance)):
            for machines in columns or [_only_machines(instance, operations)]:
                yield operations, machines
        return
    for jobs in _near_the_best(reader.jobs(), lambda one: one.ids.count(None)):
        if has_machines:
            for machines in reader.machines(trust_ids=False):
                yield operations_visited(instance, jobs, machines.ids, stated), machines
        else:
            operations = operations_in_turn(instance, jobs)
            yield operations, _only_machines(instance, operations)


def _only_machines(instance: Instance, operations: ColumnReading) -> ColumnReading:
    only = {op.id: next(iter(op.unit_times)) for op in instance.operations}
    return ColumnReading([only.get(name or "") for name in operations.ids], {})


def _near_the_best(
    readings: Sequence[ColumnReading], faults: Callable[[ColumnReading], int]
) -> list[ColumnReading]:
    """A reading that is one row behind the best may still win by its machines."""
    counts = list(map(faults, readings)) if len(readings) > 1 else [0]
    return [one for one, own in zip(readings, counts, strict=True) if own <= min(counts) + _ONE_ROW]


def _coverage_faults(reading: ColumnReading, instance: Instance) -> int:
    """Unknown and repeated rows, operations left out, and those beyond each order's nearest route."""
    covered = set(reading.ids) - {None}
    faults = len(reading.ids) - len(covered) + len(instance.operations) - len(covered)
    for order in instance.orders:
        if optional := set().union(*order.routes.values()):
            listed = optional & covered
            faults += min(len(listed ^ set(route)) for route in order.routes.values()) - len(
                optional - listed
            )
    return faults


def _best(readings: Sequence[_TableReading], options: ReadOptions) -> _TableReading:
    """The first with the fewest faults. But machines such as `M1` stay ids, short of clear evidence."""

    def rank(reading: _TableReading) -> tuple[int, bool]:
        # Labels with the step first are unusual, so they must fit better by more than one faulty row.
        step_first = reading.operations.step_first
        return reading.faults + (_ONE_ROW if step_first else 0), step_first

    best = min(readings, key=rank)
    with_ids = min(
        (one for one in readings if one.machines.has_ids), key=lambda one: one.faults, default=None
    )
    if with_ids is None or not best.machines.from_labels or options.machines_from is not None:
        return best
    unknown_machines = with_ids.machines.ids.count(None)
    fits_nearly_as_well = with_ids.faults <= best.faults + _ONE_ROW
    if with_ids.operations.counts_from:
        # Beside numbered operations, a single `M0` that is no id shows that the machines are numbered too.
        return with_ids if fits_nearly_as_well and not unknown_machines else best
    # Beside ids of operations, a machine that is wrong or unknown is more likely a fault of the schedule.
    most_are_eligible = 2 * with_ids.durations.count(None) < len(with_ids.durations)
    ids_are_plausible = most_are_eligible and not unknown_machines
    has_one_wrong_id_at_most = fits_nearly_as_well and unknown_machines <= 1
    return with_ids if ids_are_plausible or has_one_wrong_id_at_most else best


def _count_from_0_and_1(one: _TableReading, other: _TableReading) -> bool:
    """Whether two readings count the same thing, one from 0 and one from 1, to different effect."""
    for ours, theirs in ((one.operations, other.operations), (one.machines, other.machines)):
        in_both = ours.counts_from.keys() & theirs.counts_from.keys()
        firsts_differ = any(ours.counts_from[what] != theirs.counts_from[what] for what in in_both)
        if firsts_differ and ours.ids != theirs.ids and ours.step_first == theirs.step_first:
            return True
    return False


def _likelihood(table: Table, chosen: _TableReading, other: _TableReading) -> Likelihood:
    """How likely it is that the file's author meant the other reading."""
    if "operation" in table.columns and chosen.has_only_ids and all(chosen.machines.ids):
        return "remote"
    if chosen.operations.step_first != other.operations.step_first:
        return "likely" if other.faults <= chosen.faults else "possible"
    # A program that counts jobs or steps from 0 tends to count machines so too.
    all_from_0 = 0 in chosen.operations.counts_from.values() and other.machines.counts_from.get(MACHINES) == 0
    return "likely" if all_from_0 and chosen.machines.ids != other.machines.ids else "possible"


def _question(chosen: _TableReading, other: _TableReading) -> str | None:
    """The message that asks which of two readings is meant. None if they come to the same."""
    for ours, theirs in ((chosen.machines, other.machines), (chosen.operations, other.operations)):
        if ours.ids == theirs.ids:
            continue
        if ours.step_first != theirs.step_first:
            return "the operations' labels fit with the job first and with the step first; add a column 'job'"
        for what, first in {**ours.counts_from, **theirs.counts_from}.items():
            flags = f"{FLAGS[what]} 0 or {FLAGS[what]} 1"
            if what not in ours.counts_from or what not in theirs.counts_from:
                return (
                    f"the {what} fit the instance in two ways, of which one counts them from {first}; "
                    f"give their first number with {flags}, or write their ids"
                )
            if ours.counts_from[what] != first:
                return f"the {what} fit the instance equally well counted from 0 and from 1; pass {flags}"
    return None


def _refuse_an_ambiguous_row(table: Table, reading: _TableReading) -> None:
    row = reading.operations.ambiguous_row
    # If half of the machines are unknown, that is the cause, and `_refuse_a_poor_fit` names it.
    if row is None or 2 * reading.machines.ids.count(None) >= len(table):
        return
    if "operation" in table.columns:
        raise InputError(
            f"{table.place(row)}: {shown(_written(table, 'operation', row))} does not tell where the job "
            "ends and the step starts; put a sign between them, or add a column 'job'"
        )
    raise InputError(
        f"{table.place(row)}: the machines do not tell which operation of job "
        f"{_written(table, 'job', row)} each of its rows means; add a column 'operation'"
    )


def _unmatched_rows(reading: _TableReading) -> list[int]:
    """An id only has to exist. Numbers must also put different operations on machines that can do them."""
    rows = zip(reading.operations.ids, reading.machines.ids, reading.durations, strict=True)
    is_numbered, seen, unmatched = not reading.has_only_ids, set(), []
    for row, (operation, machine, duration) in enumerate(rows):
        is_implausible = is_numbered and (duration is None or operation in seen)
        if operation is None or machine is None or is_implausible:
            unmatched.append(row)
        seen.add(operation)
    return unmatched


def _fits_poorly(reading: _TableReading) -> bool:
    unmatched, rows = len(_unmatched_rows(reading)), len(reading.durations)
    return 2 * unmatched >= rows and (unmatched, rows) != (1, 2)  # One row of two is still a single fault.


def _refuse_a_poor_fit(table: Table, reading: _TableReading) -> None:
    if not _fits_poorly(reading):
        return
    unmatched = _unmatched_rows(reading)
    row = unmatched[0]
    repetitions = set(Counter(reading.operations.ids).values())
    if None not in reading.durations and len(repetitions) == 1:
        raise MismatchError(
            f"it lists each operation {repetitions.pop():,} times, again from {table.place(row)}; "
            "if it holds several schedules, give each a file of its own"
        )
    roles = [name for name in ("job", "operation", "machine") if name in table.columns]
    cells = ", ".join(f"{name} {shown(_written(table, name, row))}" for name in roles)
    spare = ". Without its column of operations, job and machine may tell them" if len(roles) == 3 else ""
    raise MismatchError(
        f"{len(unmatched):,} of its {len(table):,} rows match no operation and machine of the instance, "
        f"first {table.place(row)} ({cells}); is it a schedule of this instance? Write the instance's ids, "
        f"or numbers whose first you give with {FLAGS[JOBS]}, {FLAGS[TASKS]} and {FLAGS[MACHINES]}{spare}"
    )


def _written(table: Table, name: str, row: int) -> str:
    return cell_text(table.columns[name][row]).strip() if name in table.columns else "?"


def _matched(table: Table, reading: _TableReading) -> MatchedRows:
    _, operations, machines, durations = reading
    has_operations = "operation" in table.columns
    uses_jobs = "job" in table.columns and (WITHIN_JOB in operations.counts_from or not has_operations)
    labels_suffice = operations.from_labels and all(operations.ids)

    def unknown_operation(row: int) -> str:
        job, operation = _written(table, "job", row), _written(table, "operation", row)
        job = job if job.lower().startswith("job") else f"job {job}"
        if not has_operations:
            return f"{job} on machine {_written(table, 'machine', row)}"
        if uses_jobs:
            return f"{job}, operation {operation}"
        return f"task {operation}" if operations.counts_from and not operations.from_labels else operation

    prefix = "number " if machines.counts_from else ""
    return MatchedRows(
        [name or unknown_operation(row) for row, name in enumerate(operations.ids)],
        [name or prefix + _written(table, "machine", row) for row, name in enumerate(machines.ids)],
        durations,
        needs_jobs=uses_jobs and not labels_suffice,
        notes=list(_notes(table, operations, machines)),
    )


def _notes(table: Table, operations: ColumnReading, machines: ColumnReading) -> Iterator[str]:
    if counted := {**operations.counts_from, **machines.counts_from}:
        yield f"read as numbered: {', '.join(f'{what} from {first}' for what, first in counted.items())}"
    yield from operations.notes
    if operations.step_first:
        yield "in the labels of the operations, the step comes before the job"
    for name, reading in (("operation", operations), ("machine", machines)):
        row = next((row for row, found in enumerate(reading.ids) if found), None)
        if reading.from_labels and name in table.columns and row is not None:
            yield f"{name} {shown(_written(table, name, row))} was read as {reading.ids[row]}, and so on"
    if "operation" not in table.columns:
        by = "job and machine" if "machine" in table.columns else "job and its place among that job's rows"
        yield f"the file names no operations, so each was identified by its {by}"
    if "machine" not in table.columns:
        yield "the file names no machines, so each operation is on the only one that can do it"
