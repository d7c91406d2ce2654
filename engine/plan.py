"""A solver's schedule in numbers and ticks, and its translation to and from ids and the user's units."""

from typing import NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.schedule import Placement, Schedule
from ..problem.times import from_ticks
from .objectives import breach_of, overload_of, value_of
from .shop import Ints, Shop, eligible
from .timing import ends_of, lay_out, new_timeline


class Plan(NamedTuple):
    """`sequence` lists the operations in an order that every arc, machine and chain agrees with."""

    sequence: Ints
    option: Ints  # by operation
    start: Ints  # by operation
    end: Ints  # by operation
    makespan: int
    value: int  # the objective's, times `Shop.value_scale`
    breach: int  # the ticks past deadlines and fixed starts; only a plan without any is a schedule

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: among equal values, the shorter makespan."""
        return self.value, self.makespan


def timed_plan(shop: Shop, sequence: Ints, option: Ints, start: Ints) -> Plan:
    """The plan with these starts, judged by the shop's objective and dates."""
    end = ends_of(shop, option, start)
    value, breach = value_of(shop, option, end), breach_of(shop, start, end)
    return Plan(sequence, option, start, end, int(end.max()), value, breach)


def earliest_plan(shop: Shop, sequence: Ints, option: Ints) -> Plan:
    """The plan that starts every operation as early as this sequence and these options allow."""
    timeline, sequence = new_timeline(shop), np.array(sequence, np.int64)
    lay_out(shop, timeline, sequence, np.array(option, np.int64))
    return timed_plan(shop, sequence, timeline.option, timeline.start)


def excess(shop: Shop, plan: Plan) -> int:
    """The ticks past deadlines, fixed starts and capacities. A schedule has none."""
    return plan.breach + overload_of(shop, plan.option)


def in_time_order(plan: Plan) -> Ints:
    """The operations by start, then end, then place in the sequence."""
    return plan.sequence[np.lexsort((plan.end[plan.sequence], plan.start[plan.sequence]))]


def to_schedule(instance: Instance, shop: Shop, plan: Plan) -> Schedule:
    """The plan with ids and in the user's units."""
    listed = in_time_order(plan)
    columns = (listed, shop.machine[plan.option[listed]], plan.start[listed], plan.end[listed])
    operations, machines, scale = instance.operations, instance.machines, shop.scale
    placements = [
        Placement(
            operations[number].id, machines[machine].id, from_ticks(begin, scale), from_ticks(end, scale)
        )
        for number, machine, begin, end in zip(*(column.tolist() for column in columns), strict=True)
    ]
    return Schedule(placements, makespan=from_ticks(plan.makespan, scale), rules=instance.rules)


def from_ordered(instance: Instance, shop: Shop, ordered: list[tuple[str, str]]) -> Plan:
    """The earliest plan for (operation, machine) pairs in the order in which a verified schedule runs."""
    number = {operation.id: index for index, operation in enumerate(instance.operations)}
    sequence = np.array([number[name] for name, _ in ordered], np.int64)
    option = shop.option_start[:-1].copy()
    option[sequence] += [list(eligible(instance.operations[number[name]])).index(on) for name, on in ordered]
    return earliest_plan(shop, sequence, option)
