"""What both exact models need to know of a shop: which operation can follow which, and after how long."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, groupby, permutations
from typing import NamedTuple

import numpy as np

from ..engine.calendars import AVOID, PAUSE
from ..engine.routes import Flags
from ..engine.shop import Ints, Shop, breaks_until
from ..engine.timing import NONE, feed_lags, setup_time
from ..problem import LimitError
from .bounds.least_times import initial_setups, least_loads, operation_of_option
from .bounds.routes import in_fixed_chain, open_routes

Pair = tuple[int, int]


class Abandoned(Exception):
    """The run ended while its model was being built."""


class MachineSetups(NamedTuple):
    """The setups between a machine's operations, from row to column in the order of `operations_on`."""

    direct: Ints
    initial: Ints  # if the operation is the first on the machine
    least: Ints  # the least time between two operations, with any others in between
    least_initial: Ints  # the least start, whether the operation is the first or not
    pairs_suffice: bool  # whether a constraint for each pair is exact, whatever the direct neighbours


class _Relations(NamedTuple):
    """By operation: sets of its order's operations as bits, which are there if they hold on any route."""

    together: list[int]
    not_before: list[int]  # It runs too, but no path of arcs leads from it.
    can_feed: list[int]  # It can come directly before in the chain.
    firsts: set[int]  # the operations that can begin a chain
    lasts: set[int]


class Structure:
    """The shop in plain lists, which Python reads faster than arrays.

    Of the options that differ only in the worker, the first represents the others, and only it is listed.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.operations = range(len(shop.order))
        self.orders = _runs(shop.order_start)
        self.operation: list[int] = operation_of_option(shop).tolist()
        self.machine: list[int] = shop.machine.tolist()
        self.duration: list[int] = shop.duration.tolist()
        self.order: list[int] = shop.order.tolist()
        self.representative: list[int] = representatives(shop).tolist()
        self.options: list[list[int]] = [[] for _ in self.operations]
        self.options_on: list[list[int]] = [[] for _ in shop.plant]
        self.crews: dict[int, dict[int, int]] = {}
        """By listed option that needs a worker: the option that it stands for with each worker."""
        for option, (first, worker) in enumerate(zip(self.representative, shop.worker.tolist(), strict=True)):
            if option == first:
                self.options[self.operation[option]].append(option)
                self.options_on[self.machine[option]].append(option)
            if worker != NONE:
                self.crews.setdefault(first, {})[worker] = option
        self._open_routes = open_routes(shop)
        self.optional: list[int] = np.flatnonzero(~self._open_routes.always_runs).tolist()
        self.in_working_time: list[bool] = in_working_time(shop).tolist()
        self.pauses_on: list[bool] = pausing_machines(shop).tolist()
        self.pausing = set(operation_of_option(shop)[pausing_machines(shop)[shop.machine]].tolist())
        """The operations that may pause."""
        self.transfers_at_once = transfers_at_once(shop)
        self._has_setups: list[bool] = machines_with_setups(shop).tolist()
        self.free_chain: list[bool] = in_free_chain(shop).tolist()
        self.instant = {self.operation[option] for option in np.flatnonzero(shop.duration == 0).tolist()}
        """The operations that may take no time. Only these can form a cycle that the times do not forbid."""

    def arcs(self) -> Iterator[Pair]:
        """Every precedence arc."""
        heads = np.repeat(np.arange(len(self.operations)), np.diff(self.shop.predecessor_start))
        return zip(self.shop.predecessors.tolist(), heads.tolist(), strict=True)

    @cached_property
    def routes(self) -> list[list[list[int]]]:
        """By order and route: the operations that run, in a topological order."""
        found, members = self._open_routes, self._open_routes.members.tolist()
        routes: list[list[list[int]]] = [[] for _ in self.orders]
        for order, run in zip(found.order.tolist(), _runs(found.member_start), strict=True):
            routes[order].append(members[run.start : run.stop])
        return routes

    @cached_property
    def operations_on(self) -> list[dict[int, list[int]]]:
        """By machine and operation: its options there. There are several if times depend on the worker."""
        return [
            {operation: list(own) for operation, own in groupby(options, self.operation.__getitem__)}
            for options in self.options_on
        ]

    def precedes(self, earlier: int, later: int) -> bool:
        """Whether a path of arcs leads from one operation to the other on each route that runs both.

        There must be such a route, and no path passes through an operation that does not run.
        """
        if self.order[earlier] != self.order[later]:
            return False
        return bool(self._relations.together[later] & ~self._relations.not_before[later] & self._bit(earlier))

    def can_precede(self, earlier: int, later: int) -> bool:
        """Whether both can run, in this sequence."""
        return self.order[earlier] != self.order[later] or bool(
            self._relations.not_before[earlier] & self._bit(later)
        )

    def chain_steps(self, order: range) -> Iterator[Pair]:
        """The pairs that can be direct neighbours in an order's chain."""
        for earlier, later in permutations(order, 2):
            if self._relations.can_feed[later] & self._bit(earlier):
                yield earlier, later

    def can_begin(self, operation: int) -> bool:
        """Whether it can be the first of its order's chain."""
        return operation in self._relations.firsts

    def can_end(self, operation: int) -> bool:
        """Whether it can be the last of its order's chain."""
        return operation in self._relations.lasts

    def lags(self, feeder_option: int, fed_option: int) -> Pair:
        """From start to start: for the arrival (equation 3 or 5), and for the last load (equation 4)."""
        feeder, fed = self.operation[feeder_option], self.operation[fed_option]
        arrival, last_load = feed_lags(self.shop, feeder, feeder_option, fed, fed_option)
        return int(arrival), int(last_load)

    def setups(self, machine: int) -> MachineSetups | None:
        """None if no operation ever needs a setup on this machine."""
        options = [min(own, key=self.duration.__getitem__) for own in self.operations_on[machine].values()]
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
        if self.in_working_time[machine] and not self.pauses_on[machine]:
            durations = np.minimum(durations, 1)  # Setups count working time, and the rest may be a break.
        for via in np.flatnonzero(durations < direct.max()):  # Floyd and Warshall's shortest paths
            np.minimum(least, least[:, via, None] + durations[via] + least[via], out=least)
        least_initial = np.minimum(initial, ((initial + durations)[:, None] + least).min(axis=0))
        triangle_inequality = np.array_equal(least, direct) and np.array_equal(least_initial, initial)
        # An attached setup delays the material too, so the model must know exactly which setup is done.
        pairs_suffice = triangle_inequality and not self.shop.attached
        return MachineSetups(direct, initial, least, least_initial, pairs_suffice)

    def machine_steps(self, machine: int) -> list[Pair]:
        """The pairs of operations that can be direct neighbours on a machine."""
        return [pair for pair in permutations(self.operations_on[machine], 2) if self.can_precede(*pair)]

    def breaks(self, machine: int, horizon: int) -> list[Pair]:
        """Those that begin before the horizon, cut off just after it."""
        listed = breaks_until(self.shop, machine, horizon)
        return [(begin, min(end, horizon + 1)) for begin, end in listed if begin < horizon]

    @cached_property
    def _initial_setups(self) -> Ints:
        return initial_setups(self.shop)

    def _bit(self, operation: int) -> int:
        return 1 << (operation - self.orders[self.order[operation]].start)

    @cached_property
    def _relations(self) -> _Relations:
        shop, count = self.shop, len(self.operations)
        found = _Relations([0] * count, [0] * count, [0] * count, set(), set())
        predecessors = [shop.predecessors[run].tolist() for run in _runs(shop.predecessor_start)]
        successors = [shop.successors[run].tolist() for run in _runs(shop.successor_start)]
        for members in chain.from_iterable(self.routes):
            ancestors, distant = self._closure(members, predecessors)
            descendants, _ = self._closure(members[::-1], successors)
            running = sum(map(self._bit, members))
            for j in members:
                found.together[j] |= running
                found.not_before[j] |= running & ~ancestors[j]
                found.can_feed[j] |= running & ~descendants[j] & ~distant[j]
            found.firsts.update(j for j in members if not ancestors[j])
            found.lasts.update(j for j in members if not descendants[j])
        return found

    def _closure(
        self, members: Sequence[int], neighbours: Sequence[Sequence[int]]
    ) -> tuple[dict[int, int], dict[int, int]]:
        """By member: the members that it reaches, and those that it reaches by two arcs or more."""
        reached, distant = dict.fromkeys(members, 0), dict.fromkeys(members, 0)
        for operation in members:
            for other in filter(reached.__contains__, neighbours[operation]):
                reached[operation] |= reached[other] | self._bit(other)
                distant[operation] |= reached[other]
        return reached, distant


def representatives(shop: Shop) -> Ints:
    """By option: the first of its operation's options that have the same machine and duration."""
    if not shop.worker_count:
        return np.arange(len(shop.machine))
    keys = np.stack([shop.duration, shop.machine, operation_of_option(shop)])
    rising = np.lexsort(keys)
    is_first = np.append(True, np.diff(keys[:, rising]).any(axis=0))
    first = np.empty_like(rising)
    first[rising] = rising[is_first][np.cumsum(is_first) - 1]
    return first


def in_working_time(shop: Shop) -> Flags:
    """By machine: whether it has breaks that its operations need not avoid, and its setups wait for."""
    rows = shop.calendars.machines
    return np.asarray(
        (rows["rule"] != AVOID) & ((rows["weekly"] > 0) | (np.diff(shop.dates.break_start) > 0))
    )


def pausing_machines(shop: Shop) -> Flags:
    """By machine: whether its operations can pause."""
    return np.asarray(in_working_time(shop) & (shop.calendars.machines["rule"] == PAUSE))


def in_batches(shop: Shop) -> Flags:
    """By order: False only if its lot always moves whole."""
    return np.add.reduceat((least_loads(shop) < shop.lot).astype(np.int64), shop.order_start[:-1]) > 1


def transfers_at_once(shop: Shop) -> bool:
    """Whether every lot moves whole, and in no time."""
    crosses_plants = shop.between_plants > 0 and shop.plant.any()
    return not (crosses_plants or shop.trip_times.any() or in_batches(shop).any())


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
    is_listed = (representatives(shop) == np.arange(len(shop.machine))).astype(np.float64)
    options = np.add.reduceat(is_listed, shop.option_start[:-1])
    on_machine = np.bincount(shop.machine, is_listed, minlength=len(shop.plant))
    on_arcs = options[shop.predecessors] @ np.repeat(options, np.diff(shop.predecessor_start))
    if shop.worker_count and transfers_at_once(shop):  # An arc then relates no pairs of options.
        on_arcs = options[shop.predecessors].sum()
    in_chains = np.add.reduceat(options * in_free_chain(shop), shop.order_start[:-1])
    closure_words = (np.diff(shop.order_start) ** 2).sum() // 4096 if paired_machines.any() else 0
    squares = (on_machine[paired_machines] ** 2).sum() + (in_chains**2).sum()
    choices = options.sum() + (shop.worker != NONE).sum() + len(shop.routes.members)
    return int(choices + on_arcs + squares + closure_words)


def check_terms(model: str, terms: int, most: int) -> None:
    """Refuse a model that would not fit in memory."""
    if terms > most:
        raise LimitError(
            f"the {model} model would hold about {terms:,} conditions, past the limit of {most:,}; "
            "the method hybrid solves an instance of this size, and gives a lower bound"
        )


def _runs(starts: Ints) -> list[range]:
    return list(map(range, starts[:-1].tolist(), starts[1:].tolist()))
