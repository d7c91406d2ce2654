"""The decision variables of the CP-SAT model, each with its value in the incumbent as a hint."""

from collections.abc import Callable, Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from ...engine.objectives import order_ends
from ...engine.plan import Plan, earliest_plan
from ...engine.shop import Ints, Shop
from ...engine.timing import NONE, setup_time
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER, refuse_features
from ..horizon import highest_value, latest_ends
from ..structure import Abandoned, Pair, Structure

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES
# Unless a literal orders each pair of intervals, CP-SAT branches on start times, and may then refute a bad
# start one tick at a time. The literals slow it down, so it gets them only if an operation is this long.
_LONG_OPERATION = 2_000


class Incumbent:
    """A plan, read as the values of the model's variables. Without a plan they mean nothing."""

    def __init__(self, structure: Structure, plan: Plan | None) -> None:
        shop, count = structure.shop, len(structure.operations)
        self.value, self.makespan = (0, 0) if plan is None else plan.rank
        self.order_end: list[int] = (
            [0] * len(structure.orders) if plan is None else order_ends(shop, plan.end).tolist()
        )
        self.start: list[int] = [0] * count if plan is None else plan.start.tolist()
        self.option: list[int] = [NONE] * count if plan is None else plan.option.tolist()
        self.place: list[int] = [0] * count if plan is None else np.argsort(plan.sequence).tolist()
        self.setup = [0] * count
        self.on_machine: list[list[int]] = [[] for _ in structure.options_on]
        self.in_order: list[list[int]] = [[] for _ in structure.orders]
        for operation in [] if plan is None else plan.sequence.tolist():
            machine = structure.machine[self.option[operation]]
            queue = self.on_machine[machine]
            self.setup[operation] = setup_time(shop, machine, queue[-1] if queue else NONE, operation)
            queue.append(operation)
            self.in_order[structure.order[operation]].append(operation)


class Variables:
    """For the plans whose value is at most `ceiling`. Equations 12 to 14 are the variables' domains."""

    def __init__(self, shop: Shop, ceiling: int | None, hint: Plan | None, ended: Callable[[], bool]) -> None:
        refuse_features(sorted(shop.features - SUPPORTED), "the CP-SAT model")
        self.model = CpModel()
        self.shop = shop
        self.latest_ends: Ints = latest_ends(shop, ceiling)
        self.horizon = horizon = int(self.latest_ends.max())
        self.structure = structure = Structure(shop)
        self._longest_setup = int(shop.setup_times.max())
        self.needs_order_literals = bool(shop.duration.max() >= _LONG_OPERATION)
        self.incumbent = known = Incumbent(structure, hint)
        self._hinted = hint is not None
        self._ended = ended
        self.makespan = self.integer(horizon, known.makespan)
        self.value = self.makespan
        if shop.objective != "makespan":
            self.value = self.integer(highest_value(shop, self.latest_ends, ceiling), known.value)
        self.start = [self.integer(horizon, start) for start in known.start]
        self.chosen = [self.boolean(known.option[j] == o) for o, j in enumerate(structure.operation)]
        self.rank = {j: self.integer(len(self.start), known.place[j]) for j in sorted(structure.instant)}
        self.attached_setup: dict[int, IntVar] = {}
        """By operation: the attached setup that precedes it, where there can be one."""
        self.neighbours: dict[int, dict[Pair, IntVar]] = {}
        """By machine that has a circuit: its steps between operations, with NONE at both ends."""
        self._order_literals: dict[Pair, IntVar] = {}

    def checkpoint(self) -> None:
        """Give up building if the run has ended."""
        if self._ended():
            raise Abandoned

    def integer(self, most: int, hint: int) -> IntVar:
        """A new variable from 0 to `most`."""
        self.checkpoint()
        variable = self.model.new_int_var(0, most, "")
        if self._hinted:
            self.model.add_hint(variable, min(hint, most))
        return variable

    def boolean(self, hint: bool) -> IntVar:
        """A new literal."""
        return self.integer(1, int(hint))

    def of_choice(self, options: Sequence[int], values: Sequence[int]) -> LinearExpr | int:
        """The value that goes with whichever of an operation's options is chosen."""
        least = min(values)
        if least == max(values):
            return least
        return self.total(options, [value - least for value in values]) + least

    def total(self, options: Sequence[int], values: Sequence[int]) -> LinearExpr:
        """The sum of the values of the chosen ones among these options."""
        return LinearExpr.weighted_sum([self.chosen[option] for option in options], values)

    def end(self, operation: int) -> LinearExpr:
        """When the operation ends."""
        self.checkpoint()
        options = self.structure.options[operation]
        return self.start[operation] + self.of_choice(options, [self.structure.duration[o] for o in options])

    def attach_setup(self, operation: int, incoming: Sequence[tuple[IntVar, int]]) -> None:
        """Record which setup goes with each step into the operation, if setups are attached."""
        if not self.shop.attached:
            return
        if operation not in self.attached_setup:
            self.attached_setup[operation] = self.integer(
                self._longest_setup, self.incumbent.setup[operation]
            )
        self.model.add(self.attached_setup[operation] >= sum(step * int(setup) for step, setup in incoming))

    def material_needed(self, operation: int) -> LinearExpr:
        """When the material must have been released and have arrived: before any attached setup."""
        return self.start[operation] - self.attached_setup.get(operation, 0)

    def before(self, earlier: int, later: int) -> LiteralT:
        """The paper's y, with one literal for each pair, which is equations 8 and 9."""
        if self.structure.precedes(earlier, later) or self.structure.precedes(later, earlier):
            return self.structure.precedes(earlier, later)
        if earlier > later:
            return ~self._order_literal(later, earlier)
        return self._order_literal(earlier, later)

    def _order_literal(self, low: int, high: int) -> IntVar:
        if (low, high) not in self._order_literals:
            self._order_literals[low, high] = self.boolean(
                self.incumbent.place[low] < self.incumbent.place[high]
            )
        return self._order_literals[low, high]

    def keep_ranks(self, earlier: int, later: int, conditions: Sequence[LiteralT]) -> None:
        """Order two operations that may take no time, so that no cycle can form at one instant."""
        if earlier in self.rank and later in self.rank:
            self.model.add(self.rank[earlier] < self.rank[later]).only_enforce_if(conditions)

    def plan(self, value: Callable[[IntVar], int]) -> Plan:
        """The plan with a solution's sequence and machines, and the earliest starts that they allow."""
        option = np.flatnonzero([value(literal) for literal in self.chosen])
        start = np.array([value(start) for start in self.start], np.int64)
        rank = np.zeros_like(start)
        rank[list(self.rank)] = [value(variable) for variable in self.rank.values()]
        # By start, then end, then the rank that orders operations that take no time.
        return earliest_plan(self.shop, np.lexsort((rank, self.shop.duration[option], start)), option)
