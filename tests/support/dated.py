"""Dated instances that are known to have a schedule, because they are built around one."""

import functools
import random
from dataclasses import replace

from apsbench.problem import Fixed
from apsbench.problem.generator import generate
from apsbench.runner.solve import solve


@functools.cache
def monday(rules, orders=10, seed=0):
    sizes = {"orders": orders, "operations": 4 * orders, "plants": 2, "machines": 6, "families": 5}
    instance = generate(**sizes, seed=seed, due_dates=0.7, releases=0.4, breaks=2)
    return replace(instance, rules=rules, objective="tardiness")


def pinned(instance, schedule, *, slack, fixed_share, seed=0):
    """Each order's deadline is `slack` after its end in the schedule, and some operations stay as there."""
    rng, placed = random.Random(seed), {placement.operation: placement for placement in schedule}

    def maybe_fixed(op):
        place = placed[op.id]
        return replace(op, fixed=Fixed(place.machine, place.start)) if rng.random() < fixed_share else op

    orders = [
        replace(
            order,
            operations=list(map(maybe_fixed, order.operations)),
            deadline=None if slack is None else max(placed[op.id].end for op in order.operations) + slack,
        )
        for order in instance.orders
    ]
    return replace(instance, orders=orders)


@functools.cache
def hemmed_in(rules, slack):
    """Deadlines and fixed starts from a schedule for another objective."""
    instance = monday(rules)
    schedule = solve(instance.with_objective("makespan"), iterations=3000, workers=1).schedule
    return pinned(instance, schedule, slack=slack, fixed_share=0.15)
