"""An earlier plan of a shop, from which a new one should differ little. It may no longer fit the shop."""

import heapq
from typing import NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.modes import routes_run
from ..problem.schedule import Schedule
from ..problem.times import to_ticks
from .arrays import NONE, Ints, records
from .compiled import inner_kernel, kernel
from .dates import FREE
from .plan import Plan, earliest_plan, options_with, resources_in
from .references import Table
from .routes import running
from .shop import Shop
from .warming import smallest_shop


class Previous(NamedTuple):
    operations: Table
    routes: Ints  # by order: its route then, if that is still usable, or else NONE
    penalty: float  # what a change adds to a plan's value


def no_previous() -> Previous:
    return Previous(_rows(0), np.zeros(0, np.int64), 0.0)


def _rows(count: int) -> Table:
    whole = np.int64
    return records(
        count,
        is_listed=np.bool_,
        is_off_route=np.bool_,  # not listed, because its order took another route
        machine=whole,
        worker=whole,  # NONE if the plan names none, and then no worker is a change
        option=whole,  # NONE if it is not listed, or its machine is no longer open to it
        start=whole,
        turn=whole,  # its place in the order of time
        before=whole,  # its predecessor on its machine, or NONE
    )


def build_previous(instance: Instance, shop: Shop, schedule: Schedule, penalty: float) -> Previous:
    """Rows for operations that the instance does not have are ignored."""
    names = {operation.id for operation in instance.operations}
    known = {row.operation: row for row in schedule if row.operation in names}
    placements = sorted(known.values(), key=lambda row: (row.start, row.end or row.start))
    listed, machine, worker = resources_in(instance, Schedule(placements, workers=schedule.workers))
    rows, last = _rows(len(machine)), dict[str, int]()
    rows["machine"], rows["worker"], rows["before"] = machine, worker, NONE
    rows["option"] = options_with(shop, machine, worker)
    if shop.worker_count > 0:
        _find_workers(shop, rows, listed, [to_ticks(row.end or row.start, shop.scale) for row in placements])
    rows["is_listed"][listed], rows["turn"][listed] = True, np.arange(len(listed))
    rows["start"][listed] = [min(max(0, to_ticks(row.start, shop.scale)), shop.horizon) for row in placements]
    for operation, row in zip(listed.tolist(), placements, strict=True):
        rows["before"][operation], last[row.machine] = last.get(row.machine, NONE), operation
    taken, routes = routes_run(instance, known), np.full(len(instance.orders), NONE)
    for number, order in enumerate(instance.orders):
        if order.id in taken:
            routes[number] = shop.routes.order_start[number] + list(order.routes).index(taken[order.id])
    rows["is_off_route"] = (routes != NONE)[shop.order] & shop.routes.is_optional & ~rows["is_listed"]
    routes[~np.append(shop.routes.is_usable, False)[routes]] = NONE
    return Previous(rows, routes, penalty * shop.value_scale)


def _find_workers(shop: Shop, rows: Table, listed: Ints, ends: list[int]) -> None:
    """An operation that can keep only its machine gets the worker who was free soonest."""
    free = dict.fromkeys(range(NONE, shop.worker_count), 0)
    for operation, end in zip(listed.tolist(), ends, strict=True):
        row = rows[operation]
        if row["option"] == NONE:
            options = range(shop.option_start[operation], shop.option_start[operation + 1])
            there = (option for option in options if shop.machine[option] == row["machine"])
            row["option"] = min(there, key=lambda option: free[int(shop.worker[option])], default=NONE)
        if row["option"] != NONE:
            free[int(shop.worker[row["option"]])] = end


def warm_up() -> None:
    shop = smallest_shop()
    plan = earliest_plan(shop, shop.topological, shop.option_start[:-1])
    changed_operations(shop, no_previous()._replace(operations=_rows(1)), plan)


def changed_operations(shop: Shop, previous: Previous, plan: Plan) -> Ints:
    is_changed, last = np.zeros(len(plan.option), np.bool_), np.zeros(len(shop.plant), np.int64)
    _mark_changes(shop, previous, plan.sequence, plan.option, last, is_changed)
    return np.flatnonzero(is_changed)


@kernel
def _mark_changes(
    shop: Shop, previous: Previous, sequence: Ints, option: Ints, last: Ints, marks: Table
) -> None:
    count_changes(shop, previous, sequence, option, last, marks)


@inner_kernel
def count_changes(
    shop: Shop, previous: Previous, sequence: Ints, option: Ints, last: Ints, marks: Table
) -> int:
    """Mark the changed operations. `last` is room for one operation on each machine."""
    rows, count = previous.operations, 0
    for machine in range(len(last)):
        last[machine] = NONE
    for operation in sequence:
        row, runs = rows[operation], option[operation] != NONE
        marks[operation] = runs and row.is_off_route
        if runs and row.is_listed:
            machine, before = shop.machine[option[operation]], row.before
            while before != NONE and option[before] == NONE:
                before = rows[before].before
            worker = shop.worker[option[operation]]
            has_other_worker = worker != row.worker and worker != NONE and row.worker != NONE
            marks[operation] = machine != row.machine or has_other_worker or last[machine] != before
            last[machine] = operation
        count += marks[operation]
    return count


def repaired(shop: Shop, previous: Previous, fallback: Plan) -> Plan:
    """The plan that keeps all routes, options and sequences that still fit.

    It takes the rest from `fallback`, and may miss deadlines, fixed starts and capacities.
    """
    rows, kept = previous.operations, previous.routes != NONE
    runs = np.where(kept[shop.order], running(shop.routes, previous.routes[kept]), fallback.option != NONE)
    other = np.where(fallback.option == NONE, shop.option_start[:-1], fallback.option)
    option = np.where(runs, np.where(rows["option"] == NONE, other, rows["option"]), NONE)
    wanted = np.where(rows["is_listed"], rows["start"], fallback.start)
    fixed = shop.dates.fixed_start
    wanted = np.where(fixed == FREE, np.maximum(wanted, shop.dates.now), fixed)
    for operation in shop.topological[::-1][~rows["is_listed"][shop.topological[::-1]]].tolist():
        # A new operation must not hold back its successors, or they would lose their places.
        successors = shop.successors[shop.successor_start[operation] : shop.successor_start[operation + 1]]
        if fixed[operation] == FREE:
            wanted[operation] = wanted[successors[runs[successors]]].min(initial=wanted[operation])
    turn = np.where(rows["is_listed"], rows["turn"], NONE)
    return earliest_plan(shop, _in_turn(shop, runs, np.lexsort((turn, wanted))), option)


def _in_turn(shop: Shop, runs: Table, preferred: Ints) -> Ints:
    """The operations in the preferred order, as far as the arcs between those that run allow it."""
    fed = np.repeat(np.arange(len(runs)), np.diff(shop.predecessor_start))
    holds = runs[fed] & runs[shop.predecessors]
    waiting, rank = np.bincount(fed[holds], minlength=len(runs)), np.argsort(preferred)
    ready, sequence = sorted(rank[waiting == 0].tolist()), []
    while ready:
        sequence.append(operation := preferred[heapq.heappop(ready)])
        for successor in shop.successors[
            shop.successor_start[operation] : shop.successor_start[operation + 1]
        ]:
            if runs[operation] and runs[successor]:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    heapq.heappush(ready, rank[successor])
    return np.array(sequence, np.int64)
