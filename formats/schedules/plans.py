"""Plans without times: sequences by rows or positions, the paper's chromosome, and lists of jobs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, islice
from typing import Any

from ...problem import InputError, Instance, Schedule
from ...problem.limits import MAX_OPERATIONS, check_size
from ...problem.precedence import is_chain
from ...verify.timing import Deadlocked, Ordering, time_plan
from ..files.table import Table, has_no_value, shown
from ..files.table_numbers import first_difference, number_in, number_readings
from .ambiguity import compare_alternatives
from .blocks import CellBlock, places_of, with_and_without_index
from .columns import require, table_of_rows
from .matching.ids import cell_text
from .matching.labels import are_grouped
from .matching.numbering import MatchedRows, match_rows
from .matching.stated_times import StatedTimes
from .matching.workers import match_workers
from .matrix import is_job_shop
from .options import ReadOptions
from .placements import NotedSchedule


def read_plan(table: Table, instance: Instance, options: ReadOptions) -> NotedSchedule:
    """Give each operation of a table without starts its earliest start."""
    key = next((name for name in ("priority", "position", "end") if name in table.columns), None)
    if key is not None:
        _sort(table, key, options)
    grouped = key is None and are_grouped(list(map(cell_text, table.columns.get("machine", ()))))
    by_machine = grouped or key == "position"
    found = match_rows(table, instance, StatedTimes(in_turn=not by_machine), options)
    if found.needs_jobs:
        require(table, "job")
    workers = match_workers(table, instance, found, StatedTimes(), options)
    if key == "position":
        _refuse_shared_positions(table, found.machines)
    ordering: Ordering = "priority" if key == "priority" else "machines" if by_machine else "rows"

    def timed(reading: MatchedRows) -> Schedule:
        rows = list(zip(reading.operations, reading.machines, strict=True))
        return time_plan(instance, rows, ordering, workers.by_operation(reading.operations))

    schedule = timed(found)
    ambiguities = compare_alternatives(instance, schedule, found, timed)
    whose = "each machine's and each worker's" if any(workers.names) else "each machine's"
    given = "their priorities, the smaller first" if key == "priority" else f"{whose} sequence"
    how = "were to be timed" if isinstance(schedule, Deadlocked) else "were timed"
    notes = [f"the plan has no times, so its operations {how} at the earliest, by {given}"]
    if key == "end":
        notes.append(f"the column {shown(table.titles[key])} gave the sequences, and was not checked")
    has_branches = not all(is_chain(order.operations) for order in instance.orders)
    if instance.rules.flow == "serial" and ordering == "machines" and has_branches:
        notes.append(
            "it is listed by machine, so each order's chain follows the rows only as far as its arcs allow"
        )
    return NotedSchedule(schedule, [*notes, *found.notes, *workers.notes, *ambiguities])


def _sort(table: Table, key: str, options: ReadOptions) -> None:
    readings = number_readings(table, [key], options.decimal)
    require(table, key, readings[0].columns[key])
    rows, *others = (sorted(range(len(table)), key=one.columns[key].__getitem__) for one in readings)  # type: ignore[arg-type]
    if others and others[0] != rows:
        cell, *_ = first_difference(table, readings)
        raise InputError(f"{cell} can be read in two ways; say which with --decimal point or --decimal comma")
    table.keep(rows)


def _refuse_shared_positions(table: Table, machines: Sequence[str]) -> None:
    """A position that repeats on a machine shows that the column counts something else, such as steps."""
    taken = set()
    for row, place in enumerate(zip(machines, map(cell_text, table.columns["position"]), strict=True)):
        if place in taken:
            raise InputError(
                f"{table.place(row)}: another operation on {place[0]} has the {table.titles['position']} "
                f"{shown(place[1])} too; remove that column if the rows give the sequences"
            )
        taken.add(place)


def _table_of_sequences(sequences: Iterable[tuple[Any, Any]], unit: str, numbers: Iterable[int]) -> Table:
    """For each machine, the jobs in the order in which it serves them."""
    rows: list[tuple[int, Sequence[object]]] = []
    for (machine, jobs), number in zip(sequences, numbers, strict=False):
        if not isinstance(jobs, list | tuple):
            raise InputError(f"{unit} {number}: expected a list of jobs, not {shown(jobs)}")
        rows += ((number, (machine, job)) for job in islice(jobs, MAX_OPERATIONS + 1))
        check_size(operations=len(rows))
    return table_of_rows(("machine", "job"), rows, unit)


def table_of_jobs(block: CellBlock, instance: Instance) -> Table | None:
    """The jobs of a block, or its operations if none comes twice. A row or column that counts is left out."""
    tables = [
        table
        for part in with_and_without_index(block)
        if (table := _table_of_block(part, instance)) is not None
    ]
    table = next((one for one in tables if len(one) == len(instance.operations)), next(iter(tables), None))
    if table is None or len(table) <= len(instance.orders):
        return table
    if len(set(map(cell_text, table.columns["job"]))) == len(table):
        table.columns["operation"], table.titles["operation"] = table.columns.pop("job"), "operation"
    return table


def _table_of_block(block: CellBlock, instance: Instance) -> Table | None:
    """A row of jobs for each machine, or one list that has each job once for each of its operations."""
    cells = [(number, [cell]) for number, row in zip(block.numbers, block.rows, strict=True) for cell in row]
    if len(block.rows) == len(instance.machines) and len(cells) > len(block.rows):
        machines = block.row_labels or [machine.id for machine in instance.machines]
        rows = ([cell for cell in row if not has_no_value(cell)] for row in block.rows)
        return _table_of_sequences(zip(machines, rows, strict=True), block.unit, block.numbers)
    if len(cells) != len(instance.operations) or len(block.rows) not in (1, len(cells)):
        return None
    return table_of_rows(["job"], cells, block.unit)


def lists_jobs(table: Table, instance: Instance) -> bool:
    """Whether the numbers are just the jobs', each once for each of its operations."""
    counts = Counter(map(cell_text, table.columns.get("job", ())))
    sizes = sorted(len(order.operations) for order in instance.orders)
    jobs = [order.id for order in instance.orders]
    return sorted(counts.values()) == sizes and places_of(list(counts), jobs, "job") is not None


def table_of_job_sequences(jobs: Any, made_for: object, instance: Instance) -> Table:
    """job_shop_lib's plan: the jobs of each machine, by its name or in the instance's order of machines."""
    if not isinstance(jobs, Mapping) and len(jobs) > len(instance.machines):
        raise InputError(f"there are {len(jobs):,} sequences, but {len(instance.machines):,} machines")
    if isinstance(made_for, Mapping) and _differs(made_for.get("duration_matrix"), instance):
        raise InputError(
            f"the plan was made for another instance than {shown(instance.name)}: its duration_matrix differs"
        )
    machines = (machine.id for machine in instance.machines)
    pairs = jobs.items() if isinstance(jobs, Mapping) else zip(machines, jobs, strict=False)
    return _table_of_sequences(pairs, "sequence", count(1))


def _differs(times: object, instance: Instance) -> bool:
    if not isinstance(times, list) or not is_job_shop(instance):
        return False
    stated = [list(map(number_in, row)) if isinstance(row, list) else row for row in times]
    return stated != [
        [time for op in order.operations for time in op.unit_times.values()] for order in instance.orders
    ]
