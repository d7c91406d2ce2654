"""How material moves in a schedule: the paper's u, v, t and T for each feeder, and the times of each load."""

from typing import TYPE_CHECKING, NamedTuple

from ..problem import Instance, Result, Schedule, Time
from ..problem.times import exact_arithmetic
from ..verify.checker import check, schedule_of
from ..verify.equations import Step, steps, trip_time, unit_load
from ..verify.runs import OperationRun

if TYPE_CHECKING:
    import pandas as pd

_COUNTS, _TIMES = ("unit_load", "trips"), ("trip_time", "transition_time")


class Transfer(NamedTuple):
    """The move of a lot from a feeder to an operation. A lot that stays on its machine makes no trips."""

    feeder: str
    operation: str
    order: str
    from_machine: str
    to_machine: str
    unit_load: int
    trips: int
    trip_time: Time
    transition_time: Time
    """The feeder's processing time, all trips, and the setup if the two are neighbours on one machine."""


class Load(NamedTuple):
    """One trip. It departs as soon as the feeder has finished its units."""

    transfer: Transfer
    units: int
    departure: Time
    arrival: Time


def transfers(instance: Instance, schedule: Schedule | Result) -> list[Transfer]:
    """One for each feeder and operation, by the operation's start. The schedule need not be feasible."""
    return [transfer for transfer, _ in _with_feeders(instance, schedule)]


def loads(instance: Instance, schedule: Schedule | Result) -> list[Load]:
    """Every trip of every transfer, in turn. Their number is the sum of `trips`, which can be very large."""
    found = []
    with exact_arithmetic():
        for transfer, feeder in _with_feeders(instance, schedule):
            for trip in range(transfer.trips):
                sent = trip * transfer.unit_load
                units = min(transfer.unit_load, feeder.order.lot_size - sent)
                departure = feeder.finishes(sent + units)
                found.append(Load(transfer, units, departure, departure + transfer.trip_time))
    return found


def transfer_frame(instance: Instance, schedule: Schedule | Result) -> "pd.DataFrame":
    """The transfers as a DataFrame. Times are integers if all are whole, and else floats."""
    import pandas as pd

    rows = transfers(instance, schedule)
    times = [getattr(row, name) for row in rows for name in _TIMES]
    time_type = "int64" if all(time == int(time) and time < 2**63 for time in times) else "float64"
    frame = pd.DataFrame(rows, columns=list(Transfer._fields))
    typed = frame.astype(dict.fromkeys(_COUNTS, "int64") | dict.fromkeys(_TIMES, time_type))
    return typed.rename(columns={"feeder": "from", "operation": "to"})


def _with_feeders(instance: Instance, schedule: Schedule | Result) -> list[tuple[Transfer, OperationRun]]:
    _, ordered, _ = check(instance, schedule_of(schedule))._evidence
    with exact_arithmetic():
        return [
            (_transfer(instance, feeder, step), feeder)
            for step in steps(instance, instance.rules, ordered)
            for feeder in step.feeders
        ]


def _transfer(instance: Instance, feeder: OperationRun, step: Step) -> Transfer:
    run, lot = step.run, feeder.order.lot_size
    load = unit_load(feeder, run) if feeder.machine.plant == run.machine.plant else lot
    trips = 0 if feeder.machine is run.machine else -(-lot // load)
    trip = trip_time(instance, feeder.machine, run.machine)
    neighbours = any(equation == 2 and other is feeder for equation, other, _ in step.demands)
    transition = feeder.work + trips * trip + (step.setup if neighbours else 0)
    machines = feeder.machine.id, run.machine.id
    return Transfer(feeder.id, run.id, run.order.id, *machines, load, trips, trip, transition)
