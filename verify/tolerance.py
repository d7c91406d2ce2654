"""What the verifier forgives: float noise in a schedule, and the rounding of an instance's times."""

from decimal import Decimal

from ..problem import InputError, Instance, Number, Time
from ..problem.rounding import rounding_error, widened
from ..problem.times import MAX_PLACES, exact, exact_arithmetic

DEFAULT_TOLERANCE = 1e-6

_LAST_PLACE = Decimal(f"1e-{MAX_PLACES}")


class Tolerance:
    """A tolerance of 0 forgives nothing at all."""

    @exact_arithmetic()
    def __init__(self, instance: Instance, tolerance: Number) -> None:
        try:
            self.noise = exact(tolerance)
        except InputError as error:
            raise InputError(f"tolerance: {error}") from None
        if self.noise < 0:
            raise InputError(f"tolerance: {tolerance} is negative")
        self.rounding = instance.rounded and self.noise > 0
        """Whether there is any rounding to forgive."""
        self.limits = widened(instance) if self.rounding else instance
        """Holds the capacities, deadlines and breaks to enforce."""
        self._step = Decimal(1) / instance.scale
        self.tie = min(self.noise, self._step / 2)
        """Starts this close together may be one moment, told apart by noise alone."""

    def doubt(self, unit_time: Time | None, units: int) -> Time:
        """How much of the time that so many units take is forgiven, as rounding."""
        return units * rounding_error(unit_time) if self.rounding else 0

    def tidy(self, time: Time) -> Time:
        """The time without its float noise: 0.30000000000000004 is 0.3."""
        if isinstance(time, int):
            return time
        for step in (self._step, _LAST_PLACE):
            plain = time.quantize(step)
            if plain and abs(plain - time) <= min(self.noise, _LAST_PLACE):
                return exact(plain)
        return exact(time)
