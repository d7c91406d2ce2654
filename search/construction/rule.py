"""What a greedy pass cares for, and how urgent that makes each operation.

Tardiness follows the apparent tardiness cost of Vepsalainen and Morton (1987). Its logarithm is a sum, and so
can be weighed against an operation's start, its setup and a slow machine.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import kernel
from ...engine.dates import FREE, NEVER
from ...engine.shop import Shop
from ...problem.objectives import WEIGHTED


class Rule(NamedTuple):
    """What one tick counts for, beside one tick of waiting. None is negative."""

    # In an operation's choice of the machine where it ends:
    machine_work: float = 1.0  # its time and setup there
    competition: float = 0.01  # the work that other operations have reserved there
    # In the choice of the operation that starts next:
    patience: float = 0.5  # it starts before this share of any other would be done
    slowness: float = 1.5  # the time above that on its fastest machine
    setup: float = 1.0
    work_behind: float = 1e-3
    worth: float = 0.7  # weight for work, as a logarithm in mean durations
    slack: float = 0.2  # the time to spare before its due date
    haste: float = 0.5  # the nearness of a deadline or of a fixed successor
    lead: float = 1.5  # the time that an order needs, in multiples of its work
    # In a shop with too many operations to rate them all:
    queueing: float = 1.1  # how far an order of little worth is put off
    breadth: float = 1.0  # the share of the affordable candidates that are rated
    caution: float = 0.0  # Above 0 the objective is set aside, and this weighs the time to a hard date.


# For a shop whose own rule misses a deadline or a fixed start.
CAUTIOUS_RULES = (
    Rule(caution=0.05, haste=1.0, lead=3.0),
    Rule(caution=0.3),
    Rule(caution=0.1, haste=8.0, lead=4.0, patience=1.5),
)


def rule_for(shop: Shop) -> Rule:
    match shop.objective:
        case "makespan":
            return Rule(machine_work=0.5, competition=0.1, setup=2.0, work_behind=0.3)
        case "max-load":
            return Rule(machine_work=8.0, competition=2.0, work_behind=0.3)
        case "max-tardiness":
            return Rule(worth=0.1, slack=0.3)
        case _:
            return Rule()


def urgencies(shop: Shop, rule: Rule) -> tuple[Records, Ints]:
    """By operation: the terms of its rating, and its turn to become a candidate."""
    dates, order, firsts = shop.dates, shop.order, shop.order_start[:-1]
    shortest = np.minimum.reduceat(shop.duration, shop.option_start[:-1])
    free_work = np.where(dates.fixed_start == FREE, shortest, 0)
    tail, latest = np.zeros_like(shortest), np.where(dates.fixed_start == FREE, NEVER, dates.fixed_start)
    _look_ahead(shop, shortest, tail, latest)
    mean = max(1.0, float(shortest.mean()))
    work = np.add.reduceat(free_work, firsts) + 0.1 * mean
    weight = np.maximum(dates.weight / max(1, dates.weight.max()), 1e-6)
    if shop.objective != "flow-time":
        weight[dates.due == NEVER] = 1e-6

    # With all machines as one, this is when each order would begin if the most worthy went first.
    by_worth = np.argsort(work / weight, kind="stable")
    queued = np.empty_like(work)
    queued[by_worth] = dates.now + (np.cumsum(work[by_worth]) - work[by_worth]) / len(shop.plant)
    due = np.minimum(dates.due, queued.max() + work.max()) if shop.objective != "flow-time" else 0 * queued
    if shop.objective == "max-tardiness":  # Each order gets the date at which it is as costly as the worst.
        due = np.minimum(dates.due + _likely_worst(shop, work, weight) / weight, shop.horizon)

    terms = records(len(order), shortest=np.int64, bias=np.float64, due=np.float64, alarm=np.float64)
    terms["shortest"], terms["bias"] = shortest, -rule.work_behind * tail
    last_start = np.minimum(dates.deadline[order] - rule.lead * tail, latest)
    terms["alarm"] = last_start - 2 * rule.lead * mean
    turn = np.maximum(dates.release, dates.now)[order] - 0.3 * tail
    if rule.caution > 0:
        needed = np.minimum(last_start, np.maximum(turn, queued.max()))
        terms["bias"], turn = rule.caution * needed, np.maximum(needed, dates.release[order])
    elif shop.objective in WEIGHTED:
        terms["bias"] += rule.worth * mean * np.log((tail + mean) / (mean * weight[order]))
        terms["due"] = due[order] - rule.lead * tail
        put_off = 0 if shop.objective == "max-tardiness" else rule.queueing * queued
        turn = np.maximum(np.maximum(due - rule.lead * work, put_off), dates.release)[order]
    turn = np.minimum(turn, np.maximum(terms["alarm"] - rule.haste * mean, dates.release[order]))
    priority = np.empty_like(shortest)
    priority[np.argsort(turn, kind="stable")] = np.arange(len(order))
    return terms, priority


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
