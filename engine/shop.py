"""An instance as flat integer arrays, which is how every solver sees it."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..problem.errors import LimitError
from ..problem.features import PAPER, feature_names, used_features
from ..problem.instance import Instance
from ..problem.limits import MAX_HORIZON
from ..problem.objectives import OBJECTIVES, WEIGHTED, Objective
from ..problem.precedence import topological_order
from ..problem.rounding import widened
from ..problem.times import to_ticks
from .arrays import Ints, ints, run_starts, ticks
from .calendars import Calendars, WeeklyShifts, build_calendars, listed_breaks
from .dates import Dates, build_dates
from .options import build_options
from .routes import Flags, Routes, build_routes

__all__ = ["UNLIMITED", "Ints", "Shop", "breaks_until", "build_shop"]

UNLIMITED = MAX_HORIZON  # The capacity of a machine that has none: no load can reach it.
_SMALL_TABLE = 2**20
_MAX_VALUE = 2**62


class Shop(NamedTuple):
    """Operations, orders and machines are numbered from 0 in the instance's order. Times are in ticks.

    An *option* is one operation on one eligible machine, with one worker if the machine needs any. Each
    `*_start` array cuts a list into runs: the options of operation `j` are
    `range(option_start[j], option_start[j + 1])`. Those of a fixed operation are all on its machine.
    """

    attached: bool
    serial: bool
    scale: int  # ticks in one unit of the user's time

    # By order. An order's operations have consecutive numbers.
    order_start: Ints
    # By operation.
    order: Ints
    lot: Ints  # 1 if its times are for the whole lot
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
    worker: Ints  # NONE if it needs none
    unit_time: Ints
    duration: Ints  # without pauses
    is_unfit: Flags  # It fits into no shift. It is kept only if the operation has no other.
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

    worker_count: int
    dates: Dates
    calendars: Calendars
    routes: Routes
    objective_number: int  # its place in OBJECTIVES, since kernels take no text
    value_scale: int  # a plan's value for one unit of the user's
    feature_bits: int  # `features`, with a bit for each of `feature_names()`
    is_dated: bool  # whether there is more to it than the paper's equations and the makespan
    horizon: int = 0  # no plan without needless waiting ends later

    @property
    def objective(self) -> Objective:
        return OBJECTIVES[self.objective_number]

    @property
    def features(self) -> set[str]:
        """Those that the instance uses. A bound or a model must support them all."""
        return {name for bit, name in enumerate(feature_names()) if self.feature_bits >> bit & 1}


def build_shop(instance: Instance) -> Shop:
    """An instance's arrays under its rules and objective, with the limits that the verifier enforces."""
    instance = widened(instance)
    shop = _build_arrays(instance, _family_numbers(instance))
    shop = shop._replace(horizon=_horizon(shop))
    _check_sums(shop)
    return shop


def _horizon(shop: Shop) -> int:
    dates = shop.dates
    last_date = max(dates.now, dates.release.max(), dates.fixed_start.max(), dates.break_to.max(initial=0))
    work = int(np.maximum.reduceat(shop.duration, shop.option_start[:-1]).sum())
    setup, trip = int(shop.setup_times.max()), max(int(shop.trip_times.max()), shop.between_plants)
    first_setup = setup if dates.initial_family.any() else 0
    count, weekly = len(shop.order), shop.calendars.machines["weekly"]
    # On shifts, each operation may wait for up to a week, besides the weeks that its work takes.
    weeks = count + (work + count * (setup + 1)) // int(weekly[weekly > 0].min()) if weekly.any() else 0
    return int(last_date) + work + (count - 1) * (setup + trip) + first_setup + weeks * shop.calendars.week


def breaks_until(shop: Shop, machine: int, time: int) -> list[list[int]]:
    """The pairs (from, to) of all a machine's breaks that begin by a time, with those of its calendar."""
    return listed_breaks(shop.calendars, shop.dates, machine, time)


def _check_sums(shop: Shop) -> None:
    dates = shop.dates
    most = sum(dates.weight.tolist()) * (1 if shop.objective == "tardy-orders" else shop.horizon)
    if shop.objective in WEIGHTED and most >= _MAX_VALUE:
        raise LimitError(
            f"the {shop.objective} could reach {Decimal(most):.3e} once times (× {shop.scale:,}) and weights "
            f"(× {dates.weight_scale:,}) are whole, past the limit of 2^62; "
            "use smaller weights, or fewer decimal places in them or in the times"
        )


def _build_arrays(instance: Instance, family_number: dict[str | None, int]) -> Shop:
    operations, orders, scale = instance.operations, instance.orders, instance.scale
    number = {operation.id: index for index, operation in enumerate(operations)}
    machine_number = {machine.id: index for index, machine in enumerate(instance.machines)}
    plant_number = _numbered(machine.plant for machine in instance.machines)

    order = np.repeat(np.arange(len(orders), dtype=np.int64), [len(each.operations) for each in orders])
    lot = ints(each.lot_size for each in orders)[order]
    lot[[operation.per_lot for operation in operations]] = 1
    shifts = WeeklyShifts(instance)
    dates = build_dates(instance, family_number, shifts.holidays)
    calendars = build_calendars(instance, shifts, dates)
    options = build_options(instance, lot, calendars)
    topological = ints(number[op.id] for each in orders for op in topological_order(each.operations))
    predecessor_start = run_starts(len(operation.after) for operation in operations)
    predecessors = ints(number[name] for operation in operations for name in operation.after)
    arc_heads = np.repeat(np.arange(len(operations), dtype=np.int64), np.diff(predecessor_start))
    plant = ints(plant_number[machine.plant] for machine in instance.machines)
    setup_table, setup_keys, setup_times = _setup_arrays(instance, family_number)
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
        order_start=run_starts(len(each.operations) for each in orders),
        order=order,
        lot=lot,
        unit_load=np.minimum(ints(each.unit_load or each.lot_size for each in orders)[order], lot),
        family=ints(family_number.get(operation.setup_family, 0) for operation in operations),
        option_start=options.start,
        predecessor_start=predecessor_start,
        predecessors=predecessors,
        successor_start=run_starts(np.bincount(predecessors, minlength=len(operations)).tolist()),
        successors=arc_heads[np.argsort(predecessors, kind="stable")],
        topological=topological,
        machine=options.machine,
        worker=options.worker,
        unit_time=options.unit_time,
        duration=options.duration,
        is_unfit=options.is_unfit,
        plant=plant,
        capacity=ints(
            UNLIMITED if machine.capacity is None else min(to_ticks(machine.capacity, scale), UNLIMITED)
            for machine in instance.machines
        ),
        setup_table=setup_table,
        family_count=len(family_number),
        setup_keys=setup_keys,
        setup_times=setup_times,
        between_plants=between_plants,
        trip_keys=trip_keys,
        trip_times=trip_times,
        load_keys=load_keys,
        loads=loads,
        worker_count=len(instance.workers),
        dates=dates,
        calendars=calendars,
        routes=build_routes(instance, number, topological, options.is_unfit[options.start[:-1]]),
        objective_number=OBJECTIVES.index(instance.objective),
        value_scale=dates.weight_scale * (1 if instance.objective == "tardy-orders" else scale),
        feature_bits=sum(1 << feature_names().index(name) for name in used_features(instance)),
        is_dated=bool(used_features(instance, beyond=PAPER)),
    )


def _family_numbers(instance: Instance) -> dict[str | None, int]:
    tables = [instance.setups, *(machine.setups or {} for machine in instance.machines)]
    return _numbered(chain([None], *((earlier, *row) for table in tables for earlier, row in table.items())))


def _setup_arrays(instance: Instance, family_number: dict[str | None, int]) -> tuple[Ints, Ints, Ints]:
    tables = [instance.setups]
    table_of_machine = []
    for machine in instance.machines:
        table_of_machine.append(0 if machine.setups is None else len(tables))
        if machine.setups is not None:
            tables.append(machine.setups)
    # A table can have millions of entries, so they go straight into arrays, row by row.
    rows = [(index, earlier, row) for index, table in enumerate(tables) for earlier, row in table.items()]
    count = len(family_number)
    row_keys = ints((index * count + family_number[earlier]) * count for index, earlier, _ in rows)
    keys = np.repeat(row_keys, ints(len(row) for *_, row in rows))
    keys += ints(map(family_number.__getitem__, chain.from_iterable(row for *_, row in rows)))
    times = ticks(chain.from_iterable(row.values() for *_, row in rows), instance.scale)
    if (cells := len(tables) * count * count) <= max(_SMALL_TABLE, 4 * len(keys)):
        keys, times = _dense(np.zeros(cells, np.int64), keys, times)
    else:
        keys, times = _by_key(keys, times)
    return ints(table_of_machine), keys, times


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
    return _by_key(ints(entries), ints(entries.values()))


def _by_key(keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    rising = np.argsort(keys)
    return keys[rising], values[rising]


def _dense(defaults: Ints, keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    defaults[keys] = values
    return ints(()), defaults


def _numbered(names: Iterable[str | None]) -> dict[str | None, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}
