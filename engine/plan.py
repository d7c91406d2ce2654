"""A solver's schedule in numbers and ticks, and its translation to and from ids and the user's units."""

from typing import NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.schedule import Placement, Schedule
from ..problem.times import from_ticks
from .arrays import ints
from .objectives import breach_of, overload_of, value_of
from .shop import Ints, Shop
from .timing import NONE, ends_of, lay_out, new_timeline

UNKNOWN = -2


class Plan(NamedTuple):
    """`sequence` lists the operations in an order that every arc, machine, worker and chain agrees with.

    One that is not on its order's route may stand anywhere. Its option is NONE, and its times are 0.
    """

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
    value, breach = value_of(shop, option, end), breach_of(shop, option, start, end)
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
    """The operations that run, by start, then end, then place in the sequence."""
    running: Ints = plan.sequence[plan.option[plan.sequence] != NONE]
    return running[np.lexsort((plan.end[running], plan.start[running]))]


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
    staffed = listed[shop.worker[plan.option[listed]] != NONE]
    pairs = zip(staffed.tolist(), shop.worker[plan.option[staffed]].tolist(), strict=True)
    workers = {operations[number].id: instance.workers[worker].id for number, worker in pairs}
    return Schedule(
        placements, makespan=from_ticks(plan.makespan, scale), rules=instance.rules, workers=workers
    )


def from_schedule(instance: Instance, shop: Shop, ordered: Schedule) -> Plan:
    """The earliest plan with the options of a verified schedule, whose rows are in the order of time."""
    listed, machine, worker = resources_in(instance, ordered)
    option = options_with(shop, machine, worker)
    return earliest_plan(shop, np.concatenate((np.flatnonzero(option == NONE), listed)), option)


def resources_in(instance: Instance, schedule: Schedule) -> tuple[Ints, Ints, Ints]:
    """The operations that a schedule lists, and by operation its machine and its worker there.

    These are NONE where the schedule names none, and `UNKNOWN` where the instance lacks the one named.
    """
    numbers = {each.id: index for index, each in enumerate(instance.operations)}
    machines = {each.id: index for index, each in enumerate(instance.machines)}
    workers = {None: NONE} | {each.id: index for index, each in enumerate(instance.workers)}
    listed = ints(numbers[row.operation] for row in schedule)
    machine, worker = np.full((2, len(numbers)), NONE)
    machine[listed] = [machines.get(row.machine, UNKNOWN) for row in schedule]
    worker[listed] = [workers.get(schedule.workers.get(row.operation), UNKNOWN) for row in schedule]
    return listed, machine, worker


def options_with(shop: Shop, machine: Ints, worker: Ints) -> Ints:
    """By operation: its option with that machine and, if it needs one, that worker. NONE if it has none."""
    owner = np.repeat(np.arange(len(machine)), np.diff(shop.option_start))
    is_staffed_alike = (shop.worker == worker[owner]) | (shop.worker == NONE)
    matches = np.flatnonzero((shop.machine == machine[owner]) & is_staffed_alike)
    option = np.full(len(machine), NONE)
    option[owner[matches]] = matches
    return option
