"""Choosing the reading of a table's operations and machines that contradicts the instance least.

Readings are told apart by ids, eligibility and durations. Whether the schedule is feasible never picks
one, or a real fault could pass as another way of counting.
"""

import functools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ....problem import InputError, Instance, Number
from ...files.table import Table, shown
from ..options import ReadOptions
from .ids import cell_text
from .readings import FLAGS, JOBS, MACHINES, TASKS, WITHIN_JOB, Reading, Readings
from .stated_times import Duration, Durations, StatedTimes
from .visits import operations_in_turn, operations_visited

# The most that one faulty row adds to a reading's faults: a wrong machine has a wrong end too.
_ONE_ROW = 2
_UNKNOWN: tuple[Mapping[str, Number], int] = ({}, 1)


class MismatchError(InputError):
    """No reading matches most of a file's operations and machines to the instance."""


@dataclass(frozen=True)
class Identified:
    """Each row's operation and machine. Those that the instance lacks are named as the file has them."""

    operations: Sequence[str]
    machines: Sequence[str]
    durations: Durations
    by_job: bool
    """Whether the column of jobs was needed."""
    step_first: bool
    notes: Sequence[str]
    rivals: Sequence["Rival"] = ()


class Rival(NamedTuple):
    """A reading that is at most one row behind, and the question that tells it from the chosen one."""

    reading: Identified
    question: str
    likelihood: Literal["remote", "possible", "likely"]


class _Fit(NamedTuple):
    faults: int
    operations: Reading
    machines: Reading
    durations: Durations


def identify(table: Table, instance: Instance, stated: StatedTimes, options: ReadOptions) -> Identified:
    """Raises `InputError` if no reading matches most rows, or if two numberings fit equally well."""
    known = {op.id: (op.unit_times, order.lot_size) for order in instance.orders for op in order.operations}
    duration = functools.cache(Duration)
    fits: list[_Fit] = []
    for operations, machines in _pairs(table, instance, stated, Readings(table, instance, options)):
        if fits and not _is_counted(fits[0]) and not fits[0].faults and None in machines.ids:
            break  # Ids that fit need no second reading, unless a machine numbered 0 may be idle.
        durations: list[Duration | None] = []
        for name, machine in zip(operations.ids, machines.ids, strict=True):
            times, lot = known.get(name or "", _UNKNOWN)
            time = times.get(machine or "")
            durations.append(None if time is None else duration(lot * time, lot))
        faults = _coverage_faults(operations, instance) + durations.count(None) + stated.misfits(durations)
        fits.append(_Fit(faults, operations, machines, durations))
    best = _best(fits, options)
    _refuse_unclear_rows(table, best)
    _refuse_a_poor_fit(table, best)
    rivals = []
    for fit in fits:
        if fit.faults <= best.faults + _ONE_ROW and (question := _question(best, fit)):
            if fit.faults == best.faults and _are_both_counted(best, fit):
                raise InputError(question)
            rivals.append(Rival(_identified(table, fit, ()), question, _likelihood(table, best, fit)))
    return _identified(table, best, rivals)


def _pairs(
    table: Table, instance: Instance, stated: StatedTimes, readings: Readings
) -> Iterator[tuple[Reading, Reading]]:
    """The readings of the operations that come into question, each with every reading of the machines."""

    def on_their_machines(operations: Reading) -> Reading:
        only = {op.id: next(iter(op.unit_times)) for op in instance.operations}
        return Reading([only.get(name or "") for name in operations.ids], {})

    if "operation" not in table.columns:
        for jobs in _near_the_best(readings.jobs(), lambda one: one.ids.count(None)):
            if "machine" not in table.columns:
                operations = operations_in_turn(instance, jobs)
                yield operations, on_their_machines(operations)
                continue
            for machines in readings.machines(trust_ids=False):
                yield operations_visited(instance, jobs, machines.ids, stated), machines
        return
    every = list(readings.operations())
    named = not any(reading.first and not reading.labelled for reading in every)
    columns = readings.machines(trust_ids=named) if "machine" in table.columns else None
    for operations in _near_the_best(every, lambda one: _coverage_faults(one, instance)):
        for machines in columns or [on_their_machines(operations)]:
            yield operations, machines


def _near_the_best(readings: Sequence[Reading], faults: Callable[[Reading], int]) -> list[Reading]:
    """A reading that is one row behind the best may still win by its machines."""
    counts = list(map(faults, readings)) if len(readings) > 1 else [0]
    return [one for one, count in zip(readings, counts, strict=True) if count <= min(counts) + _ONE_ROW]


def _coverage_faults(reading: Reading, instance: Instance) -> int:
    """Unknown and repeated rows, and operations left out."""
    covered = len(set(reading.ids) - {None})
    return len(reading.ids) - covered + len(instance.operations) - covered


def _best(fits: Sequence[_Fit], options: ReadOptions) -> _Fit:
    """The first with the fewest faults. But machines that look like ids stay ids, short of clear evidence."""
    # One faulty row is no reason to put the step first.
    best = min(
        fits, key=lambda fit: (fit.faults + _ONE_ROW * fit.operations.step_first, fit.operations.step_first)
    )
    as_ids = [fit for fit in fits if not fit.machines.first and not fit.machines.labelled]
    if not (best.machines.labelled and as_ids) or options.machines_from is not None:
        return best
    plain = min(as_ids, key=lambda fit: fit.faults)
    unknown, counted = plain.machines.ids.count(None), bool(plain.operations.first)
    if not unknown and not counted and 2 * plain.durations.count(None) < len(plain.durations):
        return plain
    return plain if plain.faults <= best.faults + _ONE_ROW and unknown <= (not counted) else best


def _is_counted(fit: _Fit) -> bool:
    return any(reading.first or reading.labelled for reading in (fit.operations, fit.machines))


def _are_both_counted(one: _Fit, other: _Fit) -> bool:
    """Whether two readings count the same thing, one from 0 and one from 1, to different effect."""
    return any(
        theirs.first.get(what, first) != first
        and theirs.ids != ours.ids
        and theirs.step_first == ours.step_first
        for ours, theirs in ((one.operations, other.operations), (one.machines, other.machines))
        for what, first in ours.first.items()
    )


def _likelihood(table: Table, chosen: _Fit, rival: _Fit) -> Literal["remote", "possible", "likely"]:
    """A program that counts jobs or steps from 0 tends to count machines so too."""
    if "operation" in table.columns and not _is_counted(chosen) and all(chosen.machines.ids):
        return "remote"
    if chosen.operations.step_first != rival.operations.step_first:
        return "likely" if rival.faults <= chosen.faults else "possible"
    from_0 = 0 in chosen.operations.first.values() and rival.machines.first.get(MACHINES) == 0
    return "likely" if from_0 and chosen.machines.ids != rival.machines.ids else "possible"


def _question(chosen: _Fit, rival: _Fit) -> str | None:
    for ours, theirs in ((chosen.machines, rival.machines), (chosen.operations, rival.operations)):
        if ours.ids == theirs.ids:
            continue
        if ours.step_first != theirs.step_first:
            return "the operations' labels fit with the job first and with the step first; add a column 'job'"
        for what, first in {**ours.first, **theirs.first}.items():
            if what not in ours.first or what not in theirs.first:
                return (
                    f"the {what} fit the instance in two ways, of which one counts them from {first}; "
                    f"give their first number with {FLAGS[what]} 0 or {FLAGS[what]} 1, or write their ids"
                )
            if ours.first[what] != first:
                return (
                    f"the {what} fit the instance equally well counted from 0 and from 1; "
                    f"say which with {FLAGS[what]} 0 or {FLAGS[what]} 1"
                )
    return None


def _refuse_unclear_rows(table: Table, fit: _Fit) -> None:
    if (row := fit.operations.unclear) is None or 2 * fit.machines.ids.count(None) >= len(table):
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


def _refuse_a_poor_fit(table: Table, fit: _Fit) -> None:
    """Ids speak for themselves. Numbers must also put different operations on machines that can do them."""
    if not _is_counted(fit) and None not in fit.durations:
        return
    rows = zip(fit.operations.ids, fit.machines.ids, fit.durations, strict=True)
    counted, seen = _is_counted(fit), set()
    unmatched = []
    for row, (operation, machine, duration) in enumerate(rows):
        if operation is None or machine is None or (counted and (duration is None or operation in seen)):
            unmatched.append(row)
        seen.add(operation)
    if 2 * len(unmatched) < len(table) or (len(unmatched), len(table)) == (1, 2):
        return
    row = unmatched[0]
    if None not in fit.durations and len(set(Counter(fit.operations.ids).values())) == 1:
        raise MismatchError(
            f"it lists each operation {len(table) // len(seen):,} times, again from {table.place(row)}; "
            "if it holds several schedules, give each a file of its own"
        )
    roles = [name for name in ("job", "operation", "machine") if name in table.columns]
    cells = ", ".join(f"{name} {shown(_written(table, name, row))}" for name in roles)
    spare = ". Without its column of operations, job and machine may tell them" * (len(roles) == 3)
    raise MismatchError(
        f"{len(unmatched):,} of its {len(table):,} rows match no operation and machine of the instance, "
        f"first {table.place(row)} ({cells}); is it a schedule of this instance? Write the instance's ids, "
        f"or numbers whose first you give with {FLAGS[JOBS]}, {FLAGS[TASKS]} and {FLAGS[MACHINES]}{spare}"
    )


def _written(table: Table, name: str, row: int) -> str:
    return cell_text(table.columns[name][row]).strip() if name in table.columns else "?"


def _identified(table: Table, fit: _Fit, rivals: Sequence[Rival]) -> Identified:
    _, operations, machines, durations = fit
    by_job = "job" in table.columns and (WITHIN_JOB in operations.first or "operation" not in table.columns)

    def unknown_operation(row: int) -> str:
        job, operation = _written(table, "job", row), _written(table, "operation", row)
        job = job if job.lower().startswith("job") else f"job {job}"
        if "operation" not in table.columns:
            return f"{job} on machine {_written(table, 'machine', row)}"
        if by_job:
            return f"{job}, operation {operation}"
        return f"task {operation}" if operations.first and not operations.labelled else operation

    def unknown_machine(row: int) -> str:
        machine = _written(table, "machine", row)
        return f"number {machine}" if machines.first else machine

    return Identified(
        [name or unknown_operation(row) for row, name in enumerate(operations.ids)],
        [name or unknown_machine(row) for row, name in enumerate(machines.ids)],
        durations,
        by_job and not (operations.labelled and all(operations.ids)),
        operations.step_first,
        list(_notes(table, fit)),
        rivals,
    )


def _notes(table: Table, fit: _Fit) -> Iterator[str]:
    if counted := {**fit.operations.first, **fit.machines.first}:
        yield f"read as numbered: {', '.join(f'{what} from {first}' for what, first in counted.items())}"
    if fit.operations.step_first:
        yield "in the labels of the operations, the step comes before the job"
    for name, reading in (("operation", fit.operations), ("machine", fit.machines)):
        row = next((row for row, found in enumerate(reading.ids) if found), None)
        if reading.labelled and name in table.columns and row is not None:
            yield f"{name} {shown(_written(table, name, row))} was read as {reading.ids[row]}, and so on"
    if "operation" not in table.columns:
        by = "job and machine" if "machine" in table.columns else "job and turn"
        yield f"the file names no operations, so each was told by its {by}"
    if "machine" not in table.columns:
        yield "the file names no machines, so each operation is on the only one that can do it"
