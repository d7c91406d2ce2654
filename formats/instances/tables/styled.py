"""A table as a formatted sheet, which a planner can read and fill in."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ....problem import InputError, LimitError
from ....problem.times import Number, as_written, exact
from ...files.sheet import LAST_COLUMN, LAST_ROW
from ...files.table import shown
from ...files.workbook_writer import safe_cell

Cell = str | Number | None
Values = Sequence[Cell]

LONGEST_CELL = 32_000

_KEY_COLOUR, _NAME_COLOUR = "DDE3EA", "CFE8D5"
_WIDEST, _WIDEST_PROSE, _LINE_HEIGHT = 32, 90, 15


class StyledTable:
    """`names` are the columns titled by a machine or a family, and `text` the titles of text columns.

    `menus` gives the choices for the second cell of a row, by its first.
    """

    def __init__(
        self,
        header: Sequence[str],
        rows: Iterable[Values],
        *,
        names: range = range(0),
        text: Collection[str] = (),
        prose: bool = False,
        menus: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._header, self._names, self._prose, self._menus = header, names, prose, menus or {}
        self._is_text = [title in text and place not in names for place, title in enumerate(header)]
        self._rows: list[dict[int, str | Number]] = [
            {place: cell for place, cell in enumerate(row) if cell is not None} for row in rows
        ]
        if len(self._rows) >= LAST_ROW or len(header) > LAST_COLUMN:
            raise LimitError("a table has more rows or columns than a sheet can hold; write .json instead")
        longest = [0] * len(header)
        titles: dict[int, str | Number] = dict(enumerate(header))
        for row in [titles, *self._rows]:
            for place, cell in row.items():
                longest[place] = max(longest[place], len(cell) if isinstance(cell, str) else 5)
                if longest[place] > LONGEST_CELL:
                    raise InputError(f"{shown(cell)} is too long for a cell; write .json instead")
        self._widths = [min(length + 3, _WIDEST) for length in longest]
        if prose:
            self._widths[-1] = _WIDEST_PROSE

    def write(self, sheet: Any) -> None:
        """Fill an empty write-only sheet."""
        from openpyxl.styles import Alignment, Font, PatternFill

        self._lay_out(sheet)
        header = [safe_cell(sheet, title) for title in self._header]
        for place, cell in enumerate(header):
            cell.font = Font(bold=True, name="Calibri", size=11)
            cell.fill = PatternFill("solid", fgColor=_NAME_COLOUR if place in self._names else _KEY_COLOUR)
            cell.alignment = Alignment(horizontal="left" if self._prose or self._is_text[place] else "right")
        sheet.append(header)
        for row in self._rows:
            cells: list[Any] = [None] * (max(row, default=0) + 1)
            for place, value in row.items():
                cells[place] = safe_cell(sheet, value if isinstance(value, str) else exact(as_written(value)))
            sheet.append([_wrapped(sheet, cell) for cell in cells] if self._prose else cells)

    def _lay_out(self, sheet: Any) -> None:
        from openpyxl.utils import get_column_letter
        from openpyxl.worksheet.datavalidation import DataValidation

        sheet.freeze_panes = f"{get_column_letter(min(self._names.start, 2) + 1) if self._names else 'A'}2"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.print_options.gridLines = True
        for place, width in enumerate(self._widths):
            column = sheet.column_dimensions[get_column_letter(place + 1)]
            column.width = width
            # Otherwise a spreadsheet makes a date of a name such as 1-2.
            if self._is_text[place]:
                column.number_format = "@"
        for number, row in enumerate(self._rows if self._prose else (), 2):
            lines = max(1 + len(str(cell)) // self._widths[place] for place, cell in row.items())
            sheet.row_dimensions[number].height = _LINE_HEIGHT * min(lines, 20) + 3
            if choices := self._menus.get(str(row.get(0))):
                menu = DataValidation(type="list", formula1=f'"{",".join(choices)}"', sqref=f"B{number}")
                sheet.data_validations.append(menu)


def _wrapped(sheet: Any, content: Any) -> Any:
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Alignment

    cell = content if isinstance(content, Cell) else WriteOnlyCell(sheet, content)
    cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
    return cell
