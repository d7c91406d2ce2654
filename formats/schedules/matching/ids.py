"""Finding an instance's ids in cells, in another case, padded, or turned into numbers by a spreadsheet."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from ....problem import InputError
from ....problem.times import time_text
from ...files.escape import from_csv_cell
from ...files.table import Table, shown
from ...files.table_numbers import bare_text, number_in

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_PLAIN_NUMBER = re.compile(r"\d{1,30}(?:[.,]\d{1,30})?")


def cell_text(cell: object) -> str:
    """A cell as text, in which 12.0 is 12."""
    if isinstance(cell, str):
        return cell
    number = number_in(cell)
    return str(cell) if number is None else time_text(number)


def whole_number(cell: object) -> int | None:
    """The count in a cell, or None if it holds none."""
    if type(cell) is str and len(cell) < 19 and cell.isdecimal():
        return int(cell)
    # A count has no fraction, so 1.200 can only be a thousand and two hundred.
    for mark in ("point", "comma"):
        if isinstance(number := number_in(cell, mark), int):
            return number
    return None


def is_count(cell: object) -> bool:
    """Whether a cell is a bare whole number."""
    return whole_number(cell) is not None


class Ids:
    """The ids of one kind. An exact match always wins."""

    def __init__(self, ids: Iterable[str], kind: str) -> None:
        self._ids = dict.fromkeys(ids)
        self._kind = kind

    def find(self, table: Table, row: int, cell: object) -> str | None:
        """The id that a cell spells, if any."""
        text = cell_text(cell)
        if table.delimiter and (guarded := from_csv_cell(text)) in self._ids:
            return guarded
        if text in self._ids:
            return text
        if (bare := bare_text(text)) in self._ids:
            return bare
        alike = self._by_loose_key.get(_loose_key(text)) or self._by_loose_key.get(_loose_key(bare), [])
        if len(alike) > 1:
            choices = " or ".join(map(shown, alike[:5]))
            raise InputError(
                f"{table.place(row)}: the {self._kind} {shown(text)} may be {choices}; spell it exactly"
            )
        return alike[0] if alike else None

    def spelt(self, cell: object) -> str | None:
        """As `find`, but None for a cell that could be two ids."""
        if (text := cell_text(cell)) in self._ids:
            return text
        alike = self._by_loose_key.get(_loose_key(bare_text(text)), [])
        return alike[0] if len(alike) == 1 else None

    def column(self, table: Table, name: str) -> list[str | None]:
        """The id in each cell of a column."""
        known: dict[str, str | None] = {}
        found = []
        for row, cell in enumerate(table.columns[name]):
            text = cell if type(cell) is str else cell_text(cell)
            if text not in known:
                known[text] = self.find(table, row, text)
            found.append(known[text])
        return found

    @cached_property
    def _by_loose_key(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self._ids:
            alike.setdefault(_loose_key(name), []).append(name)
        return alike


def _loose_key(text: str) -> str:
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).replace("İ", "i").replace("ı", "i")
    key = " ".join(text.casefold().split())
    if _PLAIN_NUMBER.fullmatch(key):
        return (
            f"{Decimal(key.replace(',', '.')):f}".rstrip("0").rstrip(".")
            if not key.isdecimal()
            else str(int(key))
        )
    return key
