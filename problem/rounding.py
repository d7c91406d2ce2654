"""The errors that rounding an instance's times can cause. The verifier and the solvers share these margins.

A rounded time is off by at most half a unit of its last place. A schedule that is right for the times as
written may therefore exceed a capacity, a deadline or the start of a break once they are rounded.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate

from .entities import Machine, Operation, Order, SetupTable
from .features import Owner, features_of
from .instance import Instance, unchecked_copy
from .modes import Staff, modes_of, staff_of, units_of
from .times import MAX_PLACES, Number, Rounded, Time, exact, exact_arithmetic

_HALF_A_PLACE = Decimal(f"5e-{MAX_PLACES + 1}")


def rounding_error(value: Number | None) -> Time:
    """The most by which one of an instance's numbers may differ from what was written."""
    return _HALF_A_PLACE if isinstance(value, Rounded) else 0


@exact_arithmetic()
def widened(instance: Instance) -> Instance:
    """The instance with each capacity, deadline and start of a break raised by the possible rounding error.

    These are the limits that the verifier enforces, and they may lie between two ticks. The copy counts as
    not rounded, so it is never widened twice. A short break may now begin after it ends. The rule for it
    is the usual one: an operation must end by the break's beginning, or start no earlier than its end.

    Shifts are exact, and a break that operations need not avoid decides their ends. Neither is widened.
    """
    if not instance.rounded:
        return instance
    group_of = _groups(instance)
    loads: dict[str, list[tuple[Time, Time]]] = {machine.id: [] for machine in instance.machines}
    chains: dict[str, list[tuple[Time, Time]]] = {group: [] for group in group_of.values()}
    chain_errors = _ChainErrors(instance)
    for order in instance.orders:
        for operation in order.operations:
            work = _work_by_machine(order, operation, chain_errors.staff)
            for name, member in work.items():
                loads[name].append(member)
            chains[group_of[name]].append((min(work.values())[0], chain_errors.of(order, operation)))
    widenings = {group: _Widening(members) for group, members in chains.items()}

    def machine_limits(machine: Machine) -> Machine:
        widen = widenings[group_of[machine.id]].widen
        return replace(
            machine,
            capacity=None
            if machine.capacity is None
            else _Widening(loads[machine.id]).widen(machine.capacity),
            breaks=tuple((widen(begins), ends) for begins, ends in machine.breaks)
            if machine.break_rule == "avoid"
            else machine.breaks,
        )

    def order_limits(order: Order) -> Order:
        widen = widenings[group_of[next(iter(order.operations[0].unit_times))]].widen
        return order if order.deadline is None else replace(order, deadline=widen(order.deadline))

    machines, orders = map(machine_limits, instance.machines), map(order_limits, instance.orders)
    return unchecked_copy(instance, machines=tuple(machines), orders=tuple(orders), rounded=False)


@exact_arithmetic()
def forgiven(instance: Instance) -> Time:
    """The most by which rounding alone can bring an order's end, or a makespan, below a true lower bound."""
    if not instance.rounded:
        return 0
    chain_errors = _ChainErrors(instance)
    # Twice, since a unit time counts in the equation that leads to its operation and in the one that leaves.
    return exact(
        2 * sum(chain_errors.of(order, each) for order in instance.orders for each in order.operations)
    )


def _work_by_machine(order: Order, operation: Operation, staff: Staff) -> dict[str, tuple[Time, Time]]:
    """On each machine, the operation's least duration and its largest rounding error, whoever runs it."""
    units = units_of(order, operation)
    work: dict[str, tuple[Time, Time]] = {}
    for machine, _, unit_time in modes_of(operation, staff):
        error = units * rounding_error(unit_time)
        length = units * unit_time - error
        least, largest = work.get(machine, (length, error))
        work[machine] = min(least, length), max(largest, error)
    return work


class _Widening:
    """Raises a limit by its own rounding error and those of the operations that are short enough to fit it.

    Each operation is given as (least duration, rounding error).
    """

    def __init__(self, members: Iterable[tuple[Time, Time]]) -> None:
        inexact = sorted(member for member in members if member[1])
        self._lengths = [length for length, _ in inexact]
        self._error_sums: list[Time] = [0, *accumulate(error for _, error in inexact)]

    def widen(self, limit: Number) -> Time:
        latest = exact(limit) + rounding_error(limit)
        return exact(latest + self._error_sums[bisect_right(self._lengths, latest)])


class _ChainErrors:
    """The rounding error that an operation adds to a chain: in its duration, and in what it may wait for."""

    def __init__(self, instance: Instance) -> None:
        self.staff = staff_of(instance)
        shared = _largest_error_in(instance.setups)
        trip = max(
            rounding_error(instance.transport.between_plants), _largest_error_in(instance.transport.times)
        )
        self._waits = {
            machine.id: (shared if machine.setups is None else _largest_error_in(machine.setups))
            + max(
                [
                    trip,
                    _error_in_dates(instance, "instance"),
                    *(rounding_error(ends) for _, ends in machine.breaks),
                ]
            )
            for machine in instance.machines
        }

    def of(self, order: Order, operation: Operation) -> Time:
        dates = max(
            _error_in_dates(order, "order"), rounding_error(operation.fixed.start) if operation.fixed else 0
        )
        work = _work_by_machine(order, operation, self.staff)
        return dates + max(error + self._waits[name] for name, (_, error) in work.items())


def _error_in_dates(part: object, owner: Owner) -> Time:
    """The largest rounding error in the moments that this part makes operations wait for."""
    keys = (key for key, feature in features_of(owner).items() if feature.kind == "earliest")
    return max((rounding_error(getattr(part, key)) for key in keys), default=0)


def _largest_error_in(table: SetupTable) -> Time:
    return max((rounding_error(time) for row in table.values() for time in row.values()), default=0)


def _groups(instance: Instance) -> dict[str, str]:
    """Each machine's connected component, where an order or a worker connects the machines it can use."""
    leader = {machine.id: machine.id for machine in instance.machines}

    def group(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    usable = ([name for each in order.operations for name in each.unit_times] for order in instance.orders)
    for names in (*usable, *(worker.machines for worker in instance.workers)):
        for name in dict.fromkeys(names):
            leader[group(name)] = group(names[0])
    return {name: group(name) for name in leader}
