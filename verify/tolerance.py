"""What the verifier tolerates: float noise in a schedule, and the rounding error of an instance's times."""

from decimal import Decimal

from ..problem import InputError, Instance, Number, Time
from ..problem.modes import units_of
from ..problem.rounding import rounding_error, widened
from ..problem.times import MAX_PLACES, exact, exact_arithmetic, exact_at
from .runs import OperationRun

DEFAULT_TOLERANCE = 1e-6

_LAST_PLACE = Decimal(f"1e-{MAX_PLACES}")


class Tolerance:
    """`noise` is the tolerance itself. If it is 0, not even rounding errors are tolerated."""

    @exact_arithmetic()
    def __init__(self, instance: Instance, tolerance: Number) -> None:
        self.noise = exact_at(tolerance, "tolerance")
        if self.noise < 0:
            raise InputError(f"tolerance: {tolerance} is negative")
        self.rounding = instance.rounded and self.noise > 0
        """Whether there is any rounding error to tolerate."""
        self.limits = widened(instance) if self.rounding else instance
        """Holds the capacities, deadlines and breaks to enforce."""
        self._step = Decimal(1) / instance.scale
        self.tie = min(self.noise, self._step / 2)
        """Starts this close together may be one moment, told apart by noise alone."""

    def length_error(self, run: OperationRun) -> Time:
        """The rounding error that is tolerated in a run's processing time."""
        return units_of(run.order, run.operation) * rounding_error(run.unit_time) if self.rounding else 0

    def moved_back(self, start: Time) -> Time:
        """The start on the instance's last decimal place, if only noise can have put it later than that."""
        excess = start % self._step
        return exact(start - excess) if 0 < excess <= self.tie else start

    def tidy(self, time: Time) -> Time:
        """The time without its float noise: 0.30000000000000004 is 0.3."""
        if isinstance(time, int):
            return time
        for step in (self._step, _LAST_PLACE):
            plain = time.quantize(step)
            if plain and abs(plain - time) <= min(self.noise, _LAST_PLACE):
                return exact(plain)
        return exact(time)
