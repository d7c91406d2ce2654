"""Numbers as people write them: decimal commas, thousands separators, digits of any script."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import permutations
from typing import Literal, NamedTuple

from ...problem import InputError, Time
from ...problem.times import exact
from .table import Table, has_no_value

DecimalMark = Literal["point", "comma"]
MARKS: tuple[DecimalMark, ...] = ("point", "comma")
DATES = datetime.date | datetime.time | datetime.timedelta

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


def is_number(cell: object) -> bool:
    """Whether a cell holds a number under either decimal mark."""
    return any(number_in(cell, mark) is not None for mark in MARKS)


def only_counts(cells: Sequence[object]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    texts = [str(cell).strip() for cell in cells]
    return any(texts == [str(first + place) for place in range(len(cells))] for first in (0, 1))


def marks_needed(cells: Iterable[object]) -> dict[DecimalMark, str]:
    """Each decimal mark without which some cell is no number, with the first such cell.

    This is how every table shows its mark: 1,5 needs the comma and 1.5 the point, but 1,500 fits both.
    """
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str) and not cell.isdecimal())
    needed: dict[DecimalMark, str] = {}
    for mark, other in permutations(MARKS):
        for text in texts:
            if number_in(text, other) is None and number_in(text, mark) is not None:
                needed[mark] = text
                break
    return needed


def number_readings(table: Table, names: Sequence[str], mark: DecimalMark | None = None) -> list[Numbers]:
    """The named columns under the table's one decimal mark.

    There are two readings, the point's first, if the only separators are as in 1,102, which may be either.
    """
    if mark is not None and mark not in MARKS:
        raise InputError(f"decimal must be point or comma, not {mark!r}")
    names = [name for name in names if name in table.columns]
    texts = [cell for name in names for cell in table.columns[name] if isinstance(cell, str)]
    if mark is not None or all(map(str.isdecimal, texts)):
        return [_read(table, names, mark or "point")]
    needed = marks_needed(texts)
    if len(needed) > 1:
        point, comma = (_first_shown(table, names, text) for text in needed.values())
        raise InputError(
            f"{comma} needs a decimal comma, but {point} a decimal point; write all numbers one way"
        )
    readings = [_read(table, names, each) for each in needed or MARKS]
    return readings[:1] if readings[0].columns == readings[-1].columns else readings


def first_difference(table: Table, readings: Sequence[Numbers]) -> tuple[str, Time | None, Time | None]:
    """The first cell on which two readings differ: its place and text, and its two values."""
    one, other = (reading.columns for reading in readings)
    row, name = next(
        (row, name) for row in range(len(table)) for name in one if one[name][row] != other[name][row]
    )
    return table.cell_shown(name, row), one[name][row], other[name][row]


def _first_shown(table: Table, names: Sequence[str], text: str) -> str:
    name = next(name for name in names if text in table.columns[name])
    return table.cell_shown(name, table.columns[name].index(text))


def _read(table: Table, names: Sequence[str], mark: DecimalMark) -> Numbers:
    columns = {name: [number_in(cell, mark) for cell in table.columns[name]] for name in names}
    for name in names:
        for row, cell in enumerate(table.columns[name]):
            if columns[name][row] is None and not has_no_value(cell):
                raise InputError(f"{table.cell_shown(name, row)} {_why_no_number(cell, mark)}")
    return Numbers(mark, columns)


def _why_no_number(cell: object, mark: DecimalMark) -> str:
    if isinstance(cell, DATES):
        return "is a date or a time of day, among plain numbers"
    return f"is not a number under --decimal {mark}" if is_number(cell) else "is not a finite number"
