"""Why an instance has no schedule, where one order or the fixed operations are the cause by themselves.

Each reason is a proof of that. Finding none proves nothing.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ..problem import Instance, Operation, Order, Time
from ..problem.phrases import listed
from ..problem.precedence import is_chain, topological_order
from ..problem.rounding import forgiven, widened
from ..problem.times import exact_arithmetic, time_text
from .dates import Breaks
from .equations import material, setup_time
from .fixed import fixed_faults, fixed_placements
from .runs import Run, checked
from .tolerance import DEFAULT_TOLERANCE

_MOST_REASONS = 10
# Every sequence of an order is tried only within these: about a fifth of a second for an instance.
_MOST_OPERATIONS = 12
_MOST_STEPS = 30_000


@exact_arithmetic()
def obstacles(
    instance: Instance, stopped: Callable[[], bool] = lambda: False, *, infeasible: bool = False
) -> tuple[str, ...]:
    """The first few reasons, in words. The search for them ends once `stopped` says so.

    An order that has no schedule alone may still have one among others, which shorten its setups. So it
    counts as a reason only if the instance is already known to be `infeasible`.
    """
    rounding = forgiven(instance)
    placements = fixed_placements(instance)
    if placements and (faults := fixed_faults(instance, placements, DEFAULT_TOLERANCE if rounding else 0)):
        return tuple(f"the fixed operations break a rule: {fault}" for fault in faults[:_MOST_REASONS])
    alone = _Alone(widened(instance), rounding, shortcuts=not infeasible)
    pairs = zip(instance.orders, alone.instance.orders, strict=True)
    reasons = (alone.reason(enforced, stated) for stated, enforced in pairs if not stopped())
    return tuple(islice(filter(None, reasons), _MOST_REASONS))


class _Alone:
    """Times one order with the machines to itself. Other orders count only as `shortcuts` for its setups."""

    def __init__(self, instance: Instance, rounding: Time, *, shortcuts: bool) -> None:
        self.instance, self._rounding, self._shortcuts = instance, rounding, shortcuts
        self._machines = {machine.id: machine for machine in instance.machines}
        self._breaks = {machine.id: Breaks(machine) for machine in instance.machines}
        self._steps = 0

    def reason(self, order: Order, stated: Order) -> str | None:
        operations = topological_order(order.operations)
        for operation in operations:
            if not any(self._options(order, operation)):
                return (
                    f"order {order.id}: {operation.id} takes longer than the capacity of each of its machines"
                )
        fixed = [operation.id for operation in operations if operation.fixed is not None]
        limits = [f"its fixed {listed(fixed)}"] * bool(fixed)
        if stated.deadline is not None:
            limits.insert(0, f"its deadline of {time_text(stated.deadline)}")
        if limits and (cause := self._too_late(order, operations)):
            return (
                f"order {order.id} cannot keep {' and '.join(limits)}, even if it were the only one: {cause}"
            )
        if any(self._machines[name].capacity is not None for each in operations for name in each.unit_times):
            limits.append("the capacities")
        if limits and len(operations) <= _MOST_OPERATIONS and not self._may_fit(order, operations, []):
            return f"order {order.id} cannot keep {' and '.join(limits)}, even if it were the only one"
        return None

    def _too_late(self, order: Order, operations: Sequence[Operation]) -> str | None:
        """The earliest start of each operation on each machine, along the arcs and without setups."""
        chain = is_chain(operations)
        feeds = self.instance.rules.flow == "parallel" or chain
        heads: dict[str, list[Run]] = {}
        for place, operation in enumerate(operations):
            in_chain = self.instance.rules.flow == "serial" and chain and place
            before = [operations[place - 1].id] if in_chain else operation.after
            runs = heads[operation.id] = list(self._options(order, operation))
            for run in runs:
                ready = [min(self._after(other, run, feeds) for other in heads[name]) for name in before]
                self._place(run, max(ready, default=0), 0)
            if not any(map(self._is_in_time, runs)):
                if operation.fixed is not None and runs[0].start > checked(operation.fixed.start):
                    fixed, start = time_text(operation.fixed.start), time_text(runs[0].start)
                    return f"{operation.id} is fixed at {fixed}, but cannot start before {start}"
                return f"{operation.id} cannot end before {time_text(min(run.end for run in runs))}"
        return None

    def _after(self, other: Run, run: Run, feeds: bool) -> Time:
        free = other.end if other.machine is run.machine else other.start
        return max([free, *(earliest for _, _, earliest in material(self.instance, other, run, 0) if feeds)])

    def _may_fit(self, order: Order, waiting: Sequence[Operation], placed: list[Run]) -> bool:
        """Try every sequence and choice of machines. Out of steps, the answer is yes."""
        if not waiting or self._steps > _MOST_STEPS:
            return True
        names, rules = {operation.id for operation in waiting}, self.instance.rules
        for operation in filter(lambda each: names.isdisjoint(each.after), waiting):
            rest = [each for each in waiting if each is not operation]
            feeders = (
                placed[-1:] if rules.flow == "serial" else [r for r in placed if r.id in operation.after]
            )
            for run in self._options(order, operation):
                self._steps += 1
                machine, earlier = run.machine, [other for other in placed if other.machine is run.machine]
                load = sum(each.end - each.start for each in (*earlier, run))
                if machine.capacity is not None and load > checked(machine.capacity):
                    continue
                setup = self._least_setup(
                    earlier[-1].operation.setup_family if earlier else machine.initial_family, run
                )
                wait = setup if rules.setup == "attached" else 0
                fed = [
                    earliest
                    for other in feeders
                    for _, _, earliest in material(self.instance, other, run, wait)
                ]
                self._place(run, max([(earlier[-1].end if earlier else 0) + setup, *fed]), wait)
                if self._is_in_time(run) and self._may_fit(order, rest, [*placed, run]):
                    return True
        return False

    def _least_setup(self, family: str | None, run: Run) -> Time:
        if family is None or not (direct := setup_time(self.instance, family, run)):
            return 0
        if not self._shortcuts:
            return direct
        others = [name for name, owners in self._families[run.machine.id].items() if owners != {run.order.id}]
        self._steps += len(others) // 10
        return min([direct, *(setup_time(self.instance, name, run) for name in others)])

    @functools.cached_property
    def _families(self) -> dict[str, dict[str, set[str]]]:
        """By machine, the families that it can run, each with its orders."""
        families: dict[str, dict[str, set[str]]] = {name: {} for name in self._machines}
        for order in self.instance.orders:
            for operation in order.operations:
                for name in operation.unit_times:
                    families[name].setdefault(operation.setup_family, set()).add(order.id)
        return families

    def _options(self, order: Order, operation: Operation) -> Iterator[Run]:
        for name in operation.unit_times if operation.fixed is None else [operation.fixed.machine]:
            machine, unit_time = self._machines[name], checked(operation.unit_times[name])
            length = order.lot_size * unit_time
            if machine.capacity is None or length <= checked(machine.capacity):
                yield Run(operation, order, machine, unit_time, 0, length, None, 0)

    def _place(self, run: Run, ready: Time, wait: Time) -> None:
        fixed, length = run.operation.fixed, run.end - run.start
        own = (self.instance.now or 0) if fixed is None else fixed.start
        start = max(ready, checked(run.order.release_date) + wait, checked(own))
        start = self._breaks[run.machine.id].clear_start(start, length)
        run.start, run.end = start, start + length

    def _is_in_time(self, run: Run) -> bool:
        fixed, deadline = run.operation.fixed, run.order.deadline
        if fixed is not None and run.start > checked(fixed.start) + self._rounding:
            return False
        return deadline is None or run.end <= checked(deadline)
