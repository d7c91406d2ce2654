"""The units that titles give in brackets, as in `due date (h)` and `time (min/unit)`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ....problem import InputError, Order
from ....problem.features import columns_of
from ...files.sheet import Sheet, SheetRow
from ...files.table import HEADER_WITHIN, shown, title_key
from .layout import ColumnRoles

_SPELLINGS = {
    "milliseconds": "ms msec milliseconds",
    "seconds": "s sec secs second seconds",
    "minutes": "m min mins minute minutes",
    "hours": "h hr hrs hour hours std",
    "shifts": "shifts",
    "days": "d day days",
    "weeks": "wk wks week weeks",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_IN_BRACKETS = re.compile(r"(?i)[(\[]\s*(?:in )?([a-z]+)\.?\s*(?:[)\]/]|per |from |after |each)")
_ORDER_DATES = [title for title, key in columns_of("order").items() if key.kind in ("earliest", "limit")]
_KEYS_OF_TIMES = (*_ORDER_DATES, "fixed start", "fixed", "time")
_FURTHER_TITLES_OF_TIMES = ("time", "duration", "from", "to", "fromto", "capacity", "betweenplants", "now")


def check_units(
    sheet: Sheet, header: SheetRow, layout: ColumnRoles, further: Iterable[Sheet], listed: bool
) -> None:
    """Refuse times in different units. The id of a `listed` machine is only a name, whatever its brackets."""
    columns = [layout.column(key) for key in _KEYS_OF_TIMES]
    # "Lathe (S)" and "Lathe (M)" are a small and a medium machine.
    machines = [
        c for c, name in layout.machines.items() if not listed and not re.search(r"[(\[][A-Z]\W", name)
    ]
    titles = [
        (sheet.place(header, c), str(cell))
        for c, cell in header.cells.items()
        if c in columns or c in machines
    ]
    titles += [title for other in further for title in _titles_of_times(other)]
    stated = [(place, title, unit) for place, title in titles if (unit := _unit_of(title))]
    for place, title, unit in stated[1:]:
        if unit != stated[0][2]:
            raise InputError(
                f"{place}: {shown(title)} is in {unit}, but {shown(stated[0][1])} is in {stated[0][2]}; "
                "write all times in one unit"
            )


def _titles_of_times(sheet: Sheet) -> Iterator[tuple[str, str]]:
    yield f"sheet {shown(sheet.title)}", sheet.title
    for row in sheet.rows[:HEADER_WITHIN]:
        for column, cell in row.cells.items():
            if isinstance(cell, str) and title_key(cell) in _FURTHER_TITLES_OF_TIMES:
                yield sheet.place(row, column), cell


def _unit_of(title: str) -> str | None:
    return next(filter(None, (_UNITS.get(word.lower()) for word in _IN_BRACKETS.findall(title[:200]))), None)


def note_on_unit_times(header: SheetRow, layout: ColumnRoles, orders: Sequence[Order]) -> str | None:
    """A column `duration` often holds the time for the whole lot, but is read as the time for one unit."""
    time, size = layout.column("time"), layout.column("lot size")
    if time is None or size is None or all(order.lot_size == 1 for order in orders):
        return None
    title = str(header.cells[time])
    if title_key(title) not in ("duration", "processingtime") or re.search(r"(?i)/|\bper\b|each", title):
        return None
    return (
        f"the column {shown(title)} is read as the time for one unit, and is multiplied by the quantity in "
        f"{shown(header.cells[size])}; if that is meant, title it `unit time`"
    )
