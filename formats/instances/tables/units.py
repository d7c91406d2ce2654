"""The units that titles give in brackets, as in `due date (h)` and `time (min/unit)`."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ....problem import Order
from ....problem.clock import SECONDS
from ...files.sheet import SheetRow
from ...files.table import shown, title_key

SECONDS_IN: Mapping[str, int | Fraction] = {**SECONDS, "milliseconds": Fraction(1, 1000), "weeks": 604_800}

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


def unit_named(word: str) -> str | None:
    """The unit that a word such as `min` stands for."""
    return _UNITS.get(word.lower().removesuffix("."))


def unit_of(title: str) -> str | None:
    """The unit in a title's brackets."""
    return next(filter(None, map(unit_named, _IN_BRACKETS.findall(title[:200]))), None)


def note_on_unit_times(header: SheetRow, time: int | None, orders: Sequence[Order]) -> str | None:
    """A column `duration` often holds the time for the whole lot, but is read as the time for one unit."""
    if time is None or all(order.lot_size == 1 for order in orders):
        return None
    title = str(header.cells[time])
    if title_key(title) not in ("duration", "processingtime") or re.search(r"(?i)/|\bper\b|each", title):
        return None
    return (
        f"the column {shown(title)} is read as the time for one unit, and is multiplied by the quantity "
        "of the order; if that is meant, title it `unit time`"
    )
