"""The parts that several text layouts share: the header, and `machine time` pairs."""

from collections.abc import Sequence

from ....problem import Time
from ....problem.limits import MAX_HORIZON
from ..numbered import Options
from .number_stream import NumberStream

AFTER_THE_SIZES = "the header has numbers after the sizes, which are ignored"


class OptionReader:
    """Reads `machine time` pairs, and checks that the machines count either from 0 or from 1.

    With another `kind`, the pairs are those of workers.
    """

    def __init__(self, stream: NumberStream, machines: int, kind: str = "machine") -> None:
        stream.check_size(machines=machines)
        self._stream = stream
        self._machines = machines
        self._kind = kind
        self._first_line: dict[int, int] = {}
        """The line on which machine 0 or machine `machines` first occurs. A file may use only one of them."""

    def options(self, operation: str) -> Options:
        """An option count and that many pairs."""
        count = self._stream.count(f"the number of {self._kind}s of {operation}")
        if count == 0:
            raise self._stream.fault(f"{operation} has no {self._kind}")
        options: Options = {}
        for _ in range(count):
            machine, time = self.pair(operation)
            if options.setdefault(machine, time) != time:
                raise self._stream.fault(
                    f"{operation} lists {self._kind} {machine} twice, with different times"
                )
        return options

    def pair(self, operation: str) -> tuple[int, Time]:
        """One machine and its time."""
        if plain := self._stream.fast_pair(self._machines):
            return plain
        machine = self.resource(operation)
        what = f"a time of {operation}"
        return machine, self._stream.as_time(self._stream.token(what), what)

    def resource(self, operation: str) -> int:
        """The number of one machine."""
        machine = self._stream.count(f"a {self._kind} of {operation}")
        if not 0 < machine < self._machines and machine not in self._first_line:
            self._note_first_or_last(machine, operation)
        return machine

    def fast_line(self, length: int, ending: Sequence[int] = ()) -> list[tuple[int, Time]]:
        """A fast path: the pairs of a line of integers that needs no further checks, or else nothing."""
        line = self._stream.whole_line()
        if len(line) != length or length % 2 or line[length - len(ending) :] != list(ending):
            return []
        del line[length - len(ending) :]
        machines, times = line[::2], line[1::2]
        lowest = 0 if 0 in self._first_line else 1
        highest = self._machines if self._machines in self._first_line else self._machines - 1
        has_known_machines = bool(line) and lowest <= min(machines) <= max(machines) <= highest
        if not has_known_machines or min(times) < 0 or max(times) >= MAX_HORIZON:
            return []
        self._stream.rest_of_line()
        return list(zip(machines, times, strict=True))

    def _note_first_or_last(self, machine: int, operation: str) -> None:
        kind = self._kind
        unknown = f"{operation} has the unknown {kind} {machine}: the header gives {self._machines} {kind}s"
        if machine > self._machines:
            raise self._stream.fault(unknown)
        for other, line in self._first_line.items():
            raise self._stream.fault(f"{unknown}, and line {line} uses {kind} {other}")
        self._first_line[machine] = self._stream.line()


def header_counts(stream: NumberStream, *names: str) -> list[int]:
    """The counts in the header, which may be split over two lines. Only that of the arcs may be 0."""
    if len(stream.header) == 1:
        stream.title_lines()
        stream.header.append(stream.token(f"the number of {names[1]}"))
        if not stream.at_line_end():
            raise stream.fault(f"expected the number of {names[1]} alone, as that of the {names[0]} is")
    counts = []
    for name, token in zip(names, stream.header, strict=False):
        counts.append(stream.as_count(token, f"the number of {name}"))
        if counts[-1] == 0 and name != "arcs":
            raise stream.fault(f"the header gives 0 {name}")
    return counts
