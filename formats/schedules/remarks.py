"""Totals, footnotes and a claimed makespan, among a table's rows or around them."""

import re
from collections.abc import Sequence

from ...problem import Instance, Time
from ..files.table import Table, is_blank, shown, title_key
from ..files.table_numbers import DecimalMark, number_in
from .matching.ids import Ids, whole_number
from .matching.labels import label_in, usual_words

MAKESPAN_KEYS = ("makespan", "cmax")

_NOTES_ON_ROWS = 3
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


def drop_remarks(
    table: Table, instance: Instance, decimal: DecimalMark | None
) -> tuple[Time | None, list[str]]:
    """Take out rows that name no operation and lack a machine or a start. Returns the makespan and notes."""
    if table.unit == "entry":
        return None, []
    name = "operation" if "operation" in table.columns else "job"
    ids = Ids((part.id for part in (instance.operations if name == "operation" else instance.orders)), name)
    labels = usual_words(table.columns[name])
    marks: Sequence[DecimalMark] = ("point", "comma") if decimal is None else (decimal,)
    needed = [table.columns[other] for other in ("machine", "start") if other in table.columns]
    # In a table of two columns, `makespan,74` fills both.
    narrow = [table.columns[name], *needed] if len(needed) < 2 else []
    makespan, remarks, rows = None, [], []
    for row, (cell, *others) in enumerate(zip(table.columns[name], *needed, strict=True)):
        if not any(map(_is_unfilled, others)) and not any(_is_claim(column[row]) for column in narrow):
            continue
        filled = [column[row] for column in table.columns.values() if not is_blank(column[row])]
        words = [one for one in filled if all(number_in(one, mark) is None for mark in marks)]
        numbers = {number_in(one, mark) for one in filled for mark in marks} - {None}
        if not is_blank(cell) and ids.find(table, row, cell) is not None:
            continue
        if not words and not all(map(is_blank, (cell, *others[:1]))):
            continue
        first = (words or filled)[0]
        if _is_claim(first) and len(numbers) == 1:
            makespan = numbers.pop()
        elif whole_number(cell) is None and not (len(labels) > 1 and label_in(cell).words == labels):
            remarks.append(f"{table.place(row)} places no operation and was passed over: {shown(first)}")
        else:
            continue
        rows.append(row)
    table.drop(rows)
    if len(remarks) > _NOTES_ON_ROWS:
        remarks[_NOTES_ON_ROWS:] = [f"{len(remarks) - _NOTES_ON_ROWS:,} more such rows were passed over"]
    return makespan, remarks


def _is_claim(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip()[:1] in "mMcC" and title_key(cell) in MAKESPAN_KEYS


def _is_unfilled(cell: object) -> bool:
    return is_blank(cell) or (type(cell) is str and cell in ("-", "–", "—"))
