"""The cells of a sheet or of delimited text, read as names and numbers. Every fault names its cell."""

import datetime
import json
import re
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from ....problem import InputError, Time
from ....problem.errors import did_you_mean
from ....problem.times import time_text
from ...files.json_text import JSON_STRING
from ...files.table import has_no_value, shown, title_key
from ...files.table_numbers import DecimalMark, bare_text, number_in
from ...files.workbook import Cells

SEPARATORS = ",;|\n"
_ENTRY = re.compile(rf"(?>{JSON_STRING}|[^{SEPARATORS}])++")
# A workbook spells some characters as _x001B_, and LibreOffice garbles text of that shape.
_ESCAPE_START = re.compile("_(?=x[0-9A-Fa-f]{1,4}_)")
_DATES = datetime.date | datetime.time | datetime.timedelta
_DATE_TEXT = re.compile(r"\s*+(?:\d{1,4}([-/.])\d\d?\1\d|\d\d?:\d\d)")
_MARKS: tuple[DecimalMark, ...] = ("point", "comma")


def quoted(name: str, *, always: bool = False) -> str:
    """A name as a cell: as a JSON string, if it would not read back as it is."""
    legible = name.isprintable() and unicodedata.is_normalized("NFC", name)
    plain = legible and name == name.strip() and '"' not in name and not has_no_value(name)
    if plain and not always and not _ESCAPE_START.search(name):
        return name
    return _ESCAPE_START.sub(r"\\u005f", json.dumps(name, ensure_ascii=not legible))


def is_quoted(cell: object) -> bool:
    """Whether a cell is a name in double quotes, which is never a key or a mark."""
    return isinstance(cell, str) and re.fullmatch(JSON_STRING, cell.strip()) is not None


def unquoted(text: str) -> str:
    """The name that a cell, or an entry of a list, stands for."""
    if '"' in text and is_quoted(text):
        with suppress(ValueError):
            return str(json.loads(text.strip()))
    return unicodedata.normalize("NFC", text.strip())


def is_total(label: object) -> bool:
    """Whether a row's label says that it sums up the others."""
    return title_key(str(label)) in ("total", "totals", "sum")


def entries(text: str) -> list[str]:
    """The entries of a list in one cell, with their quotes."""
    return [entry.strip() for entry in _ENTRY.findall(text) if not entry.isspace()]


@dataclass
class Sheet:
    """Rows that are not empty. Delimited text has a delimiter and no title."""

    title: str | None
    rows: list[Cells]
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    name_columns: Collection[int] = ()
    """The columns that tell nothing about the decimal mark."""
    merged_across: Mapping[int, Collection[int]] = field(default_factory=dict)
    """By row, the columns whose cell is merged with those to its right."""

    def place(self, row: Cells, column: int | None = None) -> str:
        """A row or a cell, for a message."""
        if self.title is None:
            return f"line {row[0]}" + ("" if column is None else f", column {column + 1}")
        from openpyxl.utils import get_column_letter

        where = f"row {row[0]}" if column is None else f"cell {get_column_letter(column + 1)}{row[0]}"
        return f"sheet {shown(self.title)}, {where}"

    def fault(self, row: Cells, column: int | None, cause: str) -> InputError:
        """An error at a row or a cell."""
        return InputError(f"{self.place(row, column)}: {cause}")

    def text(self, row: Cells, column: int | None) -> str | None:
        """A cell as it is typed, without padding."""
        cell = row[1].get(column) if column is not None else None
        if cell is None or isinstance(cell, str):
            return cell and (cell.strip() if self.title else bare_text(cell))
        if isinstance(cell, _DATES):
            raise self.fault(
                row, column, "a name has turned into a date; format the cell as text and type it again"
            )
        number = _stored_number(cell)
        return str(cell).upper() if number is None else time_text(number)

    def name(self, row: Cells, column: int | None) -> str | None:
        """The name in a cell, or None if it is empty or holds a dash."""
        text = self.text(row, column)
        return unquoted(text) if text and text not in ("-", "–", "—") else None

    def known_name(self, row: Cells, column: int, known: Collection[str], kind: str) -> str:
        """The name in a cell, which must be one of those known."""
        name = self.name(row, column)
        if name is None:
            raise self.fault(row, column, f"the {kind} is missing")
        if name not in known:
            raise self.fault(row, column, f"unknown {kind} {shown(name)}{did_you_mean(name, known)}")
        return name

    def number(self, row: Cells, column: int | None) -> Time | None:
        """The number in a cell, or None if it has no value. It may be negative."""
        if column is None or has_no_value(cell := row[1].get(column)):
            return None
        if isinstance(cell, _DATES) or (isinstance(cell, str) and _DATE_TEXT.match(cell)):
            raise self.fault(
                row, column, f"{shown(cell)} is a date or a time of day; write times as plain numbers"
            )
        return self.as_number(cell, row, column)

    def as_number(self, cell: object, row: Cells, column: int) -> Time:
        """A cell, or a part of its text, under the sheet's decimal mark."""
        if not isinstance(cell, str) or cell.isdecimal():
            point = comma = _stored_number(cell)
        else:
            point, comma = (number_in(cell, mark) for mark in _MARKS)
        if point is not None and comma not in (None, point) and self._mark(str(cell), row, column) == "comma":
            point = None
        if (number := comma if point is None else point) is None:
            raise self.fault(row, column, f"{shown(cell)} is not a number")
        return number

    def time(self, row: Cells, column: int | None) -> Time | None:
        """The number in a cell, which must not be negative."""
        number = self.number(row, column)
        if number is not None and number < 0:
            raise self.fault(row, column, f"{number} is negative")
        return number

    def count(self, row: Cells, column: int | None) -> int | None:
        """The number in a cell, which must be whole and at least 1."""
        number = self.number(row, column)
        if number is not None and (not isinstance(number, int) or number < 1):
            raise self.fault(row, column, f"expected a whole number of at least 1, not {number}")
        return number

    def _mark(self, cell: str, row: Cells, column: int) -> DecimalMark:
        """1,500 is one and a half or fifteen hundred. The other cells tell, or else the delimiter does."""
        if len(self._marks_needed) == 1:
            return self._marks_needed[0]
        if not self._marks_needed and "." in cell and self.delimiter == ",":
            return "point"
        readings = sorted(time_text(number_in(cell, mark) or 0) for mark in _MARKS)
        raise self.fault(
            row,
            column,
            f"{shown(cell)} may be {' or '.join(readings)}; write it without a thousands separator, "
            "or with one more 0 after the decimals",
        )

    @cached_property
    def _marks_needed(self) -> list[DecimalMark]:
        texts = {
            cell
            for _, cells in self.rows
            for column, cell in cells.items()
            if isinstance(cell, str) and column not in self.name_columns
        }
        possible = [[mark for mark in _MARKS if number_in(text, mark) is not None] for text in texts]
        return [mark for mark in _MARKS if [mark] in possible]


def _stored_number(cell: object) -> Time | None:
    """A spreadsheet shows 15 digits, and the rest is the noise of its formulas."""
    return number_in(Decimal(f"{cell:.15g}") if isinstance(cell, float) else cell)
