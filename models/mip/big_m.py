"""Equations 1 to 14 of Zhang and Gen (2006), linearised with big-M."""

from collections.abc import Callable, Iterable, Sequence
from itertools import permutations

import numpy as np

from ...engine.shop import UNLIMITED, Ints, Shop
from ...engine.timing import NONE
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER, refuse_features
from ..structure import Abandoned, Pair, Structure, count_terms
from .linear import LinearModel, Literal01, Term

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES


def big_m_size(shop: Shop) -> int:
    """About how many rows the model holds."""
    beside_breaks = 2 * int(np.diff(shop.dates.break_start)[shop.machine].sum())
    return count_terms(shop, np.ones(len(shop.plant), np.bool_)) + beside_breaks


class BigM:
    """The model of all schedules that end by `horizon` ticks. Equations 12 to 14 are the columns' domains.

    Times are counted in steps of `grid` ticks, rounded down. Every schedule still fits then, so a bound
    on this model, times `grid`, is a bound on the makespan. Labels are for the names of rows and columns.
    Unless it is `sequenced`, the model only chooses machines, and its makespan is the fullest one's load.
    """

    def __init__(
        self,
        shop: Shop,
        horizon: int,
        *,
        grid: int = 1,
        sequenced: bool = True,
        labels: tuple[Sequence[str], Sequence[str]] | None = None,
        ended: Callable[[], bool] = lambda: False,
    ) -> None:
        refuse_features(sorted(shop.features - SUPPORTED), "the big-M model")
        self.structure = s = Structure(shop)
        self.model = model = LinearModel()
        self.shop, self.grid, self._ended = shop, grid, ended
        self.horizon = horizon // grid
        self._label, self._machine_label = labels or ([""] * len(shop.order), [""] * len(shop.plant))
        self.duration = self.steps(shop.duration).tolist()
        self._longest_setup = int(self.steps(shop.setup_times).max())
        self.makespan = model.column("makespan", self.horizon, "time")
        self.start = [model.column(f"s_{label}", self.horizon, "time") for label in self._label]
        self.chosen = [
            model.column(self.name("x", j, on=m)) for j, m in zip(s.operation, s.machine, strict=True)
        ]
        instant = sorted({s.operation[option] for option in np.flatnonzero(shop.unit_time < grid).tolist()})
        self._rank = {j: model.column(self.name("r", j), len(instant) - 1, "rank") for j in instant}
        self._setup: dict[int, int] = {}  # by operation: the column of its attached setup
        self._order_columns: dict[Pair, int] = {}
        self.precedences: list[tuple[int, int, list[Literal01]]] = []
        """Every way in which one operation can come before another, with its conditions."""

        self._equation_1_makespan()
        self._equations_10_11_one_machine()
        self._equation_6_capacity()
        if sequenced:
            self._sequences()

    def _sequences(self) -> None:
        s = self.structure
        for machine in range(len(s.options_on)):
            self._equation_2_machine(machine)
        self._equation_7_precedence()
        for order in s.orders:
            if s.free_chain[order.start]:
                self._serial_chain(order)

    def steps(self, ticks: Ints) -> Ints:
        """Times in steps of the grid."""
        # A time past the horizon rules out its choice however long it is, and must not inflate big-M.
        return np.clip(ticks // self.grid, -self.horizon - 1, self.horizon + 1)

    def name(self, prefix: str, *operations: int, on: int | None = None) -> str:
        """The name of a row or column. Raises `Abandoned` if the run has ended."""
        if self._ended():
            raise Abandoned
        parts = [prefix, *(self._label[j] for j in operations if j != NONE)]
        return "_".join(parts if on is None else [*parts, self._machine_label[on]])

    def work(self, options: Iterable[int], sign: int = 1) -> list[Term]:
        """The processing time of the chosen ones among these options."""
        return [(self.chosen[option], sign * self.duration[option]) for option in options]

    def end(self, operation: int) -> list[Term]:
        """When the operation ends."""
        return [(self.start[operation], 1), *self.work(self.structure.options[operation])]

    def material_needed(self, operation: int) -> list[Term]:
        """When the material must have been released and have arrived: before any attached setup."""
        setup = [(self._setup[operation], -1)] if operation in self._setup else []
        return [(self.start[operation], 1), *setup]

    def _gap(self, earlier: int, later: int) -> list[Term]:
        return [(self.start[later], 1), (self.start[earlier], -1)]

    def _equation_1_makespan(self) -> None:
        """The makespan covers every end, and so every machine's work."""
        for j, options in enumerate(self.structure.options):
            terms = [(self.makespan, 1), (self.start[j], -1), *self.work(options, -1)]
            self.model.row(self.name("eq1", j), terms, ">=", 0)
        for machine, held in enumerate(self.structure.options_on):
            self.model.row(self.name("load", on=machine), [(self.makespan, 1), *self.work(held, -1)], ">=", 0)

    def _equations_10_11_one_machine(self) -> None:
        for j, options in enumerate(self.structure.options):
            self.model.row(self.name("eq10", j), [(self.chosen[o], 1) for o in options], "=", 1, timed=False)

    def _equation_6_capacity(self) -> None:
        for machine, options in enumerate(self.structure.options_on):
            capacity = int(self.shop.capacity[machine])
            if capacity < UNLIMITED and sum(self.duration[o] for o in options) > capacity // self.grid:
                self.model.row(self.name("eq6", on=machine), self.work(options), "<=", capacity // self.grid)

    def _equation_2_machine(self, machine: int) -> None:
        """A row for each ordered pair. Where that is not exact, the model also chooses direct neighbours."""
        s = self.structure
        options = s.options_on[machine]
        setups = s.setups(machine)
        gaps = np.zeros((len(options),) * 2, np.int64) if setups is None else self.steps(setups.least)
        for (row, first), (column, second) in permutations(enumerate(options), 2):
            earlier, later = s.operation[first], s.operation[second]
            if not s.precedes(later, earlier):
                both = [Literal01(self.chosen[first]), Literal01(self.chosen[second])]
                lag = self.duration[first] + int(gaps[row, column])
                self._follow("eq2", earlier, later, machine, lag, [*self._before(earlier, later), *both])
        if setups is None:
            return
        for option, setup in zip(options, self.steps(setups.least_initial).tolist(), strict=True):
            self._wait_for_initial_setup("eq2.initial", option, self.chosen[option], setup)
        if not setups.pairs_suffice:
            self._equation_2_for_neighbours(machine, self.steps(setups.direct), self.steps(setups.initial))

    def _wait_for_initial_setup(self, prefix: str, option: int, condition: int, setup: int) -> None:
        j, machine = self.structure.operation[option], self.structure.machine[option]
        if setup:
            self.model.row(
                self.name(prefix, j, on=machine), [(self.start[j], 1), (condition, -setup)], ">=", 0
            )

    def _before(self, earlier: int, later: int) -> list[Literal01]:
        """Equations 8 and 9: one binary for each pair that the arcs leave open."""
        if self.structure.precedes(earlier, later):
            return []
        pair = (min(earlier, later), max(earlier, later))
        if pair not in self._order_columns:
            self._order_columns[pair] = self.model.column(self.name("y", *pair))
        return [Literal01(self._order_columns[pair], earlier < later)]

    def _follow(
        self,
        prefix: str,
        earlier: int,
        later: int,
        machine: int | None,
        lag: int,
        conditions: list[Literal01],
    ) -> None:
        """Under the conditions, `later` starts at least `lag` after `earlier`, and ranks after it."""
        name = self.name(prefix, earlier, later, on=machine)
        self.model.at_least_if(name, self._gap(earlier, later), lag, conditions, self.horizon + lag)
        self.precedences.append((earlier, later, conditions))
        if earlier in self._rank and later in self._rank:
            terms = [(self._rank[later], 1), (self._rank[earlier], -1)]
            self.model.at_least_if(f"rank.{name}", terms, 1, conditions, len(self._rank), timed=False)

    def _equation_2_for_neighbours(self, machine: int, setups: Ints, initial: Ints) -> None:
        s = self.structure
        options = s.options_on[machine]
        place = {s.operation[option]: index for index, option in enumerate(options)}
        members = dict(zip(place, options, strict=True))
        steps, first = self._equations_8_9_sequence(s.machine_steps(machine), members, machine)
        incoming: dict[int, list[Term]] = {}
        for j, option, setup in zip(place, options, initial.tolist(), strict=True):
            self._wait_for_initial_setup("eq2.first", option, first[j], setup)
            incoming[j] = [(first[j], -setup)]
        for (earlier, later), step in steps.items():
            setup = int(setups[place[earlier], place[later]])
            lag = self.duration[options[place[earlier]]] + setup
            self._follow("eq2.next", earlier, later, machine, lag, [Literal01(step)])
            incoming[later].append((step, -setup))
        for later, terms in incoming.items() if self.shop.attached else ():
            if later not in self._setup:
                self._setup[later] = self.model.column(self.name("w", later), self._longest_setup, "time")
            self.model.row(self.name("setup", later, on=machine), [(self._setup[later], 1), *terms], ">=", 0)

    def _equations_8_9_sequence(
        self, pairs: list[Pair], members: dict[int, int], machine: int | None
    ) -> tuple[dict[Pair, int], dict[int, int]]:
        """Binaries for direct neighbours and for the first, on a machine or else in a chain.

        `members` gives their options. Each has at most one step in and one out, and all but one have a step
        in. Times and ranks forbid cycles, so the steps form one sequence.
        """
        kind = "chain" if machine is None else "next"
        steps = {pair: self.model.column(self.name(kind, *pair, on=machine)) for pair in pairs}
        first = {j: self.model.column(self.name(f"{kind}.first", j, on=machine)) for j in members}
        ins: dict[int, list[Term]] = {j: [(first[j], 1)] for j in members}
        outs: dict[int, list[Term]] = {j: [] for j in members}
        for (earlier, later), step in steps.items():
            outs[earlier].append((step, 1))
            ins[later].append((step, 1))
            for column, is_one in self._before(earlier, later):
                name = self.name(f"eq9.{kind}", earlier, later, on=machine)
                self.model.row(
                    name, [(step, 1), (column, -1 if is_one else 1)], "<=", int(not is_one), timed=False
                )
        for j, option in members.items():
            present, always = ([], 1) if machine is None else ([(self.chosen[option], -1)], 0)
            self.model.row(
                self.name(f"eq8.{kind}.in", j, on=machine), ins[j] + present, "=", always, timed=False
            )
            if outs[j]:
                name = self.name(f"eq8.{kind}.out", j, on=machine)
                self.model.row(name, outs[j] + present, "<=", always, timed=False)
        name = self.name(f"eq8.{kind}.first", min(members), on=machine)
        self.model.row(name, [(column, 1) for column in first.values()], "<=", 1, timed=False)
        return steps, first

    def _equation_7_precedence(self) -> None:
        for earlier, later in self.structure.arcs():
            # An operation that takes time delays its successor by at least a step. Ranks order the others.
            self._follow("eq7", earlier, later, None, int(earlier not in self._rank), [])
            if not self.structure.free_chain[later]:
                self._equations_3_4_5_transport(earlier, later, [])

    def _serial_chain(self, order: range) -> None:
        s = self.structure
        steps, _ = self._equations_8_9_sequence(list(s.chain_steps(order)), dict.fromkeys(order, NONE), None)
        for (feeder, fed), step in steps.items():
            self._follow("eq7.chain", feeder, fed, None, 0, [Literal01(step)])
            self._equations_3_4_5_transport(feeder, fed, [Literal01(step)])

    def _equations_3_4_5_transport(self, feeder: int, fed: int, conditions: list[Literal01]) -> None:
        """A row for each option of the feeder, which sums over the options of the operation that it feeds."""
        s = self.structure
        targets = s.options[fed]
        gap = self._gap(feeder, fed)
        arrival_gap = [*self.material_needed(fed), (self.start[feeder], -1)]
        for source in s.options[feeder]:
            arrival, last_load = self.steps(np.array([s.lags(source, target) for target in targets])).T
            local = self.shop.plant[self.shop.machine[targets]] == self.shop.plant[s.machine[source]]
            for prefix, left, lags in (
                ("eq3", arrival_gap, arrival * local),
                ("eq4", gap, last_load * (local & (last_load > arrival))),
                ("eq5", arrival_gap, arrival * ~local),
            ):
                if not lags.any() and (prefix != "eq3" or fed not in self._setup):
                    continue
                longest = int(lags.max())
                terms = [
                    *left,
                    *zip(self.chosen[targets[0] : targets[-1] + 1], (-lags).tolist(), strict=True),
                ]
                terms.append((self.chosen[source], -longest))
                big_m = self.horizon + longest + self._longest_setup
                name = self.name(prefix, feeder, fed, on=s.machine[source])
                self.model.at_least_if(name, terms, -longest, conditions, big_m)
