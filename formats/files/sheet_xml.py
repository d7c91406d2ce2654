"""What the XML of a sheet tells beyond its values: merged, hidden and faulty cells.

In its fast, read-only mode, openpyxl offers none of this.
"""

import re
from collections.abc import Iterator
from typing import Any

from ...problem.phrases import listed
from .sheet import FaultyCell, Sheet, SheetRow

_CELL = rb'<(?:\w+:)?c r="([A-Z]{1,3}\d{1,7})"'
_VALUE = rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v>([^<]*+)</(?:\w+:)?v>)?</(?:\w+:)?c>"
_FORMULA = re.compile(_CELL + rb"([^<>]*+)><(?:\w+:)?f[^<>]*+>(?:[^<]*+</(?:\w+:)?f>)?" + _VALUE)
_ERROR = re.compile(_CELL + rb'[^<>]* t="e"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_IS_HIDDEN = rb'(?=[^<>]* hidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row" + _IS_HIDDEN + rb'[^<>]* r="(\d{1,7})"')
_HIDDEN_COLUMNS = re.compile(rb"<(?:\w+:)?col" + _IS_HIDDEN + rb'(?=[^<>]* min="(\d+)")[^<>]* max="(\d+)"')
_RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it"


def mark_faulty_cells(sheet: Sheet, xml: bytes, *, awaits_calculation: bool) -> None:
    """Put a `FaultyCell` in place of each error value, and of each formula that was never calculated.

    A program that writes a formula stores no value with it. Or it stores 0, and marks the workbook as one
    to be calculated when it is opened.
    """
    rows = {row.number: row for row in sheet.rows}
    formulas = _FORMULA.findall(xml) if b"f>" in xml else []
    for reference, attributes, value in formulas:
        is_empty = not value and b't="str"' not in attributes
        if is_empty or (awaits_calculation and value == b"0"):
            number, column = _position(reference)
            cause = f"the formula has no value, as it was never calculated; {_RECALCULATE}"
            rows.setdefault(number, SheetRow(number, {})).cells[column] = FaultyCell(None, cause)
    if awaits_calculation and any(value not in (b"", b"0") for *_, value in formulas):
        sheet.notes.append(f"the values stored with its formulas may be out of date; if so, {_RECALCULATE}")
    for number, column in map(_position, _ERROR.findall(xml) if b't="e"' in xml else ()):
        if number in rows and isinstance(value := rows[number].cells.get(column), str):
            rows[number].cells[column] = FaultyCell.of_error(value)
    sheet.rows = [rows[number] for number in sorted(rows)]


def _position(reference: bytes) -> tuple[int, int]:
    from openpyxl.utils import coordinate_to_tuple

    number, column = coordinate_to_tuple(reference.decode())
    return number, column - 1


def apply_merges(sheet: Sheet, xml: bytes) -> None:
    """A cell merged over several rows, as pandas writes an index of jobs, holds for each of them."""
    from openpyxl.utils import range_boundaries

    merges: list[Any] = [range_boundaries(cells.decode()) for cells in _MERGED.findall(xml)]
    sheet.merged_across = {(top, left - 1) for left, top, right, _ in merges if left != right}
    starting: dict[int, list[tuple[int, int]]] = {}
    for left, top, _, bottom in merges:
        starting.setdefault(top, []).append((left - 1, bottom))
    held: dict[int, tuple[object, int]] = {}
    for number, cells in sheet.rows if merges else ():
        held = {column: (cell, bottom) for column, (cell, bottom) in held.items() if number <= bottom}
        cells.update((column, cell) for column, (cell, _) in held.items())
        held |= {column: (cells[column], end) for column, end in starting.get(number, ()) if column in cells}


def notes_on_hidden_cells(sheet: Sheet, xml: bytes) -> Iterator[str]:
    """Hidden cells are read like any others, which a user who does not see them should know."""
    from openpyxl.utils import get_column_letter

    if not sheet.is_visible:
        yield "it is hidden, but is read"
    if b'hidden="1"' not in xml and b'hidden="true"' not in xml:
        return
    numbers = set(map(int, _HIDDEN_ROW.findall(xml)))
    if rows := [str(row.number) for row in sheet.rows if row.number in numbers]:
        yield f"its hidden rows are read too: {listed(rows)}"
    spans = [range(int(first) - 1, int(last)) for first, last in _HIDDEN_COLUMNS.findall(xml)]
    filled = sorted({column for row in sheet.rows for column in row.cells})
    if columns := [get_column_letter(column + 1) for column in filled if any(column in s for s in spans)]:
        yield f"its hidden columns are read too: {listed(columns)}"
