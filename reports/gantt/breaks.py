"""The breaks within a chart's times. Machines that share a calendar share its list."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from operator import itemgetter

from ...problem import Instance, Machine
from ...problem.clock import SECONDS
from ...problem.times import exact
from ...verify.calendar import breaks_between
from .panels import Bar

Span = tuple[float, float]

# Over a longer time, a shift would be too thin to see.
_MOST_DAYS = 400


class ChartBreaks:
    """Every list of spans is sorted, and its spans do not touch."""

    def __init__(self, instance: Instance, times: Span, bars: Iterable[Bar]) -> None:
        self._machines = {machine.id: machine for machine in instance.machines}
        self.own = {
            machine.id: list(within(merged((float(a), float(b)) for a, b in machine.breaks), times))
            for machine in instance.machines
        }
        """Each machine's listed breaks."""
        on_shifts = {
            machine.calendar: machine for machine in instance.machines if machine.calendar is not None
        }
        days = (times[1] - times[0]) * SECONDS[instance.time_unit or "days"] / SECONDS["days"]
        self.omits_shifts = bool(on_shifts) and days > _MOST_DAYS
        self._off_shift: dict[str | None, list[Span]] = {
            name: [] if self.omits_shifts else _off_shift(instance, machine, times)
            for name, machine in on_shifts.items()
        }
        self.closed = self._closed(times, bars)
        """The times at which no machine works."""
        self._rest = {name: without(spans, self.closed) for name, spans in self._off_shift.items()}

    def off_shift(self, machine: str) -> Sequence[Span]:
        """The times outside the machine's shifts at which others work."""
        return self._rest.get(self._machines[machine].calendar, ())

    def pauses(self, machine: str, span: Span) -> list[Span]:
        """The breaks for which an operation stops."""
        return self._within(machine, span) if self._machines[machine].break_rule == "pause" else []

    def setup(self, machine: str, end: float, length: float) -> Iterator[Span]:
        """The pieces of the latest setup that is over by `end`. Only under `avoid` it ignores breaks."""
        if self._machines[machine].break_rule != "avoid":
            while length > 0 and (breaks := self._within(machine, (end - length, end))):
                begins, ends = breaks[-1]
                if ends < end:
                    yield ends, end
                end, length = self._begin_of_break(machine, begins), length - (end - ends)
        yield end - length, end

    def _lists(self, machine: str) -> tuple[Sequence[Span], Sequence[Span]]:
        return self.own[machine], self._off_shift.get(self._machines[machine].calendar, ())

    def _within(self, machine: str, span: Span) -> list[Span]:
        return merged(chain(*(within(spans, span) for spans in self._lists(machine))))

    def _begin_of_break(self, machine: str, moment: float) -> float:
        last_begun = (
            (spans, bisect_right(spans, moment, key=itemgetter(0))) for spans in self._lists(machine)
        )
        return min(spans[at - 1][0] for spans, at in last_begun if at and spans[at - 1][1] >= moment)

    def _closed(self, times: Span, bars: Iterable[Bar]) -> list[Span]:
        """Beside machines on shifts, one without a calendar works only while it runs an operation."""
        working: list[Span] = []
        kinds = {(one.calendar, tuple(self.own[one.id])): one for one in self._machines.values()}
        for machine in kinds.values():
            if machine.calendar is not None or not self._off_shift:
                working += without([times], self._within(machine.id, times))
        if self._off_shift:
            working += (bar.span for bar in bars if self._machines[bar.row.machine].calendar is None)
        closed = without([times], merged(working))
        return [] if closed == [times] else closed


def _off_shift(instance: Instance, machine: Machine, times: Span) -> list[Span]:
    breaks = breaks_between(instance, replace(machine, breaks=()), *map(exact, times))
    return list(within([(float(begins), float(ends)) for begins, ends in breaks], times))


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorted, with those that touch or overlap as one, and without empty ones."""
    found: list[Span] = []
    for begins, ends in sorted(spans):
        if found and begins <= found[-1][1]:
            found[-1] = found[-1][0], max(ends, found[-1][1])
        elif begins < ends:
            found.append((begins, ends))
    return found


def within(spans: Sequence[Span], limits: Span) -> Iterator[Span]:
    """The parts of sorted spans that lie within the limits."""
    for at in range(bisect_right(spans, limits[0], key=itemgetter(1)), len(spans)):
        if spans[at][0] >= limits[1]:
            return
        yield max(spans[at][0], limits[0]), min(spans[at][1], limits[1])


def without(spans: Iterable[Span], gaps: Sequence[Span]) -> list[Span]:
    """The parts of the spans that lie outside the sorted gaps."""
    parts: list[Span] = []
    for span in spans:
        edges = [span[0], *chain(*within(gaps, span)), span[1]]
        parts += (part for part in zip(edges[::2], edges[1::2], strict=True) if part[0] < part[1])
    return parts
