"""What the layouts of other tools share: they number things, and the ids are made from the numbers."""

from collections.abc import Iterable, Mapping, Sequence

from ...problem import Operation, Order, Time
from .number_stream import NumberStream

Options = dict[int, Time]
"""An operation's time on each eligible machine, by the file's own machine numbers."""


class OptionReader:
    """Reads `machine time` pairs, and learns from them whether the machines count from 0 or from 1."""

    def __init__(self, stream: NumberStream, machines: int) -> None:
        stream.check_size(machines=machines)
        self._stream = stream
        self._machines = machines
        self._first_line: dict[int, int] = {}

    def options(self, operation: str) -> Options:
        """An option count and that many pairs."""
        count = self._stream.count(f"the number of machines of {operation}")
        if count == 0:
            raise self._stream.fault(f"{operation} has no machine")
        options: Options = {}
        for _ in range(count):
            machine, time = self.pair(operation)
            if options.setdefault(machine, time) != time:
                raise self._stream.fault(f"{operation} lists machine {machine} twice, with different times")
        return options

    def pair(self, operation: str) -> tuple[int, Time]:
        """One machine and its time."""
        machine = self._stream.count(f"a machine of {operation}")
        if not 0 < machine < self._machines and machine not in self._first_line:
            self._note_outermost(machine, operation)
        what = f"a time of {operation}"
        return machine, self._stream.as_time(self._stream.token(what), what)

    def first_machine(self, *, usual: int) -> int:
        """The number of the first machine: `usual`, unless the numbers that occur rule it out."""
        if not self._first_line:
            return usual
        return 0 if 0 in self._first_line else 1

    def _note_outermost(self, machine: int, operation: str) -> None:
        unknown = f"{operation} has the unknown machine {machine}: the header gives {self._machines} machines"
        if machine > self._machines:
            raise self._stream.fault(unknown)
        for other, line in self._first_line.items():
            raise self._stream.fault(f"{unknown}, and line {line} uses machine {other}")
        self._first_line[machine] = self._stream.line()


def header_counts(stream: NumberStream, *names: str) -> list[int]:
    """The header's first numbers. Only a count of arcs may be 0."""
    counts = []
    for name, token in zip(names, stream.header, strict=False):
        counts.append(stream.as_count(token, f"the number of {name}"))
        if counts[-1] == 0 and name != "arcs":
            raise stream.fault(f"the header gives 0 {name}")
    return counts


def machine_ids(count: int, first: int) -> dict[int, str]:
    """M1, M2, ... by the file's numbers."""
    return {first + index: f"M{index + 1}" for index in range(count)}


def chain_orders(
    jobs: Iterable[Sequence[Options]], machines: Mapping[int, str], *, job_families: bool = False
) -> list[Order]:
    """Orders J1, J2, ... whose operations J1-1, J1-2, ... follow one another."""
    return [
        Order(
            f"J{job}",
            [
                Operation(
                    f"J{job}-{step}",
                    _unit_times(options, machines),
                    after=(f"J{job}-{step - 1}",) if step > 1 else (),
                    family=f"J{job}" if job_families else None,
                )
                for step, options in enumerate(steps, 1)
            ],
        )
        for job, steps in enumerate(jobs, 1)
    ]


def graph_orders(
    operations: Sequence[Options], arcs: Iterable[tuple[int, int]], machines: Mapping[int, str]
) -> list[Order]:
    """Operations O1, O2, ... in orders J1, J2, ...: the connected parts, by their lowest operation."""
    after: list[list[str]] = [[] for _ in operations]
    leader = list(range(len(operations)))

    def part_of(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for earlier, later in arcs:
        after[later].append(f"O{earlier + 1}")
        leader[part_of(later)] = part_of(earlier)
    parts: dict[int, list[Operation]] = {}
    for index, options in enumerate(operations):
        operation = Operation(f"O{index + 1}", _unit_times(options, machines), after=after[index])
        parts.setdefault(part_of(index), []).append(operation)
    return [Order(f"J{number}", members) for number, members in enumerate(parts.values(), 1)]


def _unit_times(options: Options, machines: Mapping[int, str]) -> dict[str, Time]:
    return {machines[number]: time for number, time in options.items()}
