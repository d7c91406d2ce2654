"""Weekly shifts as arrays, and the conversion between time and a machine's working time.

A weekly pattern is stored once, however many machines and weeks use it. Holidays count among a machine's own
breaks, which are subtracted from the pattern's working time.
"""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from ..problem.clock import DAYS, SECONDS, seconds_of_day, shift_seconds
from ..problem.entities import Calendar
from ..problem.instance import Instance
from .arrays import NONE, Ints, ints, records, run_starts
from .compiled import inline_kernel, inner_kernel, rare_kernel
from .dates import Dates, merged
from .references import Table

AVOID, PAUSE, CONTINUE = range(3)
_RULES = ("avoid", "pause", "continue")

Spans = list[list[int]]  # pairs (from, to), in ticks


class Calendars(NamedTuple):
    is_used: bool  # whether any machine has shifts, or lets operations meet a break
    week: int
    machines: Table
    # By shift. Those of a pattern are consecutive, and count from the beginning of its first.
    shift_from: Ints
    shift_to: Ints
    worked_before_shift: Ints
    # By break of `Dates`, in working time of the machine's pattern.
    worked_before_break: Ints
    lost_through_break: Ints  # to this break and all earlier ones


class WeeklyShifts:
    """An instance's calendars in ticks."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._origin = datetime.fromisoformat(instance.origin or "2000-01-01")
        self._unit = timedelta(seconds=SECONDS[instance.time_unit or "days"])
        self.week = timedelta(weeks=1) * instance.scale // self._unit if instance.calendars else 1
        self.patterns = {name: self._pattern(each) for name, each in instance.calendars.items()}
        """The shifts of one week, from one that begins by time 0. Empty if they leave no gap."""
        self.holidays = {name: self._holiday_breaks(each) for name, each in instance.calendars.items()}

    def _ticks(self, moment: datetime) -> int:
        return (
            (moment - self._origin)
            // timedelta(microseconds=1)
            * self._instance.scale
            // (self._unit // timedelta(microseconds=1))
        )

    def _shifts(self, calendar: Calendar, days: Iterable[date]) -> Spans:
        spans = []
        for day in days:
            for shift in (each for each in calendar.shifts if DAYS[day.weekday()] in each.days):
                begin = datetime.combine(day, time()) + timedelta(seconds=seconds_of_day(shift.begin))
                end = begin + timedelta(seconds=shift_seconds(shift.begin, shift.end))
                spans.append((self._ticks(begin), self._ticks(end)))
        return merged(spans, touching=True)

    def _pattern(self, calendar: Calendar) -> Spans:
        spans = self._shifts(calendar, _days_around(self._origin.date(), 16))
        week = [span for span in spans if -self.week < span[0] <= 0]
        return week if len(spans) > 1 else []

    def _holiday_breaks(self, calendar: Calendar) -> list[tuple[int, int]]:
        """The whole gaps between shifts that the holidays touch."""
        holidays, breaks = set(map(date.fromisoformat, calendar.holidays)), []
        for holiday in holidays:
            days = _days_around(holiday, 8)
            midnights = [self._ticks(datetime.combine(day, time())) for day in days]
            shifts = self._shifts(calendar, (day for day in days if day not in holidays))
            # A shift from before these days may reach into the first of them, so that day is left out.
            edges = [midnights[1] + 1, *(edge for shift in shifts for edge in shift), midnights[-1]]
            gaps = zip(edges[::2], edges[1::2], strict=True)
            breaks += [(begin, end) for begin, end in gaps if begin <= midnights[10] and end >= midnights[8]]
        return [(begin, end) for begin, end in breaks if end > max(begin, 0)]


def _days_around(day: date, count: int) -> list[date]:
    return [day + timedelta(days=offset) for offset in range(-count, count + 1)]


def build_calendars(instance: Instance, shifts: WeeklyShifts, dates: Dates) -> Calendars:
    patterns, whole = list(shifts.patterns.values()), np.int64
    firsts = run_starts(map(len, patterns))
    rows = records(
        len(instance.machines), rule=whole, first=whole, end=whole, phase=whole, weekly=whole, longest=whole
    )
    rows["rule"] = [_RULES.index(machine.break_rule) for machine in instance.machines]
    rows["longest"] = np.iinfo(whole).max
    names = np.array([machine.calendar for machine in instance.machines], object)
    for number, (name, pattern) in enumerate(shifts.patterns.items()):
        if lengths := [end - begin for begin, end in pattern]:
            columns = (firsts[number], firsts[number + 1], pattern[0][0], sum(lengths), max(lengths))
            for field, value in zip(("first", "end", "phase", "weekly", "longest"), columns, strict=True):
                rows[field][names == name] = value
    calendars = Calendars(
        is_used=bool(rows["rule"].any() or rows["weekly"].any()),
        week=shifts.week,
        machines=rows,
        shift_from=ints(begin - pattern[0][0] for pattern in patterns for begin, _ in pattern),
        shift_to=ints(end - pattern[0][0] for pattern in patterns for _, end in pattern),
        worked_before_shift=ints(
            worked for pattern in patterns for worked in run_starts(b - a for a, b in pattern)[:-1]
        ),
        worked_before_break=np.zeros_like(dates.break_to),
        lost_through_break=np.zeros_like(dates.break_to),
    )
    for machine in range(len(rows) if calendars.is_used else 0):
        _count_breaks(calendars, dates, machine)
    return calendars


def _count_breaks(calendars: Calendars, dates: Dates, machine: int) -> None:
    row, own = calendars.machines[machine], slice(*dates.break_start[machine : machine + 2])
    edges = np.array([dates.break_from[own], dates.break_to[own]])
    if row["weekly"] > 0:
        shifts = slice(row["first"], row["end"])
        weeks, rest = np.divmod(edges - row["phase"], calendars.week)
        begins, ends = calendars.shift_from[shifts], calendars.shift_to[shifts]
        edges = weeks * row["weekly"] + (np.clip(rest[..., None], begins, ends) - begins).sum(axis=-1)
    lost = np.maximum(edges[1] - edges[0], 0)
    calendars.lost_through_break[own] = np.cumsum(lost)
    calendars.worked_before_break[own] = edges[0] - np.cumsum(lost) + lost


def listed_breaks(calendars: Calendars, dates: Dates, machine: int, until: int) -> Spans:
    """A machine's breaks that end after 0 and begin by `until`: its own, holidays, and between shifts."""
    row, own = calendars.machines[machine], slice(*dates.break_start[machine : machine + 2])
    breaks = list(zip(dates.break_from[own].tolist(), dates.break_to[own].tolist(), strict=True))
    if row["weekly"] > 0:
        shifts = slice(row["first"], row["end"])
        weeks = np.arange(row["phase"], until + 1, calendars.week)[:, None]
        resumes = np.append(calendars.shift_from[shifts][1:], calendars.week)
        edges = ((weeks + each).ravel().tolist() for each in (calendars.shift_to[shifts], resumes))
        breaks += zip(*edges, strict=True)
    listed = merged(breaks, touching=row["rule"] != AVOID)
    return [span for span in listed if span[1] > 0 and span[0] <= until]


@inner_kernel
def _last_up_to(rising: Ints, first: int, end: int, value: int) -> int:
    """The last place from `first` to before `end` that holds at most `value`, or else NONE."""
    low = first
    while low < end:
        middle = (low + end) >> 1
        if rising[middle] <= value:
            low = middle + 1
        else:
            end = middle
    return low - 1 if low > first else NONE


@rare_kernel
def worked_by(calendars: Calendars, dates: Dates, machine: int, moment: int) -> int:
    """The machine's working time up to a moment, counted from some fixed moment."""
    row, worked = calendars.machines[machine], moment
    if row.weekly > 0:
        weeks = (moment - row.phase) // calendars.week
        rest = moment - row.phase - weeks * calendars.week
        shift = _last_up_to(calendars.shift_from, row.first, row.end, rest)
        in_shift = min(rest, calendars.shift_to[shift]) - calendars.shift_from[shift]
        worked = weeks * row.weekly + calendars.worked_before_shift[shift] + in_shift
    last = _last_up_to(dates.break_from, dates.break_start[machine], dates.break_start[machine + 1], moment)
    if last == NONE:
        return worked
    return int(max(calendars.worked_before_break[last], worked - calendars.lost_through_break[last]))


@rare_kernel
def resumes_after(calendars: Calendars, dates: Dates, machine: int, worked: int) -> int:
    """The inverse: the moment within working time at which so much has been worked."""
    row, first, end = calendars.machines[machine], dates.break_start[machine], dates.break_start[machine + 1]
    last = _last_up_to(calendars.worked_before_break, first, end, worked)
    if last != NONE:
        worked += calendars.lost_through_break[last]
    if row.weekly == 0:
        return worked
    weeks = worked // row.weekly
    rest = worked - weeks * row.weekly
    shift = _last_up_to(calendars.worked_before_shift, row.first, row.end, rest)
    in_week = calendars.shift_from[shift] + rest - calendars.worked_before_shift[shift]
    return int(row.phase + weeks * calendars.week + in_week)


@rare_kernel
def after_work(calendars: Calendars, dates: Dates, machine: int, begin: int, work: int) -> int:
    """When work is done that begins at a moment and stops for every break."""
    if work == 0:
        return begin
    return (
        resumes_after(calendars, dates, machine, worked_by(calendars, dates, machine, begin) + work - 1) + 1
    )


@inline_kernel
def within_shift(calendars: Calendars, machine: int, start: int, duration: int) -> int:
    """The first start from `start` on that lies in one weekly shift with its end, if any is long enough."""
    row = calendars.machines[machine]
    if row.weekly == 0 or duration > row.longest:
        return start
    week_begins = start - (start - row.phase) % calendars.week
    shift = _last_up_to(calendars.shift_from, row.first, row.end, start - week_begins)
    while start + duration > week_begins + calendars.shift_to[shift]:
        shift += 1
        if shift == row.end:
            shift, week_begins = row.first, week_begins + calendars.week
        start = week_begins + calendars.shift_from[shift]
    return start
