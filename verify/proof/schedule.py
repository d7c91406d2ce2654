"""Checking a schedule against every rule, with no tolerance, and working out its value."""

from typing import Any, NamedTuple

from .instance import Instance, Machine, Operation
from .limits import ProofError
from .reading import Number, decimal, fields, number, one_of, typed


class Run(NamedTuple):
    operation: Operation
    machine: Machine
    start: Number
    end: Number

    @property
    def unit_time(self) -> Number:
        return self.operation.unit_times[self.machine.id]


def measure(instance: Instance, rows: object) -> dict[str, Any]:
    """The `makespan`, `value` and `late_orders` of a schedule. Raises `ProofError` if it is infeasible."""
    runs = _runs(instance, rows)
    _check_ordering(instance, runs)
    loads: dict[Machine, Number] = dict.fromkeys(instance.machines.values(), 0)
    for run in runs.values():
        _check_dates(instance, run)
        loads[run.machine] += run.end - run.start
    for machine, load in loads.items():
        if machine.capacity is not None and load > machine.capacity:
            raise ProofError(f"machine {machine.id!r} has a load of {decimal(load)}, above its capacity")
    ends = {order: max(runs[each.id].end for each in order.operations) for order in instance.orders}
    dated = [(order, end - order.due) for order, end in ends.items() if order.due is not None]
    late = {order: by for order, by in dated if by > 0}
    values = {
        "makespan": max(ends.values()),
        "tardiness": sum(order.weight * by for order, by in late.items()),
        "max-tardiness": max((order.weight * by for order, by in late.items()), default=0),
        "tardy-orders": sum(order.weight for order in late),
        "flow-time": sum(order.weight * (end - order.release) for order, end in ends.items()),
        "max-load": max(loads.values()),
    }
    late_orders = [
        {"id": order.id, "end": ends[order], "due_date": order.due, "tardiness": by, "weight": order.weight}
        for order, by in late.items()
    ]
    return {"makespan": values["makespan"], "value": values[instance.objective], "late_orders": late_orders}


def _runs(instance: Instance, rows: object) -> dict[str, Run]:
    """Equations 10 to 12: each operation runs once, on a machine that is open to it, and not before 0."""
    runs: dict[str, Run] = {}
    for entry in typed(rows, list, "operations"):
        row = fields(entry, "operations", ("operation", "machine", "start"), ["end"])
        name = one_of(row["operation"], instance.operations, "operations")
        operation = instance.operations[name]
        machine = one_of(row["machine"], operation.unit_times, f"the machine of {name!r}")
        start = number(row["start"], f"the start of {name!r}")
        end = start + operation.order.lot_size * operation.unit_times[machine]
        if name in runs:
            raise ProofError(f"{name!r} is scheduled twice")
        if "end" in row and number(row["end"], f"the end of {name!r}") != end:
            raise ProofError(f"{name!r} ends at {decimal(end)}, not at {row['end']}")
        runs[name] = Run(operation, instance.machines[machine], start, end)
    if missing := instance.operations.keys() - runs.keys():
        raise ProofError(f"{min(missing)!r} is missing from the schedule")
    return runs


def _check_ordering(instance: Instance, runs: dict[str, Run]) -> None:
    """Equations 2 to 5 and 7, and the release. The ordering is by start, then end, then as listed."""
    done: dict[str, Run] = {}
    last_on_machine: dict[str, Run] = {}
    last_of_order: dict[str, list[Run]] = {}  # empty until the order has begun
    for run in sorted(runs.values(), key=lambda run: (run.start, run.end)):
        operation, machine, order = run.operation, run.machine, run.operation.order
        if not all(name in done for name in operation.after):
            raise ProofError(f"{operation.id!r} comes before one of its predecessors")
        before = last_on_machine.get(machine.id)
        setup = machine.setup(before.operation.family if before else machine.initial_family, operation.family)
        _starts_from(run, (before.end if before else 0) + setup, "its machine is free and set up")
        wait = setup if instance.rules["setup"] == "attached" else 0
        _starts_from(run, order.release + wait, "its order's release allows it")
        if instance.rules["flow"] == "serial":
            feeders = last_of_order.get(order.id, [])
        else:
            feeders = [done[name] for name in operation.after]
        for feeder in feeders:
            _starts_from(run, _fed_at(instance, feeder, run, wait), f"{feeder.operation.id!r} can feed it")
        done[operation.id], last_on_machine[machine.id], last_of_order[order.id] = run, run, [run]


def _fed_at(instance: Instance, feeder: Run, run: Run, wait: Number) -> Number:
    """The earliest start that a feeder allows. `wait` is the setup, if it is attached."""
    trip = instance.trip(feeder.machine, run.machine)
    if feeder.machine.plant != run.machine.plant:
        return feeder.end + trip + wait  # Equation 5.
    load = run.operation.load_from(feeder.operation)
    first_load = feeder.start + load * feeder.unit_time + trip + wait  # Equation 3.
    last_load = feeder.end + trip + load * run.unit_time - (run.end - run.start)  # Equation 4.
    return max(first_load, last_load)


def _check_dates(instance: Instance, run: Run) -> None:
    name, fixed_start, deadline = run.operation.id, run.operation.fixed_start, run.operation.order.deadline
    if fixed_start is None:
        _starts_from(run, instance.now, "the instance's `now` allows it")
    elif run.start != fixed_start:
        raise ProofError(f"{name!r} is fixed to start at {decimal(fixed_start)}")
    if deadline is not None and run.end > deadline:
        raise ProofError(f"{name!r} ends at {decimal(run.end)}, after its order's deadline")
    if any(run.end > begin and run.start < end for begin, end in run.machine.breaks):
        raise ProofError(f"{name!r} runs during a break of {run.machine.id!r}")


def _starts_from(run: Run, earliest: Number, cause: str) -> None:
    if run.start < earliest:
        name, start = run.operation.id, decimal(run.start)
        raise ProofError(f"{name!r} starts at {start}, but {cause} only at {decimal(earliest)}")
