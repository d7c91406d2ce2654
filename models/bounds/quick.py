"""A lower bound on the value that takes little more time than reading the instance."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...engine.arrays import NONE
from ...engine.plan import earliest_plan
from ...engine.shop import Ints, Shop, build_shop
from ...problem import Instance, Machine, Operation, Order
from ...problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS
from ...problem.limits import MAX_HORIZON
from .availability import end_of_work, end_on_any_shifts, warm_up_calendars
from .least_times import LeastTimes, least_by_operation, least_times, no_times
from .orders import order_bound
from .resource_sets import resource_sets, unavoidable
from .routes import OpenRoutes, open_routes
from .weighted_load import weighted_load

_THRESHOLD_EFFORT = 4_000  # How many array elements the thresholds of one set may visit.
SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS


class _Work(NamedTuple):
    """By operation: the least of each time over its options."""

    head: Ints
    tail: Ints
    busy: Ints  # with its setup
    family: Ints
    family_extra: Ints  # what a changeover costs beyond that setup
    saving: Ints  # the most that being first on a machine can save


def lower_bound(shop: Shop) -> int:
    """No plan has a lower value under the shop's objective."""
    if not shop.features <= SUPPORTED:
        return 0  # An unknown feature may relax the problem, and a bound that ignored it would be false.
    if shop.objective == "max-load":
        return _load_bound(shop._replace(worker=np.full_like(shop.worker, NONE), worker_count=0))
    return (makespan_bound if shop.objective == "makespan" else order_bound)(shop, least_times(shop))


def makespan_bound(shop: Shop, times: LeastTimes) -> int:
    """No schedule is shorter than this many ticks."""
    routes = open_routes(shop)
    bound = max(int(times.order_end.max()), _sets_bound(shop, routes, times, of_workers=False))
    if shop.worker_count:
        without_setups = no_times(shop)._replace(head=times.head, tail=times.tail)
        bound = max(bound, _sets_bound(shop, routes, without_setups, of_workers=True))
    if shop.calendars.is_used:
        bound = max(bound, end_on_any_shifts(shop, int(times.head.min()), _load_bound(shop)))
    return max(bound, weighted_load(shop, times, bound)[0])


def _sets_bound(shop: Shop, routes: OpenRoutes, times: LeastTimes, *, of_workers: bool) -> int:
    """The work that only one set of machines, or of workers, can do."""
    bound, duration = 0, least_by_operation(shop, shop.duration)
    work = _Work(
        head=least_by_operation(shop, times.head),
        tail=least_by_operation(shop, times.tail),
        busy=least_by_operation(shop, shop.duration + times.setup),
        family=shop.family,
        family_extra=least_by_operation(shop, times.changeover - times.setup),
        saving=-least_by_operation(shop, -times.changeover),
    )
    for members, operations in resource_sets(shop, shop.worker if of_workers else shop.machine):
        count, certain = len(members), operations[routes.always_runs[operations]]
        if len(certain):
            confined = _Work(*(column[certain] for column in work))
            bound = max(bound, _shared_load_bound(confined, count), _threshold_bound(confined, count))
        if total := int(unavoidable(shop, routes, operations, duration).sum()):
            head = int(work.head[operations].min())
            end = head - (-total // count) if of_workers else end_of_work(shop, members, head, total)
            bound = max(bound, end + int(work.tail[operations].min()))
    return bound


def warm_up() -> None:
    """Compile or load the kernels that the bounds and the exact models use."""
    operations = [Operation("a", {"M": 1}), Operation("b", {"M": 1})]
    shop = build_shop(Instance([Machine("M")], [Order("K", operations)], setups={"a": {"b": 1}}))
    lower_bound(shop)
    warm_up_calendars(shop)
    earliest_plan(shop, shop.topological, shop.option_start[:-1])


def _load_bound(shop: Shop) -> int:
    """No choice of routes and options leaves less work to the busiest machine or worker."""
    routes, work = open_routes(shop), least_by_operation(shop, shop.duration)
    bound = int(work.max(where=routes.always_runs, initial=0))
    for resource in (shop.machine, shop.worker)[: 2 if shop.worker_count else 1]:
        for members, held in resource_sets(shop, resource):
            bound = max(bound, -(-int(unavoidable(shop, routes, held, work).sum()) // len(members)))
    return max(bound, weighted_load(shop, no_times(shop), bound)[0])


def _shared_load_bound(work: _Work, machines: int) -> int:
    """Each machine in use is idle for one head and one tail, and the machines share the work in between."""
    families, family_of = np.unique(work.family, return_inverse=True)
    extra = np.full(len(families), MAX_HORIZON)
    np.minimum.at(extra, family_of, work.family_extra)
    total = int(work.busy.sum() + extra.sum())
    idle = (np.sort(work.head - work.saving) + np.sort(work.tail))[:machines].tolist()
    return min(-(-(total + int(waited)) // used) for used, waited in enumerate(accumulate(idle), 1))


def _threshold_bound(work: _Work, machines: int) -> int:
    """The load of the operations whose heads and tails reach two thresholds, for many thresholds."""
    bound = 0
    for first, second in ((work.head, work.tail), (work.tail, work.head)):
        falling = np.argsort(-first)
        levels = np.unique(second)
        levels = levels[:: -(-len(levels) // max(1, _THRESHOLD_EFFORT // len(first)))]
        chosen = second[falling] >= levels[:, None]
        load = np.cumsum(chosen * work.busy[falling], axis=1)
        span = -(-load // machines) - np.maximum.accumulate(chosen * work.saving[falling], axis=1)
        least_second = np.minimum.accumulate(np.where(chosen, second[falling], MAX_HORIZON), axis=1)
        bound = max(bound, int((first[falling] + span + least_second)[chosen].max()))
    return bound
