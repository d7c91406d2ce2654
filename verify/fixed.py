"""The rules that fixed operations break by themselves, wherever the free ones go."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ..problem import Fixed, Instance, Number, Operation, Order, Placement, Schedule, Time
from ..problem.instance import unchecked_copy
from ..problem.precedence import topological_order
from ..problem.rounding import forgiven
from ..problem.times import time_text
from .checker import check
from .equations import setup_time
from .runs import OperationRun, as_time
from .violations import Violation


def fixed_placements(instance: Instance) -> list[Placement]:
    """The fixed operations, each listed after its predecessors."""
    operations = (each for order in instance.orders for each in topological_order(order.operations))
    return [Placement(each.id, *each.fixed) for each in operations if each.fixed is not None]


def fixed_faults(
    instance: Instance, placements: Sequence[Placement], tolerance: Number, *, as_listed: bool = False
) -> list[Violation]:
    """The violations of every schedule that has these placements and starts nothing else before `now`.

    A free operation that comes between two of them may shorten a setup, or be the feeder under serial flow.
    `as_listed` says that the list gives the order of operations that take no time.
    """
    schedule, now = Schedule(placements), as_time(instance.now or 0)
    verdict = check(unchecked_copy(instance, now=None), schedule, tolerance=tolerance)
    runs = {run.id: run for run in verdict._evidence.ordered}
    moments = [run.start for run in runs.values() if run.start == run.end]
    ordered = as_listed or len(moments) == len(set(moments))
    placed = {placement.operation for placement in placements}
    free = [(order, each) for order in instance.orders for each in order.operations if each.id not in placed]
    open_orders = {order.id for order, _ in free}
    settled = _setup_is_certain(instance, runs.values(), free)

    def is_certain(fault: Violation, setups_count: bool) -> bool:
        if fault.equation == 10:
            return False
        if fault.equation not in (2, 3, 4, 5) and fault.rule != "release":
            return True
        run = runs[fault.operations[-1]]
        is_past = run.start < now
        chained = instance.rules.flow == "serial" and fault.equation in (3, 4, 5)
        if chained and not (ordered and (is_past or run.order.id not in open_orders)):
            return False
        return not setups_count or (ordered and settled(run))

    faults = [fault for fault in verdict.violations if is_certain(fault, True)]
    machines = [replace(machine, setups=None) for machine in instance.machines]
    without_setups = unchecked_copy(instance, now=None, setups={}, machines=machines)
    named = {(fault.equation, fault.rule, fault.operations) for fault in faults}
    faults += [
        fault
        for fault in check(without_setups, schedule, tolerance=tolerance).violations
        if is_certain(fault, False) and (fault.equation, fault.rule, fault.operations) not in named
    ]
    return [*faults, *_ahead_of_free(runs.values(), placed, now)]


def _setup_is_certain(
    instance: Instance, runs: Iterable[OperationRun], free: Iterable[tuple[Order, Operation]]
) -> Callable[[OperationRun], bool]:
    """A test of whether no free operation fits directly before a run, and so could change its setup."""
    shortest: dict[str, dict[str, Time]] = {machine.id: {} for machine in instance.machines}
    for order, operation in free:
        for name, unit_time in operation.unit_times.items():
            length, family = order.lot_size * as_time(unit_time), operation.setup_family
            shortest[name][family] = min(length, shortest[name].get(family, length))
    free_from = dict.fromkeys(shortest, as_time(instance.now or 0))
    room = {}
    for run in runs:
        room[run] = run.start - free_from[run.machine.id]
        free_from[run.machine.id] = max(free_from[run.machine.id], run.end)
    rounding = forgiven(instance)

    def settled(run: OperationRun) -> bool:
        lengths = shortest[run.machine.id].items()
        needs = (length + setup_time(instance, family, run) for family, length in lengths)
        return room[run] < 0 or all(need - rounding > room[run] for need in needs)

    return settled


def _ahead_of_free(runs: Iterable[OperationRun], placed: set[str], now: Time) -> Iterator[Violation]:
    for run in runs:
        for name in run.operation.after if run.start < now else ():
            if name not in placed:
                message = (
                    f"{run.id} starts at {time_text(run.start)}, but its predecessor {name} is not fixed "
                    f"and now is {time_text(now)}"
                )
                yield Violation(7, (name, run.id), message)


def with_fixed(orders: Iterable[Order], places: Mapping[str, Fixed | None]) -> tuple[Order, ...]:
    """The orders with the named operations fixed at these places, or freed."""

    def placed(operation: Operation) -> Operation:
        return replace(operation, fixed=places[operation.id]) if operation.id in places else operation

    return tuple(replace(order, operations=tuple(map(placed, order.operations))) for order in orders)
