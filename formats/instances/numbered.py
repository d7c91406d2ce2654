"""Building instances from the layouts of other tools, which have numbers where apsbench has ids."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from ...problem import InputError, Instance, Machine, Operation, Order, Time
from ...problem.limits import check_size

Options = dict[int, Time]
"""An operation's time on each eligible machine, by the file's own machine numbers."""


def machine_ids(operations: Iterable[Options], count: int | None, usual_first: int) -> dict[int, str]:
    """M1, M2, ... by the file's numbers, which start at `usual_first` unless those that occur rule it out."""
    used = {machine for options in operations for machine in options}
    first = 0 if 0 in used else 1 if count in used else usual_first
    needed = max(used, default=first) + 1 - first
    if count is not None and needed > count:
        raise InputError(f"machine {max(used)} is unknown: there are {count}, counted from {first}")
    check_size(machines=count or needed)
    return {first + index: f"M{index + 1}" for index in range(count or needed)}


def chain_shop(
    jobs: Sequence[Sequence[Options]], name: str, machines: int | None = None, *, usual_first: int = 1
) -> Instance:
    """An instance whose jobs are chains of operations."""
    ids = machine_ids(chain.from_iterable(jobs), machines, usual_first)
    return Instance([Machine(machine) for machine in ids.values()], chain_orders(jobs, ids), name=name)


def visit_each_machine_once(routes: Sequence[Sequence[object]]) -> bool:
    """Whether the rows are orders of the same machines, counted from 0 or from 1."""
    width = len(routes[0])
    machines = set(range(width) if 0 in routes[0] else range(1, width + 1))
    return all(len(route) == width and set(route) == machines for route in routes)


def chain_orders(
    jobs: Iterable[Sequence[Options]], machines: Mapping[int, str], *, job_families: bool = False
) -> list[Order]:
    """Orders J1, J2, ... whose operations J1-1, J1-2, ... follow one another."""
    orders = []
    for job, steps in enumerate(jobs, 1):
        name, operations = f"J{job}", []
        after: tuple[str, ...] = ()
        family = name if job_families else None
        for step, options in enumerate(steps, 1):
            operation = Operation(f"{name}-{step}", unit_times(options, machines), after=after, family=family)
            operations.append(operation)
            after = (operation.id,)
        orders.append(Order(name, operations))
    return orders


def graph_shop(
    operations: Sequence[Options], arcs: Iterable[tuple[int, int]], machines: Mapping[int, str], name: str
) -> Instance:
    """Operations O1, O2, ... in orders J1, J2, ...: the connected parts, by their lowest operation."""
    after: list[list[str]] = [[] for _ in operations]
    root = list(range(len(operations)))  # A union-find forest.

    def part_of(index: int) -> int:
        while root[index] != index:
            root[index] = root[root[index]]
            index = root[index]
        return index

    for earlier, later in arcs:
        after[later].append(f"O{earlier + 1}")
        root[part_of(later)] = part_of(earlier)
    parts: dict[int, list[Operation]] = {}
    for index, options in enumerate(operations):
        operation = Operation(f"O{index + 1}", unit_times(options, machines), after=after[index])
        parts.setdefault(part_of(index), []).append(operation)
    orders = [Order(f"J{number}", members) for number, members in enumerate(parts.values(), 1)]
    return Instance([Machine(machine) for machine in machines.values()], orders, name=name)


def unit_times(options: Options, machines: Mapping[int, str]) -> dict[str, Time]:
    """The times by the machines' ids."""
    return {machines[number]: time for number, time in options.items()}


def numbered_routes(ways: Iterable[Iterable[str]]) -> dict[str, list[str]]:
    """Routes R1, R2, ..., or none if there is only one way."""
    routes = {f"R{number}": list(way) for number, way in enumerate(ways, 1)}
    return routes if len(routes) > 1 else {}
