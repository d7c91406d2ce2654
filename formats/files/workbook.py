"""Reading and writing xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ...problem import InputError, LimitError, Time
from ...problem.limits import MAX_FILE_BYTES, MAX_OPERATIONS
from ...problem.times import exact, time_text
from .table import HEADER_WITHIN, Columns, Table, collect, is_blank, shown
from .table_text import table_from_text
from .text_file import naming

Row = tuple[int, list[object]]

_LAST_ROW = 2**20
_LAST_COLUMN = 2**14
_ROW_WITH_A_VALUE = re.compile(rb"</(?:\w+:)?[vt]>(?:.*?</(?:\w+:)?row>|.*)", re.DOTALL)
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
# The format spells a character that XML cannot hold as _x001B_, and so must guard text of that shape.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a zip archive, as a workbook is. Older and encrypted workbooks are refused."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an .xls workbook or has a password; save it as plain .xlsx or as CSV")
    return data.startswith(b"PK\x03\x04")


def table_from_workbook(data: bytes, wanted: Columns, sheet: str | None = None) -> Table:
    """The wanted columns of the named sheet, or of the one that has them. Formulas give their values."""
    from openpyxl import load_workbook

    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return _choose(_sheets(book.worksheets, sheet), wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook raises anything that zip, zlib, XML or openpyxl can
        raise InputError(f"the workbook is damaged and cannot be read: {shown(error)}") from None


def _check_archive(data: bytes) -> None:
    """No part is ever unpacked past the size that the archive states for it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise LimitError(f"the workbook unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
        if not any("workbook.xml" in name for name in archive.namelist()):
            raise InputError("this archive is not an xlsx workbook; save the table as .xlsx or as CSV")
        for part in archive.infolist():
            if part.file_size > _LAST_ROW and part.filename.endswith(".xml"):
                _check_part(part.filename, archive.read(part))


def _check_part(name: str, xml: bytes) -> None:
    """What no spreadsheet can save is refused before openpyxl makes an object of each tag."""
    rows = xml.count(b"<row")
    if rows > _LAST_ROW or (rows and xml.count(b"<c") > _LAST_COLUMN * (rows + 1)):
        raise LimitError(f"a sheet is past the limits of {_LAST_ROW:,} rows and {_LAST_COLUMN:,} columns")
    if name.endswith("styles.xml") and xml.count(b"<") > 2 * _LAST_ROW:
        raise LimitError("the workbook has more styles than a spreadsheet can hold")


def _sheets(sheets: Sequence[Any], name: str | None) -> Sequence[Any]:
    if name is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.strip().casefold()]
    if not named:
        raise InputError(f"there is no sheet {name!r}; the sheets are {_titles(sheets)}")
    return named


def _titles(sheets: Iterable[Any]) -> str:
    return ", ".join(shown(sheet.title) for sheet in islice(sheets, 20))


def _choose(sheets: Sequence[Any], wanted: Columns) -> Table:
    likeliest = [(sheet, *row) for sheet in sheets if (row := _likeliest_header(sheet, wanted))]
    if not likeliest:
        raise InputError("the workbook is empty")
    fitting = [entry for entry in likeliest if not wanted.lacking(entry[2])]
    if len(fitting) > 1:
        titles = _titles(sheet for sheet, _, _ in fitting)
        raise InputError(f"several sheets hold such a table: {titles}; choose one with --sheet")
    sheet, number, header = min(likeliest, key=lambda entry: len(wanted.lacking(entry[2])))
    unit = f"sheet {shown(sheet.title)}, row"
    width = max(place for place, title in enumerate(header, 1) if not is_blank(title))
    if not fitting and width > 1:
        raise InputError(f"{unit} {number}: {wanted.refusal(header)}")
    # Read-only sheets offer neither their size nor their merged cells, and parsing them takes long.
    with sheet._get_source() as source:
        xml = source.read()
    if any(islice(_ROW_WITH_A_VALUE.finditer(xml), MAX_OPERATIONS + 2 * HEADER_WITHIN, None)):
        raise LimitError(
            f"sheet {shown(sheet.title)}: the rows are past the limit of {MAX_OPERATIONS:,} operations"
        )
    if not fitting:
        return _from_lines(sheet, wanted)
    return collect(wanted, header[:width], _merged_down(_rows(sheet, number + 1, width), xml), unit)


def _from_lines(sheet: Any, wanted: Columns) -> Table:
    """A spreadsheet that expects another delimiter puts each line of a CSV file into one cell."""
    lines = {number: " ".join(str(cell).splitlines()) for number, (cell,) in _rows(sheet, 1, 1)}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
    with naming(f"sheet {shown(sheet.title)}"):
        return table_from_text(text, wanted)


def _merged_down(rows: Iterable[Row], xml: bytes) -> Iterator[Row]:
    """A cell merged over several rows, as pandas writes an index of jobs, holds for each of them."""
    from openpyxl.utils import column_index_from_string

    spans: dict[int, list[tuple[int, int]]] = {}
    for column, first, last in _MERGED_DOWN.findall(xml):
        spans.setdefault(int(first), []).append((column_index_from_string(column.decode()) - 1, int(last)))
    held: dict[int, tuple[object, int]] = {}
    for number, row in rows:
        for place, (cell, last) in held.items():
            if number <= last:
                row[place] = cell
        held.update((place, (row[place], last)) for place, last in spans.get(number, ()) if place < len(row))
        yield number, row


def _likeliest_header(sheet: Any, wanted: Columns) -> tuple[int, Sequence[object]] | None:
    sheet.reset_dimensions()  # some writers state them wrongly
    likeliest: tuple[int, Sequence[object]] | None = None
    for number, row in islice(_rows(sheet, 1, None), HEADER_WITHIN):
        if not wanted.lacking(row):
            return number, row
        if likeliest is None or len(wanted.lacking(row)) < len(wanted.lacking(likeliest[1])):
            likeliest = number, row
    return likeliest


def _rows(sheet: Any, first: int, width: int | None) -> Iterator[Row]:
    rows = sheet.iter_rows(min_row=first, max_col=width, values_only=True)
    for number, row in enumerate(islice(rows, _LAST_ROW), first):
        if row.count(None) < len(row) and not all(map(is_blank, row)):
            yield number, [_unescaped(cell) if type(cell) is str and "_x" in cell else cell for cell in row]


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def workbook_bytes(title: str, rows: Iterable[Sequence[str | Time | None]]) -> bytes:
    """A workbook of one sheet, in which text is never taken for a formula or a number."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def cell(value: str | Time | None) -> object:
        if value is None or (not isinstance(value, str) and _fits_a_cell(value)):
            return value
        text = value if isinstance(value, str) else time_text(value)
        written = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
        written.data_type = "s"
        written.number_format = "@"
        return written

    for row in rows:
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fits_a_cell(time: Time) -> bool:
    """A spreadsheet keeps 15 digits of a number."""
    return -(10**15) < time < 10**15 and exact(float(f"{time:.15g}")) == time
