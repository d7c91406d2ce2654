"""What a table says about time, as far as it helps to tell which operations the rows mean."""

import functools
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ....problem import Instance, Time
from ....verify.runs import as_time

# This only tells readings apart; the verifier judges the ends exactly.
_SLACK = Decimal("1e-5")
_ENDLESS = Decimal("Infinity")

Lengths = Sequence[Time | None]


class Duration(NamedTuple):
    """How long the instance lets a row's operation take on the row's machine."""

    time: Time
    lot: int = 1
    longest: Time | None = None
    """If pauses or the choice of a worker can lengthen it, then `time` is the least, and this the most."""

    def is_about(self, length: Time) -> bool:
        """Whether a stated length is this one, apart from rounding error."""
        slack = self.lot * _SLACK
        return length == self.time or self.time - slack <= length <= (self.longest or self.time) + slack


Durations = Sequence[Duration | None]


class DurationTable:
    """The durations that an instance allows."""

    def __init__(self, instance: Instance) -> None:
        self._operations = {
            op.id: (op, 1 if op.per_lot else order.lot_size)
            for order in instance.orders
            for op in order.operations
        }
        self._pausing = {
            machine.id
            for machine in instance.machines
            if machine.break_rule == "pause" and (machine.calendar is not None or machine.breaks)
        }
        self._shared = functools.cache(Duration)

    def of(self, name: str | None, machine: str | None, worker: str | None = None) -> Duration | None:
        """With any worker, unless one is given. None if the operation cannot be done so."""
        operation, lot = self._operations.get(name or "") or (None, 1)
        if operation is None or machine is None or machine not in operation.unit_times:
            return None
        time, longest = as_time(operation.unit_times[machine]), None
        if by_worker := operation.worker_times.get(machine):
            times = [as_time(own) for one, own in by_worker.items() if worker in (None, one)]
            if not times:
                return None
            time, longest = min(times), lot * max(times) if max(times) > min(times) else None
        return self._shared(lot * time, lot, _ENDLESS if machine in self._pausing else longest)


class StatedTimes(NamedTuple):
    """The rows' starts and lengths. A plan has neither."""

    starts: Sequence[Time] | None = None
    lengths: Sequence[Lengths] = ()
    """One list for each decimal mark that the numbers may have."""
    in_any_unit: bool = False
    """Whether the lengths are in seconds, while the instance's unit of time is still unknown."""
    in_turn: bool = False
    """Whether a plan's rows may be in the order of each job's steps. Not so if they go by machine."""

    def misfits(self, durations: Durations) -> int:
        """How many lengths contradict the instance, under the reading of the numbers that fits best."""
        if self.in_any_unit and self.lengths:
            unit = usual_unit(durations, self.lengths[0]) or 1
            return wrong_lengths(
                durations, [None if one is None else one / Decimal(unit) for one in self.lengths[0]]
            )
        return min((wrong_lengths(durations, lengths) for lengths in self.lengths), default=0)

    def allows(self, row: int, duration: Duration) -> bool:
        """Whether a row may last so long."""
        stated = [] if self.in_any_unit else [lengths[row] for lengths in self.lengths]
        return not stated or any(one is None or duration.is_about(one) for one in stated)

    def moments(self) -> list[tuple[Time, ...]] | None:
        """Each row's start and length, which sort the rows in time."""
        if self.starts is None:
            return None
        lengths = self.lengths[0] if self.lengths else [0] * len(self.starts)
        return [(start, length or 0) for start, length in zip(self.starts, lengths, strict=True)]


def lengths_between(starts: Lengths, ends: Lengths) -> Lengths:
    """Each end less its start."""
    return [
        None if start is None or end is None else end - start for start, end in zip(starts, ends, strict=True)
    ]


def wrong_lengths(durations: Durations, lengths: Lengths) -> int:
    """How many lengths differ from the durations. A row without a duration counts as wrong."""
    return sum(
        duration is None or not duration.is_about(length)
        for duration, length in zip(durations, lengths, strict=True)
        if length is not None
    )


def usual_unit(durations: Durations, seconds: Lengths) -> Decimal | None:
    """The seconds in one of the instance's units, if more than half of the rows agree on it."""
    pairs = Counter(
        (length, duration.time)
        for duration, length in zip(durations, seconds, strict=True)
        if duration is not None and duration.time and length is not None
    )
    units: Counter[Fraction] = Counter()
    for (length, time), count in pairs.items():
        units[Fraction(length) / Fraction(time)] += count
    for unit, count in units.most_common(1):
        if unit > 0 and 2 * count > units.total():
            return Decimal(unit.numerator) / unit.denominator
    return None
