"""When a machine works: its weekly shifts, less its holidays and its own breaks.

Times are converted to the working time that has passed by then, and back. Both take a binary search, however
many weeks lie between. Nothing here is shared with a solver.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from itertools import accumulate

from ..problem import Calendar, Instance, Machine, Number, Time
from ..problem.clock import DAYS, Clock, seconds_of_day, shift_seconds
from ..problem.times import exact, exact_arithmetic

Interval = tuple[Time, Time]


class _Week:
    """Stretches of working time that repeat every `length`, with a break after each."""

    def __init__(self, stretches: list[Interval], length: Time) -> None:
        self._first, self._length = stretches[0][0], length
        self._begins = [begin - self._first for begin, _ in stretches]
        self._ends = [end - self._first for _, end in stretches]
        self._before: list[Time] = [0, *accumulate(end - begin for begin, end in stretches)]
        self.longest = max(end - begin for begin, end in stretches)

    def worked(self, time: Time) -> Time:
        weeks, rest = _floor_divmod(time - self._first, self._length)
        place = bisect_right(self._begins, rest) - 1
        before = weeks * self._before[-1] + self._before[place]
        return before + min(rest, self._ends[place]) - self._begins[place]

    def time_at(self, work: Time, *, latest: bool) -> Time:
        weeks, rest = _floor_divmod(work, self._before[-1])
        if not rest and not latest:
            weeks, rest = weeks - 1, self._before[-1]
        place = (bisect_right if latest else bisect_left)(self._before, rest) - 1
        return self._first + weeks * self._length + self._begins[place] + rest - self._before[place]

    def stretch_end(self, time: Time) -> Time:
        rest = _floor_divmod(time - self._first, self._length)[1]
        return time - rest + self._ends[bisect_right(self._begins, rest) - 1]


class WorkingTime:
    """A week's pattern, or all time if there is none, without the `closed` intervals."""

    def __init__(self, week: _Week | None, closed: Iterable[Interval]) -> None:
        self._week, self._closed = week, merged(closed)
        self._begins = [begin for begin, _ in self._closed]
        self._lost: list[Time] = [0, *accumulate(self._weekly(b) - self._weekly(a) for a, b in self._closed)]
        self._worked_before = [
            self._weekly(a) - lost for a, lost in zip(self._begins, self._lost, strict=False)
        ]

    def without(self, breaks: Iterable[tuple[Number, Number]]) -> "WorkingTime":
        """The same, less these breaks."""
        return WorkingTime(self._week, [*self._closed, *((exact(a), exact(b)) for a, b in breaks)])

    def worked(self, time: Time) -> Time:
        """The working time that has passed by this time, counted from a fixed moment."""
        begun = bisect_right(self._begins, time)
        if begun and time < self._closed[begun - 1][1]:
            return self._worked_before[begun - 1]
        return self._weekly(time) - self._lost[begun]

    def time_at(self, work: Time, *, latest: bool = False) -> Time:
        """The first time at which `worked` is this much, or the last. They differ only around a break."""
        work += self._lost[(bisect_right if latest else bisect_left)(self._worked_before, work)]
        return work if self._week is None else self._week.time_at(work, latest=latest)

    def resumes(self, time: Time) -> Time:
        """The first moment of working time from this one."""
        return self.time_at(self.worked(time), latest=True)

    def advance(self, time: Time, work: Time) -> Time:
        """When so much work is done that may begin at this time."""
        return self.time_at(self.worked(time) + work) if work else time

    def stretch_end(self, time: Time) -> Time | None:
        """The end of the stretch of working time that holds this time or ends at it, if it has one."""
        ends = self._begins[(place := bisect_left(self._begins, time)) : place + 1]
        return min(ends if self._week is None else [*ends, self._week.stretch_end(time)], default=None)

    def breaks(self, begin: Time, end: Time) -> Iterator[Interval]:
        """The whole breaks that have not ended by `begin`, and begin before `end`."""
        time: Time | None = begin
        if self.resumes(begin) == begin:
            time = self.stretch_end(begin)
        while time is not None and (stops := self.time_at(self.worked(time))) < end:
            resumes = self.resumes(time)
            yield stops, resumes
            time = self.stretch_end(resumes)

    def fits(self, length: Time) -> bool:
        """Whether so much work ever fits between two breaks."""
        return self._week is None or length <= self._week.longest

    def fitting_start(self, time: Time, length: Time) -> Time:
        """The first start from this time for work that must lie between breaks. It must fit somewhere."""
        while (met := next(self.breaks(time, time + length), None)) is not None:
            time = met[1]
        return time

    def _weekly(self, time: Time) -> Time:
        return time if self._week is None else self._week.worked(time)


def working_times(instance: Instance) -> dict[str, WorkingTime]:
    """By machine, for those that do not always work. Machines with the same calendar share its arithmetic.

    The own breaks of a machine under `avoid` are left out: `dates.Breaks` checks each of them by itself.
    """
    by_calendar: dict[str | None, WorkingTime] = {}
    found = {}
    for machine in instance.machines:
        own = () if machine.break_rule == "avoid" else machine.breaks
        if own or machine.calendar is not None:
            if machine.calendar not in by_calendar:
                by_calendar[machine.calendar] = _shifts_of(instance, machine)
            shifts = by_calendar[machine.calendar]
            found[machine.id] = shifts.without(own) if own else shifts
    return found


@exact_arithmetic()
def breaks_between(instance: Instance, machine: Machine, begin: Number, end: Number) -> list[Interval]:
    """When a machine does not work between two times: its own breaks, holidays, and outside shifts."""
    begin, end = exact(begin), exact(end)
    breaks = _shifts_of(instance, machine).without(machine.breaks).breaks(begin, end)
    return [(exact(max(stops, begin)), exact(min(resumes, end))) for stops, resumes in breaks]


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """In order. Those that touch or overlap become one, and empty ones are dropped."""
    joined: list[Interval] = []
    for begin, end in sorted(intervals):
        if joined and begin <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif begin < end:
            joined.append((begin, end))
    return joined


def _shifts_of(instance: Instance, machine: Machine) -> WorkingTime:
    if machine.calendar is None or (clock := Clock.of(instance)) is None:
        return WorkingTime(None, ())
    calendar = instance.calendars[machine.calendar]
    length = clock.duration(timedelta(weeks=1))
    # Of three weeks in a row, the middle one has the shifts of both its neighbours joined to its own.
    stretches = merged(shift for day in range(-7, 15) for shift in _shifts_on(day, calendar, clock))
    week = [(begin, end) for begin, end in stretches if 0 <= begin < length]
    return WorkingTime(_Week(week, length) if week else None, _holidays(calendar, clock))


def _shifts_on(day: int, calendar: Calendar, clock: Clock) -> Iterator[Interval]:
    """The shifts that begin so many days after the origin's, be it a holiday or not."""
    since_midnight = clock.origin - datetime.combine(clock.origin, datetime.min.time())
    for shift in calendar.shifts:
        if DAYS[(clock.origin.weekday() + day) % 7] in shift.days:
            begin = timedelta(day, seconds_of_day(shift.begin)) - since_midnight
            end = begin + timedelta(seconds=shift_seconds(shift.begin, shift.end))
            yield clock.duration(begin), clock.duration(end)


def _holidays(calendar: Calendar, clock: Clock) -> Iterator[Interval]:
    """The parts of the holidays' shifts that no shift of a working day covers."""
    holidays = {(date.fromisoformat(day) - clock.origin.date()).days for day in calendar.holidays}
    for day in holidays:
        neighbours = {day - 1, day + 1} - holidays
        kept = merged(shift for other in neighbours for shift in _shifts_on(other, calendar, clock))
        for begin, end in _shifts_on(day, calendar, clock):
            for kept_from, kept_to in kept:
                yield begin, min(end, kept_from)
                begin = max(begin, kept_to)
            yield begin, end


def _floor_divmod(value: Time, size: Time) -> tuple[Time, Time]:
    """Decimals round a quotient towards zero."""
    count, rest = value // size, value % size
    return (count - 1, rest + size) if rest < 0 else (count, rest)
