"""A lower bound on the value that takes little more time than reading the instance."""

import math
from itertools import accumulate, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.compiled import kernel
from ...engine.plan import earliest_plan
from ...engine.shop import Ints, Shop, build_shop
from ...problem import Instance, Machine, Operation, Order
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER
from ...problem.limits import MAX_HORIZON
from .least_times import LeastTimes, least_by_operation, least_ends, least_times
from .machine_sets import machine_sets
from .orders import order_bound

# How many array elements each of the slower bounds may visit.
_WEIGHT_EFFORT = 10_000_000
_THRESHOLD_EFFORT = 4_000
_MOST_WEIGHTINGS = 1000
SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES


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
        return _load_bound(shop)
    return (makespan_bound if shop.objective == "makespan" else order_bound)(shop, least_times(shop))


def makespan_bound(shop: Shop, times: LeastTimes) -> int:
    """No schedule is shorter than this many ticks."""
    bound = int(least_ends(shop, times).max())
    duration = least_by_operation(shop, shop.duration)
    work = _Work(
        head=least_by_operation(shop, times.head),
        tail=least_by_operation(shop, times.tail),
        busy=least_by_operation(shop, shop.duration + times.setup),
        family=shop.family,
        family_extra=least_by_operation(shop, times.changeover - times.setup),
        saving=-least_by_operation(shop, -times.changeover),
    )
    for machines, operations in machine_sets(shop):
        confined = _Work(*(column[operations] for column in work))
        count = len(machines)
        bound = max(bound, _shared_load_bound(confined, count), _threshold_bound(confined, count))
        if len(shop.dates.break_from):
            end = _availability_bound(
                shop, machines, int(confined.head.min()), int(duration[operations].sum())
            )
            bound = max(bound, end + int(confined.tail.min()))
    return max(bound, weighted_load(shop, times, bound)[0])


def warm_up() -> None:
    """Compile or load the kernels that the bounds and the exact models use."""
    operations = [Operation("a", {"M": 1}), Operation("b", {"M": 1})]
    shop = build_shop(Instance([Machine("M")], [Order("K", operations)], setups={"a": {"b": 1}}))
    lower_bound(shop)
    earliest_plan(shop, shop.topological, shop.option_start[:-1])


def _load_bound(shop: Shop) -> int:
    """No choice of machines leaves less work on the fullest."""
    work = least_by_operation(shop, shop.duration)
    shares = (-(-int(work[held].sum()) // len(machines)) for machines, held in machine_sets(shop))
    bound = max(int(work.max()), *shares)
    nothing = LeastTimes(*(np.zeros_like(shop.duration) for _ in LeastTimes._fields))
    return max(bound, weighted_load(shop, nothing, bound)[0])


def _availability_bound(shop: Shop, machines: list[int], head: int, work: int) -> int:
    """When these machines can have done this much work, from `head` on and between their breaks."""
    dates, time, running = shop.dates, head, len(machines)
    breaks = [index for m in machines for index in range(dates.break_start[m], dates.break_start[m + 1])]
    stops = zip(dates.break_from[breaks].tolist(), repeat(-1))
    for moment, change in sorted([*stops, *zip(dates.break_to[breaks].tolist(), repeat(1))]):
        done = running * max(0, moment - time)
        if done >= work:
            break
        time, work, running = max(time, moment), work - done, running + change
    return time + (work and -(-work // running))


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


def machine_idle_times(shop: Shop, times: LeastTimes, bound: int) -> Ints:
    """By machine: what the makespan must exceed its work and least setups by, given a true `bound`."""
    head, tail = (np.full(len(shop.plant), MAX_HORIZON) for _ in range(2))
    np.minimum.at(head, shop.machine, times.head - times.setup)
    np.minimum.at(tail, shop.machine, times.tail)
    idle: Ints = np.minimum(head + tail, bound)  # The cap keeps this true of a machine that stays unused.
    return idle


def weighted_load(shop: Shop, times: LeastTimes, bound: int) -> tuple[int, NDArray[np.float64]]:
    """The makespan is at least any weighted mean of the machines' loads: the assignment LP's dual.

    Returns the best such bound that was found, and the weights that the search for it ended with.
    """
    busy = (shop.duration + times.setup).astype(np.float64)
    idle = machine_idle_times(shop, times, bound).astype(np.float64)
    rounds = min(_MOST_WEIGHTINGS, 1 + _WEIGHT_EFFORT // (len(busy) + 10 * len(idle)))
    weight = np.full(len(idle), 1 / len(idle))
    best = _best_weighting(shop.option_start, shop.machine, busy, idle, weight, idle.copy(), rounds)
    return math.ceil(best), weight


@kernel
def _best_weighting(
    option_start: Ints,
    machine: Ints,
    busy: NDArray[np.float64],
    idle: NDArray[np.float64],
    weight: NDArray[np.float64],
    load: NDArray[np.float64],
    rounds: int,
) -> float:
    """Multiplicative weights: each operation takes its cheapest machine, and full machines gain weight."""
    best = 0.0
    for step in range(rounds):
        mean = size = total = 0.0
        for m in range(len(load)):
            load[m] = idle[m]
        for operation in range(len(option_start) - 1):
            cheapest = option_start[operation]
            for option in range(cheapest + 1, option_start[operation + 1]):
                if busy[option] * weight[machine[option]] < busy[cheapest] * weight[machine[cheapest]]:
                    cheapest = option
            load[machine[cheapest]] += busy[cheapest]
        for m in range(len(load)):
            mean += weight[m] * load[m]
            size += weight[m] * (abs(load[m]) + abs(idle[m]))
        if size == 0:
            break
        best = max(best, mean - 1e-9 * size)  # The margin exceeds any rounding error.
        rate = 0.3 * 0.003 ** (step / rounds)
        for m in range(len(load)):
            weight[m] *= 1 + rate * max(-1.0, min(1.0, (load[m] - mean) / size))
            total += weight[m]
        for m in range(len(load)):
            weight[m] /= total
    return best
