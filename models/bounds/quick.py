"""A lower bound on the makespan that takes little more time than reading the instance."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.compiled import kernel
from ...engine.plan import earliest_plan
from ...engine.shop import Ints, Shop, build_shop
from ...problem import Instance, Machine, Operation, Order
from ...problem.limits import MAX_HORIZON
from .least_times import LeastTimes, least_by_operation, least_loads, least_times

# How many array elements each of the costlier arguments may visit.
_SET_EFFORT = 1_000_000
_WEIGHT_EFFORT = 10_000_000
_THRESHOLD_EFFORT = 4_000
_MOST_SETS = 60
_MOST_WEIGHTINGS = 1000


class _Work(NamedTuple):
    """By operation: the least of each time over its options."""

    head: Ints
    tail: Ints
    busy: Ints  # with its setup
    family: Ints
    family_extra: Ints  # what a changeover costs beyond that setup
    saving: Ints  # the most that being first on a machine can save


def lower_bound(shop: Shop) -> int:
    """No schedule is shorter than this many ticks."""
    times = least_times(shop)
    bound = int(least_by_operation(shop, times.head + shop.duration + times.tail).max())
    if shop.serial:
        bound = max(bound, _chain_bound(shop))
    work = _Work(
        head=least_by_operation(shop, times.head),
        tail=least_by_operation(shop, times.tail),
        busy=least_by_operation(shop, shop.duration + times.setup),
        family=shop.family,
        family_extra=least_by_operation(shop, times.changeover - times.setup),
        saving=-least_by_operation(shop, -times.changeover),
    )
    for machines, operations in _confined_operations(shop):
        confined = _Work(*(column[operations] for column in work))
        bound = max(bound, _shared_load_bound(confined, machines), _threshold_bound(confined, machines))
    return max(bound, weighted_load(shop, times, bound)[0])


def warm_up() -> None:
    """Compile or load the kernels that the bounds and the exact models use."""
    operations = [Operation("a", {"M": 1}), Operation("b", {"M": 1})]
    shop = build_shop(Instance([Machine("M")], [Order("K", operations)], setups={"a": {"b": 1}}))
    lower_bound(shop)
    earliest_plan(shop, shop.topological, shop.option_start[:-1])


def _chain_bound(shop: Shop) -> int:
    """A chain lasts for the whole lot at any one operation, and for one load at each of the others."""
    one_load = least_loads(shop) * least_by_operation(shop, shop.unit_time)
    rest = least_by_operation(shop, shop.duration) - one_load
    firsts = shop.order_start[:-1]
    return int((np.add.reduceat(one_load, firsts) + np.maximum.reduceat(rest, firsts)).max())


def _confined_operations(shop: Shop) -> Iterator[tuple[int, Ints]]:
    """For promising sets of machines: their number, and the operations that can run nowhere else."""
    fixed = np.flatnonzero(np.diff(shop.option_start) == 1)
    fixed = fixed[np.argsort(shop.machine[shop.option_start[fixed]], kind="stable")]
    cuts = np.flatnonzero(np.diff(shop.machine[shop.option_start[fixed]])) + 1
    yield from ((1, operations) for operations in np.split(fixed, cuts) if len(operations) > 1)

    machine = shop.machine.tolist()
    eligible = Counter(frozenset(machine[a:b]) for a, b in pairwise(shop.option_start.tolist()) if b - a > 1)
    commonest = sorted(eligible, key=lambda machines: -eligible[machines] / len(machines))
    for machines in [frozenset(machine), *commonest[: min(_MOST_SETS, _SET_EFFORT // len(machine))]]:
        inside = np.zeros(len(shop.plant), np.int64)
        inside[list(machines)] = 1
        yield len(machines), np.flatnonzero(least_by_operation(shop, inside[shop.machine]))


def _shared_load_bound(work: _Work, machines: int) -> int:
    """Each machine in use waits for a head, does its share of the work, and leaves a tail."""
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
    """Multiplicative weights: each operation takes its cheapest machine, and full machines get dearer."""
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
        best = max(best, mean - 1e-9 * size)  # The margin outweighs all rounding.
        rate = 0.3 * 0.003 ** (step / rounds)
        for m in range(len(load)):
            weight[m] *= 1 + rate * max(-1.0, min(1.0, (load[m] - mean) / size))
            total += weight[m]
        for m in range(len(load)):
            weight[m] /= total
    return best
