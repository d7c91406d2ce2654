"""Seeded instances with the value ranges of the paper's 17-operation instance, or variations of them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..budget import MAX_SEED, check_whole
from ..entities import Machine, Operation, Order, SetupTable, Transport
from ..errors import InputError, LimitError
from ..instance import Instance
from ..limits import MAX_FILE_BYTES, check_size
from .dates import dated_machines, dated_orders
from .dice import Dice
from .shop_floor import CALENDAR, ORIGIN, routed_orders, workers_of, working_week
from .variation import ShopVariation

LOTS = (30, 40, 50, 60, 70)
UNIT_TIMES = range(3, 13)
ELIGIBLE_MACHINES = range(2, 5)
TRIPS_WITHIN_PLANT = range(5, 8)
STAGE_WIDTHS = (1, 1, 2)
# In the paper a third of the machines can take about 1.5 times the mean load, and the others twice that.
CAPACITY_PERCENTS = (150, 300, 300)
CAPACITY_STEP = 100

# Upper estimates of what a file spends on one operation, and on a further machine or break.
_OPERATION_BYTES = 300
_ITEM_BYTES = 30


def generate(
    *,
    orders: int,
    operations: int,
    plants: int,
    machines: int,
    seed: int = 0,
    families: int | None = None,
    max_setup: int | None = None,
    trip: int | None = None,
    depth: int | None = None,
    eligible: int | None = None,
    unit_load: int | None = None,
    spare_capacity: float | None = None,
    due_dates: float | None = None,
    releases: float | None = None,
    breaks: int | None = None,
    workers: int | None = None,
    routes: int | None = None,
    shifts: int | None = None,
) -> Instance:
    """A random instance of the paper's kind; `operations` and `machines` are totals.

    Setups are drawn for every pair of operations, or with `families` for every pair of that many families.
    The same arguments always give the same instance, and it always has a schedule.

    In place of the paper's values: setups go up to `max_setup`, a `trip` between plants takes that long,
    each graph has `depth` stages, each operation has `eligible` machines, lots move in loads of `unit_load`,
    and a machine can take `spare_capacity` times the mean load beyond the work that is fastest on it.

    `due_dates` (with weights) and `releases` spread over that share of the estimated makespan, and each
    machine has `breaks` breaks. These three leave the shop as it is without them.

    So many `workers` run the machines, each order has so many alternative `routes` through its operations,
    and the machines work 1 to 3 `shifts` of eight hours from Monday to Friday, with times in minutes.
    """
    variation = ShopVariation(
        max_setup,
        trip,
        depth,
        eligible,
        unit_load,
        spare_capacity,
        due_dates,
        releases,
        breaks,
        workers,
        routes,
        shifts,
    )
    _check_arguments(orders, operations, plants, machines, seed, families)
    if eligible is not None and eligible > machines:
        raise InputError(f"eligible cannot be {eligible} with {machines} machines in all")
    orders, operations, plants, machines, seed = map(int, (orders, operations, plants, machines, seed))
    dice = Dice(seed)
    machine_ids = [f"M{number}" for number in range(1, machines + 1)]
    sites = [machine_ids[p * machines // plants : (p + 1) * machines // plants] for p in range(plants)]
    ids = [
        [f"o{order}-{number}" for number in range(1, size + 1)]
        for order, size in enumerate(_order_sizes(dice, orders, operations), 1)
    ]
    operation_ids = [name for members in ids for name in members]
    family_ids = [f"F{number}" for number in range(1, (families or 0) + 1)]
    _check_file_size(operations, family_ids or operation_ids, sites, variation)

    dealt = dice.shuffled(operation_ids) if family_ids else []
    family_of = {name: family_ids[place % len(family_ids)] for place, name in enumerate(dealt)}
    all_orders = [
        _order(dice, f"K{number}", members, machine_ids, family_of, variation)
        for number, members in enumerate(ids, 1)
    ]
    capacity = _capacities(dice, all_orders, machine_ids, variation.spare_capacity)
    all_orders = routed_orders(all_orders, variation.routes or 1, seed)
    all_machines = [
        Machine(name, plant=f"P{plant}", capacity=capacity[name], calendar=CALENDAR if shifts else None)
        for plant, site in enumerate(sites, 1)
        for name in site
    ]
    name = f"gen-{orders}x{operations}x{plants}x{machines}{f'-f{families}' if families else ''}-s{seed}"
    sizes = f"--orders {orders} --operations {operations} --plants {plants} --machines {machines}"
    flags = f"{sizes} --seed {seed}" + (f" --families {families}" if families else "")
    varied = variation.flags().items()
    return Instance(
        dated_machines(all_machines, all_orders, seed, variation),
        dated_orders(all_machines, all_orders, seed, variation),
        transport=_transport(dice, sites, variation.trip_between_plants),
        setups=_setups(dice, family_ids or operation_ids, variation.longest_setup),
        workers=workers_of(sites, variation.workers or 0, seed),
        origin=ORIGIN if shifts else None,
        time_unit="minutes" if shifts else None,
        calendars={CALENDAR: working_week(variation.shifts)} if variation.shifts else {},
        name=name + "".join(f"-{flag}{value}" for flag, value in varied),
        description=f"Made by: apsbench generate {flags}" + "".join(f" --{f} {value}" for f, value in varied),
    )


def _check_arguments(
    orders: int, operations: int, plants: int, machines: int, seed: int, families: int | None
) -> None:
    counts = {"orders": orders, "operations": operations, "plants": plants, "machines": machines}
    for name, count in counts.items():
        check_whole(name, count, 1)
    check_whole("the seed", seed, 0, MAX_SEED)
    check_size(operations=operations, machines=machines)
    if operations < orders:
        raise InputError(
            f"{orders} orders need at least {orders} operations, not {operations}: operations is the total"
        )
    if machines < plants:
        raise InputError(
            f"{plants} plants need at least {plants} machines, not {machines}: machines is the total"
        )
    if families is not None:
        check_whole("families", families, 1)
        if operations < families:
            raise InputError(f"{families} families need at least {families} operations, not {operations}")


def _check_file_size(
    operations: int, setup_keys: Sequence[str], sites: Sequence[Sequence[str]], variation: ShopVariation
) -> None:
    """Refuse an instance that could not be read back, before its tables are drawn."""
    machines = sum(map(len, sites))
    setups = _table_bytes(setup_keys, variation.longest_setup) if variation.longest_setup else 0
    trips = sum(_table_bytes(site, max(TRIPS_WITHIN_PLANT)) for site in sites)
    options = operations * max(0, (variation.eligible or 0) - max(ELIGIBLE_MACHINES))
    items = (options + machines * (variation.breaks or 0)) * _ITEM_BYTES
    if setups + trips + items + operations * _OPERATION_BYTES <= MAX_FILE_BYTES:
        return
    limit = f"would take the file past the limit of {MAX_FILE_BYTES // 2**20} MB"
    if items > max(setups, trips):
        raise LimitError(f"so many eligible machines or breaks {limit}; lower --eligible or --breaks")
    if trips > setups:
        raise LimitError(f"the trips within plants of {len(sites[-1]):,} machines {limit}; use more --plants")
    raise LimitError(
        f"a setup table of {len(setup_keys):,} × {len(setup_keys):,} {limit}; "
        "use --families with a smaller number, such as 20"
    )


def _table_bytes(keys: Sequence[str], largest: int) -> int:
    return (len(keys) + 1) * sum(len(f'"{key}": {largest:2}, ') for key in keys)


def _order_sizes(dice: Dice, orders: int, operations: int) -> list[int]:
    """An even split, after which some orders hand one operation to the next."""
    sizes = [(operations + order) // orders for order in range(orders)]
    for giver in range(0, orders - 1, 2):
        if sizes[giver] > 1 and dice.pick((False, True)):
            sizes[giver] -= 1
            sizes[giver + 1] += 1
    return dice.shuffled(sizes)


def _order(
    dice: Dice,
    name: str,
    ids: Sequence[str],
    machine_ids: Sequence[str],
    family_of: dict[str, str],
    variation: ShopVariation,
) -> Order:
    """Stages of operations. Branches fork where a stage is wider than the last, and join where narrower."""
    operations: list[Operation] = []
    previous: Sequence[str] = ()
    for stage in _stages(dice, ids, variation.depth):
        branches = min(len(previous), len(stage)) or 1
        for place, member in enumerate(stage):
            eligible = dice.pick_distinct(machine_ids, variation.eligible or dice.pick(ELIGIBLE_MACHINES))
            unit_times = {machine: dice.pick(UNIT_TIMES) for machine in eligible}
            after = previous[place % branches :: branches]
            operations.append(Operation(member, unit_times, after=after, family=family_of.get(member)))
        previous = stage
    lot = dice.pick(LOTS)
    return Order(name, operations, lot_size=lot, unit_load=min(lot, variation.largest_load))


def _stages(dice: Dice, ids: Sequence[str], depth: int | None) -> Iterator[Sequence[str]]:
    """So many stages of random widths, or else stages of one or two, each drawn only when it is needed."""
    if depth is not None:
        cuts = dice.pick_distinct(range(1, len(ids)), depth - 1)
        yield from (ids[first:end] for first, end in pairwise([0, *cuts, len(ids)]))
        return
    first = 0
    while first < len(ids):
        width = dice.pick(STAGE_WIDTHS) if len(ids) > 2 else 1
        yield ids[first : first + width]
        first += width


def _capacities(
    dice: Dice, orders: Sequence[Order], machine_ids: Sequence[str], spare: float | None
) -> dict[str, int]:
    """Never below the load that a machine gets when every operation takes its fastest machine."""
    loads = dict.fromkeys(machine_ids, 0)
    for order in orders:
        for operation in order.operations:
            fastest = min(operation.unit_times, key=operation.unit_times.__getitem__)
            loads[fastest] += order.lot_size * int(operation.unit_times[fastest])
    mean = sum(loads.values()) // len(loads)
    # Drawn in any case, so that the trips and setups are the same whatever the capacities.
    percents = {name: dice.pick(CAPACITY_PERCENTS) for name in loads}
    if spare is not None:
        return {name: load + int(spare * mean) for name, load in loads.items()}
    # With more machines than work the mean is tiny, and a machine should still fit any one operation.
    usual = max(mean, max(LOTS) * max(UNIT_TIMES))
    wanted = {name: max(load, usual * percents[name] // 100) for name, load in loads.items()}
    return {name: capacity + -capacity % CAPACITY_STEP for name, capacity in wanted.items()}


def _transport(dice: Dice, sites: Sequence[Sequence[str]], between_plants: int) -> Transport:
    times: dict[str, dict[str, int]] = {}
    for site in sites:
        for place, source in enumerate(site):
            for target in site[place + 1 :]:
                trip = dice.pick(TRIPS_WITHIN_PLANT)
                times.setdefault(source, {})[target] = times.setdefault(target, {})[source] = trip
    return Transport(between_plants=between_plants, times=times)


def _setups(dice: Dice, keys: Sequence[str], longest: int) -> SetupTable:
    if len(keys) == 1 or longest == 0:
        return {}
    times = range(longest + 1)
    return {earlier: {later: dice.pick(times) for later in keys if later != earlier} for earlier in keys}
