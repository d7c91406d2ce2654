"""What both exact models need to know of a shop: which operation can follow which, and after how long."""

from collections.abc import Iterator
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..engine.shop import Ints, Shop
from ..engine.timing import feed_lags, setup_time
from ..problem import LimitError
from .bounds.least_times import initial_setups, operation_of_option
from .bounds.routes import in_fixed_chain

Pair = tuple[int, int]


class Abandoned(Exception):
    """The run ended while its model was being built."""


class MachineSetups(NamedTuple):
    """The setups between a machine's options, from row to column in the order of `options_on`."""

    direct: Ints
    initial: Ints  # if the option is the first on the machine
    least: Ints  # the least time between two options, with any others in between
    least_initial: Ints  # the least start, whether the option is the first or not
    pairs_suffice: bool  # whether a constraint for each pair is exact, whatever the direct neighbours


class Structure:
    """The shop in plain lists, which Python reads faster than arrays."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.operations = range(len(shop.order))
        self.options = _runs(shop.option_start)
        self.orders = _runs(shop.order_start)
        self.operation: list[int] = operation_of_option(shop).tolist()
        self.machine: list[int] = shop.machine.tolist()
        self.duration: list[int] = shop.duration.tolist()
        self.order: list[int] = shop.order.tolist()
        self.options_on: list[list[int]] = [[] for _ in shop.plant]
        for option, machine in enumerate(self.machine):
            self.options_on[machine].append(option)
        self._has_setups: list[bool] = machines_with_setups(shop).tolist()
        self.free_chain: list[bool] = in_free_chain(shop).tolist()
        self.instant = {self.operation[option] for option in np.flatnonzero(shop.duration == 0).tolist()}
        """The operations that may take no time. Only these can form a cycle that the times do not forbid."""

    def arcs(self) -> Iterator[Pair]:
        """Every precedence arc."""
        heads = np.repeat(np.arange(len(self.operations)), np.diff(self.shop.predecessor_start))
        return zip(self.shop.predecessors.tolist(), heads.tolist(), strict=True)

    def precedes(self, earlier: int, later: int) -> bool:
        """Whether a path of arcs leads from one operation to the other."""
        return self.order[earlier] == self.order[later] and bool(self._ancestors[later] & self._bit(earlier))

    def chain_steps(self, order: range) -> Iterator[Pair]:
        """The pairs that can be direct neighbours in an order's chain."""
        for earlier, later in permutations(order, 2):
            if not self.precedes(later, earlier) and not self._descendants[earlier] & self._ancestors[later]:
                yield earlier, later

    def can_begin(self, operation: int) -> bool:
        """Whether it can be the first of its order's chain."""
        return not self._ancestors[operation]

    def can_end(self, operation: int) -> bool:
        """Whether it can be the last of its order's chain."""
        return not self._descendants[operation]

    def lags(self, feeder_option: int, fed_option: int) -> Pair:
        """From start to start: for the arrival (equation 3 or 5), and for the last load (equation 4)."""
        feeder, fed = self.operation[feeder_option], self.operation[fed_option]
        arrival, last_load = feed_lags(self.shop, feeder, feeder_option, fed, fed_option)
        return int(arrival), int(last_load)

    def setups(self, machine: int) -> MachineSetups | None:
        """None if no operation ever needs a setup on this machine."""
        options = self.options_on[machine]
        initial = self._initial_setups[options]
        if not (self._has_setups[machine] or initial.any()):
            return None
        operations = np.array([self.operation[option] for option in options], np.int64)
        _, first, group = np.unique(self.shop.family[operations], return_index=True, return_inverse=True)
        members = operations[first].tolist()
        by_family = np.array([[setup_time(self.shop, machine, a, b) for b in members] for a in members])
        direct = by_family[np.ix_(group, group)]
        np.fill_diagonal(direct, 0)
        if not (direct.any() or initial.any()):
            return None
        durations, least = self.shop.duration[options], direct.copy()
        for via in np.flatnonzero(durations < direct.max()):  # Floyd and Warshall's shortest paths
            np.minimum(least, least[:, via, None] + durations[via] + least[via], out=least)
        least_initial = np.minimum(initial, ((initial + durations)[:, None] + least).min(axis=0))
        triangle_inequality = np.array_equal(least, direct) and np.array_equal(least_initial, initial)
        # An attached setup delays the material too, so the model must know exactly which setup is done.
        pairs_suffice = triangle_inequality and not self.shop.attached
        return MachineSetups(direct, initial, least, least_initial, pairs_suffice)

    def machine_steps(self, machine: int) -> list[Pair]:
        """The pairs of operations that can be direct neighbours on a machine."""
        operations = (self.operation[option] for option in self.options_on[machine])
        return [
            (first, second)
            for first, second in permutations(operations, 2)
            if not self.precedes(second, first)
        ]

    def breaks(self, machine: int, horizon: int) -> list[Pair]:
        """Those that begin before the horizon, cut off just after it."""
        dates = self.shop.dates
        run = slice(dates.break_start[machine], dates.break_start[machine + 1])
        listed = zip(dates.break_from[run].tolist(), dates.break_to[run].tolist(), strict=True)
        return [(begin, min(end, horizon + 1)) for begin, end in listed if begin < horizon]

    @cached_property
    def _initial_setups(self) -> Ints:
        return initial_setups(self.shop)

    def _bit(self, operation: int) -> int:
        return 1 << (operation - self.orders[self.order[operation]].start)

    @cached_property
    def _ancestors(self) -> list[int]:
        return self._closure(self.shop.topological, self.shop.predecessor_start, self.shop.predecessors)

    @cached_property
    def _descendants(self) -> list[int]:
        return self._closure(self.shop.topological[::-1], self.shop.successor_start, self.shop.successors)

    def _closure(self, sequence: Ints, starts: Ints, neighbours: Ints) -> list[int]:
        reached = [0] * len(sequence)
        for operation in sequence.tolist():
            for other in neighbours[starts[operation] : starts[operation + 1]].tolist():
                reached[operation] |= reached[other] | self._bit(other)
        return reached


def machines_with_setups(shop: Shop) -> np.typing.NDArray[np.bool_]:
    """By machine: False only if it never needs a setup."""
    paid = shop.setup_keys[shop.setup_times > 0] if len(shop.setup_keys) else np.flatnonzero(shop.setup_times)
    shared = np.bincount(shop.machine, minlength=len(shop.plant)) > 1
    return np.isin(shop.setup_table, paid // shop.family_count**2) & shared


def in_free_chain(shop: Shop) -> np.typing.NDArray[np.bool_]:
    """By operation: whether the model chooses its direct predecessor in the chain."""
    return ~in_fixed_chain(shop) & shop.serial


def count_terms(shop: Shop, paired_machines: np.typing.NDArray[np.bool_]) -> int:
    """About how many conditions a model holds if it relates all pairs of options on these machines."""
    options = np.diff(shop.option_start).astype(np.float64)
    on_machine = np.bincount(shop.machine, minlength=len(shop.plant)).astype(np.float64)
    on_arcs = options[shop.predecessors] @ np.repeat(options, np.diff(shop.predecessor_start))
    in_chains = np.add.reduceat(options * in_free_chain(shop), shop.order_start[:-1])
    closure_words = (np.diff(shop.order_start) ** 2).sum() // 4096 if paired_machines.any() else 0
    squares = (on_machine[paired_machines] ** 2).sum() + (in_chains**2).sum()
    return int(options.sum() + on_arcs + squares + closure_words)


def check_terms(model: str, terms: int, most: int) -> None:
    """Refuse a model that would not fit in memory."""
    if terms > most:
        raise LimitError(
            f"the {model} model would hold about {terms:,} conditions, past the limit of {most:,}; "
            "the method hybrid solves an instance of this size, and gives a lower bound"
        )


def _runs(starts: Ints) -> list[range]:
    return list(map(range, starts[:-1].tolist(), starts[1:].tolist()))
