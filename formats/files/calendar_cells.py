"""Parsing a cell as a date, a time of day or a duration."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from typing import Literal

from .table_numbers import bare_text

DateOrder = Literal["day-first", "month-first"]
Moment = dt.datetime | dt.time | dt.timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)
_DAYS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
    r"(?P<one>\d{1,2})(?P<mark>[-/.])(?P<other>\d{1,2})(?P=mark)(?P<year>\d{4}|\d\d)",
    r"(?P<day>\d{1,2})\.?[- ](?P<name>[a-z]{3,9})\.?[- ](?P<year>\d{4}|\d\d)",
    r"(?P<name>[a-z]{3,9})\.? (?P<day>\d{1,2}),? (?P<year>\d{4})",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DATES = [re.compile(rf"{_WEEKDAY}{day}(?:(?:t|,? ){_CLOCK})?") for day in _DAYS]
_TIME_OF_DAY = re.compile(_CLOCK)
_SPAN = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?")
_YEAR_LAST = re.compile(r"(?<![\d:.])\d\d?[-/.]\d\d?[-/.]\d\d")
_LONGEST = 60


def moment_in(cell: object, order: DateOrder) -> Moment | None:
    """The date, time of day or span in a cell. `order` matters only where the year does not come first."""
    if isinstance(cell, dt.datetime | dt.time | dt.timedelta):
        if cell != cell:  # pandas' NaT
            return None
        return cell.to_pydatetime(warn=False) if hasattr(cell, "to_pydatetime") else cell
    if isinstance(cell, dt.date):
        return dt.datetime.combine(cell, dt.time())
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    if _PLAIN.fullmatch(cell):  # The usual form, for which there is a quick way.
        with suppress(ValueError):
            return dt.datetime.fromisoformat(cell)
    text = " ".join(bare_text(unicodedata.normalize("NFKC", cell)).lower().split())
    with suppress(ValueError):
        for pattern in _DATES:
            if match := pattern.fullmatch(text):
                return dt.datetime.combine(_day(match.groupdict(), order), _clock(match))
        if (match := _TIME_OF_DAY.fullmatch(text)) and int(match["hour"]) < 24:
            return _clock(match)
        if match := _SPAN.fullmatch(text):
            days, hours, minutes, seconds = (float(one.replace(",", ".")) for one in match.groups("0"))
            return dt.timedelta(days, seconds, minutes=minutes, hours=hours)
    return None


def has_time_of_day(cell: object) -> bool:
    """Whether a cell that holds a date says more than the day."""
    return isinstance(cell, dt.datetime) or ":" in unicodedata.normalize("NFKC", str(cell))


def may_swap(cell: object) -> bool:
    """Whether a cell's meaning can depend on the order of day and month."""
    return isinstance(cell, str) and (not cell.isascii() or _YEAR_LAST.search(cell) is not None)


def _day(parts: dict[str, str], order: DateOrder) -> dt.date:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    if "name" in parts:
        return dt.date(year, _MONTHS.index(parts["name"][:3]) + 1, int(parts["day"]))
    day, month = ("one", "other") if order == "day-first" else ("other", "one")
    return dt.date(year, int(parts.get("month") or parts[month]), int(parts.get("day") or parts[day]))


def _clock(match: re.Match[str]) -> dt.time:
    hour, minute, second = (int(match[name] or 0) for name in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return dt.time(hour, minute, second, int((match["part"] or "").ljust(6, "0")[:6]), _zone(match["zone"]))


def _zone(text: str | None) -> dt.timezone | None:
    if not text or text.isalpha():
        return dt.UTC if text else None
    offset = dt.timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return dt.timezone(-offset if text[0] == "-" else offset)
