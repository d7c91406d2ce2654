"""Lower bounds on the objectives that weigh the orders' ends.

Each order costs at least what it would with the shop to itself. Beyond that, a set of m machines is taken as
one machine that is m times as fast, on which the orders' parts queue.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ...engine.dates import NEVER
from ...engine.shop import Ints, Shop
from .confinement import confined_operations
from .least_times import LeastTimes, least_by_operation, least_ends

_MOST_QUEUES = 32
_EFFORT = 100_000  # The parts in all queues together.
_MARGIN = 1e-9  # Of the size of a sum in floating point. It outweighs all rounding.


class _Queue(NamedTuple):
    """By order: its part on one set of machines."""

    head: Ints  # before the part's first setup
    work: Ints  # with setups
    due: Ints  # the order's, less the part's tail
    weight: Ints
    alone: Ints  # what the order costs with the shop to itself

    def only(self, chosen: Ints | np.typing.NDArray[np.bool_]) -> "_Queue":
        return _Queue(*(column[chosen] for column in self))

    def ends(self, machines: int) -> Ints:
        """By place: when the parts up to it can all be done."""
        ends: Ints = np.minimum.accumulate(self.head) - (-np.cumsum(self.work) // machines)
        return ends


def charged_from(shop: Shop) -> Ints:
    """By order: the time after which its end has a cost, or NEVER. Flow time counts from the release."""
    dates = shop.dates
    return np.where(dates.weight > 0, dates.release if shop.objective == "flow-time" else dates.due, NEVER)


def order_bound(shop: Shop, times: LeastTimes) -> int:
    """No plan has a lower tardiness, greatest tardiness, weight of late orders or flow time."""
    late_by = np.maximum(np.minimum(least_ends(shop, times), shop.horizon) - charged_from(shop), 0)
    alone = shop.dates.weight * (late_by > 0 if shop.objective == "tardy-orders" else late_by)
    queues = _fullest_queues(shop, times, alone)
    if shop.objective == "max-tardiness":
        bound = int(alone.max())
        for machines, queue in queues:
            bound = _greatest_cost(queue, machines, bound, int(queue.weight.max()) * shop.horizon)
        return bound
    extra = _more_late_weight if shop.objective == "tardy-orders" else _more_tardiness
    return int(alone.sum()) + max((extra(queue, machines) for machines, queue in queues), default=0)


def _fullest_queues(shop: Shop, times: LeastTimes, alone: Ints) -> Iterator[tuple[int, _Queue]]:
    head = least_by_operation(shop, times.head - times.setup)
    work = least_by_operation(shop, shop.duration + times.setup)
    tail, due = least_by_operation(shop, times.tail), charged_from(shop)
    sets = [
        (len(machines), held[due[shop.order[held]] < NEVER]) for machines, held in confined_operations(shop)
    ]
    sets.sort(key=lambda each: -work[each[1]].sum() / each[0])
    effort = 0
    for machines, held in sets[:_MOST_QUEUES]:
        orders, firsts = np.unique(shop.order[held], return_index=True)
        if len(orders) == 0 or effort > _EFFORT:
            return
        effort += len(orders)
        queue = _Queue(
            head=np.minimum.reduceat(head[held], firsts),
            work=np.add.reduceat(work[held], firsts),
            due=due[orders] - np.minimum.reduceat(tail[held], firsts),
            weight=shop.dates.weight[orders],
            alone=alone[orders],
        )
        yield machines, queue


def _levels(values: Ints, count: int) -> list[int]:
    """So many quantiles, from the least value to the greatest."""
    return sorted(set(np.sort(values)[np.linspace(0, len(values) - 1, count).astype(np.int64)].tolist()))


def _more_tardiness(queue: _Queue, machines: int) -> int:
    """Tardiness is at least lateness, whose weighted sum is least in the order of work by weight (Smith)."""
    queue, best = queue.only(np.argsort(queue.work / queue.weight)), 0.0
    for head, due in product(_levels(queue.head, 5), _levels(queue.due, 9)):
        part = queue.only((queue.head >= head) & (queue.due <= due))
        ends, weight = head + np.cumsum(part.work) / machines, part.weight.astype(np.float64)
        size = weight @ (np.abs(ends) + abs(head) + np.abs(part.due)) + part.alone.sum()
        best = max(best, weight @ (ends - part.due) - part.alone.sum() - _MARGIN * size)
    return math.ceil(best)


def _more_late_weight(queue: _Queue, machines: int) -> int:
    """Work that cannot be done by a due date belongs to late orders: at best, the lightest for their work."""
    queue = queue.only((queue.alone == 0) & (queue.work > 0))
    if len(queue.work) == 0:
        return 0
    queue, best = queue.only(np.argsort(queue.weight / queue.work)), 0
    for due in _levels(queue.due, 33):
        part = queue.only(queue.due <= due)
        excess = int(part.work.sum()) - machines * max(0, due - int(part.head.min()))
        if excess > 0:
            shares = np.clip((excess - (np.cumsum(part.work) - part.work)) / part.work, 0, 1)
            best = max(best, int(part.weight.min()), math.ceil(shares @ part.weight * (1 - _MARGIN)))
    return best


def _greatest_cost(queue: _Queue, machines: int, least: int, most: int) -> int:
    """A cost gives each part a deadline. If they can be met, then in their own order (Jackson)."""

    def allows(cost: int) -> bool:
        deadline = queue.due + cost // queue.weight
        rising = np.argsort(deadline)
        return bool((queue.only(rising).ends(machines) <= deadline[rising]).all())

    return least if allows(least) else least + bisect_left(range(least, most), True, key=allows)
