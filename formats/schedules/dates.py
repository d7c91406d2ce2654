"""Starts and ends that are dates: counting them from an origin, in the instance's unit."""

import dataclasses
import datetime as dt
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, get_args

from ...problem import InputError, Instance, Time
from ...problem.clock import SECONDS, Clock
from ...problem.times import MAX_PLACES, exact, exact_at, time_text
from ..files.calendar_cells import Moment, may_swap, moment_in
from ..files.table import Table, has_no_value, shown
from ..files.table_numbers import number_in
from .matching.labels import mostly
from .matching.stated_times import Durations, lengths_between, usual_unit
from .options import DateOrder, ReadOptions

_UNITS: dict[str, Time] = {
    "week": 604_800,
    "day": 86_400,
    "hour": 3600,
    "minute": 60,
    "second": 1,
    "millisecond": Decimal("0.001"),
}
_SHORT = {"w": "week", "d": "day", "h": "hour", "hr": "hour", "m": "minute", "min": "minute"}
_SHORT |= {"s": "second", "sec": "second", "ms": "millisecond"}
_AMOUNT = re.compile(r"(\d{1,9}(?:\.\d{1,9})?)? ?([a-z]+)")
# Far below the verifier's tolerance, since 20 minutes are no whole decimal of an hour.
_PLACES = 12
_EPOCH = dt.datetime(1970, 1, 1)
_DATE_COLUMNS = ("start", "end", "start day", "end day")
_WHICH_ORDER = "say which with --date-order day-first or --date-order month-first"
_DAY_0 = dt.datetime(1899, 12, 30)
_DAYS_TO_1904 = 1462
_DAY = dt.timedelta(days=1)

Moments = dict[str, list[Moment | None]]


class CalendarTimes(NamedTuple):
    """The columns `start` and `end` in seconds from the origin."""

    seconds: dict[str, list[Time | None]]
    origin: str
    origin_is_guessed: bool = False

    def in_units(
        self, durations: Durations, options: ReadOptions, instance: Instance
    ) -> tuple[dict[str, list[Time | None]], str]:
        """The columns in the instance's unit, and a note on it."""
        given = instance.time_unit if options.time_unit is None else options.time_unit
        unit = self._unit_from_ends(durations) if given is None else _unit(given)
        columns = {
            name: [None if one is None else _divided(one, unit) for one in column]
            for name, column in self.seconds.items()
        }
        name, size = next((entry for entry in _UNITS.items() if not unit % entry[1]), ("second", 1))
        amount = "" if unit == size else f"units of {time_text(round(unit / Decimal(size), _PLACES))} "
        return columns, f"times are counted in {amount}{name}s from {self.origin}"

    def _unit_from_ends(self, durations: Durations) -> Time:
        cause = "there are no ends from which to infer"
        if any(end is not None for end in self.seconds.get("end", ())):
            if unit := usual_unit(durations, lengths_between(self.seconds["start"], self.seconds["end"])):
                return unit
            cause = "the ends do not agree on"
        raise InputError(
            f"the starts are dates, and {cause} the instance's unit of time; "
            "give it, as in --time-unit minutes"
        )


def time_of(
    given: object, instance: Instance, name: str, order: DateOrder | None = None, *, whole_day: bool = False
) -> Time:
    """The argument `name`: a number, or a date on the instance's clock.

    With `whole_day`, a date without a time of day means the end of that day.
    """
    if not isinstance(given, str | dt.date):
        return exact_at(given, name)
    if (number := number_in(given)) is not None:
        return number
    moment = _one_moment(given, order, name)
    if not isinstance(moment, dt.datetime):
        raise InputError(f"{name} {shown(given)} is not a number, nor a date such as '2026-03-02 06:00'")
    if (clock := Clock.of(instance)) is None:
        raise InputError(
            f"{name} {shown(given)} is a date, which needs an instance with an origin and a time_unit"
        )
    if moment.tzinfo is not None:
        raise InputError(f"{name} {shown(given)} has a time zone; give the local time without one")
    is_day = not isinstance(given, dt.datetime) and ":" not in str(given)
    rest_of_day = SECONDS["days"] // SECONDS[clock.unit] if whole_day and is_day else 0
    return exact(round(Decimal(clock.time(moment)), MAX_PLACES)) + rest_of_day


def read_dates(table: Table, options: ReadOptions, instance: Instance) -> CalendarTimes | None:
    """None if the starts are no dates. They count from the instance's origin, unless another is given."""
    if not mostly(_is_moment, table.columns["start"]) and not _are_timestamps(table):
        return None
    moments, order = _moments(table, options.date_order)
    moments = _with_long_durations(moments)
    filled = [(name, row) for name in moments for row, one in enumerate(moments[name]) if one is not None]
    model = moments[filled[0][0]][filled[0][1]]
    kind = _kind(model)
    for name, row in filled:
        if _kind(moments[name][row]) != kind:
            raise InputError(
                f"{table.cell_shown(name, row)} is {_kind(moments[name][row])}, "
                f"but {table.cell_shown(*filled[0])} is {kind}; write all times one way"
            )
    if isinstance(model, dt.time) and options.origin is None:
        raise InputError(
            f"{table.cell_shown(*filled[0])} is a time of day without a date; add the dates, or if all lies "
            "within 24 hours, say when those begin, as in --origin 06:00"
        )
    given = options.origin
    if given is None and instance.origin is not None and isinstance(model, dt.datetime):
        # The instance goes by the wall clock, which knows no time zones.
        given = instance.origin
        for name, row in filled if model.tzinfo else ():
            moments[name][row] = moments[name][row].replace(tzinfo=None)  # type: ignore[union-attr]
    origin = _origin(moments["start"], given, order)
    seconds = {
        name: [None if one is None else _seconds(_since(origin, one)) for one in column]
        for name, column in moments.items()
    }
    if given is None and isinstance(origin, dt.datetime):
        return CalendarTimes(seconds, f"the earliest start, {origin}; --origin sets another", True)
    return CalendarTimes(seconds, str(origin))


def _with_long_durations(moments: Moments) -> Moments:
    """Beside `30:00:00`, a cell `6:00:00` is a duration too. But `24:00` may be a clock's midnight."""
    cells = (one for column in moments.values() for one in column)
    if not any(isinstance(one, dt.timedelta) and one > _DAY for one in cells):
        return moments

    def as_duration(one: Moment | None) -> Moment | None:
        return _since(dt.time(), one) if isinstance(one, dt.time) and one.tzinfo is None else one

    return {name: list(map(as_duration, column)) for name, column in moments.items()}


def may_be_serial_days(table: Table) -> bool:
    """Whether the times could be dates that a spreadsheet has saved as its own numbers, from 2000 to 2100."""
    days = []
    for name in ("start", "end"):
        for cell in table.columns.get(name, ()):
            days.append(day := _serial_day(cell, table))
            if day is None or not 36_526 <= day < 73_051:
                return False
    return any(day % 1 for day in days if day)


def from_serial_days(table: Table) -> Table:
    """The table with those numbers as dates, to the second."""
    dates = {
        name: [
            _DAY_0 + dt.timedelta(seconds=round((_serial_day(cell, table) or 0) * 86_400)) for cell in cells
        ]
        for name, cells in table.columns.items()
        if name in ("start", "end")
    }
    return dataclasses.replace(table, columns={**table.columns, **dates})  # type: ignore[dict-item]


def _serial_day(cell: object, table: Table) -> Time | None:
    day = number_in(cell.replace(",", ".") if isinstance(cell, str) else cell)
    return day + _DAYS_TO_1904 if day is not None and table.counts_from_1904 else day


def _is_moment(cell: object) -> bool:
    return any(moment_in(cell, order) is not None for order in get_args(DateOrder))


def _are_timestamps(table: Table) -> bool:
    """pandas writes a date into JSON as the milliseconds since 1970. These are whole seconds after 2001."""
    cells = (cell for name in ("start", "end") for cell in table.columns.get(name, ()))
    return all(type(cell) is int and 10**12 < cell < 5 * 10**12 and not cell % 1000 for cell in cells)


def _moments(table: Table, given: DateOrder | None) -> tuple[Moments, DateOrder | None]:
    """The columns under the one order of day and month that reads them all, and that order if known."""
    readings: dict[DateOrder, Moments] = {}
    failures = []
    for order in get_args(DateOrder) if given is None else (given,):
        moments: Moments = {
            name: _column(table, name, order) for name in ("start", "end") if name in table.columns
        }
        unread = (
            (row, name)
            for name, column in moments.items()
            for row, one in enumerate(column)
            if one is None and not has_no_value(table.columns[name][row])
        )
        if (failure := next(unread, None)) is None:
            readings[order] = moments
            cells = (cell for name in _DATE_COLUMNS for cell in table.columns.get(name, ()))
            if given is None and not any(map(may_swap, cells)):
                return moments, None
        else:
            failures.append(failure)
    if not readings:
        row, name = max(failures)
        under = "" if given is None else f" under --date-order {given}"
        raise InputError(f"{table.cell_shown(name, row)} is no date like the others{under}")
    (order, moments), *others = readings.items()
    for _, other in others:
        for name, column in moments.items():
            for row, (one, swapped) in enumerate(zip(column, other[name], strict=True)):
                if one != swapped:
                    raise InputError(
                        f"{table.cell_shown(name, row)} may be {one:%d %B} or {swapped:%d %B}; {_WHICH_ORDER}"
                    )
    return moments, None if others else order


def _column(table: Table, name: str, order: DateOrder) -> list[Moment | None]:
    """The day may stand in a column of its own."""
    if _are_timestamps(table):
        return [_EPOCH + dt.timedelta(milliseconds=cell) for cell in table.columns[name]]  # type: ignore[arg-type]
    moments = [moment_in(cell, order) for cell in table.columns[name]]
    for row, cell in enumerate(table.columns.get(f"{name} day", ())):
        if isinstance(clock := moments[row], dt.time):
            day = moment_in(cell, order)
            moments[row] = dt.datetime.combine(day, clock) if isinstance(day, dt.datetime) else None
    if name == "end" and table.titles.get("end day", "") == table.titles.get("start day"):
        # One date for the row is that of its start, and the end may lie after midnight.
        for row, (start, end) in enumerate(zip(_column(table, "start", order), moments, strict=True)):
            if isinstance(end, dt.datetime) and _kind(start) == _kind(end) and end < start:  # type: ignore[operator]
                moments[row] = end + _DAY * (end.date() == start.date() < dt.date.max)  # type: ignore[union-attr]
    return moments


def _kind(moment: Moment | None) -> str:
    if moment is None or isinstance(moment, dt.timedelta):
        return "a span of time"
    kind = "a date" if isinstance(moment, dt.datetime) else "a time of day"
    return kind if moment.tzinfo is None else f"{kind} with a time zone"


def _origin(starts: Sequence[Moment | None], given: object, order: DateOrder | None) -> Moment:
    filled = [start for start in starts if start is not None]
    if given is None:
        return dt.timedelta() if isinstance(filled[0], dt.timedelta) else min(filled, key=_at_its_offset)
    origin = _one_moment(given, order, "--origin")
    if isinstance(origin, dt.datetime) and isinstance(filled[0], dt.datetime):
        if origin.tzinfo is None:
            origin = origin.replace(tzinfo=min(filled).tzinfo)  # type: ignore[union-attr]
    elif origin is None:
        raise InputError(f"--origin {shown(given)} is no date; write it as in '2026-03-02 06:00'")
    if _kind(origin) != _kind(filled[0]):
        raise InputError(f"--origin {shown(given)} is {_kind(origin)}, but each start is {_kind(filled[0])}")
    return origin


def _one_moment(given: object, order: DateOrder | None, name: str) -> Moment | None:
    readings = {moment_in(given, one) for one in ([order] if order else get_args(DateOrder))} - {None}
    if len(readings) > 1:
        raise InputError(f"{name} {shown(given)} has a day and a month that could be swapped; {_WHICH_ORDER}")
    return next(iter(readings), None)


def _since(origin: Moment, moment: Moment) -> dt.timedelta:
    if isinstance(origin, dt.time) and isinstance(moment, dt.time):
        return (dt.datetime.combine(_EPOCH, moment) - dt.datetime.combine(_EPOCH, origin)) % _DAY
    return _at_its_offset(moment) - _at_its_offset(origin)  # type: ignore[operator, return-value]


def _at_its_offset(moment: Moment) -> Moment:
    """Python counts between two dates of one zone by the wall clock, which skips an hour in spring."""
    if isinstance(moment, dt.datetime) and (offset := moment.utcoffset()) is not None:
        return moment.replace(tzinfo=dt.timezone(offset))
    return moment


def _seconds(span: dt.timedelta) -> Time:
    if not span.microseconds:
        return span.days * 86_400 + span.seconds
    return exact(Decimal(span // dt.timedelta(microseconds=1)).scaleb(-6))


def _divided(seconds: Time, unit: Time) -> Time:
    return exact(round(seconds / Decimal(unit), _PLACES))


def _unit(given: object) -> Time:
    """In seconds."""
    seconds: Time = _seconds(given) if isinstance(given, dt.timedelta) else 0
    if match := _AMOUNT.fullmatch(str(given).strip().lower()):
        name = _SHORT.get(match[2]) or _SHORT.get(match[2].removesuffix("s"), match[2].removesuffix("s"))
        seconds = Decimal(match[1] or 1) * _UNITS.get(name, 0)
    if seconds <= 0:
        raise InputError(
            f"--time-unit {shown(given)} is no unit of time; "
            "write seconds, minutes, hours, days or weeks, or an amount such as 15min"
        )
    return seconds
