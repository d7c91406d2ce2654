"""Reading xlsx workbooks."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ...problem import InputError, LimitError
from ...problem.limits import MAX_FILE_BYTES, MAX_OPERATIONS
from .sheet import LAST_COLUMN, LAST_ROW, Sheet, SheetRow
from .sheet_xml import apply_merges, mark_faulty_cells, notes_on_hidden_cells
from .table import HEADER_WITHIN, Columns, NoHeaderError, Table, shown
from .table_text import table_from_text
from .text_file import naming

_MOST_TABLE_ROWS = MAX_OPERATIONS + 2 * HEADER_WITHIN
_MOST_CELLS = 2**28
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a zip archive, as a workbook is. Older and encrypted workbooks are refused."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an .xls workbook or has a password; save it as plain .xlsx or as CSV")
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, most_rows: int = LAST_ROW) -> list[Sheet]:
    """Every sheet, up to so many rows that are not empty. Formulas give the values stored with them."""
    from openpyxl.reader.excel import ExcelReader

    try:
        check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.read()
            return list(_sheets(reader, most_rows))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook raises anything that zip, zlib, XML or openpyxl can
        raise InputError(f"the workbook is damaged and cannot be read: {shown(error)}") from None


def chosen_sheets(data: bytes, name: str | None = None) -> list[Sheet]:
    """The sheet of that name, or else the visible ones, for a table with one row for each operation."""
    sheets = read_sheets(data, _MOST_TABLE_ROWS + 1)
    if name is None:
        return [sheet for sheet in sheets if sheet.is_visible]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.strip().casefold()]
    if not named:
        raise InputError(f"there is no sheet {name!r}; the sheets are {_titles(sheets)}")
    return named


def table_from_sheets(sheets: Sequence[Sheet], wanted: Columns) -> Table:
    """The wanted columns of the one sheet that has them."""
    fitting = [sheet for sheet in sheets if sheet.header(wanted)]
    if len(fitting) > 1:
        raise InputError(f"several sheets hold such a table: {_titles(fitting)}; choose one with --sheet")
    tops = [(sheet, row) for sheet in fitting or sheets for row in sheet.rows[:HEADER_WITHIN]]
    if not tops:
        raise InputError("the workbook is empty")
    sheet, header = min(tops, key=lambda top: len(wanted.lacking(top[1].as_list())))
    if not fitting and max(header.cells) > 0:
        raise NoHeaderError(f"{sheet.place(header)}: {wanted.refusal(header.as_list())}")
    sheet.check_length(sheet.rows, _MOST_TABLE_ROWS)
    if fitting:
        return sheet.table(wanted, header)
    with naming(f"sheet {shown(sheet.title)}"):
        return table_from_text(sheet.first_column_as_text(), wanted)


def check_area(cells: int) -> None:
    """Empty cells take no room in the file, but time to read."""
    if cells > _MOST_CELLS:
        raise LimitError(f"the workbook is past the limit of {_MOST_CELLS:,} cells, empty ones included")


def check_archive(data: bytes) -> None:
    """No part is ever unpacked past the size that the archive states for it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise LimitError(f"the workbook unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
        if not any("workbook.xml" in name for name in archive.namelist()):
            raise InputError("this archive is not an xlsx workbook; save the table as .xlsx or as CSV")
        for part in archive.infolist():
            if part.file_size > LAST_ROW and part.filename.endswith(".xml"):
                _check_part(part.filename, archive.read(part))


def _check_part(name: str, xml: bytes) -> None:
    """What no spreadsheet can save is refused before openpyxl makes an object of each tag."""
    rows = xml.count(b"<row")
    if rows > LAST_ROW or (rows and xml.count(b"<c") > LAST_COLUMN * (rows + 1)):
        raise LimitError(f"a sheet is past the limits of {LAST_ROW:,} rows and {LAST_COLUMN:,} columns")
    if name.endswith("styles.xml") and xml.count(b"<") > 2 * LAST_ROW:
        raise LimitError("the workbook has more styles than a spreadsheet can hold")


def _titles(sheets: Iterable[Sheet]) -> str:
    return ", ".join(shown(sheet.title) for sheet in islice(sheets, 20))


def _sheets(reader: Any, most_rows: int) -> Iterator[Sheet]:
    from openpyxl.utils.datetime import MAC_EPOCH

    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    awaits_calculation = bool(
        _AWAITS_CALCULATION.search(reader.archive.read(reader.parser.workbook_part_name))
    )
    area = 0
    for source in reader.wb.worksheets:
        is_visible = source.sheet_state == "visible"
        sheet = Sheet([], source.title, is_visible=is_visible, counts_from_1904=reader.wb.epoch == MAC_EPOCH)
        for row, width in islice(_rows(source), most_rows):
            area += width
            check_area(area)
            sheet.rows.append(row)
        _mark_whole_days(sheet, source)
        xml = reader.archive.read(paths[source.title])
        mark_faulty_cells(sheet, xml, awaits_calculation=awaits_calculation)
        apply_merges(sheet, xml)
        sheet.notes.extend(notes_on_hidden_cells(sheet, xml))
        yield sheet


def _mark_whole_days(sheet: Sheet, source: Any) -> None:
    """A day is stored as its midnight. Only the cell's format says whether it has a time of day."""
    from openpyxl.styles.numbers import is_datetime

    midnights = {
        (number, column): cells
        for number, cells in sheet.rows
        for column, cell in cells.items()
        if isinstance(cell, dt.datetime) and cell.time() == dt.time()
    }
    for number, row in enumerate(source.iter_rows(max_row=max(midnights)[0]) if midnights else (), 1):
        for column, cell in enumerate(row):
            if (number, column) in midnights and is_datetime(cell.number_format.lower()) == "date":
                midnights[number, column][column] = cell.value.date()


def _rows(source: Any) -> Iterator[tuple[SheetRow, int]]:
    """Each row that is not empty, and how many cells it has with the empty ones."""
    from openpyxl.utils.escape import unescape  # The format spells a character that XML lacks as _x001B_.

    source.reset_dimensions()  # some writers state them wrongly
    for number, cells in enumerate(islice(source.iter_rows(values_only=True), LAST_ROW), 1):
        if cells.count(None) < len(cells):
            row = SheetRow.of(number, (unescape(cell) if isinstance(cell, str) else cell for cell in cells))
            if row.cells:
                yield row, len(cells)
