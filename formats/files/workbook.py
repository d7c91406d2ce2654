"""Reading xlsx workbooks."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any
from xml.etree.ElementTree import XML

from ...problem import InputError, LimitError
from ...problem.limits import MAX_FILE_BYTES, MAX_OPERATIONS
from .table import HEADER_WITHIN, Columns, NoHeaderError, Table, collect, is_blank, shown
from .table_text import table_from_text
from .text_file import naming

Row = tuple[int, list[object]]
Cells = tuple[int, dict[int, object]]
"""A row's number, and its cells that are not empty, by their column."""

LAST_ROW = 2**20
LAST_COLUMN = 2**14
_MOST_CELLS = 2**28
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*+><f[^<>]*+>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>'
)
_ROW_WITH_A_VALUE = re.compile(rb"</(?:\w+:)?[vt]>(?:.*?</(?:\w+:)?row>|.*)", re.DOTALL)
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_MERGED_ACROSS = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):(?!\1\d)')
# The format spells a character that XML cannot hold as _x001B_.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a zip archive, as a workbook is. Older and encrypted workbooks are refused."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an .xls workbook or has a password; save it as plain .xlsx or as CSV")
    return data.startswith(b"PK\x03\x04")


def table_from_workbook(data: bytes, wanted: Columns, sheet: str | None = None) -> Table:
    """The wanted columns of the named sheet, or of the one that has them. Formulas give their values."""
    with _opened(data) as sheets:
        return _choose(_sheets(sheets, sheet), wanted, data)


def cells_from_workbook(data: bytes) -> Iterator[tuple[str, bool, list[Cells]]]:
    """Each sheet's title, whether it is visible, and its rows that are not empty."""
    with _opened(data) as sheets:
        area = 0
        for sheet in sheets:
            xml = _sheet_xml(data, sheet.title)
            if formula := _FORMULA_WITHOUT_VALUE.search(xml) if b"</f>" in xml else None:
                raise InputError(
                    f"sheet {shown(sheet.title)}, cell {formula[1].decode()}: the formula has no value; "
                    "open the workbook in a spreadsheet and save it"
                )
            sheet.reset_dimensions()  # some writers state them wrongly
            rows = []
            for number, row in _merged_down(_rows(sheet, 1, None), xml):
                area += len(row)
                check_area(area)
                cells = {place: cell for place, cell in enumerate(row) if cell is not None}
                rows.append((number, {place: cell for place, cell in cells.items() if not is_blank(cell)}))
            yield sheet.title, sheet.sheet_state == "visible", rows


def merged_across(data: bytes, title: str) -> dict[int, list[int]]:
    """By row, the columns of a sheet at which a cell starts that is merged over several columns."""
    from openpyxl.utils import column_index_from_string

    starts: dict[int, list[int]] = {}
    for column, row in _MERGED_ACROSS.findall(_sheet_xml(data, title)):
        starts.setdefault(int(row), []).append(column_index_from_string(column.decode()) - 1)
    return starts


def check_area(cells: int) -> None:
    """Empty cells take no room in the file, but time to read."""
    if cells > _MOST_CELLS:
        raise LimitError(f"the workbook is past the limit of {_MOST_CELLS:,} cells, empty ones included")


@contextmanager
def _opened(data: bytes) -> Iterator[Sequence[Any]]:
    from openpyxl import load_workbook

    try:
        check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            yield load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook raises anything that zip, zlib, XML or openpyxl can
        raise InputError(f"the workbook is damaged and cannot be read: {shown(error)}") from None


def _sheet_xml(data: bytes, title: str) -> bytes:
    """Read-only sheets offer neither their size nor their merged cells, and parsing them takes long."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = next(name for name in archive.namelist() if name.endswith("workbook.xml"))
        folder, name = posixpath.split(book)
        sheet = next(
            each for each in XML(archive.read(book)).iterfind("{*}sheets/*") if each.get("name") == title
        )
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        links = XML(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return archive.read(posixpath.normpath(posixpath.join(folder, target)).lstrip("/"))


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


def _sheets(sheets: Sequence[Any], name: str | None) -> Sequence[Any]:
    if name is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.strip().casefold()]
    if not named:
        raise InputError(f"there is no sheet {name!r}; the sheets are {_titles(sheets)}")
    return named


def _titles(sheets: Iterable[Any]) -> str:
    return ", ".join(shown(sheet.title) for sheet in islice(sheets, 20))


def _choose(sheets: Sequence[Any], wanted: Columns, data: bytes) -> Table:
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
        raise NoHeaderError(f"{unit} {number}: {wanted.refusal(header)}")
    xml = _sheet_xml(data, sheet.title)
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
            if number <= last and place < len(row):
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
    for number, row in enumerate(islice(rows, LAST_ROW), first):
        if row.count(None) < len(row) and not all(map(is_blank, row)):
            yield number, [_unescaped(cell) if type(cell) is str and "_x" in cell else cell for cell in row]


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
