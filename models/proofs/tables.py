"""A shop's setups and lags, computed beforehand for the pairs of options that share a machine or an order."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, ints, records, run_starts
from ...engine.shop import Shop
from ...problem import LimitError
from ..bounds.least_times import least_loads
from ..structure import Pair, Structure

# Within the checker's own limits.
_MOST_OPERATIONS = 20_000
_MOST_SETUP_EFFORT = 40_000_000
_MOST_LAGS = 2_000_000
_MOST_IN_A_FREE_CHAIN = 300


class ShopTables(NamedTuple):
    """The setup between two options of a machine is `setups[earlier.row + later.column]`; `gaps` alike."""

    attached: bool
    serial: bool
    options: Records
    option_start: Ints
    order_first: Ints  # by operation: the first of its order, and one past the last
    order_end: Ints
    on_start: Ints  # where each machine's options start in `on`
    on: Ints
    capacity: Ints
    needs_neighbours: Ints  # by machine: whether the rule `neighbour` can deduce more than the gaps do
    setups: Ints
    gaps: Ints  # the least time between two options, whatever runs in between
    links: Records  # two operations of an order, and the first of their rows in `lags`
    link_start: Ints  # where each operation's links start in `links_of`
    links_of: Ints
    lags: Records
    ancestors: Ints  # a row of bits for each operation


def words_for(operations: int) -> int:
    return (operations + 63) // 64


def build_tables(shop: Shop) -> ShopTables:
    """Raises `LimitError` for a shop that is too large for a proof."""
    _check("operations", len(shop.order), _MOST_OPERATIONS)
    structure = Structure(shop)
    options = records(
        len(shop.machine),
        **dict.fromkeys(("operation", "machine", "duration", "row", "column", "entry"), np.int64),
    )
    options["operation"] = structure.operation
    options["machine"], options["duration"] = shop.machine, shop.duration
    setups, gaps, needs_neighbours = _setups(structure, options)
    pairs = _linked_pairs(structure)
    links = records(len(pairs), first=np.int64, second=np.int64, row=np.int64)
    links["first"], links["second"] = np.array(pairs, np.int64).reshape(-1, 2).T
    sizes = np.diff(shop.option_start)[links["first"]] * np.diff(shop.option_start)[links["second"]]
    _check("pairs of options within orders", int(sizes.sum()), _MOST_LAGS)
    links["row"] = np.cumsum(sizes) - sizes
    ends = np.concatenate([links["first"], links["second"]])
    return ShopTables(
        attached=shop.attached,
        serial=shop.serial,
        options=options,
        option_start=shop.option_start,
        order_first=shop.order_start[shop.order],
        order_end=shop.order_start[shop.order + 1],
        on_start=run_starts(map(len, structure.options_on)),
        on=ints(option for held in structure.options_on for option in held),
        capacity=shop.capacity,
        needs_neighbours=needs_neighbours,
        setups=setups,
        gaps=gaps,
        links=links,
        link_start=run_starts(np.bincount(ends, minlength=len(shop.order)).tolist()),
        links_of=np.argsort(ends, kind="stable") % max(1, len(links)),
        lags=_lags(structure, pairs, options, gaps),
        ancestors=_ancestors(structure),
    )


def _check(what: str, count: int, most: int) -> None:
    if count > most:
        raise LimitError(f"a proof would cover {count:,} {what}, past the limit of {most:,}")


def _setups(structure: Structure, options: Records) -> tuple[Ints, Ints, Ints]:
    """By family, so that a machine with many options and few families takes little room."""
    shop = structure.shop
    setups, gaps, needs_neighbours = [ints(())], [ints(())], np.zeros_like(shop.plant)
    filled = effort = 0
    for machine, held in enumerate(structure.options_on):
        if not held:
            continue
        names = options["operation"][held]
        families, column, members = np.unique(shop.family[names], return_inverse=True, return_counts=True)
        count = len(families)
        _check("pairs of setup families", effort := effort + count * len(held), _MOST_SETUP_EFFORT)
        direct = _setup_matrix(shop, machine, families)
        shortest = np.full(count, shop.duration.max())
        np.minimum.at(shortest, column, shop.duration[held])
        least = direct.copy()
        for via in np.flatnonzero(shortest < direct.max()):
            _check("pairs of setup families", effort := effort + count**2, _MOST_SETUP_EFFORT)
            np.minimum(least, least[:, via, None] + shortest[via] + least[via], out=least)
        from_others = np.where(np.diag(members == 1), least.max(), least) * (len(held) > 1)
        options["row"][held], options["column"][held] = filled + column * count, column
        options["entry"][held] = from_others.min(axis=0)[column]
        needs_neighbours[machine] = (direct != least).any() or (shop.attached and direct.any())
        setups.append(direct.ravel())
        gaps.append(least.ravel())
        filled += count**2
    return np.concatenate(setups), np.concatenate(gaps), needs_neighbours


def _setup_matrix(shop: Shop, machine: int, families: Ints) -> Ints:
    keys = (shop.setup_table[machine] * shop.family_count + families[:, None]) * shop.family_count + families
    if len(shop.setup_keys) == 0:
        return np.asarray(shop.setup_times[keys], np.int64)
    place = np.minimum(np.searchsorted(shop.setup_keys, keys), len(shop.setup_keys) - 1)
    return np.where(shop.setup_keys[place] == keys, shop.setup_times[place], 0)


def _linked_pairs(structure: Structure) -> list[Pair]:
    """The arcs, and under serial flow all pairs of an order that can follow each other directly."""
    pairs = set(structure.arcs())
    for order in structure.orders:
        if structure.free_chain[order.start]:
            _check("operations in one order under serial flow", len(order), _MOST_IN_A_FREE_CHAIN)
            pairs.update(structure.chain_steps(order))
    return sorted(pairs)


def _lags(structure: Structure, pairs: list[Pair], options: Records, gaps: Ints) -> Records:
    """`arrival` and `other` hold if the first feeds the second, and `chained` if it is earlier in a chain."""
    shop = structure.shop
    option_pairs = [(a, b) for i, j in pairs for a in structure.options[i] for b in structure.options[j]]
    source, target = np.array(option_pairs, np.int64).reshape(-1, 2).T
    first, second = options[source], options[target]
    same_machine = first["machine"] == second["machine"]
    gap = gaps[np.where(same_machine, first["row"] + second["column"], 0)]
    in_turn = same_machine * (first["duration"] + gap)
    lags = records(len(option_pairs), arrival=np.int64, other=np.int64, chained=np.int64)
    arrival, last_load = np.array([structure.lags(*pair) for pair in option_pairs], np.int64).reshape(-1, 2).T
    lags["arrival"], lags["other"] = arrival, np.maximum(last_load, in_turn)
    load = least_loads(shop)[first["operation"]]
    ends_apart = first["duration"] + load * shop.unit_time[target] - second["duration"]
    within_plant = np.maximum(np.maximum(load * shop.unit_time[source], ends_apart), in_turn)
    same_plant = shop.plant[first["machine"]] == shop.plant[second["machine"]]
    lags["chained"] = np.where(same_plant, within_plant, first["duration"])
    return lags


def _ancestors(structure: Structure) -> Ints:
    shop = structure.shop
    bits = np.zeros((len(shop.order), words_for(len(shop.order))), np.int64)
    for operation in shop.topological.tolist():
        for earlier in shop.predecessors[
            shop.predecessor_start[operation] : shop.predecessor_start[operation + 1]
        ]:
            bits[operation] |= bits[earlier]
            bits[operation, earlier >> 6] |= np.int64(1) << (earlier & 63)
    return bits.ravel()
