"""Why an instance has no schedule, where one order or the fixed operations are the cause by themselves.

An order is tested together with the fixed operations of the others. Each reason that is found proves
infeasibility, but finding none proves nothing. A worker's times count, but not that a worker may be busy.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ..problem import Instance, Machine, Operation, Order, Time
from ..problem.clock import moment_text
from ..problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS, used_features
from ..problem.phrases import listed
from ..problem.precedence import is_chain, restricted, topological_order
from ..problem.rounding import forgiven, widened
from ..problem.times import exact_arithmetic
from .calendar import working_times
from .dates import Breaks, fits_a_shift
from .equations import material, setup_time
from .fixed import fixed_faults, fixed_schedule
from .routes import routes_with
from .runs import OperationRun, Runs, as_time, in_order, new_run, runs_of
from .tolerance import DEFAULT_TOLERANCE

_MOST_REASONS = 10
_MOST_ROUTES = 3
# Every sequence of an order is tried only within these: about a fifth of a second for an instance.
_MOST_OPERATIONS = 12
_MOST_STEPS = 30_000
SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS


@exact_arithmetic()
def infeasibility_reasons(
    instance: Instance, stopped: Callable[[], bool] = lambda: False, *, infeasible: bool = False
) -> tuple[str, ...]:
    """The first few reasons, in words. The search for them ends once `stopped` says so.

    An order that has no schedule alone may still have one among others, which shorten its setups. So it
    counts as a reason only if the instance is already known to be `infeasible`.
    """
    if used_features(instance, beyond=SUPPORTED):
        return ()  # An unknown feature may remove an obstacle.
    rounding = forgiven(instance)
    fixed = fixed_schedule(instance)
    if fixed and (faults := fixed_faults(instance, fixed, DEFAULT_TOLERANCE if rounding else 0)):
        return tuple(f"the fixed operations break a rule: {fault}" for fault in faults[:_MOST_REASONS])
    alone = _SingleOrder(widened(instance), rounding, shortcuts=not infeasible)
    pairs = zip(instance.orders, alone.instance.orders, strict=True)
    reasons = (alone.reason(enforced, stated) for stated, enforced in pairs if not stopped())
    return tuple(islice(filter(None, reasons), _MOST_REASONS))


class _State(NamedTuple):
    """What a machine is set up for, and from when it is free."""

    family: str | None
    free: Time


class _SingleOrder:
    """Times one order between the fixed operations. With `shortcuts`, other free ones may shorten setups."""

    def __init__(self, instance: Instance, rounding: Time, *, shortcuts: bool) -> None:
        self.instance, self._rounding, self._shortcuts = instance, rounding, shortcuts
        self._machines = {machine.id: machine for machine in instance.machines}
        self._now = as_time(instance.now or 0)
        self._fixed: dict[str, list[OperationRun]] = {name: [] for name in self._machines}
        self._loads: dict[str, Time] = dict.fromkeys(self._machines, 0)
        self._states = {machine.id: _State(machine.initial_family, 0) for machine in instance.machines}
        for run in in_order(list(runs_of(instance, fixed_schedule(instance)))):
            name = run.machine.id
            self._fixed[name].append(run)
            self._loads[name] += run.work
            if self._is_past(run):  # Among operations that take no time, it is not known which comes last.
                family = run.operation.setup_family if run.end > run.start else None
                self._states[name] = _State(family, run.end)
        self._breaks = {machine.id: Breaks(machine) for machine in instance.machines}
        self._taken = {machine.id: self._with_fixed_work(machine) for machine in instance.machines}
        self._working = working_times(instance)
        self._steps = 0

    def reason(self, order: Order, stated: Order) -> str | None:
        """An order with routes is a reason only if each route that its fixed operations allow is one."""
        if not order.routes:
            return self._reason_on_route(order, stated)
        causes = []
        for name, running in routes_with(order, {each.id for each in order.operations if each.fixed}).items():
            route = replace(order, operations=restricted(order.operations, running))
            if (cause := self._reason_on_route(route, stated)) is None:
                return None
            causes.append(f"on route {name}, {cause}")
        more = [f"and so on for {len(causes) - _MOST_ROUTES} more"] * (len(causes) > _MOST_ROUTES)
        return f"order {order.id} can take none of its routes: {'; '.join(causes[:_MOST_ROUTES] + more)}"

    def _reason_on_route(self, order: Order, stated: Order) -> str | None:
        operations = topological_order(order.operations)
        for operation in operations:
            if not any(self._options(order, operation)):
                return f"order {order.id}: {operation.id} {self._without_options(order, operation)}"
        fixed = [operation.id for operation in operations if operation.fixed is not None]
        limits = [f"its fixed {listed(fixed)}"] * bool(fixed)
        if stated.deadline is not None:
            limits.insert(0, f"its deadline of {moment_text(self.instance, stated.deadline)}")
        if limits and (cause := self._too_late(order, operations)):
            return f"{self._cannot_keep(order, limits)}: {cause}"
        if any(self._machines[name].capacity is not None for each in operations for name in each.unit_times):
            limits.append("the capacities")
        if limits and len(operations) <= _MOST_OPERATIONS and not self._may_fit(order, operations, []):
            return self._cannot_keep(order, limits)
        return None

    def _without_options(self, order: Order, operation: Operation) -> str:
        runs = list(self._modes(order, operation))
        if not (unfit := [run.machine.id for run in runs if not fits_a_shift(run)]):
            return "takes longer than the capacity of each of its machines"
        elsewhere = ", and exceeds the capacity wherever it fits" if len(unfit) < len(runs) else ""
        return f'fits into no shift of {listed(unfit)}, where on_break is "avoid"{elsewhere}'

    def _cannot_keep(self, order: Order, limits: Sequence[str]) -> str:
        """Other orders' fixed operations on its machines are named, the ones that end after `now` first."""
        machines = dict.fromkeys(
            run.machine.id for each in order.operations for run in self._options(order, each)
        )
        others = [run for name in machines for run in self._fixed[name] if run.order.id != order.id]
        others.sort(key=lambda run: (run.end < self._now, abs(run.start - self._now)))
        fixed = listed(run.id for run in others)
        condition = f"beside the fixed {fixed}" if others else "even if it were the only one"
        return f"order {order.id} cannot keep {' and '.join(limits)}, {condition}"

    def _with_fixed_work(self, machine: Machine) -> Breaks:
        """To a free operation, a fixed one is a break."""
        work = [(run.start + self._rounding, run.end) for run in self._fixed[machine.id]]
        return Breaks(machine, work)

    def _is_past(self, run: OperationRun) -> bool:
        """Whether it is fixed before every free operation."""
        return run.operation.fixed is not None and as_time(run.operation.fixed.start) < self._now

    def _too_late(self, order: Order, operations: Sequence[Operation]) -> str | None:
        """The earliest start of each operation on each machine, along the arcs and without setups."""
        chain = is_chain(operations)
        feeds = self.instance.rules.flow == "parallel" or chain
        heads: dict[str, list[OperationRun]] = {}
        for place, operation in enumerate(operations):
            in_chain = self.instance.rules.flow == "serial" and chain and place
            before = [operations[place - 1].id] if in_chain else operation.after
            runs = heads[operation.id] = list(self._options(order, operation))
            for run in runs:
                ready = [min(self._after(other, run, feeds) for other in heads[name]) for name in before]
                self._place(run, max(ready, default=0), 0)
            if not any(map(self._is_in_time, runs)):
                earliest = min(run.start for run in runs)
                if operation.fixed is not None and earliest > as_time(operation.fixed.start):
                    fixed, start = (
                        moment_text(self.instance, time) for time in (operation.fixed.start, earliest)
                    )
                    return f"{operation.id} is fixed at {fixed}, but cannot start before {start}"
                end = moment_text(self.instance, min(run.end for run in runs))
                return f"{operation.id} cannot end before {end}"
        return None

    def _after(self, other: OperationRun, run: OperationRun, feeds: bool) -> Time:
        free = other.end if other.machine is run.machine else other.start
        return max([free, *(earliest for _, _, earliest in material(self.instance, other, run, 0) if feeds)])

    def _may_fit(self, order: Order, waiting: Sequence[Operation], placed: list[OperationRun]) -> bool:
        """Try every sequence and choice of machines. Past the limit of steps, the answer is yes."""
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
                load = sum(each.work for each in (*earlier, run) if each.operation.fixed is None)
                load += self._loads[machine.id]
                if machine.capacity is not None and load > as_time(machine.capacity):
                    continue
                family, free = self._state_before(run, earlier)
                setup = self._least_setup(family, run)
                wait = setup if rules.setup == "attached" else 0
                demands = (each for other in feeders for each in material(self.instance, other, run, wait))
                self._place(
                    run, max([run.set_up(free, setup), *(earliest for _, _, earliest in demands)]), wait
                )
                if self._is_in_time(run) and self._may_fit(order, rest, [*placed, run]):
                    return True
        return False

    def _state_before(self, run: OperationRun, earlier: Runs) -> _State:
        if self._is_past(run):  # Its setup has been judged with the other fixed operations.
            return _State(None, earlier[-1].end if earlier else 0)
        if earlier and not self._is_past(earlier[-1]):
            return _State(earlier[-1].operation.setup_family, earlier[-1].end)
        return self._states[run.machine.id]

    def _least_setup(self, family: str | None, run: OperationRun) -> Time:
        if family is None or not (direct := setup_time(self.instance, family, run)):
            return 0
        others = [name for name, owners in self._families[run.machine.id].items() if owners != {run.order.id}]
        self._steps += len(others) // 10
        return min([direct, *(setup_time(self.instance, name, run) for name in others)])

    @functools.cached_property
    def _families(self) -> dict[str, dict[str, set[str]]]:
        """By machine, the families that may come between two operations, each with its orders."""
        families: dict[str, dict[str, set[str]]] = {name: {} for name in self._machines}
        for order in self.instance.orders:
            for operation in order.operations:
                for run in self._options(order, operation) if self._shortcuts or operation.fixed else ():
                    if not self._is_past(run):
                        families[run.machine.id].setdefault(operation.setup_family, set()).add(order.id)
        return families

    def _modes(self, order: Order, operation: Operation) -> Iterator[OperationRun]:
        """A run for each machine, and for each different time that its workers take."""
        for name in operation.unit_times if operation.fixed is None else [operation.fixed.machine]:
            by_time = {time: worker for worker, time in operation.worker_times.get(name, {}).items()}
            workers = by_time.values() if by_time and not operation.fixed_worker else [operation.fixed_worker]
            for worker in workers:
                yield new_run(operation, order, self._machines[name], worker, self._working.get(name))

    def _options(self, order: Order, operation: Operation) -> Iterator[OperationRun]:
        for run in filter(fits_a_shift, self._modes(order, operation)):
            if run.machine.capacity is None or run.work <= as_time(run.machine.capacity):
                yield run

    def _place(self, run: OperationRun, ready: Time, wait: Time) -> None:
        fixed = run.operation.fixed
        own, breaks = (self._now, self._taken) if fixed is None else (fixed.start, self._breaks)
        released = run.set_up(as_time(run.order.release_date), wait)
        breaks[run.machine.id].place(run, max(ready, released, as_time(own)))

    def _is_in_time(self, run: OperationRun) -> bool:
        fixed, deadline = run.operation.fixed, run.order.deadline
        if fixed is not None and run.start > as_time(fixed.start) + self._rounding:
            return False
        return deadline is None or run.end <= as_time(deadline)
