"""Writing xlsx workbooks."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ...problem import Time
from ...problem.times import exact, time_text

# The format spells a character that XML cannot hold as _x001B_, and so must guard text of that shape.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def workbook_bytes(title: str, rows: Iterable[Sequence[str | Time | None]]) -> bytes:
    """A workbook of one sheet."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append([safe_cell(sheet, value) for value in row])
    return saved(book)


def saved(book: Any) -> bytes:
    """The content of a workbook's file."""
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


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
