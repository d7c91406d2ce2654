"""From a table's cells to placements."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...problem import InputError, Instance, Placement, Time
from ...problem.times import time_text
from ..files.table import Columns, Table, has_no_value, is_blank, shown, title_key
from ..files.table_numbers import DecimalMark, Numbers, first_difference, number_in, number_readings
from .ids import Ids, whole_number
from .numbering import identify, tasks_in_turn


def _titles(words: str, endings: str) -> list[str]:
    return [word + ending for ending in ("", *endings.split()) for word in words.split()]


_COUNTED = "id name index idx no nr num number"
COLUMNS = Columns(
    {
        "operation": [
            *_titles("operation op task activity", _COUNTED),
            *("operations", "tasks", "positioninjob", "step"),
        ],
        "machine": [
            *_titles("machine resource mach mch workstation workcenter workcentre", _COUNTED),
            *("resources", "machines", "assignedmachine", "selectedmachine"),
        ],
        "start": [*_titles("start begin starting starts", "time at"), "tstart", "timestart"],
        "end": [*_titles("end finish completion ending finishing ends stop", "time at"), "tend", "timeend"],
        "job": _titles("job order", _COUNTED),
        "label": ["id", "name", "index", "idx", ""],
        # PyJobShop's
        "mode": ["mode"],
        "present": ["present"],
    },
    required=("machine", "start"),
)

_LIST_OF_ONE = re.compile(r"""\s*[\[(]\s*(?:np\.int\d+\((\d+)\)|'([^']*)'|"([^"]*)"|(\d+))\s*,?\s*[])]\s*""")
_NOTES_ON_ROWS = 3


class Listed(NamedTuple):
    """What a table holds, and what a user should know about how it was read."""

    placements: list[Placement]
    makespan: Time | None
    notes: list[str]


def read_placements(
    table: Table, instance: Instance, firsts: Mapping[str, int | None], decimal: DecimalMark | None
) -> Listed:
    """`firsts` holds, by flag, the first numbers that the user has stated."""
    notes = _supply_operations(table, instance)
    if "present" in table.columns and "mode" in table.columns:
        table.drop(row for row, cell in enumerate(table.columns["present"]) if str(cell).lower() == "false")
    makespan, remarks = _drop_remarks(table, instance, decimal)
    if title_key(table.titles["machine"]) in ("resources", "machines") or "mode" in table.columns:
        table.columns["machine"] = [_only_machine(table, row) for row in range(len(table))]
    for name in ("operation", "machine"):
        _require(table, name, map(_is_empty, table.columns[name]))
    times = number_readings(table, ("start", "end"), decimal)
    _require(table, "start", (start is None for start in times[0].columns["start"]))

    found = identify(table, instance, times, firsts)
    if found.by_job:
        _require(table, "job", map(_is_empty, table.columns["job"]))
    notes += found.notes
    numbers = times[0]
    if len(times) > 1:
        numbers, note = _settle_decimal_mark(table, instance, times, found.wrong_ends)
        notes += filter(None, [note])
    ends = numbers.columns.get("end") or [None] * len(table)
    rows = zip(found.operations, found.machines, numbers.columns["start"], ends, strict=True)
    return Listed(list(map(Placement._make, rows)), makespan, notes + remarks)


def _supply_operations(table: Table, instance: Instance) -> list[str]:
    """Without a column of operations, an index of ids serves, and PyJobShop's tasks go by their place."""
    if "operation" in table.columns:
        return []
    labels = table.columns.get("label")
    from_pyjobshop = "mode" in table.columns or title_key(table.titles["machine"]) == "resources"
    if labels is not None and not all(map(is_blank, labels)):
        named = any(Ids((op.id for op in instance.operations), "operation").column(table, "label"))
        if named or from_pyjobshop:
            table.columns["operation"] = labels
            return [] if named else ["no column names the operations, so the index was taken to number them"]
    if not from_pyjobshop:
        raise InputError("no column is named 'operation' (or 'op' or 'task')")
    if len(table) != len(instance.operations):
        raise InputError(
            f"no column names the operations, and the {len(table)} rows cannot be "
            f"the instance's {len(instance.operations)} in turn; add a column 'task'"
        )
    table.columns["operation"] = list(tasks_in_turn(instance))
    return ["no column names the operations, so the rows were taken as the instance's tasks in turn"]


def _drop_remarks(
    table: Table, instance: Instance, decimal: DecimalMark | None
) -> tuple[Time | None, list[str]]:
    """Take out totals and footnotes: rows that name no operation, and lack a machine or a start."""
    if table.unit == "entry":
        return None, []
    operations = Ids((operation.id for operation in instance.operations), "operation")
    marks: Sequence[DecimalMark] = ("point", "comma") if decimal is None else (decimal,)
    makespan, remarks, rows = None, [], []
    cells = zip(*(table.columns[name] for name in ("operation", "machine", "start")), strict=True)
    for row, (operation, machine, start) in enumerate(cells):
        if not (_is_unfilled(machine) or _is_unfilled(start)):
            continue
        filled = [column[row] for column in table.columns.values() if not is_blank(column[row])]
        words = [cell for cell in filled if all(number_in(cell, mark) is None for mark in marks)]
        numbers = {number_in(cell, mark) for cell in filled for mark in marks} - {None}
        if not is_blank(operation) and operations.find(table, row, operation) is not None:
            continue
        if not words and not (is_blank(operation) and is_blank(machine)):
            continue
        first = (words or filled)[0]
        if title_key(str(first)) in ("makespan", "cmax") and len(numbers) == 1:
            makespan = numbers.pop()
        elif whole_number(operation) is None:
            remarks.append(f"{table.place(row)} places no operation and was passed over: {shown(first)}")
        else:
            continue
        rows.append(row)
    table.drop(rows)
    if len(remarks) > _NOTES_ON_ROWS:
        remarks[_NOTES_ON_ROWS:] = [f"{len(remarks) - _NOTES_ON_ROWS:,} more such rows were passed over"]
    return makespan, remarks


def _is_unfilled(cell: object) -> bool:
    return is_blank(cell) or (type(cell) is str and cell in ("-", "–", "—"))


def _only_machine(table: Table, row: int) -> object:
    """PyJobShop lists the resources of a task, and a CSV file then holds the list as text."""
    cell = table.columns["machine"][row]
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if isinstance(cell, list | tuple) and len(cell) == 1:
        return cell[0]
    if isinstance(cell, str) and (match := _LIST_OF_ONE.fullmatch(cell)):
        return match[match.lastindex or 0]
    if isinstance(cell, list | tuple) or (isinstance(cell, str) and cell.startswith("[")):
        raise InputError(f"{table.place(row)}: an operation runs on one machine, not on {shown(cell)}")
    return cell


def _is_empty(cell: object) -> bool:
    """Text such as NA can be an id."""
    return not cell.strip() if type(cell) is str else has_no_value(cell)


def _require(table: Table, name: str, empty: Iterable[bool]) -> None:
    for row, is_empty in enumerate(empty):
        if is_empty:
            cell = table.columns[name][row]
            if not is_blank(cell):
                raise InputError(f"{table.place(row)}: the {name} is {shown(cell)}, which is no value")
            formula = "; if it is a formula, open and save the workbook to store its value"
            raise InputError(
                f"{table.place(row)}: the {name} is missing{formula if 'sheet' in table.unit else ''}"
            )


def _settle_decimal_mark(
    table: Table, instance: Instance, times: Sequence[Numbers], wrong_ends: Sequence[int]
) -> tuple[Numbers, str | None]:
    """Whether 1,102 is a thousand or a fraction: the ends tell, or the delimiter and the instance agree."""
    cell, *values = first_difference(table, times)
    texts = [time_text(value or 0) for value in values]
    customary = 1 if table.delimiter == ";" else 0
    is_fraction = abs(Decimal(values[customary] or 0)) < abs(Decimal(values[1 - customary] or 0))
    if wrong_ends[0] != wrong_ends[1]:
        chosen = wrong_ends.index(min(wrong_ends))
    elif is_fraction == (instance.scale >= 1000) or (is_fraction and table.delimiter == ","):
        chosen = customary
    else:
        raise InputError(
            f"{cell} is {texts[0]} with a decimal point and {texts[1]} with a decimal comma; "
            "say which with --decimal point or --decimal comma"
        )
    as_programs_write = chosen == customary == 0 and is_fraction
    return times[chosen], None if as_programs_write else f"{cell} was read as {texts[chosen]}"
