"""The priority rules of the greedy pass, each a set of weights for one rating.

Tardiness follows the apparent tardiness cost of Vepsalainen and Morton (1987). Its logarithm is a sum, and so
can be weighed against an operation's start, its setup and a slow machine.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import kernel
from ...engine.dates import FREE, NEVER
from ...engine.paths import longest_paths
from ...engine.routes import Flags
from ...engine.shop import Shop
from ...problem.objectives import WEIGHTED


class PriorityRule(NamedTuple):
    """The weights of a rating, in which a start that is one tick later counts 1. None is negative."""

    # An operation takes the machine with the least sum of its end and these:
    machine_work: float = 1.0  # its time and setup there
    machine_setup: float = 0.0  # its setup alone
    competition: float = 0.01  # the work that other operations have reserved there
    # The candidate goes next that has the least sum of its start and these:
    slowness: float = 1.5  # the time above that on its fastest machine
    setup: float = 1.0
    tail: float = 1e-3  # minus the work from its start to its order's end
    order_work: float = 0.0  # minus all work of its order that is still to be placed
    work_for_weight: float = 0.7  # the logarithm of its tail over its order's weight, in mean durations
    slack: float = 0.2  # the time to spare before its due date
    urgency: float = 0.5  # minus the time since a deadline or a fixed successor came near
    # A candidate must start before this share of any other would be done: 0 gives a non-delay schedule.
    delay: float = 0.5
    lead_time: float = 1.5  # the time that an order is expected to take, in multiples of its work
    # In a shop with too many ready operations to rate them all:
    postponement: float = 1.1  # how long an order with much work for its weight is kept from the candidates
    breadth: float = 1.0  # the share of the affordable candidates that are rated
    hard_dates: float = 0.0  # Above 0 the objective is ignored, and this weighs the time left to a hard date.
    # With workers, these are added to the rating of a machine and worker:
    worker_wait: float = 0.3  # the time for which the worker would stand idle
    worker_demand: float = 0.3  # its time, times how much other work needs that worker
    route_load: float = 1.0  # see `choose_routes`


# For a shop whose own rule misses a deadline or a fixed start.
HARD_DATE_RULES = (
    PriorityRule(hard_dates=0.05, urgency=1.0, lead_time=3.0),
    PriorityRule(hard_dates=0.3),
    PriorityRule(hard_dates=0.1, urgency=8.0, lead_time=4.0, delay=1.5),
)
_OBJECTIVE_RULES = {
    "makespan": PriorityRule(machine_work=0.5, competition=0.1, setup=2.0, tail=0.3),
    "max-load": PriorityRule(machine_work=8.0, competition=2.0, tail=0.3),
    "max-tardiness": PriorityRule(work_for_weight=0.1, slack=0.3),
}
_UNDATED_RULE = PriorityRule(
    machine_work=0.0, machine_setup=1.0, competition=0.1, slowness=1.0, setup=2.0, tail=0.3, delay=np.inf
)


def rule_for(shop: Shop) -> PriorityRule:
    """The rule that `dispatch` tries first."""
    if shop.is_dated:
        return _OBJECTIVE_RULES.get(shop.objective, PriorityRule())
    return _UNDATED_RULE._replace(tail=0.0, order_work=0.3) if shop.serial else _UNDATED_RULE


def rating_terms(shop: Shop, rule: PriorityRule, runs: Flags) -> tuple[Records, Ints]:
    """By operation: the terms of its rating that a pass does not change, and its rank as a candidate."""
    whole, real = np.int64, np.float64
    terms = records(len(shop.order), shortest=whole, lookups=whole, bias=real, due=real, urgent_from=real)
    terms["shortest"] = shortest = np.minimum.reduceat(shop.duration, shop.option_start[:-1]) * runs
    terms["lookups"] = np.diff(shop.option_start)
    if shop.is_dated:
        turn = _fill_date_terms(shop, rule, shortest, terms)
    else:
        turn = -longest_paths(shop, shortest)
        terms["bias"], terms["urgent_from"] = rule.tail * turn, np.inf
        terms["lookups"] *= 1 + np.diff(shop.predecessor_start)
    priority = np.empty_like(shortest)
    priority[np.argsort(turn, kind="stable")] = np.arange(len(turn))
    return terms, priority


def _fill_date_terms(shop: Shop, rule: PriorityRule, shortest: Ints, terms: Records) -> Records:
    """Returns about when each operation should become a candidate."""
    dates, order, firsts = shop.dates, shop.order, shop.order_start[:-1]
    free_work = np.where(dates.fixed_start == FREE, shortest, 0)
    tail, latest = np.zeros_like(shortest), np.where(dates.fixed_start == FREE, NEVER, dates.fixed_start)
    _look_ahead(shop, shortest, tail, latest)
    mean = max(1.0, float(shortest.mean()))
    work = np.add.reduceat(free_work, firsts) + 0.1 * mean
    weight = np.maximum(dates.weight / max(1, dates.weight.max()), 1e-6)
    if shop.objective != "flow-time":
        weight[dates.due == NEVER] = 1e-6

    # When each order would begin under the weighted shortest processing time rule, with all machines pooled.
    by_ratio = np.argsort(work / weight, kind="stable")
    queued = np.empty_like(work)
    queued[by_ratio] = dates.now + (np.cumsum(work[by_ratio]) - work[by_ratio]) / len(shop.plant)
    due = np.minimum(dates.due, queued.max() + work.max()) if shop.objective != "flow-time" else 0 * queued
    if shop.objective == "max-tardiness":  # Each order gets the date at which it is as costly as the worst.
        due = np.minimum(dates.due + _likely_worst(shop, work, weight) / weight, shop.horizon)

    terms["bias"] = -rule.tail * tail
    last_start = np.minimum(dates.deadline[order] - rule.lead_time * tail, latest)
    terms["urgent_from"] = last_start - 2 * rule.lead_time * mean
    turn = np.maximum(dates.release, dates.now)[order] - 0.3 * tail
    if rule.hard_dates > 0:
        needed = np.minimum(last_start, np.maximum(turn, queued.max()))
        terms["bias"], turn = rule.hard_dates * needed, np.maximum(needed, dates.release[order])
    elif shop.objective in WEIGHTED:
        terms["bias"] += rule.work_for_weight * mean * np.log((tail + mean) / (mean * weight[order]))
        terms["due"] = due[order] - rule.lead_time * tail
        postponed = 0 if shop.objective == "max-tardiness" else rule.postponement * queued
        turn = np.maximum(np.maximum(due - rule.lead_time * work, postponed), dates.release)[order]
    return np.minimum(turn, np.maximum(terms["urgent_from"] - rule.urgency * mean, dates.release[order]))


def _likely_worst(shop: Shop, work: Records, weight: Records) -> float:
    """The least greatest weighted tardiness if all machines were one, by bisection."""
    low, high = 0.0, float(shop.horizon)
    for _ in range(30):
        middle = (low + high) / 2
        allowed = shop.dates.due + middle / weight
        turns = np.argsort(allowed, kind="stable")
        ends = shop.dates.now + np.cumsum(work[turns]) / len(shop.plant) + work[turns]
        low, high = (low, middle) if (ends <= allowed[turns]).all() else (middle, high)
    return high


@kernel
def _look_ahead(shop: Shop, shortest: Ints, tail: Ints, latest: Ints) -> None:
    """The work from each operation to its order's end, and its last start before a fixed successor."""
    for place in range(len(tail) - 1, -1, -1):
        operation = shop.topological[place]
        for arc in range(shop.successor_start[operation], shop.successor_start[operation + 1]):
            successor = shop.successors[arc]
            tail[operation] = max(tail[operation], tail[successor])
            if latest[successor] != NEVER:
                latest[operation] = min(latest[operation], latest[successor] - shortest[operation])
        if shop.serial and place + 1 < shop.order_start[shop.order[operation] + 1]:
            tail[operation] = tail[shop.topological[place + 1]]
        tail[operation] += shortest[operation]
