"""What the rounding of an instance's times can account for. The verifier and the solvers share these limits.

A rounded time is off by at most half a unit of its last place. A schedule that is right for the times as
written may therefore pass a capacity, a deadline or the start of a break once they are rounded.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate

from .entities import Machine, Operation, Order, SetupTable
from .instance import Instance, unchecked_copy
from .times import MAX_PLACES, Number, Rounded, Time, exact, exact_arithmetic

_HALF_A_PLACE = Decimal(f"5e-{MAX_PLACES + 1}")


def doubt(value: Number | None) -> Time:
    """How far one of an instance's numbers may be from what was written."""
    return _HALF_A_PLACE if isinstance(value, Rounded) else 0


@exact_arithmetic()
def widened(instance: Instance) -> Instance:
    """The instance with the capacities, deadlines and starts of breaks that the verifier enforces.

    The copy counts as not rounded, so it is never widened twice. Its limits may lie between two ticks.
    A short break may begin after it ends; as ever, a run must end by its beginning or start at its end.
    """
    if not instance.rounded:
        return instance
    group_of = _groups(instance)
    loads: dict[str, list[tuple[Time, Time]]] = {machine.id: [] for machine in instance.machines}
    chains: dict[str, list[tuple[Time, Time]]] = {group: [] for group in group_of.values()}
    links = _Links(instance)
    for order in instance.orders:
        for operation in order.operations:
            lengths = []
            for name, unit_time in operation.unit_times.items():
                error = order.lot_size * doubt(unit_time)
                lengths.append(order.lot_size * exact(unit_time) - error)
                loads[name].append((lengths[-1], error))
            chains[group_of[name]].append((min(lengths), links.doubt(order, operation)))
    reach = {group: _Reach(members) for group, members in chains.items()}

    def machine_limits(machine: Machine) -> Machine:
        widen = reach[group_of[machine.id]].widen
        return replace(
            machine,
            capacity=None if machine.capacity is None else _Reach(loads[machine.id]).widen(machine.capacity),
            breaks=tuple((widen(begins), ends) for begins, ends in machine.breaks),
        )

    def order_limits(order: Order) -> Order:
        widen = reach[group_of[next(iter(order.operations[0].unit_times))]].widen
        return order if order.deadline is None else replace(order, deadline=widen(order.deadline))

    machines, orders = map(machine_limits, instance.machines), map(order_limits, instance.orders)
    return unchecked_copy(instance, machines=tuple(machines), orders=tuple(orders), rounded=False)


@exact_arithmetic()
def forgiven(instance: Instance) -> Time:
    """By how much an order's end, and so a makespan, can undercut a true bound by rounding alone."""
    if not instance.rounded:
        return 0
    links = _Links(instance)
    # Twice, since a unit time counts in the equation that leads to its operation and in the one that leaves.
    return exact(2 * sum(links.doubt(order, each) for order in instance.orders for each in order.operations))


class _Reach:
    """Operations as (least length, doubt). Only one that fits within a limit can help to pass it."""

    def __init__(self, members: Iterable[tuple[Time, Time]]) -> None:
        doubtful = sorted(member for member in members if member[1])
        self._lengths = [length for length, _ in doubtful]
        self._doubts: list[Time] = [0, *accumulate(error for _, error in doubtful)]

    def widen(self, limit: Number) -> Time:
        latest = exact(limit) + doubt(limit)
        return exact(latest + self._doubts[bisect_right(self._lengths, latest)])


class _Links:
    """What an operation adds to the doubt about a chain: its length, and whatever it may wait for."""

    def __init__(self, instance: Instance) -> None:
        shared = _doubt_in(instance.setups)
        trip = max(doubt(instance.transport.between_plants), _doubt_in(instance.transport.times))
        self._waits = {
            machine.id: (shared if machine.setups is None else _doubt_in(machine.setups))
            + max([trip, doubt(instance.now), *(doubt(ends) for _, ends in machine.breaks)])
            for machine in instance.machines
        }

    def doubt(self, order: Order, operation: Operation) -> Time:
        dates = max(doubt(order.release_date), doubt(operation.fixed.start) if operation.fixed else 0)
        options = operation.unit_times.items()
        return dates + max(order.lot_size * doubt(time) + self._waits[name] for name, time in options)


def _doubt_in(table: SetupTable) -> Time:
    return max((doubt(time) for row in table.values() for time in row.values()), default=0)


def _groups(instance: Instance) -> dict[str, str]:
    """A name for each machine's group. No order links two groups, so no chain of operations does."""
    leader = {machine.id: machine.id for machine in instance.machines}

    def group(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for order in instance.orders:
        first, *others = dict.fromkeys(name for each in order.operations for name in each.unit_times)
        for name in others:
            leader[group(name)] = group(first)
    return {name: group(name) for name in leader}
