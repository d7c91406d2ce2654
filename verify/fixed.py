"""The rules that fixed operations break by themselves, wherever the free ones go."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from ..problem import Fixed, Instance, Number, Operation, Order, Placement, Schedule, Time
from ..problem.clock import moment_text
from ..problem.instance import unchecked_copy
from ..problem.modes import least_unit_time, staff_of, units_of
from ..problem.phrases import listed
from ..problem.precedence import topological_order
from ..problem.rounding import forgiven
from .checker import check_part
from .equations import setup_time
from .routes import routes_with
from .runs import OperationRun, as_time
from .violations import Violation


def fixed_schedule(instance: Instance) -> Schedule:
    """The fixed operations, each listed after its predecessors, and the workers that are not open."""
    staff, placements, workers = staff_of(instance), [], {}
    for each in (each for order in instance.orders for each in topological_order(order.operations)):
        if each.fixed is not None:
            placements.append(Placement(each.id, *each.fixed))
            allowed = each.worker_times.get(each.fixed.machine) or staff.get(each.fixed.machine, ())
            if each.fixed_worker is not None or len(allowed) == 1:
                workers[each.id] = each.fixed_worker or next(iter(allowed))
    return Schedule(placements, workers=workers)


def fixed_faults(
    instance: Instance, schedule: Schedule, tolerance: Number, *, as_listed: bool = False
) -> list[Violation]:
    """The violations of every schedule that has these placements and starts nothing else before `now`.

    A free operation that comes between two of them may shorten a setup, or be the feeder under serial flow.
    `as_listed` says that the list gives the order of operations that take no time.
    """
    now = as_time(instance.now or 0)
    verdict = check_part(unchecked_copy(instance, now=None), schedule, tolerance)
    runs = {run.id: run for run in verdict._evidence.ordered}
    moments = [run.start for run in runs.values() if run.start == run.end]
    ordered = as_listed or len(moments) == len(set(moments))
    placed = {placement.operation for placement in schedule}
    free = [(order, each) for order in instance.orders for each in order.operations if each.id not in placed]
    open_orders = {order.id for order, _ in free}
    settled = _setup_is_certain(instance, runs.values(), free)

    def is_certain(fault: Violation, setups_count: bool) -> bool:
        if fault.equation == 10 or fault.rule == "route":
            return False
        if fault.rule == "worker":
            return runs[fault.operations[-1]].worker is not None
        if fault.equation not in (2, 3, 4, 5) and fault.rule != "release":
            return True
        run = runs[fault.operations[-1]]
        if fault.equation == 4 and run.is_time_open:  # A slower worker needs the last load later.
            return False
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
        for fault in check_part(without_setups, schedule, tolerance).violations
        if is_certain(fault, False) and (fault.equation, fault.rule, fault.operations) not in named
    ]
    return [*faults, *_without_a_route(instance, placed), *_ahead_of_free(instance, runs.values(), placed)]


def _setup_is_certain(
    instance: Instance, runs: Iterable[OperationRun], free: Iterable[tuple[Order, Operation]]
) -> Callable[[OperationRun], bool]:
    """A test of whether no free operation fits directly before a run, and so could change its setup."""
    shortest: dict[str, dict[str, Time]] = {machine.id: {} for machine in instance.machines}
    for order, operation in free:
        for name in operation.unit_times:
            length, family = (
                units_of(order, operation) * least_unit_time(operation, name),
                operation.setup_family,
            )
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


def _without_a_route(instance: Instance, placed: set[str]) -> Iterator[Violation]:
    for order in instance.orders:
        if order.routes and not routes_with(order, placed):
            names = tuple(each.id for each in order.operations if each.id in placed)
            yield Violation(
                None, names, f"no route of order {order.id} has all of {listed(names)}", None, "route"
            )


def _ahead_of_free(instance: Instance, runs: Iterable[OperationRun], placed: set[str]) -> Iterator[Violation]:
    """A free predecessor of an operation before `now` is a fault, unless a route is left that needs none."""
    now = as_time(instance.now or 0)
    arcs = [
        (name, run) for run in runs if run.start < now for name in run.operation.after if name not in placed
    ]
    too_late = {name for name, _ in arcs}
    routes = {order.id: routes_with(order, placed).values() for order in instance.orders if order.routes}
    spared = {order for order, left in routes.items() if any(map(too_late.isdisjoint, left))}
    for name, run in arcs:
        order = run.order.id
        if order not in routes or (order not in spared and any(name in route for route in routes[order])):
            message = (
                f"{run.id} starts at {moment_text(instance, run.start)}, but its predecessor {name} is not "
                f"fixed and now is {moment_text(instance, now)}"
            )
            yield Violation(7, (name, run.id), message)


def with_fixed(
    orders: Iterable[Order], places: Mapping[str, Fixed | None], workers: Mapping[str, str]
) -> tuple[Order, ...]:
    """The orders with the named operations fixed at these places and with these workers, or freed."""

    def placed(each: Operation) -> Operation:
        if each.id not in places:
            return each
        return replace(each, fixed=places[each.id], fixed_worker=workers.get(each.id))

    return tuple(replace(order, operations=tuple(map(placed, order.operations))) for order in orders)
