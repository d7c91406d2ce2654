"""The decision variables of the CP-SAT model, each with its value in the incumbent as a hint."""

from collections.abc import Callable, Sequence

import numpy as np
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LiteralT

from ...engine.objectives import order_ends
from ...engine.plan import Plan, earliest_plan
from ...engine.shop import Ints, Shop
from ...engine.timing import NONE, setup_time
from ...problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS, refuse_features
from ..horizon import highest_value, latest_ends
from ..structure import Pair, Structure
from .choices import Choices

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS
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
        self.end: list[int] = [0] * count if plan is None else plan.end.tolist()
        self.place: list[int] = [0] * count if plan is None else np.argsort(plan.sequence).tolist()
        self.setup = [0] * count
        self.on_machine: list[list[int]] = [[] for _ in structure.options_on]
        self.in_order: list[list[int]] = [[] for _ in structure.orders]
        for operation in [] if plan is None else plan.sequence.tolist():
            if plan is None or plan.option[operation] == NONE:
                continue
            machine = structure.machine[plan.option[operation]]
            queue = self.on_machine[machine]
            self.setup[operation] = setup_time(shop, machine, queue[-1] if queue else NONE, operation)
            queue.append(operation)
            self.in_order[structure.order[operation]].append(operation)


class Variables(Choices):
    """For the plans whose value is at most `ceiling`. Equations 12 to 14 are the variables' domains."""

    def __init__(self, shop: Shop, ceiling: int | None, hint: Plan | None, ended: Callable[[], bool]) -> None:
        refuse_features(sorted(shop.features - SUPPORTED), "the CP-SAT model")
        super().__init__(shop, hint, ended)
        self.latest_ends: Ints = latest_ends(shop, ceiling)
        self.horizon = horizon = int(self.latest_ends.max())
        structure = self.structure
        self.longest_setup = int(shop.setup_times.max())
        self.needs_order_literals = bool(shop.duration.max() >= _LONG_OPERATION)
        self.incumbent = known = Incumbent(structure, hint)
        self.makespan = self.integer(horizon, known.makespan)
        self.value = self.makespan
        if shop.objective != "makespan":
            self.value = self.integer(highest_value(shop, self.latest_ends, ceiling), known.value)
        self.start = [self.integer(horizon, start) for start in known.start]
        self.rank = {j: self.integer(len(self.start), known.place[j]) for j in sorted(structure.instant)}
        self.attached_setup: dict[int, IntVar] = {}
        """By operation: the attached setup that precedes it, where there can be one."""
        self.neighbours: dict[int, dict[Pair, IntVar]] = {}
        """By machine that has a circuit: its steps between operations, with NONE at both ends."""
        self.worked_by: dict[int, dict[int, IntVar]] = {}
        """By operation that may need a worker, and by worker."""
        self.working_span: dict[Pair, tuple[IntVar, IntVar]] = {}
        """By operation and machine whose setups need working time: the start and the end in that time."""
        self.setup_begins: dict[int, IntVar] = {}
        """By operation whose attached setup may be stretched by breaks."""
        self._ends: dict[int, IntVar] = {}
        self._order_literals: dict[Pair, IntVar] = {}

    def end(self, operation: int) -> LinearExpr:
        """When the operation ends, if it runs."""
        self.checkpoint()
        if operation in self.structure.pausing:
            return self._end_variable(operation)
        return self.start[operation] + self.duration(self.structure.options[operation])

    def _end_variable(self, operation: int) -> IntVar:
        if operation not in self._ends:
            self._ends[operation] = end = self.integer(self.horizon, self.incumbent.end[operation])
            unpaused = self.start[operation] + self.duration(self.structure.options[operation])
            relation = end >= unpaused if operation in self.structure.pausing else end == unpaused
            self.model.add(relation).only_enforce_if(self.if_running(operation))
        return self._ends[operation]

    def interval(self, options: Sequence[int], is_present: IntVar) -> IntervalVar:
        """An operation from start to end, with its pauses. If present, it has one of these options."""
        s, operation = self.structure, self.structure.operation[options[0]]
        start, durations = self.start[operation], [s.duration[option] for option in options]
        pauses = any(s.pauses_on[s.machine[option]] for option in options)
        least, most = min(durations), max([*durations, self.horizon * pauses])
        if least == most and not pauses:
            return self.model.new_optional_fixed_size_interval_var(start, least, is_present, "")
        size = self.integer(most, self.incumbent.end[operation] - self.incumbent.start[operation], least)
        return self.model.new_optional_interval_var(
            start, size, self._end_variable(operation), is_present, ""
        )

    def span(self, operation: int, machine: int) -> tuple[LinearExpr, LinearExpr]:
        """The start and the end of an operation that is on this machine, in the time that setups count."""
        if (operation, machine) in self.working_span:
            return self.working_span[operation, machine]
        start = self.start[operation]
        return start, start + self.duration(self.structure.operations_on[machine][operation])

    def attach_setup(self, operation: int, incoming: Sequence[tuple[IntVar, int]]) -> None:
        """Record which setup goes with each step into the operation, if setups are attached."""
        if not self.shop.attached:
            return
        if operation not in self.attached_setup:
            self.attached_setup[operation] = self.integer(self.longest_setup, self.incumbent.setup[operation])
        self.model.add(self.attached_setup[operation] >= sum(step * int(setup) for step, setup in incoming))

    def material_needed(self, operation: int) -> LinearExpr:
        """When the material must have been released and have arrived: before any attached setup."""
        return self.setup_begins.get(operation, self.start[operation] - self.attached_setup.get(operation, 0))

    def before(self, earlier: int, later: int) -> LiteralT:
        """The paper's y, with one literal for each pair, which is equations 8 and 9. It holds if both run."""
        if not (self.structure.can_precede(earlier, later) and self.structure.can_precede(later, earlier)):
            return self.structure.can_precede(earlier, later)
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
        """The plan with a solution's sequence and options, and the earliest starts that they allow."""
        option = self.options_in(value)
        for operation, literals in self.worked_by.items():
            for worker in (worker for worker, literal in literals.items() if value(literal)):
                option[operation] = self.structure.crews[option[operation]][worker]
        start = np.array([value(start) for start in self.start], np.int64)
        rank = np.zeros_like(start)
        rank[list(self.rank)] = [value(variable) for variable in self.rank.values()]
        # By start, then end, then the rank that orders operations that take no time.
        return earliest_plan(self.shop, np.lexsort((rank, self.shop.duration[option], start)), option)
