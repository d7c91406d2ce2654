"""Which layout a schedule has: a table with starts, a plan, a solver's printout, or a bare block of cells."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from ...problem import InputError, Instance, LimitError, Placement, Schedule, Time
from ...problem.limits import MAX_OPERATIONS
from ...verify import check
from ..files.table import Columns, NoHeaderError, Table, has_no_value
from ..files.table_numbers import number_readings
from ..files.table_records import table_from_records
from ..files.table_text import table_from_text
from ..files.workbook import chosen_sheets, table_from_sheets
from .arrays import refuse_another_order, with_operation_numbers
from .blocks import CellBlock, block_in, block_of, places_of, sheet_block, text_rows
from .columns import (
    COLUMNS,
    FEWER_COLUMNS,
    NAMED_INTERVALS,
    assign_roles,
    require,
    roles_in_names,
    split_names,
    unpack_machine_lists,
)
from .json_parts import Sequences
from .matching.ids import cell_text
from .matching.numbering import MismatchError
from .matrix import is_job_shop, read_matrix
from .minizinc import is_minizinc_output, read_minizinc_output
from .options import ReadOptions
from .placements import NotedSchedule, read_placements
from .plans import lists_jobs, read_plan, table_of_job_sequences, table_of_jobs
from .printouts import is_unknown_printout, table_from_printout
from .remarks import claimed_in_column, claimed_makespan, drop_remarks

_DEFAULT_COLUMNS = ("operation", "machine", "start", "end")


def from_text(text: str, instance: Instance, options: ReadOptions) -> NotedSchedule:
    """Any text but JSON: a solver's output, a delimited table, or a block of numbers."""
    text = text if "\n" in text else text.replace("\r", "\n")
    claim = partial(claimed_makespan, text)
    if is_minizinc_output(text):
        starts, makespan, notes = read_minizinc_output(text, instance)
        return NotedSchedule(_from_table(starts, instance, options).schedule, notes).claiming(makespan)
    if (table := table_from_printout(text)) is not None:
        return _from_table(table, instance, options).claiming(claim())
    try:
        return _from_table_with_header(partial(table_from_text, text), instance, options, claim)
    except NoHeaderError as error:
        if (noted := _from_block(block_of(text_rows(text), "line"), instance, options)) is not None:
            return noted.claiming(claim())
        raise _unrecognised(None if is_unknown_printout(text) else error) from None
    except InputError as error:
        # A printout's line can pass for a header, and the error would then blame a table that is not there.
        if not isinstance(error, LimitError) and is_unknown_printout(text):
            raise _unrecognised() from None
        raise


def _unrecognised(as_a_table: NoHeaderError | None = None) -> InputError:
    return InputError(
        "the layout is not recognised. Write a table with the columns operation, machine and start, or use "
        'one of the layouts under "Schedule files" in docs/schedules.md'
        + (f". Read as a table: {as_a_table}" if as_a_table else "")
    )


def from_workbook(data: bytes, instance: Instance, options: ReadOptions) -> NotedSchedule:
    """The one sheet that holds a schedule."""
    sheets = chosen_sheets(data, options.sheet)
    try:
        return _from_table_with_header(partial(table_from_sheets, sheets), instance, options)
    except NoHeaderError as error:
        schedules = (_from_block(sheet_block(sheet), instance, options) for sheet in sheets)
        found = list(islice(filter(None, schedules), 2))
        if not found:
            raise _unrecognised(error) from None
    if len(found) > 1:
        raise InputError("several sheets hold a schedule; choose one with --sheet")
    return found[0]


def from_records(data: Any, instance: Instance, options: ReadOptions) -> NotedSchedule:
    """Parsed JSON, or a program's rows."""
    if isinstance(data, Sequences):
        (data, made_for), options = data, dataclasses.replace(options, sequence=True)
        if not (isinstance(data, list) and data and isinstance(data[0], Mapping)):
            return _from_table(table_of_job_sequences(data, made_for, instance), instance, options)
    if (arrays := with_operation_numbers(data, instance)) is not None:
        numbered = from_records(arrays, instance, dataclasses.replace(options, operations_from=0))
        if options.operations_by is None:
            refuse_another_order(instance, numbered.schedule)
        return numbered
    data = data.tolist() if hasattr(data, "tolist") else data
    if isinstance(data, Iterator):
        data = list(islice(data, MAX_OPERATIONS + 1))
    # Plain rows are a table without a header, unless there is one for each job or machine.
    rows = data if isinstance(data, list | tuple) and data and not isinstance(data[0], Mapping) else ()
    block = None
    if rows and not isinstance(rows[0], list | tuple):
        block = block_in([rows])
    elif len(rows) in {len(instance.orders), len(instance.machines)} - {len(instance.operations)}:
        block = block_in(rows)
    if (noted := _from_block(block, instance, options)) is not None:
        return noted
    has_pairs = bool(rows) and isinstance(rows[0], list | tuple) and len(rows[0]) == 2
    read = partial(table_from_records, data, untitled=_DEFAULT_COLUMNS[: 2 if has_pairs else None])
    try:
        return _from_table_with_header(read, instance, options)
    except NoHeaderError as error:
        if (noted := _from_block(block_in(data), instance, options)) is None:
            raise _unrecognised(error) from None
        return noted


def as_written(records: Any) -> NotedSchedule:
    """A file that apsbench wrote, taken without matching it to an instance."""
    table = table_from_records(records, Columns(COLUMNS.titles, _DEFAULT_COLUMNS[:3]), _DEFAULT_COLUMNS)
    times = number_readings(table, ("start", "end"), "point")[0].columns
    ids = (map(cell_text, table.columns[name]) for name in _DEFAULT_COLUMNS[:2])
    placements = [Placement(*row) for row in zip(*ids, *times.values(), strict=True)]
    named = zip(placements, table.columns.get("worker", ()), strict=False)
    workers = {placement.operation: cell_text(cell) for placement, cell in named if cell is not None}
    return NotedSchedule(Schedule(placements, workers=workers), [])


def _from_table_with_header(
    read: Callable[[Columns], Table],
    instance: Instance,
    options: ReadOptions,
    claim: Callable[[], Time | None] = lambda: None,
) -> NotedSchedule:
    """`claim` finds a makespan outside the table, which counts for a plan."""
    table, refusal = _find_table(read, instance)
    noted = _from_table(table, instance, options, refusal)
    return noted if "start" in table.columns else noted.claiming(claim()).claiming(claimed_in_column(table))


def _find_table(read: Callable[[Columns], Table], instance: Instance) -> tuple[Table, str]:
    """The table, and a message that says which of the usual columns it lacks, if any."""
    try:
        return read(COLUMNS), ""
    except NoHeaderError as error:
        with suppress(NoHeaderError):
            return read(FEWER_COLUMNS), str(error)
        with suppress(InputError):
            if roles_in_names(table := read(NAMED_INTERVALS), instance):
                return table, str(error)
        raise


def _from_table(table: Table, instance: Instance, options: ReadOptions, refusal: str = "") -> NotedSchedule:
    """`refusal` says which of the usual columns the table lacks."""
    _refuse_empty(table)
    notes = [*split_names(table, instance), *assign_roles(table, instance)]
    columns = table.columns
    for name in ("start", "end") if options.sequence else ():
        if all(map(has_no_value, columns.get(name, ()))):
            columns.pop(name, None)
    if "start" not in columns and not options.sequence:
        way = (
            "to time its operations again in the order of its ends"
            if "end" in columns
            else "if it is a plan without times"
        )
        raise InputError(f"{refusal or 'there are no starts'}; {way}, pass --sequence")
    has_only_jobs_and_starts = "operation" not in columns and "start" in columns
    if "machine" not in columns and (has_only_jobs_and_starts or not is_job_shop(instance)):
        raise InputError(refusal or "the file names no machines, and the instance leaves a choice of them")
    unpack_machine_lists(table)
    makespan, remarks = drop_remarks(table, instance, options.decimal)
    _refuse_empty(table)
    for name in {"operation" if "operation" in columns else "job", "machine"} & columns.keys():
        require(table, name)
    if options.sequence and "start" in columns:
        notes.append("the file has starts, so those were judged; --sequence is for plans without them")
    schedule, more = (read_placements if "start" in columns else read_plan)(table, instance, options)
    return NotedSchedule(schedule, [*notes, *more, *remarks]).claiming(makespan)


def _refuse_empty(table: Table) -> None:
    if not len(table):
        raise InputError("the schedule is empty: it lists no operations")


def _from_block(block: CellBlock | None, instance: Instance, options: ReadOptions) -> NotedSchedule | None:
    """A plan or a matrix of starts. None if the block is neither."""
    if block is None or not block.rows:
        return None
    jobs = table_of_jobs(block, instance) if options.matrix is None else None
    if jobs is not None and lists_jobs(jobs, instance):
        if options.sequence:
            return _from_table(jobs, instance, options)
        # Short times may give starts that look like jobs.
        with suppress(InputError):
            if (noted := read_matrix(block, instance, options)) and check(instance, noted.schedule):
                return noted
        raise InputError("it lists jobs, and no times; if it is a plan without times, pass --sequence")
    if jobs is not None and options.sequence:
        with suppress(MismatchError):
            return _from_table(jobs, instance, options)
    noted = read_matrix(block, instance, options)
    ids = [operation.id for operation in instance.operations]
    if (
        noted is None
        and jobs
        and not options.sequence
        and places_of(jobs.columns.get("operation", ()), ids, "operation")
    ):
        raise InputError("it lists operations, and no times; if it is a plan without times, pass --sequence")
    return noted
