"""Times for people: dates, hours and minutes where the instance has an origin and a unit, else numbers."""

from typing import NamedTuple, Self

from ..problem import Instance, Number
from ..problem.clock import SECONDS, Clock
from ..problem.times import exact, time_text


class TimeWords(NamedTuple):
    """Writes the times of one instance."""

    clock: Clock | None

    @classmethod
    def of(cls, instance: Instance) -> Self:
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
