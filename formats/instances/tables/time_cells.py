"""The cells that hold a moment or a duration: numbers in their column's unit, dates, and `h:mm`."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal, get_args

from ....problem import InputError, Time
from ....problem.times import exact
from ...files.calendar_cells import DateOrder, Moment, has_time_of_day, may_swap, moment_in
from ...files.sheet import Sheet, SheetRow
from ...files.table import has_no_value, shown
from ...files.table_numbers import is_number
from .units import SECONDS_IN, unit_of

Meaning = Literal["earliest", "latest", "exact"]

_PLACES = 12  # More than an instance keeps, so that it notices a time that it has to round.
_SERIAL_DAY_0 = dt.datetime(1899, 12, 30)
_DAY = dt.timedelta(days=1)
_ON_RULES = "on a sheet Rules (or in rules.csv)"


class TimeCells:
    """Reads the times of all sheets of an instance. `dates` are the cells that may show the order of day
    and month. The sheet Rules sets `origin` and `unit`.
    """

    def __init__(self, dates: Iterable[object], notes: list[str]) -> None:
        self.origin: dt.datetime | None = None
        self.unit: str | None = None
        self._dates, self._notes = dates, notes
        self._units: dict[tuple[Sheet, int | None], str | None] = {}
        self._first_unit: tuple[str, str] | None = None
        self._noted: set[tuple[Sheet, int | None]] = set()

    def read_unit(self, sheet: Sheet, place: str, title: object, column: int | None = None) -> None:
        """Take the unit in a title's brackets as that of a column, or else of the whole sheet."""
        unit = self._units[sheet, column] = unit_of(str(title))
        if unit is None:
            return
        first_unit, first_title = self._first_unit = self._first_unit or (unit, str(title))
        if self.unit is None and unit != first_unit:
            raise InputError(
                f"{place}: {shown(title)} is in {unit}, but {shown(first_title)} is in {first_unit}; "
                f"write all times in one unit, or state a `time unit` {_ON_RULES} to have them converted"
            )
        if self.unit is not None and unit not in SECONDS_IN:
            raise InputError(f"{place}: {unit} have no fixed length; write the times in {self.unit}")

    def read_units(self, sheet: Sheet, header: SheetRow, columns: Iterable[int | None]) -> None:
        """Take the unit of each of these columns from its title."""
        for column in columns:
            if column in header.cells:
                self.read_unit(sheet, sheet.place(header, column), header.cells[column], column)

    def unit_in(self, sheet: Sheet, column: int | None) -> str | None:
        """The unit that the titles give for a column."""
        return self._units.get((sheet, column)) or self._units.get((sheet, None))

    def converted(self, number: Time, sheet: Sheet, column: int | None) -> Time:
        """A number of a column, in the instance's unit."""
        if self.unit is None or (unit := self.unit_in(sheet, column)) in (None, self.unit):
            return number
        return self._in_unit(Fraction(number) * SECONDS_IN[str(unit)])

    def duration(self, sheet: Sheet, row: SheetRow, column: int | None) -> Time | None:
        """A number, or `h:mm`."""
        if (length := self.hours_and_minutes(sheet, row, column)) is not None:
            return length
        number = sheet.time(row, column)
        return None if number is None else self.converted(number, sheet, column)

    def hours_and_minutes(self, sheet: Sheet, row: SheetRow, column: int | None) -> Time | None:
        """A duration, if it is written as `h:mm`."""
        if (length := self.span(sheet, row, column)) is None:
            return None
        if self.unit is None:
            raise self._fault(
                sheet,
                row,
                column,
                f"is a date or a time of day; write times as plain numbers, "
                f"or state a `time unit` {_ON_RULES}",
            )
        return self._length(length)

    def span(self, sheet: Sheet, row: SheetRow, column: int | None) -> dt.timedelta | None:
        """The length of an `h:mm`, which is also a time of day's distance from midnight."""
        found = _parsed(sheet.cell(row, column), "day-first")
        if isinstance(found, dt.time) and found.tzinfo is None:
            return dt.datetime.combine(dt.date.min, found) - dt.datetime.min
        # A spreadsheet shows 30 hours as 6:00 on the first day of its calendar.
        if isinstance(found, dt.datetime) and (found.year, found.month) == (1900, 1) and not found.tzinfo:
            return found - dt.datetime(1899, 12, 31)
        return found if isinstance(found, dt.timedelta) and found >= dt.timedelta() else None

    def moment(self, sheet: Sheet, row: SheetRow, column: int | None, meaning: Meaning) -> Time | None:
        """A number, or a date. A `latest` day counts whole, and an `earliest` may precede the origin."""
        if has_no_value(cell := sheet.cell(row, column)):
            return None
        if is_number(cell):
            return self._counted_moment(sheet, row, column)
        date = self.date(sheet, row, column)
        if self.origin is None or self.unit is None:
            raise self._fault(
                sheet,
                row,
                column,
                f"is a date, which needs an `origin` and a `time unit` {_ON_RULES}, such as "
                "2027-03-22 06:00 and minutes; or write times as plain numbers",
            )
        since = date - self.origin
        if meaning == "latest" and not has_time_of_day(cell):
            since += _DAY
        elif meaning == "latest" and isinstance(cell, dt.datetime) and cell.time() == dt.time():
            self.note(sheet, row, column, "is the start of that day; for its end, format it as a date alone")
        if since < dt.timedelta() and meaning != "earliest":
            cure = "move the origin back, and set `now` to the moment from which to plan"
            raise self._fault(sheet, row, column, f"lies before the origin, {self.origin}; {cure}")
        return self._length(max(since, dt.timedelta()))

    def date(self, sheet: Sheet, row: SheetRow, column: int | None) -> dt.datetime:
        """The date in a cell, with its time of day."""
        cell = sheet.cell(row, column)
        readings = _readings(cell)
        if len(set(readings.values())) > 1:
            if len(self._orders_needed) != 1:
                one, other = readings.values()
                cure = f"write the year first, as in {one:%Y-%m-%d}"
                raise self._fault(sheet, row, column, f"may be {one:%d %B} or {other:%d %B}; {cure}")
            readings = {order: readings[order] for order in self._orders_needed}
        date = next(iter(readings.values()), None)
        if date is None:
            cause = "is no date" if is_number(cell) else "is not a number or a date"
            raise self._fault(sheet, row, column, f"{cause}; write a date as in 2027-03-22 06:00")
        if date.tzinfo is not None:
            raise self._fault(sheet, row, column, "has a time zone; give the local time without one")
        return date

    def note(self, sheet: Sheet, row: SheetRow, column: int | None, remark: str) -> None:
        """Tell of the first doubtful cell of a column."""
        if (sheet, column) not in self._noted:
            self._noted.add((sheet, column))
            self._notes.append(str(self._fault(sheet, row, column, remark)))

    def _counted_moment(self, sheet: Sheet, row: SheetRow, column: int | None) -> Time:
        number = sheet.time(row, column) or 0
        if self.origin and -31 < number - (self.origin - _SERIAL_DAY_0).days < 366:
            self.note(sheet, row, column, "is counted from the origin; if it is a date, format it as one")
        return self.converted(number, sheet, column)

    @cached_property
    def _orders_needed(self) -> set[DateOrder]:
        """25/03/2027 can only have the day first, and so shows how to read 01/04/2027."""
        readings = map(_readings, set(filter(may_swap, self._dates)))
        return {order for each in readings if len(each) == 1 for order in each}

    def _length(self, span: dt.timedelta) -> Time:
        return self._in_unit(Fraction(span // dt.timedelta(microseconds=1), 10**6))

    def _in_unit(self, seconds: Fraction) -> Time:
        return exact(Decimal(f"{round(seconds / SECONDS_IN[str(self.unit)] * 10**_PLACES)}e-{_PLACES}"))

    def _fault(self, sheet: Sheet, row: SheetRow, column: int | None, cause: str) -> InputError:
        return sheet.fault(row, column, f"{shown(sheet.cell(row, column) or '')} {cause}")


def _readings(cell: object) -> dict[DateOrder, dt.datetime]:
    found = {order: _parsed(cell, order) for order in get_args(DateOrder)}
    return {order: date for order, date in found.items() if isinstance(date, dt.datetime)}


def _parsed(cell: object, order: DateOrder) -> Moment | None:
    """Most cells are plain numbers, which are passed over quickly."""
    if isinstance(cell, str) and cell.replace(".", "", 1).isdecimal():
        return None
    return moment_in(cell, order)
