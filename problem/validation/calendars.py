"""Checks the origin and the calendars, and gives each date, day and time of day its one spelling."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from ..clock import DAYS, Clock, seconds_of_day, shift_seconds
from ..entities import Calendar, Shift
from ..errors import InputError
from ..times import MAX_PLACES, Time
from .values import as_list, as_mapping, check_name

_FULL_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NAMED = {name: day for day, full in zip(DAYS, _FULL_DAYS, strict=True) for name in (full, full[:3])}


def checked_origin(origin: object) -> str | None:
    """The origin as ISO text, with seconds only if it has any."""
    if origin is None:
        return None
    moment = _moment(origin, "origin", "a date and time such as 2027-03-22T06:00")
    if moment.microsecond:
        raise InputError(f"origin: {origin} is not a whole second")
    return moment.isoformat().removesuffix(":00")


def checked_calendars(calendars: object, clock: Clock | None) -> dict[str, Calendar]:
    """The calendars by name. Each has a shift, and so some working time in every week after its holidays."""
    checked = {}
    for name, calendar in as_mapping(calendars, "calendars").items():
        place = f"calendar {check_name(name, 'calendars')!r}"
        if not isinstance(calendar, Calendar):
            raise InputError(f"{place}: expected Calendar, not {type(calendar).__name__}")
        if clock is None:
            raise InputError(
                f"{place} needs the instance's origin, the date and time of time 0, and its time_unit; "
                'state both, such as "2027-03-22T06:00" and "minutes"'
            )
        entries = enumerate(as_list(calendar.shifts, "shifts", f"{place}, shifts"), 1)
        shifts = tuple(_shift(entry, clock, f"{place}, shift {number}") for number, entry in entries)
        if not shifts:
            raise InputError(f"{place} has no shift, and so no working time; give it at least one")
        days = as_list(calendar.holidays, "dates", f"{place}, holidays")
        holidays = dict.fromkeys(_holiday(day, f"{place}, holidays") for day in days)
        checked[name] = Calendar(shifts, tuple(holidays))
    return checked


def boundaries(calendar: Calendar, clock: Clock) -> Iterator[Time]:
    """A time for each beginning and end of a shift. All others differ from these by whole days."""
    return (_first_time(text, clock) for shift in calendar.shifts for text in (shift.begin, shift.end))


def regular_from(calendar: Calendar, clock: Clock) -> Time:
    """A time from which no holiday removes a shift."""
    two_days = clock.duration(timedelta(days=2))
    return max([0, *(clock.time(datetime.fromisoformat(day)) + two_days for day in calendar.holidays)])


def weekly_work(calendar: Calendar, clock: Clock) -> Time:
    """A lower bound on the working time of a week. Only shifts that begin on one day are taken to overlap."""
    longest: dict[str, int] = {}
    for shift in calendar.shifts:
        for day in shift.days:
            longest[day] = max(longest.get(day, 0), shift_seconds(shift.begin, shift.end))
    # A moment lies in the longest shifts of at most two days.
    return clock.duration(timedelta(seconds=max(*longest.values(), sum(longest.values()) // 2)))


def _shift(entry: object, clock: Clock, place: str) -> Shift:
    if not isinstance(entry, tuple | list) or len(entry) != len(Shift._fields):
        raise InputError(f"{place}: expected Shift(days, begin, end), not {entry!r}")
    days = {_day(name, place) for name in as_list(entry[0], "days", f"{place}, days")}
    if not days:
        raise InputError(f"{place} has no day; list some of {', '.join(DAYS)}")
    begin = _time_of_day(entry[1], clock, f"{place}, from")
    end = _time_of_day("00:00" if entry[2] in ("24:00", "24:00:00") else entry[2], clock, f"{place}, to")
    return Shift(tuple(day for day in DAYS if day in days), begin, end)


def _day(name: object, place: str) -> str:
    if not isinstance(name, str) or name.casefold() not in _DAY_NAMED:
        raise InputError(f"{place}, days: expected each to be one of {', '.join(DAYS)}, not {name!r}")
    return _DAY_NAMED[name.casefold()]


def _time_of_day(value: object, clock: Clock, place: str) -> str:
    text = value.isoformat() if isinstance(value, time) else value
    if not isinstance(text, str) or not re.fullmatch(r"([01]?[0-9]|2[0-3])(:[0-5][0-9]){1,2}", text):
        raise InputError(f'{place}: expected a time of day such as "06:00", not {value!r}')
    hours, minutes, *seconds = map(int, text.split(":"))
    text = time(hours, minutes, sum(seconds)).isoformat().removesuffix(":00")
    if _first_time(text, clock) * 10**MAX_PLACES % 1:
        raise InputError(
            f"{place}: {text} cannot be expressed exactly in {clock.unit} from the origin at "
            f"{clock.origin.time().isoformat().removesuffix(':00')}; use a finer time_unit"
        )
    return text


def _first_time(text: str, clock: Clock) -> Time:
    seconds = seconds_of_day(text) - seconds_of_day(clock.origin.time().isoformat())
    return clock.duration(timedelta(seconds=seconds) % timedelta(days=1))


def _holiday(day: object, place: str) -> str:
    moment = _moment(day, place, "a date such as 2027-03-29")
    if moment.time() != time():
        raise InputError(f"{place}: {day} has a time of day; for a part of a day, give the machines a break")
    return moment.date().isoformat()


def _moment(value: object, place: str, expected: str) -> datetime:
    text = value.isoformat() if isinstance(value, date) else value
    try:
        moment = datetime.fromisoformat(text if isinstance(text, str) else "")
    except ValueError:
        raise InputError(f"{place}: expected {expected}, not {value!r}") from None
    if moment.tzinfo is not None:
        raise InputError(f"{place}: {value} has a time zone; give the local time without one")
    return moment
