"""Writing xlsx workbooks."""

import io
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ...problem import InputError, Time
from ...problem.times import exact, time_text

# The format spells a character that XML cannot hold as _x001B_, and so must guard text of that shape.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def workbook_of(sheets: Mapping[str, Callable[[Any], None]]) -> bytes:
    """The content of a workbook's file. Each function fills the write-only sheet of its title."""
    from openpyxl import Workbook

    book, content = Workbook(write_only=True), io.BytesIO()
    try:
        for title, fill in sheets.items():
            fill(book.create_sheet(title))
        book.save(content)
    except Exception as error:
        # openpyxl writes each sheet to a temporary file, through lxml if that is installed.
        if not isinstance(error, OSError) and type(error).__name__ != "SerialisationError":
            raise
        for sheet in book.worksheets:
            _abandon(sheet)
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be written: {cause}, in the folder for temporary files") from None
    return content.getvalue()


def _abandon(sheet: Any) -> None:
    """A sheet that is left open would try to finish its file later, and print a traceback."""
    for _ in ("rows", "file"):  # The first call may fail before it reaches the file.
        with suppress(Exception):
            sheet.close()


def safe_cell(sheet: Any, value: str | Time | None) -> Any:
    """What to append to a write-only sheet, so that text is never taken for a formula or a number."""
    if value is None or (not isinstance(value, str) and _fits_a_cell(value)):
        return value
    from openpyxl.cell import WriteOnlyCell

    text = value if isinstance(value, str) else time_text(value)
    written = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    written.data_type = "s"
    written.number_format = "@"
    return written


def _fits_a_cell(time: Time) -> bool:
    """A spreadsheet keeps 15 digits of a number."""
    return -(10**15) < time < 10**15 and exact(float(f"{time:.15g}")) == time
