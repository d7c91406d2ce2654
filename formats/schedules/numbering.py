"""Telling which operations and machines a table means, whether it names or numbers them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from ...problem import InputError, Instance, Time
from ...problem.times import exact
from ..files.table import Table, shown
from ..files.table_numbers import Numbers
from .ids import Ids, cell_text, labelled_number, whole_number

# A reading of the operations with this many more faults than the best may still win by its machines.
_FAULTS_BEHIND = 2
# This only tells readings apart; the verifier judges the ends exactly.
_END_SLACK = Decimal("1e-5")

Span = tuple[Time, Time]


class Reading(NamedTuple):
    """One way to read a column: the id in each row, or None, and the first number of whatever is counted."""

    ids: Sequence[str | None]
    first: Mapping[str, int]


@dataclass(frozen=True)
class Identified:
    """Each row's operation and machine. Those that the instance lacks are named as the file has them."""

    operations: Sequence[str]
    machines: Sequence[str]
    wrong_ends: Sequence[int]
    """How many stated ends contradict the instance, under each reading of the numbers."""
    by_job: bool
    """Whether the operations are counted within their jobs."""
    notes: Sequence[str]


_FLAGS = {
    "jobs": "--jobs-from",
    "operations within a job": "--operations-from",
    "tasks through the instance": "--operations-from",
    "machines": "--machines-from",
}
_JOBS, _WITHIN_JOB, _TASKS, _MACHINES = _FLAGS


def identify(
    table: Table, instance: Instance, times: Sequence[Numbers], given: Mapping[str, int | None]
) -> Identified:
    """The reading that contradicts the instance least. `given` holds the first numbers stated, by flag."""
    firsts = {what: _firsts(flag, given[flag]) for what, flag in _FLAGS.items()}
    faulted = [(_coverage_faults(one, instance), one) for one in _operation_readings(table, instance, firsts)]
    fewest = min(faults for faults, _ in faulted)
    named = not any(reading.first for _, reading in faulted)
    machines = list(_readings(table, "machine", [m.id for m in instance.machines], _MACHINES, firsts, named))
    pairs = [
        (faults, one, other)
        for faults, one in faulted
        if faults <= fewest + _FAULTS_BEHIND
        for other in machines
    ]
    if len(pairs) == 1 and len(times) == 1:
        return _identified(table, *pairs[0][1:], [0])

    scored = []
    for faults, operation, machine in pairs:
        durations = _durations(instance, operation, machine)
        wrong_ends = [_wrong_ends(durations, numbers) for numbers in times]
        scored.append((faults + durations.count(None) + min(wrong_ends), operation, machine, wrong_ends))
    score, operation, machine, wrong_ends = min(scored, key=lambda entry: entry[0])
    for rival_score, rival_operation, rival_machine, _ in scored:
        if rival_score == score:
            _refuse_rival(operation, rival_operation)
            _refuse_rival(machine, rival_machine)
    return _identified(table, operation, machine, wrong_ends)


def _firsts(flag: str, given: int | None) -> tuple[int, ...]:
    if given not in (None, 0, 1):
        raise InputError(f"{flag} must be 0 or 1, not {given!r}")
    return (0, 1) if given is None else (int(given),)


def _operation_readings(
    table: Table, instance: Instance, firsts: Mapping[str, Sequence[int]]
) -> Iterator[Reading]:
    through = list(
        _readings(table, "operation", tasks_in_turn(instance), _TASKS, firsts, True, distinct=True)
    )
    yield from (reading for reading in through if not reading.first)
    if "job" in table.columns and any(reading.first for reading in through):
        members = {order.id: order.operations for order in instance.orders}
        places = _counts(table.columns["operation"], firsts[_WITHIN_JOB])
        jobs = _readings(table, "job", list(members), _JOBS, firsts, False)
        for job, first in product(jobs, firsts[_WITHIN_JOB]):
            ids = [
                members[name][place - first].id
                if name is not None and place is not None and 0 <= place - first < len(members[name])
                else None
                for name, place in zip(job.ids, places, strict=True)
            ]
            yield Reading(ids, {**job.first, _WITHIN_JOB: first})
    yield from (reading for reading in through if reading.first)


def tasks_in_turn(instance: Instance) -> list[str]:
    """A precedence graph's file numbers its operations O1, O2, ..., and its orders then regroup them."""
    ids = [operation.id for operation in instance.operations]
    if ids[0].startswith("O"):
        numbered = [f"O{number}" for number in range(1, len(ids) + 1)]
        return numbered if set(numbered) == set(ids) else ids
    return ids


def _readings(
    table: Table,
    name: str,
    ids: Sequence[str],
    what: str,
    firsts: Mapping[str, Sequence[int]],
    trust_ids: bool,
    *,
    distinct: bool = False,
) -> Iterator[Reading]:
    """A column as ids, and if most of it is numbers, as counted from 0 and from 1.

    With `trust_ids`, a column that holds nothing but ids is not counted, unless a flag says that it is.
    """
    cells = table.columns[name]
    numbers = _counts(cells, firsts[what]) if _mostly(whole_number, cells) else None
    if numbers is None and len(firsts[what]) == 1 and _mostly(labelled_number, cells):
        yield _counted(ids, _counts(cells, firsts[what]), what, firsts[what][0])
    if numbers is None or len(firsts[what]) > 1:
        found = Ids(ids, name).column(table, name)
        if numbers is None or any(found):
            yield Reading(found, {})
        if numbers is None or (trust_ids and all(found) and not (distinct and len(set(found)) < len(found))):
            return
    yield from (_counted(ids, numbers, what, first) for first in firsts[what])


def _counts(cells: Sequence[object], firsts: Sequence[int]) -> list[int | None]:
    """`M0` may as well be a wrong id, so it is a number only if a flag says where the numbers start."""
    counts = [whole_number(cell) for cell in cells]
    if len(firsts) > 1:
        return counts
    return [
        labelled_number(cell) if count is None else count for cell, count in zip(cells, counts, strict=True)
    ]


def _counted(ids: Sequence[str], numbers: Sequence[int | None], what: str, first: int) -> Reading:
    by_number: dict[int | None, str] = dict(enumerate(ids, first))
    return Reading([by_number.get(number) for number in numbers], {what: first})


def _mostly(number: Callable[[object], int | None], cells: Sequence[object]) -> bool:
    sample = cells[:: len(cells) // 200 + 1]
    return 2 * sum(number(cell) is not None for cell in sample) > len(sample)


def _coverage_faults(reading: Reading, instance: Instance) -> int:
    """Unknown and repeated rows, and operations left out."""
    covered = len(set(reading.ids) - {None})
    return len(reading.ids) - covered + len(instance.operations) - covered


def _durations(instance: Instance, operations: Reading, machines: Reading) -> list[Span | None]:
    """Each row's duration, or None if the instance has no such operation on such a machine."""
    known = {op.id: (op.unit_times, order.lot_size) for order in instance.orders for op in order.operations}
    durations: list[Span | None] = []
    for name, machine in zip(operations.ids, machines.ids, strict=True):
        if name is None or machine is None or machine not in known[name][0]:
            durations.append(None)
        else:
            unit_times, lot = known[name]
            unit_time = exact(unit_times[machine])
            durations.append((lot * (unit_time - _END_SLACK), lot * (unit_time + _END_SLACK)))
    return durations


def _wrong_ends(durations: Sequence[Span | None], numbers: Numbers) -> int:
    """A row without a duration has no right end either."""
    rows = zip(durations, numbers.columns["start"], numbers.columns.get("end", ()), strict=False)
    return sum(
        duration is None or not duration[0] <= end - start <= duration[1]
        for duration, start, end in rows
        if start is not None and end is not None
    )


def _refuse_rival(chosen: Reading, rival: Reading) -> None:
    """Two ways of counting that fit equally well and mean different things call for a flag."""
    for what, first in chosen.first.items():
        if rival.first.get(what, first) != first and rival.ids != chosen.ids:
            flag = _FLAGS[what]
            raise InputError(
                f"the {what} fit the instance equally well counted from 0 and from 1; "
                f"say which with {flag} 0 or {flag} 1"
            )


def _identified(
    table: Table, operations: Reading, machines: Reading, wrong_ends: Sequence[int]
) -> Identified:
    def written(name: str, row: int) -> str:
        return cell_text(table.columns[name][row]).strip()

    def unknown_operation(row: int) -> str:
        if _WITHIN_JOB in operations.first:
            return f"job {written('job', row)}, operation {written('operation', row)}"
        return f"task {written('operation', row)}" if operations.first else written("operation", row)

    def unknown_machine(row: int) -> str:
        return f"number {written('machine', row)}" if machines.first else written("machine", row)

    return Identified(
        [name or unknown_operation(row) for row, name in enumerate(operations.ids)],
        [name or unknown_machine(row) for row, name in enumerate(machines.ids)],
        wrong_ends,
        _WITHIN_JOB in operations.first,
        list(_notes(table, operations, machines)),
    )


def _notes(table: Table, operations: Reading, machines: Reading) -> Iterator[str]:
    """How the file was counted, and how it could be if its unknown ids look like another tool's numbers."""
    if counted := {**operations.first, **machines.first}:
        yield f"read as numbered: {', '.join(f'{what} from {first}' for what, first in counted.items())}"
    jobs = table.columns.get("job", ())
    operation_flags = [_FLAGS[_JOBS]] * _mostly(labelled_number, jobs) + [_FLAGS[_TASKS]]
    for name, reading, flags in (
        ("operation", operations, operation_flags),
        ("machine", machines, [_FLAGS[_MACHINES]]),
    ):
        cells = table.columns[name]
        if reading.first or all(reading.ids) or not _mostly(labelled_number, cells):
            continue
        unknown = [cell for cell, found in zip(cells, reading.ids, strict=True) if found is None]
        if len(unknown) == len(cells) or 0 in map(labelled_number, unknown):
            yield (
                f"if the file numbers its {name}s, as in {shown(unknown[0])}, and does not name them, "
                f"give the first number with {' and '.join(flags)}"
            )
