"""Setups and lags worked out beforehand for every pair of options that can meet, where those are few.

Timing from these tables is several times faster than `engine.timing`, whose functions fill them.
Indices are unsigned, so Numba adds no test for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import inline_kernel, kernel
from ..engine.shop import Ints, Shop
from ..engine.timing import feed_lags, setup_time
from .encoding import Genes
from .sequence import predecessor_pairs

Records = NDArray[Any]

MOST_CELLS = 2**22
_NO_FEEDER_START = -(2**61)

# `machine`, `own`, `first` and `second` are entries of the `TableTimeline`: the two that an option writes,
# and those of its feeders.
_INDICES = ("machine", "own", "first", "second", "setup_row", "setup_column", "lag_row", "lag_column")
_OPTION = np.dtype([("duration", np.int64), *((name, np.uint32) for name in _INDICES)], align=True)


class TimeTables(NamedTuple):
    """`options` is empty if the tables or their times are too large, or an operation has three feeders.

    A cell is at the earlier option's row plus the later one's column. Row 0 is all zeros, for no option.
    A setup takes one cell. A feeder's lags take two: the larger of them, and the one to the arrival.
    """

    attached: bool
    options: Records
    cells: NDArray[np.int32]


class TableTimeline(NamedTuple):
    """A partial schedule, like `engine.timing.Timeline`, in the form that the tables need."""

    # The end and the setup row of each machine's last operation. Then the start and the lag row of each
    # operation, or under serial flow of each order's last. Then an entry for no feeder.
    time: Ints
    row: Genes
    machine_load: Ints
    queue: Genes  # room for the options of a sequence, in its order
    chain_count: int


def new_clock(shop: Shop) -> TableTimeline:
    """Room for one schedule. Call `clear` before the first `append`."""
    entries, chains = len(shop.plant) + len(shop.order) + 1, len(shop.order_start) - 1 if shop.serial else 0
    time, row = np.full(entries, _NO_FEEDER_START, np.int64), np.zeros(entries, np.uint32)
    return TableTimeline(time, row, np.zeros_like(shop.plant), np.zeros(len(shop.order), np.uint32), chains)


def build_tables(shop: Shop) -> TimeTables:
    """The tables for a shop, or empty ones."""
    count = len(shop.order)
    operation_of = np.repeat(np.arange(count, dtype=np.int64), np.diff(shop.option_start))
    setup_row, setup_column, setup_cells = _square_blocks(shop.machine)
    has_setups = shop.family_count > 1  # `mkg-load` switches them off by this number alone.
    # Where operations share few families, the shop's own setup table is smaller, and stays in the cache.
    by_family = len(shop.setup_keys) == 0 and len(shop.setup_times) < setup_cells
    if by_family:
        setup_column, setup_cells = shop.family[operation_of] * has_setups, len(shop.setup_times)
        setup_row = (shop.setup_table[shop.machine] * shop.family_count + setup_column) * shop.family_count
    lag_row, lag_column, lag_pairs = _square_blocks(shop.order[operation_of])
    zeros = max(2 * len(operation_of), shop.family_count)
    cells = zeros + setup_cells + 2 * lag_pairs
    feeders = (shop.order, np.full(count, count)) if shop.serial else predecessor_pairs(shop)
    if cells > MOST_CELLS or feeders is None or _longest_cell(shop) >= 2**31:
        return TimeTables(False, np.zeros(0, _OPTION), np.zeros(0, np.int32))

    own = shop.order if shop.serial else np.arange(count)
    entries = (len(shop.plant) + each[operation_of] for each in (own, *feeders))
    places = (zeros + setup_row, setup_column, zeros + setup_cells + 2 * lag_row, 2 * lag_column)
    options = np.zeros(len(operation_of), _OPTION)
    for name, column in zip(
        ("duration", *_INDICES), (shop.duration, shop.machine, *entries, *places), strict=True
    ):
        options[name] = column
    tables = TimeTables(shop.attached, options, np.zeros(cells, np.int32))
    if by_family and has_setups:
        tables.cells[zeros : zeros + setup_cells] = shop.setup_times
    by_machine = np.argsort(shop.machine, kind="stable").astype(np.int64)
    _fill(shop, tables, operation_of, by_machine[:0] if by_family else by_machine)
    return tables


def _longest_cell(shop: Shop) -> int:
    """No setup is longer than this, and no lag is further from 0."""
    trip = max(shop.between_plants, int(shop.trip_times.max(initial=0)))
    return max(int(shop.duration.max()) + trip, int(shop.setup_times.max(initial=0)))


def _square_blocks(group: Ints) -> tuple[Ints, Ints, int]:
    """Each item's row and column in its group's square block, and the size of all blocks."""
    size = np.bincount(group)
    column = np.zeros_like(group)
    column[np.argsort(group, kind="stable")] = np.arange(len(group)) - np.repeat(np.cumsum(size) - size, size)
    block_end = np.cumsum(size**2)
    return (block_end - size**2)[group] + column * size[group], column, int(block_end[-1])


@kernel
def _fill(shop: Shop, tables: TimeTables, operation_of: Ints, by_machine: Ints) -> None:
    """The setups after the options that `by_machine` lists, and all lags."""
    for place in range(len(by_machine)):
        source = by_machine[place]
        rows, earlier, machine = tables.options[source], operation_of[source], shop.machine[source]
        for other in range(place - rows["setup_column"], len(by_machine)):
            target = by_machine[other]
            if shop.machine[target] != machine:
                break
            cell = rows["setup_row"] + tables.options[target]["setup_column"]
            tables.cells[cell] = setup_time(shop, machine, earlier, operation_of[target])
    for source in range(len(operation_of)):
        rows, earlier = tables.options[source], operation_of[source]
        order = shop.order[earlier]
        for target in range(
            shop.option_start[shop.order_start[order]], shop.option_start[shop.order_start[order + 1]]
        ):
            arrival, last_load = feed_lags(shop, earlier, source, operation_of[target], target)
            cell = np.int64(rows["lag_row"] + tables.options[target]["lag_column"])
            tables.cells[cell], tables.cells[cell + 1] = max(arrival, last_load), arrival


@inline_kernel
def clear(clock: TableTimeline) -> None:
    """Empty the clock."""
    machine_count = len(clock.machine_load)
    for machine in range(machine_count):
        clock.time[machine], clock.row[machine], clock.machine_load[machine] = 0, 0, 0
    for chain in range(machine_count, machine_count + clock.chain_count):
        clock.time[chain], clock.row[chain] = _NO_FEEDER_START, 0


@inline_kernel
def _fed_start(tables: TimeTables, clock: TableTimeline, feeder: int, option: Any, setup: int) -> int:
    cell = clock.row[feeder] + option["lag_column"]
    lag = tables.cells[cell]
    if tables.attached:
        lag = max(lag, tables.cells[cell + np.uint32(1)] + setup)
    return int(clock.time[feeder] + lag)


@inline_kernel
def earliest_start(tables: TimeTables, clock: TableTimeline, _operation: int, option: int) -> tuple[int, int]:
    """The start and the setup of the option's operation if it were appended now."""
    chosen = tables.options[option]
    machine = chosen["machine"]
    setup = tables.cells[clock.row[machine] + chosen["setup_column"]]
    start = max(clock.time[machine] + setup, _fed_start(tables, clock, chosen["first"], chosen, setup))
    # Reading the entry for no feeder is quicker than a branch that the processor cannot foresee.
    start = max(start, _fed_start(tables, clock, chosen["second"], chosen, setup))
    return int(start), int(setup)


@inline_kernel
def append(tables: TimeTables, clock: TableTimeline, operation: int, option: int) -> None:
    """Put the operation last on its machine and in its order, as early as it can go."""
    start, chosen = earliest_start(tables, clock, operation, option)[0], tables.options[option]
    # Read before anything is written, since the compiler must assume that a write could change them.
    duration, setup_row, lag_row = chosen["duration"], chosen["setup_row"], chosen["lag_row"]
    machine, own = chosen["machine"], chosen["own"]
    clock.machine_load[machine] += duration
    clock.time[machine], clock.row[machine] = start + duration, setup_row
    clock.time[own], clock.row[own] = start, lag_row
