"""The ways to run an operation, and the routes that a choice of operations amounts to."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, cast

from .entities import Operation, Order
from .instance import Instance
from .times import Time

Staff = Mapping[str, Sequence[str]]
"""For each machine that needs a worker, the workers who list it."""


class Mode(NamedTuple):
    """A machine, its worker if it needs one, and the unit time that they take together."""

    machine: str
    worker: str | None
    unit_time: Time


def staff_of(instance: Instance) -> Staff:
    """The workers are in the instance's order."""
    staff: dict[str, list[str]] = {}
    for worker in instance.workers:
        for machine in worker.machines:
            staff.setdefault(machine, []).append(worker.id)
    return staff


def modes(instance: Instance) -> dict[str, list[Mode]]:
    """The modes of each operation, by its id and in the instance's order. `fixed` does not narrow them."""
    staff = staff_of(instance)
    return {operation.id: modes_of(operation, staff) for operation in instance.operations}


def modes_of(operation: Operation, staff: Staff) -> list[Mode]:
    """Machines come in the order of `unit_times`, and the workers of each in the instance's order."""
    found = []
    for machine, unit_time in operation.unit_times.items():
        own_times = operation.worker_times.get(machine)
        workers: Sequence[str | None] = staff.get(machine, ())
        for worker in workers or [None]:
            time = unit_time if own_times is None or worker is None else own_times.get(worker)
            if time is not None:
                found.append(Mode(machine, worker, cast(Time, time)))
    return found


def least_unit_time(operation: Operation, machine: str) -> Time:
    """The unit time on an eligible machine with the fastest worker."""
    own_times = operation.worker_times.get(machine)
    return cast(Time, min(own_times.values()) if own_times else operation.unit_times[machine])


def units_of(order: Order, operation: Operation) -> int:
    """How many times over the operation takes its unit time."""
    return 1 if operation.per_lot else order.lot_size


def optional_operations(order: Order) -> set[str]:
    """The ids that some route of the order lists. Every other operation always runs."""
    return {name for route in order.routes.values() for name in route}


def routes_run(instance: Instance, operation_ids: Iterable[str]) -> dict[str, str]:
    """The route of each order that has routes. An order is left out if the operations match none of them."""
    running, found = set(operation_ids), {}
    for order in instance.orders:
        chosen = optional_operations(order) & running
        for name, route in order.routes.items():
            if len(route) == len(chosen) and chosen.issuperset(route):
                found[order.id] = name
    return found
