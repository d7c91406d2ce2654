"""Reading the sheets Shifts and Holidays."""

import datetime as dt
import re
from collections.abc import Collection, Iterator

from ....problem import Calendar, Shift
from ....problem.clock import DAYS
from ...files.sheet import Sheet, SheetRow
from ...files.table import shown
from .further_sheets import calendar_name, small_table
from .time_cells import TimeCells

_FULL_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TO = re.compile(r"\s?[-–—]\s?| to ")


def calendars_in(shifts: Sheet | None, holidays: Sheet | None, times: TimeCells) -> dict[str, Calendar]:
    """The calendars by name. A holiday that names no calendar holds for all."""
    weeks: dict[str, list[Shift]] = {}
    for name, shift in _shifts(shifts, times) if shifts else ():
        weeks.setdefault(name, []).append(shift)
    free = list(_holidays(holidays, weeks, times)) if holidays else []
    return {
        name: Calendar(week, [day for owner, day in free if owner in (None, name)])
        for name, week in weeks.items()
    }


def _shifts(sheet: Sheet, times: TimeCells) -> Iterator[tuple[str, Shift]]:
    columns, rows = small_table(sheet, ("calendar", "days", "from", "to"), ["shift", "name"], times)
    for row in rows:
        name = sheet.known_name(row, columns["calendar"], None, "calendar")
        if times.origin is None or times.unit is None:
            cause = "shifts need an `origin` and a `time unit` on a sheet Rules (or in rules.csv)"
            raise sheet.fault(row, columns["calendar"], f"{cause}, such as 2027-03-22 06:00 and minutes")
        days = _days(sheet, row, columns["days"])
        begin, end = (_time_of_day(sheet, row, columns[key], times) for key in ("from", "to"))
        yield name, Shift(days, begin, end)


def _days(sheet: Sheet, row: SheetRow, column: int) -> list[str]:
    """Days and ranges of days, as in `Mon-Wed, Fri`. A range may run over the weekend."""
    text = " ".join((sheet.name(row, column) or "").casefold().split())
    days = []
    for entry in re.findall(r"[^,;/+& ]+", _TO.sub("-", text)) or [""]:
        ends = [_weekday(word.removesuffix(".")) for word in entry.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            cause = f"unknown days {shown(entry)}" if entry else "this shift has no days"
            raise sheet.fault(row, column, f"{cause}; write them as in Mon-Fri, or as in Mon, Wed, Sat")
        days += [DAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
    return days


def _weekday(word: str) -> int | None:
    return next((day for day, name in enumerate(_FULL_DAYS) if len(word) > 1 and name.startswith(word)), None)


def _time_of_day(sheet: Sheet, row: SheetRow, column: int, times: TimeCells) -> str:
    span = times.span(sheet, row, column)
    if span is None or span > dt.timedelta(days=1):
        cause = f"expected a time of day such as 06:00, not {shown(row.cells.get(column, ''))}"
        raise sheet.fault(row, column, cause)
    return (dt.datetime.min + span).time().isoformat()


def _holidays(sheet: Sheet, known: Collection[str], times: TimeCells) -> Iterator[tuple[str | None, str]]:
    columns, rows = small_table(sheet, ("date",), ("calendar", "holiday", "name"), times)
    for row in rows:
        day = times.date(sheet, row, columns["date"])
        if day.time() != dt.time():
            cause = "a holiday is a whole day; for a part of one, give the machines a break"
            raise sheet.fault(row, columns["date"], cause)
        if not known:
            cause = "a holiday needs a calendar, but none has a shift; add them on a sheet Shifts"
            raise sheet.fault(row, columns["date"], cause)
        yield calendar_name(sheet, row, columns.get("calendar"), known), day.date().isoformat()
