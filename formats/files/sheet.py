"""The grid of cells under every table reader: a sheet of a workbook, delimited text, or a list of records.

A reader either takes the columns that it wants as a `Table`, or reads single cells as names and numbers.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from ...problem import InputError, LimitError, Time
from ...problem.errors import did_you_mean
from ...problem.limits import MAX_OPERATIONS
from ...problem.times import time_text
from .names import unquoted
from .table import HEADER_WITHIN, Columns, Table, has_no_value, is_blank, shown
from .table_numbers import DATES, MARKS, DecimalMark, bare_text, marks_needed, number_in

LAST_ROW = 2**20
LAST_COLUMN = 2**14

_DATE_TEXT = re.compile(r"\s*+(?:\d{1,4}([-/.])\d\d?\1\d|\d\d?:\d\d)")
_RULED_LINE = re.compile(r"\s*[-–—:=+]+\s*")
# Such as #REF!, #DIV/0! and #N/A, in any language, and LibreOffice's Err:502.
_ERROR_VALUE = re.compile(r"#(?:N/[AD]|NV|¡?¿?[^\W\d]+(?:/0)?[!?])|Err:\d{3}")


@dataclass(frozen=True)
class FaultyCell:
    """A cell that is an error when it is read: an error value, or a formula that was never calculated."""

    error_value: str | None
    cause: str

    @classmethod
    def of_error(cls, value: str) -> "FaultyCell":
        """For a value such as #REF!."""
        return cls(value, f"the cell holds the spreadsheet error {shown(value)}; correct or clear it")

    def __str__(self) -> str:
        return self.error_value or "=..."


class SheetRow(NamedTuple):
    """A row's number in the file, and its cells by column. Columns count from 0."""

    number: int
    cells: dict[int, object]

    @classmethod
    def of(cls, number: int, cells: Iterable[object]) -> "SheetRow":
        """A row without its blank cells."""
        return cls(number, {column: cell for column, cell in enumerate(cells) if not is_blank(cell)})

    def without_faults(self) -> "SheetRow":
        """With error values as text, and with None for formulas that were never calculated."""
        faulty = {
            column: cell.error_value for column, cell in self.cells.items() if isinstance(cell, FaultyCell)
        }
        return SheetRow(self.number, self.cells | faulty)

    def as_list(self) -> list[object]:
        """The cells from the first column on, with None for a blank one."""
        return [self.cells.get(column) for column in range(max(self.cells, default=-1) + 1)]


@dataclass(eq=False)
class Sheet:
    """The rows that are not empty. A workbook's sheet has a title, and delimited text has a delimiter."""

    rows: list[SheetRow]
    title: str = ""
    delimiter: str | None = None
    is_visible: bool = True
    counts_from_1904: bool = False
    """Whether the workbook's serial days count from 1904 instead of 1900."""
    merged_across: Collection[tuple[int, int]] = ()
    """The row number and column of each cell that is merged with those to its right."""
    notes: list[str] = field(default_factory=list)
    """What a user should know if this sheet is read."""
    name_columns: Collection[int] = ()
    """The columns that tell nothing about the decimal mark."""
    file: str = ""
    """The name of the file, if the sheet is one of a folder."""

    @property
    def label(self) -> str:
        """What a message calls the sheet."""
        return self.file or f"sheet {shown(self.title)}"

    def required_header(self, wanted: Columns) -> SheetRow:
        """The header, or else an error at the row that is most like it."""
        row = self.header(wanted) or min(
            self.rows[:HEADER_WITHIN], key=lambda row: len(wanted.lacking(row.as_list()))
        )
        if wanted.lacking(row.as_list()):
            raise self.fault(row, None, wanted.refusal(row.as_list()))
        return row

    def header(self, wanted: Columns) -> SheetRow | None:
        """The first row near the top that has the required titles."""
        return next((row for row in self.rows[:HEADER_WITHIN] if not wanted.lacking(row.as_list())), None)

    def below(self, header: SheetRow) -> list[SheetRow]:
        """The rows below a header."""
        return [row for row in self.rows if row.number > header.number]

    def table(self, wanted: Columns, header: SheetRow) -> Table:
        """The wanted columns below a header, without ruled lines and repeats of the header."""
        if len(header.cells) > LAST_COLUMN:
            raise LimitError(f"the header is past the limit of {LAST_COLUMN:,} columns")
        found = wanted.find(header.as_list())
        columns = {name: first for name, (first, *_) in found.items()}
        twins = [(first, other) for first, *others in found.values() for other in others]
        rows = []
        for row in self.below(header):
            row = row.without_faults() if self.title else row
            for first, other in twins:
                if str(row.cells.get(first)).strip() != str(row.cells.get(other)).strip():
                    cause = f"two columns are named {shown(header.cells[first])}, and they differ"
                    raise self.fault(row, None, f"{cause}; rename or remove one")
            if not is_decoration(row, header, columns.values()):
                rows.append(row)
        self.check_length(rows, MAX_OPERATIONS + HEADER_WITHIN)
        blank = "" if self.delimiter else None
        return Table(
            {name: [row.cells.get(column, blank) for row in rows] for name, column in columns.items()},
            {name: str(header.cells.get(column) or "").strip() for name, column in columns.items()},
            [row.number for row in rows],
            self.row_name,
            self.delimiter,
            self.counts_from_1904,
        )

    def check_length(self, rows: list[SheetRow], most: int) -> None:
        """Refuse more rows than the limit of operations allows."""
        if len(rows) > most:
            cause = f"the rows are past the limit of {MAX_OPERATIONS:,} operations"
            raise LimitError(f"{self.place(rows[most])}: {cause}")

    def check_titles(self, header: SheetRow, rows: Iterable[SheetRow], labels: int = 0) -> None:
        """Refuse a value in a column without a title, except in the column of the rows' labels."""
        for row in rows:
            for column in row.cells.keys() - header.cells.keys() - {labels}:
                if not has_no_value(row.cells[column]):
                    raise self.fault(row, column, "this cell's column has no title")

    def check_formulas(self) -> None:
        """Refuse a formula that was never calculated, wherever it stands."""
        for row in self.rows:
            for column, cell in row.cells.items():
                if isinstance(cell, FaultyCell) and cell.error_value is None:
                    raise self.fault(row, column, cell.cause)

    def check_not_merged(self, row: SheetRow, columns: Iterable[int], kind: str) -> None:
        """Refuse a time that is merged over several columns, since it may or may not hold for them all."""
        for column in columns if self.merged_across else ():
            if (row.number, column) in self.merged_across:
                raise self.fault(row, column, f"this cell is merged; write the time under each {kind}")

    def first_column_as_text(self) -> str:
        """A spreadsheet that expects another delimiter puts each line of a CSV file into one cell."""
        lines = {number: " ".join(str(cells.get(0, "")).splitlines()) for number, cells in self.rows}
        return "\n".join(lines.get(number, "") for number in range(1, max(lines) + 1))

    @property
    def row_name(self) -> str:
        """What a message puts before the number of a row."""
        if self.title:
            return f"{self.label}, row"
        if self.file:
            return f"{self.label}, line"
        return "line" if self.delimiter else "entry"

    def place(self, row: SheetRow, column: int | None = None) -> str:
        """A row or a cell, for a message."""
        if column is None:
            return f"{self.row_name} {row.number}"
        if not self.title:
            return f"{self.row_name} {row.number}, column {column + 1}"
        from openpyxl.utils import get_column_letter

        return f"sheet {shown(self.title)}, cell {get_column_letter(column + 1)}{row.number}"

    def fault(self, row: SheetRow, column: int | None, cause: str) -> InputError:
        """An error at a row or a cell."""
        return InputError(f"{self.place(row, column)}: {cause}")

    def cell(self, row: SheetRow, column: int | None) -> object:
        """A cell, unless it is faulty. In delimited text, an error value is known by its spelling."""
        cell = None if column is None else row.cells.get(column)
        if self.delimiter and isinstance(cell, str) and _ERROR_VALUE.fullmatch(cell.strip()):
            cell = FaultyCell.of_error(cell.strip())
        if isinstance(cell, FaultyCell):
            raise self.fault(row, column, cell.cause)
        return cell

    def text(self, row: SheetRow, column: int | None) -> str | None:
        """A cell as it is typed, without padding."""
        cell = self.cell(row, column)
        if cell is None or isinstance(cell, str):
            return cell and (cell.strip() if self.title else bare_text(cell))
        if isinstance(cell, DATES):
            raise self.fault(
                row, column, "a name has turned into a date; format the cell as text and type it again"
            )
        number = _stored_number(cell)
        return str(cell).upper() if number is None else time_text(number)

    def name(self, row: SheetRow, column: int | None) -> str | None:
        """The name in a cell, or None if it is empty or holds a dash."""
        text = self.text(row, column)
        return unquoted(text) if text and text not in ("-", "–", "—") else None

    def known_name(self, row: SheetRow, column: int, known: Collection[str] | None, kind: str) -> str:
        """The name in a cell, which must be one of those known, unless that is None."""
        name = self.name(row, column)
        if name is None:
            raise self.fault(row, column, f"the {kind} is missing")
        if known is not None and name not in known:
            raise self.fault(row, column, f"unknown {kind} {shown(name)}{did_you_mean(name, known)}")
        return name

    def number(self, row: SheetRow, column: int | None) -> Time | None:
        """The number in a cell, or None if it has no value. It may be negative."""
        if column is None or has_no_value(cell := self.cell(row, column)):
            return None
        if isinstance(cell, DATES) or (isinstance(cell, str) and _DATE_TEXT.match(cell)):
            raise self.fault(
                row,
                column,
                f"{shown(cell)} is a date or a time of day; write a plain number, or a duration as h:mm",
            )
        return self.as_number(cell, row, column)

    def as_number(self, cell: object, row: SheetRow, column: int) -> Time:
        """A cell, or a part of its text, under the sheet's decimal mark."""
        if not isinstance(cell, str) or cell.isdecimal():
            point = comma = _stored_number(cell)
        else:
            point, comma = (number_in(cell, mark) for mark in MARKS)
        if point is not None and comma not in (None, point) and self._mark(str(cell), row, column) == "comma":
            point = None
        if (number := comma if point is None else point) is None:
            raise self.fault(row, column, f"{shown(cell)} is not a number")
        return number

    def time(self, row: SheetRow, column: int | None) -> Time | None:
        """The number in a cell, which must not be negative."""
        number = self.number(row, column)
        if number is not None and number < 0:
            raise self.fault(row, column, f"{number} is negative")
        return number

    def count(self, row: SheetRow, column: int | None) -> int | None:
        """The number in a cell, which must be whole and at least 1."""
        number = self.number(row, column)
        if number is not None and (not isinstance(number, int) or number < 1):
            raise self.fault(row, column, f"expected a whole number of at least 1, not {number}")
        return number

    def _mark(self, cell: str, row: SheetRow, column: int) -> DecimalMark:
        """1,500 may be 1.5 or 1500. The other cells decide which, or else the delimiter does."""
        if len(self._marks_needed) == 1:
            return self._marks_needed[0]
        if not self._marks_needed and "." in cell and self.delimiter == ",":
            return "point"
        readings = sorted(time_text(number_in(cell, mark) or 0) for mark in MARKS)
        raise self.fault(
            row,
            column,
            f"{shown(cell)} may be {' or '.join(readings)}; write it without a thousands separator, "
            "or with one more 0 after the decimals",
        )

    @cached_property
    def _marks_needed(self) -> list[DecimalMark]:
        cells = (
            cell for row in self.rows for column, cell in row.cells.items() if column not in self.name_columns
        )
        return list(marks_needed(cells))


def is_decoration(row: SheetRow, header: SheetRow, columns: Iterable[int]) -> bool:
    """Whether these columns of a row are empty, a ruled line, or the header once more."""
    for column in columns:
        cell = row.cells.get(column)
        is_rule_or_title = isinstance(cell, str) and (
            cell == header.cells.get(column) or _RULED_LINE.fullmatch(cell)
        )
        if not is_rule_or_title and not is_blank(cell):
            return False
    return True


def _stored_number(cell: object) -> Time | None:
    """A spreadsheet shows 15 digits, and any further ones are rounding errors of its formulas."""
    return number_in(Decimal(f"{cell:.15g}") if isinstance(cell, float) else cell)
