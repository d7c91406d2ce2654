"""Totals, footnotes and a claimed makespan, among a table's rows or around them."""

import re
from collections.abc import Sequence

from ...problem import Instance, Operation, Order, Time
from ..files.table import Table, is_blank, shown, title_key
from ..files.table_numbers import DecimalMark, number_in
from .matching.ids import Ids, is_count
from .matching.labels import label_in, usual_words

MAKESPAN_KEYS = ("makespan", "cmax")

_NOTES_ON_ROWS = 3
# What a table made for a Gantt chart draws between the operations.
_NO_WORK = re.compile(
    r"(?i)\s*(?:idle|wait(?:ing)?|set-?up|changeover|transport|travel|break|maintenance|downtime)"
    r"(?: time)?\s*"
)
_CLAIM = re.compile(
    r"(?im)^[#/*\"' \t]{0,9}(?:(?:best|optimal|final) )?(?:makespan|c_?max|schedule length)"
    r"[\"':=,;| \t]{1,20}(\d{1,30}(?:\.\d{1,30})?)[\"',;| \t\r]{0,99}$"
)


def claimed_makespan(text: str) -> Time | None:
    """The makespan on a line of its own, such as `# makespan: 74`. A log that states several claims none."""
    claims = {number_in(match[1]) for match in _CLAIM.finditer(text)}
    return claims.pop() if len(claims) == 1 else None


def claimed_in_column(table: Table) -> Time | None:
    """The makespan, if a column states it once or on every row."""
    claims = set(map(number_in, table.columns.get("makespan", ()))) - {None}
    return claims.pop() if len(claims) == 1 else None


class _Naming:
    """A column that names or numbers operations or jobs."""

    def __init__(self, table: Table, name: str, parts: Sequence[Operation | Order]) -> None:
        self.cells = table.columns[name]
        self._table, self._ids = table, Ids((part.id for part in parts), name)
        self._words = usual_words(self.cells)

    def has_id(self, row: int) -> bool:
        return not is_blank(self.cells[row]) and self._ids.find(self._table, row, self.cells[row]) is not None

    def is_usual(self, row: int) -> bool:
        """Whether a cell is an id, a number, or a label like the others."""
        cell = self.cells[row]
        return (
            self.has_id(row)
            or is_count(cell)
            or (len(self._words) > 1 and label_in(cell).words == self._words)
        )


def drop_remarks(
    table: Table, instance: Instance, decimal: DecimalMark | None
) -> tuple[Time | None, list[str]]:
    """Take out rows that name no operation and lack a machine or a start, or are idle time or the like.

    Returns the makespan that they claim, and notes.
    """
    if table.unit == "entry":
        return None, []
    naming = [
        _Naming(table, name, parts)
        for name, parts in (("operation", instance.operations), ("job", instance.orders))
        if name in table.columns
    ]
    marks: Sequence[DecimalMark] = ("point", "comma") if decimal is None else (decimal,)
    needed = [table.columns[name] for name in ("machine", "start") if name in table.columns]
    # In a table of two columns, `makespan,74` fills both.
    narrow = [naming[0].cells, *needed] if len(needed) < 2 else []
    starts = table.columns["start"] if table.delimiter == " " and "start" in table.columns else ()
    lacking = {row for cells in needed for row, cell in enumerate(cells) if _is_unfilled(cell)}
    lacking |= {row for cells in narrow for row, cell in enumerate(cells) if _is_claim(cell)}
    fillers = {row for row, cell in enumerate(naming[0].cells) if _NO_WORK.fullmatch(str(cell))}
    lacking |= fillers
    makespan, remarks, rows = None, [], []
    below_the_table = False
    for row in range(len(table)) if starts else sorted(lacking):
        # Among spaces, prose and the titles of a further table fill every column.
        is_prose = bool(starts) and not any(map(str.isdigit, str(starts[row])))
        is_lacking = row in lacking
        if not (is_lacking or is_prose or below_the_table) or naming[0].has_id(row):
            continue
        filled = [column[row] for column in table.columns.values() if not is_blank(column[row])]
        words = [one for one in filled if all(number_in(one, mark) is None for mark in marks)]
        numbers = {number_in(one, mark) for one in filled for mark in marks} - {None}
        if not words and not all(is_blank(cells[row]) for cells in (naming[0].cells, *needed[:1])):
            continue
        first = naming[0].cells[row] if row in fillers else (words or filled)[0]
        if _is_claim(first) and len(numbers) == 1:
            makespan = numbers.pop()
        elif not naming[0].is_usual(row) or (
            not naming[-1].is_usual(row) and not is_blank(naming[-1].cells[row])
        ):
            remarks.append(f"{table.place(row)} places no operation and was passed over: {shown(first)}")
            below_the_table |= is_prose and not is_lacking
        else:
            continue
        rows.append(row)
    table.drop(rows)
    if len(remarks) > _NOTES_ON_ROWS:
        remarks[_NOTES_ON_ROWS:] = [f"{len(remarks) - _NOTES_ON_ROWS:,} more such rows were passed over"]
    return makespan, remarks


def drop_padding(table: Table, instance: Instance) -> list[str]:
    """Take out the rows that only fill up an array: on machine -1, from -1 or 0. Returns a note."""
    if not {"machine", "start"} <= table.columns.keys() or any(one.id == "-1" for one in instance.machines):
        return []
    starts = table.columns["start"]
    rows = [
        row
        for row, machine in enumerate(table.columns["machine"])
        if machine in (-1, "-1", "-1.0") and number_in(starts[row]) in (-1, 0)
    ]
    note = [f"rows on machine -1 were passed over, first {table.place(rows[0])}"] if rows else []
    table.drop(rows)
    return note


def _is_claim(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip()[:1] in "mMcC" and title_key(cell) in MAKESPAN_KEYS


def _is_unfilled(cell: object) -> bool:
    return is_blank(cell) or (type(cell) is str and cell in ("-", "–", "—"))
