"""Numbers as people write them: decimal commas, thousands separators, digits of any script."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from ...problem import InputError, Time
from ...problem.times import exact
from .table import Table, has_no_value

DecimalMark = Literal["point", "comma"]

_LONGEST_NUMBER = 500
_SIGNS = str.maketrans({"−": "-", "’": "'", "٫": ".", "٬": "'", "\u200b": "", "\u200e": "", "\u200f": ""})


def _pattern(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"(?!0)\d{{1,3}}(?P<separator>[{separators}])(?:\d{{2,3}}(?P=separator))*\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?)(?={mark}?\d)(?P<whole>\d*|{grouped})(?:{mark}(?P<part>\d*))?(?P<power>[eE][-+]?\d{{1,4}})?"
    )


_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _pattern(r"\.", ", '_"),
    "comma": _pattern(",", ". '_"),
}


class Numbers(NamedTuple):
    """Columns of numbers under one decimal mark. A cell without a value is None."""

    mark: DecimalMark
    columns: dict[str, list[Time | None]]


def bare_text(text: str) -> str:
    """A cell without padding, single quotes, or the ="..." or apostrophe that keeps it text."""
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    if len(text) > 1 and text[0] == text[-1] == "'":
        return text[1:-1]
    return text.removeprefix("'")


def number_in(cell: object, mark: DecimalMark = "point") -> Time | None:
    """The number in a cell, or None if it holds none under this decimal mark."""
    if type(cell) is int:
        return cell
    if isinstance(cell, str):
        if len(cell) > _LONGEST_NUMBER:
            return None
        if cell.isdecimal():
            return int(cell)
        plain = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_SIGNS)
        match = _PATTERNS[mark].fullmatch(bare_text(plain))
        if match is None:
            return None
        whole = match["whole"].replace(match["separator"] or " ", "")
        cell = Decimal(f"{match['sign']}{whole}.{match['part'] or ''}{match['power'] or ''}")
    try:
        return exact(cell)
    except InputError:
        return None


def number_readings(table: Table, names: Sequence[str], mark: DecimalMark | None = None) -> list[Numbers]:
    """The named columns under the table's one decimal mark.

    There are two readings, the point's first, if the only separators are as in 1,102, which may be either.
    """
    if mark is not None and mark not in _PATTERNS:
        raise InputError(f"decimal must be point or comma, not {mark!r}")
    names = [name for name in names if name in table.columns]
    readings: list[Numbers] = []
    failures: list[tuple[str, int]] = []
    plain = all(_is_plain(cell) for name in names for cell in table.columns[name])
    marks: Iterable[DecimalMark] = [mark or "point"] if mark or plain else _PATTERNS
    for tried in marks:
        columns, failure = _read(table, names, tried)
        if failure is not None:
            failures.append(failure)
        elif not readings or readings[0].columns != columns:
            readings.append(Numbers(tried, columns))
    if not readings:
        raise InputError(_fault(table, failures, mark))
    return readings


def _is_plain(cell: object) -> bool:
    return type(cell) is int or (type(cell) is str and cell.isdecimal())


def first_difference(table: Table, readings: Sequence[Numbers]) -> tuple[str, Time | None, Time | None]:
    """The first cell on which two readings differ: its place and text, and its two values."""
    one, other = (reading.columns for reading in readings)
    row, name = next(
        (row, name) for row in range(len(table)) for name in one if one[name][row] != other[name][row]
    )
    return table.cell_shown(name, row), one[name][row], other[name][row]


def _read(
    table: Table, names: Sequence[str], mark: DecimalMark
) -> tuple[dict[str, list[Time | None]], tuple[str, int] | None]:
    columns: dict[str, list[Time | None]] = {}
    for name in names:
        columns[name] = values = []
        for row, cell in enumerate(table.columns[name]):
            value = number_in(cell, mark)
            if value is None and not has_no_value(cell):
                return columns, (name, row)
            values.append(value)
    return columns, None


def _fault(table: Table, failures: Sequence[tuple[str, int]], mark: DecimalMark | None) -> str:
    for name, row in failures:
        cell = table.columns[name][row]
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            return f"{table.cell_shown(name, row)} is a date or a time of day, among plain numbers"
        if all(number_in(cell, either) is None for either in _PATTERNS):
            return f"{table.cell_shown(name, row)} is not a finite number"
    if mark is not None:
        return f"{table.cell_shown(*failures[0])} is not a number under --decimal {mark}"
    comma, point = (table.cell_shown(name, row) for name, row in failures)
    return f"{comma} needs a decimal comma, but {point} a decimal point; write all numbers one way"
