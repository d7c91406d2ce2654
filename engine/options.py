"""The options of an instance's operations as arrays."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..problem.entities import Operation
from ..problem.instance import Instance
from ..problem.modes import modes_of, staff_of
from ..problem.times import Number
from .arrays import NONE, Ints, ints, run_starts, ticks
from .calendars import AVOID, Calendars
from .routes import Flags


class Options(NamedTuple):
    """See the fields of `Shop`."""

    start: Ints
    machine: Ints
    worker: Ints
    unit_time: Ints
    duration: Ints
    is_unfit: Flags


def build_options(instance: Instance, lot: Ints, calendars: Calendars) -> Options:
    start, machine, worker, unit_time = _listed(instance)
    operation = np.repeat(np.arange(len(lot)), np.diff(start))
    duration, rows = unit_time * lot[operation], calendars.machines
    is_unfit = (rows["rule"] == AVOID)[machine] & (duration > rows["longest"][machine])
    is_kept = ~is_unfit | np.logical_and.reduceat(is_unfit, start[:-1])[operation]
    columns = (column[is_kept] for column in (machine, worker, unit_time, duration, is_unfit))
    return Options._make((np.append(0, np.cumsum(is_kept))[start], *columns))


def _listed(instance: Instance) -> tuple[Ints, Ints, Ints, Ints]:
    machine_number = {machine.id: index for index, machine in enumerate(instance.machines)}
    if not instance.workers:  # Shops with millions of options must not pay for an object each.
        times = list(map(_open_machines, instance.operations))
        machine = ints(machine_number[name] for each in times for name in each)
        unit_time = ticks((time for each in times for time in each.values()), instance.scale)
        return run_starts(map(len, times)), machine, np.full_like(machine, NONE), unit_time
    worker_number = {None: NONE} | {worker.id: index for index, worker in enumerate(instance.workers)}
    staff = staff_of(instance)
    open_modes = [
        [
            mode
            for mode in modes_of(operation, staff)
            if mode.machine in _open_machines(operation) and operation.fixed_worker in (None, mode.worker)
        ]
        for operation in instance.operations
    ]
    return (
        run_starts(map(len, open_modes)),
        ints(machine_number[mode.machine] for each in open_modes for mode in each),
        ints(worker_number[mode.worker] for each in open_modes for mode in each),
        ticks((mode.unit_time for each in open_modes for mode in each), instance.scale),
    )


def _open_machines(operation: Operation) -> Mapping[str, Number]:
    fixed = operation.fixed
    return operation.unit_times if fixed is None else {fixed.machine: operation.unit_times[fixed.machine]}
