"""An instance as flat integer arrays, which is how every solver sees it."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.instance import Instance
from ..problem.limits import MAX_HORIZON
from ..problem.precedence import topological_order
from ..problem.times import Number, to_ticks

Ints = NDArray[np.int64]

UNLIMITED = MAX_HORIZON  # The capacity of a machine that has none: no load can reach it.
_SMALL_TABLE = 2**20


class Shop(NamedTuple):
    """Operations, orders and machines are numbered from 0 in the instance's order. Times are in ticks.

    An *option* is one operation on one eligible machine. Each `*_start` array cuts a list into runs: the
    options of operation `j` are `range(option_start[j], option_start[j + 1])`.
    """

    attached: bool
    serial: bool
    scale: int  # ticks in one unit of the user's time

    # By order. An order's operations have consecutive numbers.
    order_start: Ints
    # By operation.
    order: Ints
    lot: Ints
    unit_load: Ints  # the order's, cut to the lot
    family: Ints  # 0 for every family that no setup table mentions
    option_start: Ints
    predecessor_start: Ints
    predecessors: Ints
    successor_start: Ints
    successors: Ints
    topological: Ints  # all operations, order by order, each after its predecessors
    # By option.
    machine: Ints
    unit_time: Ints
    duration: Ints
    # By machine.
    plant: Ints
    capacity: Ints
    setup_table: Ints

    # Tables that `timing` reads. One without keys is dense; one with sorted keys lists only its entries,
    # so that memory follows the size of the input.
    family_count: int
    setup_keys: Ints
    setup_times: Ints
    between_plants: int
    trip_keys: Ints
    trip_times: Ints
    load_keys: Ints
    loads: Ints


def build_shop(instance: Instance) -> Shop:
    """The arrays for an instance under its own rules."""
    operations, orders, scale = instance.operations, instance.orders, instance.scale
    number = {operation.id: index for index, operation in enumerate(operations)}
    machine_number = {machine.id: index for index, machine in enumerate(instance.machines)}
    plant_number = _numbered(machine.plant for machine in instance.machines)

    order = np.repeat(np.arange(len(orders), dtype=np.int64), [len(each.operations) for each in orders])
    lot = _ints(each.lot_size for each in orders)[order]
    option_start = _run_starts(len(operation.unit_times) for operation in operations)
    unit_time = _ticks((time for op in operations for time in op.unit_times.values()), scale)
    predecessor_start = _run_starts(len(operation.after) for operation in operations)
    predecessors = _ints(number[name] for operation in operations for name in operation.after)
    arc_heads = np.repeat(np.arange(len(operations), dtype=np.int64), np.diff(predecessor_start))
    plant = _ints(plant_number[machine.plant] for machine in instance.machines)
    family, family_count, setup_table, setup_keys, setup_times = _setup_arrays(instance)
    between_plants = to_ticks(instance.transport.between_plants, scale)
    trip_keys, trip_times = _trip_arrays(instance, machine_number, plant, between_plants)
    load_keys, loads = _sparse(
        {
            number[feeder] * len(operations) + number[operation.id]: min(load, each.lot_size)
            for each in orders
            for operation in each.operations
            for feeder, load in operation.unit_load_from.items()
        }
    )
    return Shop(
        attached=instance.rules.setup == "attached",
        serial=instance.rules.flow == "serial",
        scale=scale,
        order_start=_run_starts(len(each.operations) for each in orders),
        order=order,
        lot=lot,
        unit_load=np.minimum(_ints(each.unit_load or each.lot_size for each in orders)[order], lot),
        family=family,
        option_start=option_start,
        predecessor_start=predecessor_start,
        predecessors=predecessors,
        successor_start=_run_starts(np.bincount(predecessors, minlength=len(operations)).tolist()),
        successors=arc_heads[np.argsort(predecessors, kind="stable")],
        topological=_ints(number[op.id] for each in orders for op in topological_order(each.operations)),
        machine=_ints(machine_number[name] for operation in operations for name in operation.unit_times),
        unit_time=unit_time,
        duration=unit_time * np.repeat(lot, np.diff(option_start)),
        plant=plant,
        capacity=_ints(
            UNLIMITED if machine.capacity is None else min(to_ticks(machine.capacity, scale), UNLIMITED)
            for machine in instance.machines
        ),
        setup_table=setup_table,
        family_count=family_count,
        setup_keys=setup_keys,
        setup_times=setup_times,
        between_plants=between_plants,
        trip_keys=trip_keys,
        trip_times=trip_times,
        load_keys=load_keys,
        loads=loads,
    )


def _setup_arrays(instance: Instance) -> tuple[Ints, int, Ints, Ints, Ints]:
    tables = [instance.setups]
    table_of_machine = []
    for machine in instance.machines:
        table_of_machine.append(0 if machine.setups is None else len(tables))
        if machine.setups is not None:
            tables.append(machine.setups)
    # A table can have millions of entries, so they go straight into arrays, row by row.
    rows = [(index, earlier, row) for index, table in enumerate(tables) for earlier, row in table.items()]
    family_number = _numbered(chain([None], *((earlier, *row) for _, earlier, row in rows)))
    count = len(family_number)
    row_keys = _ints((index * count + family_number[earlier]) * count for index, earlier, _ in rows)
    keys = np.repeat(row_keys, _ints(len(row) for *_, row in rows))
    keys += _ints(map(family_number.__getitem__, chain.from_iterable(row for *_, row in rows)))
    times = _ticks(chain.from_iterable(row.values() for *_, row in rows), instance.scale)
    if (cells := len(tables) * count * count) <= max(_SMALL_TABLE, 4 * len(keys)):
        keys, times = _dense(np.zeros(cells, np.int64), keys, times)
    else:
        keys, times = _by_key(keys, times)
    family = _ints(family_number.get(operation.setup_family, 0) for operation in instance.operations)
    return family, count, _ints(table_of_machine), keys, times


def _trip_arrays(instance: Instance, number: dict[str, int], plant: Ints, between: int) -> tuple[Ints, Ints]:
    count = len(number)
    entries = {
        number[source] * count + number[target]: to_ticks(time, instance.scale)
        for source, row in instance.transport.times.items()
        for target, time in row.items()
        if source != target
    }
    entries[0] = 0  # From a machine to itself; it also keeps a sparse table from looking dense.
    keys, times = _sparse(entries)
    if count * count <= max(_SMALL_TABLE, 4 * len(entries)):
        return _dense((plant[:, None] != plant).ravel() * np.int64(between), keys, times)
    return keys, times


def _sparse(entries: dict[int, int]) -> tuple[Ints, Ints]:
    return _by_key(_ints(entries), _ints(entries.values()))


def _by_key(keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    rising = np.argsort(keys)
    return keys[rising], values[rising]


def _dense(defaults: Ints, keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    defaults[keys] = values
    return _ints(()), defaults


def _numbered(names: Iterable[str | None]) -> dict[str | None, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}


def _run_starts(lengths: Iterable[int] | Sequence[int]) -> Ints:
    return _ints(accumulate(lengths, initial=0))


def _ticks(times: Iterable[Number], scale: int) -> Ints:
    return np.fromiter(times if scale == 1 else map(to_ticks, times, repeat(scale)), np.int64)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
