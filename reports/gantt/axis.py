"""The time axis, on which the times when no machine works are narrow, and its ticks."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...problem import LimitError
from ...problem.clock import DAYS, SECONDS, Clock
from .breaks import Span, within, without

# A closed time shrinks by this factor, and to at most a part of the mean time between two of them.
_SHRINKING, _WIDEST_CLOSED = 6, 1 / 3
_DAY_ROOM, _HOUR_ROOM, _NUMBER_ROOM = 0.8, 0.45, 0.7  # in inches
_CLOCK_STEPS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600)  # in seconds


class Tick(NamedTuple):
    """A day's label begins at its tick. Any other is centred on it."""

    time: float
    text: str
    is_day: bool = False


class TimeAxis:
    """Converts between times and shares of the axis, which run from 0 to 1."""

    def __init__(self, times: Span, closed: Sequence[Span], clock: Clock | None) -> None:
        self.times, self.clock = times, clock if clock is not None and _has_dates(clock, times) else None
        self._open = without([times], closed)
        self._open_time = sum(ends - begins for begins, ends in self._open)
        # One more stretch lies on either side, so that a figure's limits can be widened.
        span = times[1] - times[0]
        self._edges = np.array([times[0] - span, times[0], *chain(*closed), times[1], times[1] + span])
        lengths = np.diff(self._edges)
        widest = _WIDEST_CLOSED * self._open_time / len(self._open)
        lengths[2:-1:2] = np.minimum(lengths[2:-1:2] / _SHRINKING, widest)
        self._length = float(lengths[1:-1].sum())
        self._shares = np.cumsum([-span, *lengths]) / self._length

    def share(self, time: Any) -> Any:
        """Of one time or of an array."""
        return np.interp(time, self._edges, self._shares)

    def time(self, share: Any) -> Any:
        """The inverse of `share`."""
        return np.interp(share, self._shares, self._edges)

    def ticks(self, inches: float) -> list[Tick]:
        """The ticks that have room on an axis of this length. None lies within a closed time."""
        if self.clock is None:
            least = self._length * _NUMBER_ROOM / inches
            power = 10.0 ** math.floor(math.log10(least))
            step = next((factor * power for factor in (1, 2, 5) if factor * power >= least), 10 * power)
            numbers = [Tick(time, f"{time:.12g}") for time in self._multiples(step, 0)]
            return self._spaced(numbers, 0.9 * _NUMBER_ROOM / inches, math.inf)
        days = self._spaced(list(self._days(self.clock, inches)), _DAY_ROOM / inches, 1)
        return days + self._spaced(list(self._hours(self.clock, inches)), _HOUR_ROOM / inches, math.inf)

    def _multiples(self, step: float, zero: float) -> Iterator[float]:
        for begins, ends in self._open:
            numbers = range(math.ceil((begins - zero) / step), math.floor((ends - zero) / step) + 1)
            yield from (zero + number * step for number in numbers)

    def _days(self, clock: Clock, inches: float) -> Iterator[Tick]:
        """Each day at the time when its work begins. Where days are too many, only Mondays."""
        first, last = (clock.moment(time).toordinal() for time in self.times)
        crowding = (last - first) * _DAY_ROOM / inches
        stride = 1 if crowding <= 3 else 7 * math.ceil(crowding / 7)
        for number in range(first + (1 - first) % min(stride, 7), last + 1, stride):
            day = dt.datetime.fromordinal(number)
            midnight = float(clock.time(day))
            hours = midnight, midnight + stride * SECONDS["days"] / SECONDS[clock.unit]
            if (work := next(within(self._open, hours), None)) is not None:
                day = day if stride == 1 else clock.moment(work[0])
                text = f"{DAYS[day.weekday()]} {day:%d %b}" if last - first < 365 else f"{day:%Y-%m-%d}"
                yield Tick(work[0], text, is_day=True)

    def _hours(self, clock: Clock, inches: float) -> Iterator[Tick]:
        unit = SECONDS[clock.unit]
        least = _HOUR_ROOM / inches * self._length * unit
        if step := next((step for step in _CLOCK_STEPS if step >= least * (1 if step >= 60 else 1.5)), None):
            midnight = float(clock.time(dt.datetime.combine(clock.origin, dt.time())))
            for time in self._multiples(step / unit, midnight):
                moment = clock.moment(time) + dt.timedelta(milliseconds=500)
                yield Tick(time, f"{moment:%H:%M}" if step >= 60 else f"{moment:%H:%M:%S}")

    def _spaced(self, ticks: Sequence[Tick], room: float, limit: float) -> list[Tick]:
        """Of two that are too close the later stays, since work begins there after a closed time."""
        kept = []
        for tick in reversed(ticks):
            if (share := self.share(tick.time)) + room <= limit:
                kept.append(tick)
                limit = share
        return kept[::-1]


def _has_dates(clock: Clock, times: Span) -> bool:
    try:
        return all(clock.moment(time).year < dt.MAXYEAR for time in times)
    except LimitError:
        return False
