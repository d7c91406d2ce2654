"""Times as dates on the wall clock, which knows no time zones and no summer time."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple, Self

from .errors import LimitError
from .times import Number, Time, exact, exact_arithmetic, time_text

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400}
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

# More places than an instance keeps, so that it notices a time that it has to round.
_LAST_PLACE = Decimal("1e-12")


@dataclass(frozen=True)
class Clock:
    """Time 0 is `origin`, and `unit` is a key of `SECONDS`."""

    origin: datetime
    unit: str

    @classmethod
    def of(cls, instance: Any) -> Self | None:
        """The clock of an instance, or None unless it has both an origin and a time unit."""
        if instance.origin is None or instance.time_unit is None:
            return None
        return cls(datetime.fromisoformat(instance.origin), instance.time_unit)

    @exact_arithmetic()
    def moment(self, time: Number) -> datetime:
        """The date of a time, to the microsecond. Raises `LimitError` outside the years 1 to 9999."""
        try:
            return self.origin + timedelta(microseconds=round(exact(time) * SECONDS[self.unit] * 10**6))
        except OverflowError:
            raise LimitError(f"the time {time_text(time)} lies outside the years 1 to 9999") from None

    def time(self, moment: datetime) -> Time:
        """The time of a date, which is negative before the origin."""
        return self.duration(moment - self.origin)

    @exact_arithmetic()
    def duration(self, length: timedelta) -> Time:
        """The length in the unit of time, to twelve decimal places."""
        microseconds = Decimal(length // timedelta(microseconds=1))
        return exact((microseconds / (SECONDS[self.unit] * 10**6)).quantize(_LAST_PLACE))

    def text(self, time: Number) -> str:
        """Such as "Mon 2027-03-22 06:00", with seconds if there are any. Past the year 9999, a number."""
        try:
            moment = self.moment(time) + timedelta(milliseconds=500)
        except (LimitError, OverflowError):
            return time_text(time)
        return f"{DAYS[moment.weekday()]} {moment.isoformat(' ', 'seconds').removesuffix(':00')}"


class TimeWords(NamedTuple):
    """Times for people: dates, hours and minutes where the instance has a clock, and otherwise numbers."""

    clock: Clock | None

    @classmethod
    def of(cls, instance: Any) -> Self:
        return cls(Clock.of(instance))

    def moment(self, time: Number) -> str:
        """Such as "Mon 2027-03-22 06:00"."""
        return time_text(time) if self.clock is None else self.clock.text(time)

    def length(self, time: Number) -> str:
        """Such as "26 h 30 min", to the second. Less than that stays a number, so that it is not 0."""
        if self.clock is None or not time:
            return time_text(time)
        minutes, seconds = divmod(abs(round(exact(time) * SECONDS[self.clock.unit])), 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        words = " ".join(f"{amount} {unit}" for amount, unit in parts if amount)
        return "-" * (time < 0) + words if words else f"{time_text(time)} {self.clock.unit}"

    def makespan(self, time: Number) -> str:
        """The number, as in JSON, and the date on which the schedule ends."""
        return time_text(time) + ("" if self.clock is None else f" (ends {self.moment(time)})")


def moment_text(instance: Any, time: Number) -> str:
    """A moment for a message: a date if the instance has a clock, and otherwise a number."""
    return TimeWords.of(instance).moment(time)


def seconds_of_day(text: str) -> int:
    """The seconds from midnight to a shift's "HH:MM" or "HH:MM:SS"."""
    return sum(int(part) * size for part, size in zip(text.split(":"), (3_600, 60, 1), strict=False))


def shift_seconds(begin: str, end: str) -> int:
    """The length of a shift, which runs past midnight if it does not end after it begins."""
    return (seconds_of_day(end) - seconds_of_day(begin)) % SECONDS["days"] or SECONDS["days"]
