"""A schedule as a workbook whose sheets are laid out for printing."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import count, zip_longest
from typing import Any

from ....problem import Instance, Schedule
from ...files.escape import terminal_text
from ...files.workbook_writer import safe_cell, workbook_of
from .rows import Cell, Row, schedule_rows
from .work_lists import late_rows, work_lists

_NOT_IN_SHEET_NAMES = re.compile(r"[\\/?*:\[\]\U00010000-\U0010ffff]|^'|'$")
_LONGEST_SHEET_NAME = 31
_FOR_PEOPLE, _TO_THE_SECOND = "ddd dd mmm hh:mm", "yyyy-mm-dd hh:mm:ss"
_FIRST_DATE = dt.datetime(1900, 3, 1)  # Spreadsheets disagree about earlier ones.
_WIDEST_COLUMN, _ROWS_MEASURED = 45, 2000


def schedule_workbook(schedule: Schedule, instance: Instance | None) -> bytes:
    """The first sheet is the schedule, which reads back exactly. The others need the instance."""
    sheets = {"schedule": partial(_fill, schedule_rows(schedule, instance), _TO_THE_SECOND, ())}
    if instance is None:
        return workbook_of(sheets)

    def add(name: str, heading: str, rows: Sequence[Row]) -> None:
        above = heading, instance.name
        sheets[_sheet_name(name, sheets)] = partial(_fill, rows, _FOR_PEOPLE, above)

    if any(order.due_date is not None for order in instance.orders):
        rows = late_rows(instance, schedule)
        add("late orders", "Late orders" if rows[1:] else "No order is late", rows)
    lists = work_lists(instance, schedule)
    for machine in instance.machines:
        heading = f"Work list for {machine.id}" + (f" ({machine.plant})" if machine.plant else "")
        add(
            machine.id, heading + ("" if lists[machine.id][1:] else ": no work is planned"), lists[machine.id]
        )
    return workbook_of(sheets)


def _sheet_name(wanted: str, others: Collection[str]) -> str:
    """A name that spreadsheets accept. They ignore case, and Excel keeps "History" for itself."""
    taken = {"history", *map(str.casefold, others)}
    endings = (f" ({number})" if number > 1 else "" for number in count(1))
    cut = (terminal_text(wanted)[: _LONGEST_SHEET_NAME - len(ending)] + ending for ending in endings)
    names = (_NOT_IN_SHEET_NAMES.sub("_", name.strip()) or "_" for name in cut)
    return next(name for name in names if name.casefold() not in taken)


def _fill(rows: Sequence[Row], date_format: str, above: Sequence[str], sheet: Any) -> None:
    """`above` holds a heading and the lines under it. They and the header are repeated on every page."""
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    columns = list(zip_longest(*rows[:_ROWS_MEASURED]))
    for number, cells in enumerate(columns, 1):
        widest = max(len(_number_format(one, date_format) or str(one or "")) for one in cells)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, _WIDEST_COLUMN)
    _set_up_pages(sheet, header_row=len(above) + 1)
    for number, line in enumerate(above):
        cell = safe_cell(sheet, line)
        cell.font = Font(name="Calibri", size=11 if number else 16, bold=not number)
        sheet.append([cell])
    header = [safe_cell(sheet, str(title)) for title in rows[0]]
    for cell, cells in zip(header, columns, strict=True):
        cell.font, cell.fill = Font(name="Calibri", bold=True), PatternFill("solid", fgColor="DDDDDD")
        is_text = all(one is None or isinstance(one, str) for one in cells)
        cell.alignment = Alignment(horizontal="left" if is_text else "right")
    sheet.append(header)
    for row in rows[1:]:
        sheet.append([_cell(sheet, value, date_format) for value in row])
    sheet.close()  # Each open sheet holds a file open, and there may be thousands.


def _set_up_pages(sheet: Any, header_row: int) -> None:
    sheet.freeze_panes = f"A{header_row + 1}"
    sheet.print_title_rows = f"1:{header_row}"
    sheet.row_dimensions[1].height = 26
    sheet.sheet_format.defaultRowHeight, sheet.sheet_format.customHeight = 20, True
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top = 0.6
    sheet.print_options.gridLines = True
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.oddFooter.center.text = "&A, page &P of &N"


def _cell(sheet: Any, value: Cell, date_format: str) -> Any:
    if not isinstance(value, dt.datetime | dt.timedelta):
        return safe_cell(sheet, value)
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, dt.datetime):
        # A date cell is read to the millisecond, so a finer date stays text where it must read back.
        is_too_fine = date_format == _TO_THE_SECOND and value.microsecond % 1000
        if is_too_fine or value < _FIRST_DATE:
            return safe_cell(sheet, value.isoformat(" "))
    cell = WriteOnlyCell(sheet)
    cell.value = value
    cell.number_format = f"{_number_format(value, date_format)}_)"  # The ending leaves a little space.
    return cell


def _number_format(value: Cell, date_format: str) -> str | None:
    return (
        date_format
        if isinstance(value, dt.datetime)
        else "[h]:mm"
        if isinstance(value, dt.timedelta)
        else None
    )
