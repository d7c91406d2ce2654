"""An instance as constraints on whole numbers, which every plan that ends by the horizon can satisfy.

Variable v has two *views*: 2v stands for its value, and 2v + 1 for minus its value, so every bound is a lower
bound on a view. The views of a variable from 0 to 1 are *literals*: 2v says that it is 1, and 2v + 1 that it
is 0. Proofs name views and constraints by number, so the order in which they are made is part of the format.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, permutations, product

from .facts import Facts, Option
from .limits import check_limit

TRUE, FALSE = 0, 1
MAX_PAIRS = 1_000_000

Clause = tuple[Sequence[int], Sequence[int]]  # Not all of these views are at least these values.
Difference = tuple[tuple[int, ...], int, int, int]  # If all literals hold: source + lag <= target.
Row = tuple[list[tuple[int, int]], int]  # The sum of view × weight is at most the limit.


def pair_count(facts: Facts) -> int:
    """About the size of the encoding: pairs of options of a machine or an order, and options by breaks."""
    count = sum(
        len(on) * (len(on) + len(breaks)) for on, breaks in zip(facts.options_on, facts.breaks, strict=True)
    )
    sizes = [len(options) for options in facts.options_of]
    if facts.serial:
        return count + sum(sum(sizes[j] for j in members) ** 2 for members in facts.members)
    return count + sum(sizes[i] * sizes[j] for j, earlier in enumerate(facts.predecessors) for i in earlier)


class Encoding:
    def __init__(self, facts: Facts) -> None:
        check_limit("pairs of options to encode", pair_count(facts), MAX_PAIRS)
        self.facts, self._horizon = facts, facts.horizon()
        self.low = [1, -1]  # by view; the first variable is the constant 1
        self.booleans: list[int] = []
        self.clauses: list[Clause] = []
        self.differences: list[Difference] = []
        self.rows: list[Row] = []
        self.value = self._variable(0, facts.worst_value())
        self.start = [self._variable(earliest, self._horizon) for earliest in facts.earliest]
        self._arrival = list(self.start)  # when the material is there, if an attached setup waits for it
        # Times alone would let operations that take no time precede each other in a circle.
        instant = sorted({option.operation for option in facts.options if option.duration == 0})
        self.rank = {operation: self._variable(0, len(instant)) for operation in instant}
        self.used: dict[Option, int] = {}
        self.before: dict[tuple[int, int], int] = {}  # both run on one machine, and in this order
        for options in facts.options_of:
            self._choose_machine(list(options.values()))
        for machine, on in enumerate(facts.options_on):
            self._add_machine(machine, on)
        for members in facts.members:
            (self._add_chain if facts.serial else self._add_arcs)(members)
        self._add_objective()

    def _variable(self, least: int, most: int) -> int:
        self.low += [least, -most]
        return len(self.low) - 2

    def _boolean(self) -> int:
        self.booleans.append(self._variable(0, 1))
        return self.booleans[-1]

    def _forbid(self, literals: Iterable[int], bounds: Iterable[tuple[int, int]] = ()) -> None:
        together = {literal: 1 - literal % 2 for literal in literals} | dict(bounds)
        if FALSE not in together:
            self.clauses.append((tuple(together), tuple(together.values())))

    def _limit(self, weights: Sequence[tuple[int, int]], limit: int, *more: tuple[int, int]) -> None:
        """A row over weighted literals, and `more` views. An odd view is 1 less than its literal."""
        limit -= sum(weight for literal, weight in weights if literal % 2)
        self.rows.append(([(view, weight) for view, weight in (*weights, *more) if weight > 0], limit))

    def _delay(self, literals: Sequence[int], source: int, target: int, lag: int) -> None:
        if FALSE not in literals:
            self.differences.append((tuple(each for each in literals if each != TRUE), source, target, lag))

    def _delay_by_choice(
        self, literal: int, source: int, target: int, lags: Mapping[tuple[int, int], int]
    ) -> None:
        """If `literal` holds, so does one of these pairs of choices, with its lag, and no other choice."""
        least = min(lags.values())
        least_with: dict[int, int] = {}
        for pair, lag in lags.items():
            for choice in pair:
                least_with[choice] = min(lag, least_with.get(choice, lag))
        self._delay([literal], source, target, least)
        for choice, lag in least_with.items():
            if lag > least:
                self._delay([literal, choice], source, target, lag)
        for (first, second), lag in lags.items():
            if lag > max(least_with[first], least_with[second]):
                self._delay([literal, first, second], source, target, lag)

    def _choose_machine(self, options: list[Option]) -> None:
        if len(options) <= 2:
            first = TRUE if len(options) == 1 else self._boolean()
            literals = [first, first ^ 1][: len(options)]
        else:
            literals = [self._boolean() for _ in options]
            self._forbid(literal ^ 1 for literal in literals)
            self._limit([(literal, 1) for literal in literals], 1)
        for option, literal in zip(options, literals, strict=True):
            self.used[option], start = literal, self.start[option.operation]
            self._forbid([literal], [(start, self.facts.latest_start(option, self._horizon) + 1)])
            for begin, end in self.facts.breaks[option.machine]:
                self._forbid([literal], [(start, begin - option.duration + 1), (start ^ 1, 1 - end)])

    def _add_machine(self, machine: int, options: list[Option]) -> None:
        if (capacity := self.facts.capacity[machine]) is not None:
            self._limit([(self.used[a], a.duration) for a in options], capacity)
        for a, b in combinations(options, 2):
            if (a.operation, b.operation) not in self.before:
                self._share_machines(a.operation, b.operation)
        has_shortcut = any(
            a.gap_to[b.family] < a.setup_to[b.family]
            or a.first_setup + a.duration + a.gap_to[b.family] < b.first_setup
            for a, b in permutations(options, 2)
        )
        if has_shortcut or (self.facts.attached and any(a.first_setup or any(a.setup_to) for a in options)):
            self._add_setups(options)
        else:
            for a in options:
                self._forbid([self.used[a]], [(self.start[a.operation] ^ 1, 1 - a.first_setup)])

    def _share_machines(self, i: int, j: int) -> None:
        of_i, of_j, ancestors = self.facts.options_of[i], self.facts.options_of[j], self.facts.ancestors
        forward = FALSE if ancestors[i] >> j & 1 else self._boolean()
        backward = forward ^ 1 if len(of_i) == len(of_j) == 1 else self._boolean()
        self._forbid([backward if ancestors[j] >> i & 1 else FALSE])
        pairs = [(a, of_j[machine]) for machine, a in of_i.items() if machine in of_j]
        if backward != forward ^ 1:
            self._forbid([forward, backward])
            for a, b in pairs:
                self._forbid([self.used[a], self.used[b], forward ^ 1, backward ^ 1])
        for h, k, literal, ordered in (
            (i, j, forward, pairs),
            (j, i, backward, [pair[::-1] for pair in pairs]),
        ):
            self.before[h, k] = literal
            lags = {(self.used[a], self.used[b]): a.duration + a.gap_to[b.family] for a, b in ordered}
            self._delay_by_choice(literal, self.start[h], self.start[k], lags)
            self._add_ranks(literal, h, k)

    def _add_ranks(self, literal: int, earlier: int, later: int) -> None:
        if earlier in self.rank and later in self.rank:
            self._delay([literal], self.rank[earlier], self.rank[later], 1)

    def _neighbours(
        self, used: Mapping[int, int], needs: Mapping[tuple[int, int], Sequence[int]]
    ) -> dict[tuple[int, int], int]:
        """A literal for each pair that may be neighbours in a sequence, in which the first follows -1."""
        directly = {pair: self._boolean() for pair in needs}
        into, out_of = defaultdict(list), defaultdict(list)
        for (i, j), literal in directly.items():
            into[j].append(literal ^ 1)
            out_of[i].append((literal, 1))
            for needed in needs[i, j]:
                self._forbid([literal, needed ^ 1])
        for j, literal in used.items():
            self._forbid([literal, *into[j]])
        for successors in out_of.values():
            self._limit(successors, 1)
        return directly

    def _add_setups(self, options: list[Option]) -> None:
        """Each operation pays the setup from its direct predecessor, or else from the initial family."""
        option = {a.operation: a for a in options}
        used = {j: self.used[a] for j, a in option.items()}
        needs = {(i, j): [used[i], used[j], self.before[i, j]] for i, j in permutations(option, 2)}
        needs |= {(-1, j): [used[j], *(self.before[i, j] ^ 1 for i in option if i != j)] for j in option}
        directly = self._neighbours(used, needs)
        for j, b in option.items():
            setups = {i: a.setup_to[b.family] for i, a in option.items() if i != j}
            self._forbid([directly[-1, j]], [(self.start[j] ^ 1, 1 - b.first_setup)])
            for i, setup in setups.items():
                if setup > option[i].gap_to[b.family]:
                    self._delay([directly[i, j]], self.start[i], self.start[j], option[i].duration + setup)
            if self.facts.attached:
                if self._arrival[j] == self.start[j]:
                    self._arrival[j] = self._variable(
                        self.facts.release[self.facts.order_of[j]], self._horizon
                    )
                    self._delay([], self._arrival[j], self.start[j], 0)
                lags = {(directly[i, j], directly[-1, j] ^ 1): setup for i, setup in setups.items()}
                lags[directly[-1, j], directly[-1, j]] = b.first_setup
                self._delay_by_choice(used[j], self._arrival[j], self.start[j], lags)

    def _link(self, literal: int, i: int, j: int, *, feeds: bool) -> None:
        pairs = product(self.facts.options_of[i].values(), self.facts.options_of[j].values())
        lags = {(self.used[a], self.used[b]): self.facts.lags(a, b, feeds) for a, b in pairs}
        self._delay_by_choice(literal, self.start[i], self.start[j], {p: max(lag) for p, lag in lags.items()})
        if feeds and self._arrival[j] != self.start[j]:
            self._delay_by_choice(
                literal, self.start[i], self._arrival[j], {p: lag[0] for p, lag in lags.items()}
            )
        self._add_ranks(literal, i, j)

    def _add_arcs(self, members: range) -> None:
        for j in members:
            for i in self.facts.predecessors[j]:
                self._link(TRUE, i, j, feeds=True)

    def _add_chain(self, members: range) -> None:
        """Under serial flow, an operation is fed by its direct predecessor in the order's chain."""
        ancestors = self.facts.ancestors
        needs: dict[tuple[int, int], list[int]] = {(-1, j): [] for j in members if not ancestors[j]}
        needs |= {(i, j): [] for j in members for i in self.facts.predecessors[j]}
        for i, j in combinations(members, 2):
            if not (ancestors[j] >> i & 1 or ancestors[i] >> j & 1):
                literal = self._boolean()
                needs[i, j], needs[j, i] = [literal], [literal ^ 1]
        for (i, j), literal in self._neighbours(dict.fromkeys(members, TRUE), needs).items():
            if i >= 0:
                self._link(needs[i, j][0] if needs[i, j] else TRUE, i, j, feeds=False)
                self._link(literal, i, j, feeds=True)

    def _end_by(self, members: Iterable[int], end: int) -> int:
        feeding = {i for j in members for i in self.facts.predecessors[j]}  # These end no later than the fed.
        for j in (j for j in members if j not in feeding):
            durations = {(self.used[a], TRUE): a.duration for a in self.facts.options_of[j].values()}
            self._delay_by_choice(TRUE, self.start[j], end, durations)
        return end

    def _add_objective(self) -> None:
        """The variable `value` is at least the objective's value."""
        facts, minus_value = self.facts, (self.value ^ 1, 1)
        if facts.objective == "makespan":
            self._end_by(range(len(self.start)), self.value)
        elif facts.objective == "max-load":
            for options in facts.options_on:
                self._limit([(self.used[a], a.duration) for a in options], 0, minus_value)
            least = [min(a.duration for a in options.values()) for options in facts.options_of]
            extra = [(self.used[a], a.duration - least[a.operation]) for a in facts.options]
            self._limit(extra, -sum(least), (self.value ^ 1, len(facts.options_on)))  # The sum of those rows.
        else:
            self._add_costs_of_orders(facts.release if facts.objective == "flow-time" else facts.due)

    def _add_costs_of_orders(self, dates: Sequence[int | None]) -> None:
        facts, costs = self.facts, []  # Each cost is weight × (view - date).
        for members, weight, date in zip(facts.members, facts.weight, dates, strict=True):
            if date is not None and date < self._horizon:
                end = self._end_by(members, self._variable(date, self._horizon))
                if facts.objective == "tardy-orders":
                    late = self._boolean()
                    self._forbid([late ^ 1], [(end, date + 1)])
                    end, date = late, 0
                costs.append((end, weight, date))
        for summed in [[cost] for cost in costs] if facts.objective == "max-tardiness" else [costs]:
            limit = sum(weight * date for _, weight, date in summed)
            self._limit([], limit, (self.value ^ 1, 1), *((view, weight) for view, weight, _ in summed))
