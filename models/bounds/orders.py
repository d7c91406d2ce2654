"""Lower bounds on the objectives that weigh the orders' ends.

Each order costs at least what it would if it were alone in the shop. More follows from a single-machine
relaxation: a set of m machines is taken as one machine that is m times as fast, and the operations of an
order that can run only there are taken as one job. A set of workers is taken likewise.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ...engine.dates import NEVER
from ...engine.shop import Ints, Shop
from .least_times import LeastTimes, least_by_operation
from .resource_sets import resource_sets, unavoidable
from .routes import open_routes

_MOST_SETS = 32
_EFFORT = 100_000  # The most jobs in all relaxations together.
_MARGIN = 1e-9  # Of the size of a sum in floating point. It exceeds any rounding error.


class _Relaxation(NamedTuple):
    """The jobs of the single-machine relaxation of one set of machines, one for each order."""

    head: Ints  # before the job's first setup
    work: Ints  # with setups
    due: Ints  # the order's, less the job's tail
    weight: Ints
    alone: Ints  # what the order costs if it is alone in the shop

    def only(self, chosen: Ints | np.typing.NDArray[np.bool_]) -> "_Relaxation":
        return _Relaxation(*(column[chosen] for column in self))

    def ends(self, machines: int) -> Ints:
        """By place: when the jobs up to it can all be done."""
        ends: Ints = np.minimum.accumulate(self.head) - (-np.cumsum(self.work) // machines)
        return ends


def charged_from(shop: Shop) -> Ints:
    """By order: the time after which its end has a cost, or NEVER. Flow time counts from the release."""
    dates = shop.dates
    return np.where(dates.weight > 0, dates.release if shop.objective == "flow-time" else dates.due, NEVER)


def order_bound(shop: Shop, times: LeastTimes) -> int:
    """No plan has a lower tardiness, greatest tardiness, weight of late orders or flow time."""
    late_by = np.maximum(np.minimum(times.order_end, shop.horizon) - charged_from(shop), 0)
    alone = shop.dates.weight * (late_by > 0 if shop.objective == "tardy-orders" else late_by)
    relaxations = _busiest_sets(shop, times, alone)
    if shop.objective == "max-tardiness":
        bound = int(alone.max())
        for machines, jobs in relaxations:
            bound = _greatest_cost(jobs, machines, bound, int(jobs.weight.max()) * shop.horizon)
        return bound
    extra = _more_late_weight if shop.objective == "tardy-orders" else _more_tardiness
    return int(alone.sum()) + max((extra(jobs, machines) for machines, jobs in relaxations), default=0)


def _busiest_sets(shop: Shop, times: LeastTimes, alone: Ints) -> Iterator[tuple[int, _Relaxation]]:
    routes, tail, due = open_routes(shop), least_by_operation(shop, times.tail), charged_from(shop)
    sets = []
    for resource, setup in ((shop.machine, times.setup), (shop.worker, 0))[: 2 if shop.worker_count else 1]:
        head, work = (least_by_operation(shop, each) for each in (times.head - setup, shop.duration + setup))
        for members, held in resource_sets(shop, resource):
            sets.append((len(members), held[due[shop.order[held]] < NEVER], head, work))
    sets.sort(key=lambda each: -each[3][each[1]].sum() / each[0])
    effort = 0
    for machines, held, head, work in sets[:_MOST_SETS]:
        orders, firsts = np.unique(shop.order[held], return_index=True)
        if len(orders) == 0 or effort > _EFFORT:
            return
        effort += len(orders)
        jobs = _Relaxation(
            head=np.minimum.reduceat(head[held], firsts),
            work=unavoidable(shop, routes, held, work)[orders],
            due=due[orders] - np.minimum.reduceat(tail[held], firsts),
            weight=shop.dates.weight[orders],
            alone=alone[orders],
        )
        # An order is no job if one of its routes goes round the set.
        if (needs_set := unavoidable(shop, routes, held, np.ones_like(work))[orders] > 0).any():
            yield machines, jobs.only(needs_set)


def _levels(values: Ints, count: int) -> list[int]:
    """So many quantiles, from the least value to the greatest."""
    return sorted(set(np.sort(values)[np.linspace(0, len(values) - 1, count).astype(np.int64)].tolist()))


def _more_tardiness(jobs: _Relaxation, machines: int) -> int:
    """Tardiness is at least lateness, and Smith's rule gives the least weighted sum of that."""
    jobs, best = jobs.only(np.argsort(jobs.work / jobs.weight)), 0.0
    for head, due in product(_levels(jobs.head, 5), _levels(jobs.due, 9)):
        subset = jobs.only((jobs.head >= head) & (jobs.due <= due))
        ends, weight = head + np.cumsum(subset.work) / machines, subset.weight.astype(np.float64)
        size = weight @ (np.abs(ends) + abs(head) + np.abs(subset.due)) + subset.alone.sum()
        best = max(best, weight @ (ends - subset.due) - subset.alone.sum() - _MARGIN * size)
    return math.ceil(best)


def _more_late_weight(jobs: _Relaxation, machines: int) -> int:
    """Work that does not fit before a due date makes orders late, at best those of least weight per work."""
    jobs = jobs.only((jobs.alone == 0) & (jobs.work > 0))
    if len(jobs.work) == 0:
        return 0
    jobs, best = jobs.only(np.argsort(jobs.weight / jobs.work)), 0
    for due in _levels(jobs.due, 33):
        subset = jobs.only(jobs.due <= due)
        excess = int(subset.work.sum()) - machines * max(0, due - int(subset.head.min()))
        if excess > 0:
            shares = np.clip((excess - (np.cumsum(subset.work) - subset.work)) / subset.work, 0, 1)
            best = max(best, int(subset.weight.min()), math.ceil(shares @ subset.weight * (1 - _MARGIN)))
    return best


def _greatest_cost(jobs: _Relaxation, machines: int, least: int, most: int) -> int:
    """A limit on the cost gives each job a deadline. Jackson's rule meets these if any sequence does."""

    def allows(cost: int) -> bool:
        deadline = jobs.due + cost // jobs.weight
        rising = np.argsort(deadline)
        return bool((jobs.only(rising).ends(machines) <= deadline[rising]).all())

    return least if allows(least) else least + bisect_left(range(least, most), True, key=allows)
