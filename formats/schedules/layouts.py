"""Which layout a schedule has: a table with starts, a plan, a solver's printout, or a bare block of cells."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import count, islice
from typing import Any

from ...problem import InputError, Instance, Schedule, Time
from ...problem.limits import MAX_OPERATIONS
from ...verify import check
from ..files.table import Columns, NoHeaderError, Table, has_no_value, shown
from ..files.table_numbers import number_readings
from ..files.table_records import table_from_records
from ..files.table_text import table_from_text
from ..files.workbook import table_from_workbook
from .columns import COLUMNS, FEWER_COLUMNS, assign_roles, require, unlist_machines
from .grids import Grid, grid_of, places_of, text_rows
from .json_parts import Sequences
from .matching.ids import cell_text
from .matrix import read_matrix
from .options import ReadOptions
from .placements import Listed, read_placements
from .plans import read_plan, table_of_jobs, table_of_sequences
from .printouts import table_from_printout
from .remarks import claimed_in_column, claimed_makespan, drop_remarks

_UNTITLED = ("operation", "machine", "start", "end")


def from_text(text: str, instance: Instance, options: ReadOptions) -> Listed:
    """CSV and its kin."""
    claim = partial(claimed_makespan, text)
    if (table := table_from_printout(text)) is not None:
        return _claiming(_from_table(table, instance, options), claim())
    try:
        return _from_titled(partial(table_from_text, text), instance, options, claim)
    except NoHeaderError:
        if (listed := _from_grid(grid_of(text_rows(text), "line"), instance, options)) is None:
            raise
        return _claiming(listed, claim())


def from_workbook(data: bytes, instance: Instance, options: ReadOptions) -> Listed:
    """The one sheet that holds a schedule."""
    return _from_titled(partial(table_from_workbook, data, sheet=options.sheet), instance, options)


def from_records(data: Any, instance: Instance, options: ReadOptions) -> Listed:
    """Parsed JSON, or a program's rows."""
    if isinstance(data, Sequences):
        return _from_sequences(data, instance, options)
    data = data.tolist() if hasattr(data, "tolist") else data
    if isinstance(data, Iterator):
        data = list(islice(data, MAX_OPERATIONS + 1))
    # Plain rows are a table without a header, unless there is one for each job or machine.
    rows = data if isinstance(data, list | tuple) and data and not isinstance(data[0], Mapping) else ()
    grid = None
    if rows and not isinstance(rows[0], list | tuple):
        grid = _grid_in([rows])
    elif len(rows) in {len(instance.orders), len(instance.machines)} - {len(instance.operations)}:
        grid = _grid_in(rows)
    if (listed := _from_grid(grid, instance, options)) is not None:
        return listed
    try:
        return _from_titled(
            lambda wanted: table_from_records(data, wanted, _untitled(data)), instance, options
        )
    except NoHeaderError:
        if (listed := _from_grid(_grid_in(data), instance, options)) is None:
            raise
        return listed


def as_written(records: Any) -> Listed:
    """One of our own files, whatever instance it was made for."""
    table = table_from_records(records, Columns(COLUMNS.titles, _UNTITLED[:3]), _UNTITLED)
    times = number_readings(table, ("start", "end"), "point")[0].columns
    ids = (map(cell_text, table.columns[name]) for name in _UNTITLED[:2])
    return Listed(Schedule(list(zip(*ids, *times.values(), strict=True))), [])


def _untitled(data: Any) -> tuple[str, ...]:
    is_pair = (
        isinstance(data, list | tuple) and data and isinstance(data[0], list | tuple) and len(data[0]) == 2
    )
    return _UNTITLED[:2] if is_pair else _UNTITLED


def _grid_in(data: Any) -> Grid | None:
    if hasattr(data, "itertuples"):
        rows = [list(row) for row in islice(data.itertuples(name=None), MAX_OPERATIONS)]
        numbers = list(range(1, len(rows) + 1))
        return Grid([row[1:] for row in rows], numbers, "row", [row[0] for row in rows], list(data.columns))
    if isinstance(data, Mapping) and all(isinstance(row, list | tuple) for row in data.values()):
        return Grid(list(map(list, data.values())), list(range(1, len(data) + 1)), "entry", list(data))
    if isinstance(data, list | tuple) and all(isinstance(row, list | tuple) for row in data):
        return grid_of(enumerate(data, 1), "entry")
    return None


def _from_titled(
    read: Callable[[Columns], Table],
    instance: Instance,
    options: ReadOptions,
    claim: Callable[[], Time | None] = lambda: None,
) -> Listed:
    """`claim` finds a makespan outside the table, which counts for a plan."""
    try:
        table, refusal = read(COLUMNS), ""
    except NoHeaderError as error:
        try:
            table, refusal = read(FEWER_COLUMNS), str(error)
        except NoHeaderError:
            raise error from None
    listed = _from_table(table, instance, options, refusal)
    return listed if "start" in table.columns else _claiming(listed, claim() or claimed_in_column(table))


def _from_table(table: Table, instance: Instance, options: ReadOptions, refusal: str = "") -> Listed:
    """`refusal` says which of the usual columns the table lacks."""
    _refuse_empty(table)
    notes = assign_roles(table, instance)
    columns = table.columns
    if options.sequence and all(map(has_no_value, columns.get("start", ()))):
        columns.pop("start", None)
    if "start" not in columns and not options.sequence:
        raise InputError(
            f"{refusal or 'there are no starts'}; if it is a plan without times, pass --sequence"
        )
    if "machine" not in columns:
        _refuse_open_machines(table, instance, refusal)
    makespan, remarks = drop_remarks(table, instance, options.decimal)
    _refuse_empty(table)
    unlist_machines(table)
    for name in {"operation" if "operation" in columns else "job", "machine"} & columns.keys():
        require(table, name)
    if options.sequence and "start" in columns:
        notes.append("the file has starts, so those were judged; --sequence is for plans without them")
    schedule, more = (read_placements if "start" in columns else read_plan)(table, instance, options)
    return _claiming(Listed(schedule, [*notes, *more, *remarks]), makespan)


def _refuse_empty(table: Table) -> None:
    if not len(table):
        raise InputError("the schedule is empty: it lists no operations")


def _refuse_open_machines(table: Table, instance: Instance, refusal: str) -> None:
    if any(len(operation.unit_times) > 1 for operation in instance.operations):
        raise InputError(refusal or "the file names no machines, and the instance leaves a choice of them")
    if "operation" not in table.columns and "start" in table.columns:
        raise InputError(refusal)


def _claiming(listed: Listed, makespan: Time | None) -> Listed:
    if makespan is None or listed.schedule.makespan is not None:
        return listed
    return listed._replace(schedule=dataclasses.replace(listed.schedule, makespan=makespan))


def _from_grid(grid: Grid | None, instance: Instance, options: ReadOptions) -> Listed | None:
    """None unless it holds a cell for each operation, in a known way."""
    if grid is None or not grid.rows:
        return None
    if options.sequence and options.matrix is None and (table := table_of_jobs(grid, instance)) is not None:
        return _from_table(table, instance, options)
    try:
        listed = read_matrix(grid, instance, options)
    except InputError:
        _refuse_lists_of_jobs(grid, instance, options)
        raise
    if listed is None or not check(instance, listed.schedule):
        _refuse_lists_of_jobs(grid, instance, options)
    return listed


def _refuse_lists_of_jobs(grid: Grid, instance: Instance, options: ReadOptions) -> None:
    """Numbers that are just the jobs', each once for each operation, are no starts."""
    table = table_of_jobs(grid, instance) if options.matrix is None else None
    counts = Counter(map(cell_text, table.columns["job"])) if table else {}
    sizes = sorted(len(order.operations) for order in instance.orders)
    jobs = [order.id for order in instance.orders]
    if sorted(counts.values()) == sizes and places_of(list(counts), jobs, "job") is not None:
        raise InputError("it lists jobs, and no times; if it is a plan without times, pass --sequence")


def _from_sequences(sequences: Sequences, instance: Instance, options: ReadOptions) -> Listed:
    """They need no flag. A list has the instance's machines in turn."""
    jobs, made_for = sequences
    if isinstance(jobs, list) and jobs and isinstance(jobs[0], Mapping):
        return from_records(jobs, instance, dataclasses.replace(options, sequence=True))
    if not isinstance(jobs, Mapping) and len(jobs) > len(instance.machines):
        raise InputError(f"there are {len(jobs):,} sequences, but {len(instance.machines):,} machines")
    times = made_for.get("duration_matrix") if isinstance(made_for, Mapping) else None
    own = [[next(iter(op.unit_times.values())) for op in order.operations] for order in instance.orders]
    if (
        isinstance(times, list)
        and times != own
        and all(len(op.unit_times) == 1 for op in instance.operations)
    ):
        raise InputError(
            f"the plan was made for another instance than {shown(instance.name)}: its duration_matrix differs"
        )
    machines = (machine.id for machine in instance.machines)
    pairs = jobs.items() if isinstance(jobs, Mapping) else zip(machines, jobs, strict=False)
    table = table_of_sequences(pairs, "sequence", count(1))
    return _from_table(table, instance, dataclasses.replace(options, sequence=True))
