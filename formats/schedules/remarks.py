"""Totals, footnotes and a claimed makespan, among a table's rows or around them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...problem import InputError, Instance, Time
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
    """The makespan on a line of its own, such as `# makespan: 74`. None if a log states several."""
    claims = {number_in(match[1]) for match in _CLAIM.finditer(text)}
    return claims.pop() if len(claims) == 1 else None


def claimed_in_column(table: Table) -> Time | None:
    """The makespan, if a column states it once or on every row."""
    claims = set(map(number_in, table.columns.get("makespan", ()))) - {None}
    return claims.pop() if len(claims) == 1 else None


def conflicting_makespans(one: object, other: object) -> InputError:
    """The error for a file that claims two makespans, of which the verdict could check only one."""
    return InputError(f"the file states two makespans, {one} and {other}; remove the wrong one")


class _Remark(NamedTuple):
    """A row that places no operation, its first words, and the makespan that it claims, if any."""

    row: int
    text: object
    makespan: Time | None = None


class _IdColumn:
    """A column that names or numbers operations or jobs."""

    def __init__(self, table: Table, name: str, instance: Instance) -> None:
        self.cells = table.columns[name]
        ids = (part.id for part in (instance.orders if name == "job" else instance.operations))
        self._table, self._ids, self._words = table, Ids(ids, name), usual_words(self.cells)

    def has_id(self, row: int) -> bool:
        return not is_blank(self.cells[row]) and self._ids.find(self._table, row, self.cells[row]) is not None

    def is_usual(self, row: int) -> bool:
        """Whether a cell is an id, a number, or a label like the others."""
        is_usual_label = len(self._words) > 1 and label_in(self.cells[row]).words == self._words
        return self.has_id(row) or is_count(self.cells[row]) or is_usual_label


def drop_remarks(
    table: Table, instance: Instance, decimal: DecimalMark | None
) -> tuple[Time | None, list[str]]:
    """Take out the rows that place no operation. Returns the makespan that they claim, and notes."""
    remarks = list(_padding(table, instance))
    if table.unit != "entry":  # Only people add remarks, and the entries of JSON come from a program.
        remarks += _remarks(table, instance, ("point", "comma") if decimal is None else (decimal,))
    claims = [one for one in remarks if one.makespan is not None]
    for claim in claims:
        if claim.makespan != claims[0].makespan:
            error = conflicting_makespans(claims[0].makespan, claim.makespan)
            raise InputError(f"{table.place(claim.row)}: {error}")
    notes = [
        f"{table.place(row)} places no operation and was passed over: {shown(text)}"
        for row, text, makespan in remarks
        if makespan is None
    ]
    if len(notes) > _NOTES_ON_ROWS:
        notes[_NOTES_ON_ROWS:] = [f"{len(notes) - _NOTES_ON_ROWS:,} more such rows were passed over"]
    table.drop(one.row for one in remarks)
    return claims[0].makespan if claims else None, notes


def _padding(table: Table, instance: Instance) -> Iterator[_Remark]:
    """Rows that only fill up an array: on machine -1, starting at -1 or 0."""
    if "start" in table.columns and all(machine.id != "-1" for machine in instance.machines):
        for row, machine in enumerate(table.columns.get("machine", ())):
            if machine in (-1, "-1", "-1.0") and number_in(table.columns["start"][row]) in (-1, 0):
                yield _Remark(row, "machine -1")


def _remarks(table: Table, instance: Instance, marks: Sequence[DecimalMark]) -> Iterator[_Remark]:
    """A row is a remark only if it is irregular, and does not look like an operation with a missing cell."""
    id_columns = [_IdColumn(table, name, instance) for name in ("operation", "job") if name in table.columns]
    names, jobs = id_columns[0], id_columns[-1]
    required = [table.columns[name] for name in ("machine", "start") if name in table.columns]
    idle = {row for row, cell in enumerate(names.cells) if _NO_WORK.fullmatch(str(cell))}
    irregular = idle | {row for cells in required for row, cell in enumerate(cells) if _is_unfilled(cell)}
    if len(required) < 2:  # In a table of two columns, `makespan,74` leaves no cell empty.
        irregular |= {
            row for cells in (names.cells, *required) for row, one in enumerate(cells) if _is_claim(one)
        }
    # Where spaces separate the cells, prose and the titles of a further table leave none empty either.
    starts = table.columns.get("start", ()) if table.delimiter == " " else ()
    prose = {row for row, cell in enumerate(starts) if not any(map(str.isdigit, str(cell)))} - irregular
    suspects, is_below_the_table = irregular | prose, False
    for row in range(min(suspects, default=len(table)), len(table)):
        if not (row in suspects or is_below_the_table) or names.has_id(row):
            continue
        filled = [column[row] for column in table.columns.values() if not is_blank(column[row])]
        words = [one for one in filled if all(number_in(one, mark) is None for mark in marks)]
        numbers = {number_in(one, mark) for one in filled for mark in marks} - {None}
        is_unlabelled_total = all(is_blank(cells[row]) for cells in (names.cells, *required[:1]))
        if not words and not is_unlabelled_total:
            continue
        text = names.cells[row] if row in idle else (words or filled or [""])[0]
        has_unusual_job = not is_blank(jobs.cells[row]) and not jobs.is_usual(row)
        if _is_claim(text) and len(numbers) == 1:
            yield _Remark(row, text, numbers.pop())
        elif not names.is_usual(row) or has_unusual_job:
            yield _Remark(row, text)
            is_below_the_table |= row in prose


def _is_claim(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip()[:1] in "mMcC" and title_key(cell) in MAKESPAN_KEYS


def _is_unfilled(cell: object) -> bool:
    return is_blank(cell) or (type(cell) is str and cell in ("-", "–", "—"))
