"""Sets of machines or of workers, and the operations that must share them."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...engine.arrays import NONE
from ...engine.shop import Ints, Shop
from .least_times import least_by_operation
from .routes import OpenRoutes

_EFFORT = 1_000_000  # How many array elements the sets of several resources may visit.
_MOST_SETS = 60


def resource_sets(shop: Shop, resource: Ints) -> Iterator[tuple[list[int], Ints]]:
    """Sets that may be bottlenecks, each with the sorted operations that need one of the set if they run.

    `resource` is each option's machine, or its worker.
    """
    lowest = least_by_operation(shop, resource)
    tied = np.flatnonzero((lowest == -least_by_operation(shop, -resource)) & (lowest != NONE))
    tied = tied[np.argsort(lowest[tied], kind="stable")]
    for operations in np.split(tied, np.flatnonzero(np.diff(lowest[tied])) + 1):
        if len(operations) > 1:
            yield [int(lowest[operations[0]])], operations

    listed = resource.tolist()
    eligible = Counter(frozenset(listed[a:b]) for a, b in pairwise(shop.option_start.tolist()) if b - a > 1)
    several = (each for each in eligible if len(each) > 1 and NONE not in each)
    commonest = sorted(several, key=lambda each: -eligible[each] / len(each))
    for members in [frozenset(listed) - {NONE}, *commonest[: min(_MOST_SETS, _EFFORT // len(listed))]]:
        inside = np.zeros(resource.max() + 2, np.int64)  # The last entry is that of NONE.
        inside[list(members)] = 1
        if len(operations := np.flatnonzero(least_by_operation(shop, inside[resource]))):
            yield list(members), operations


def unavoidable(shop: Shop, routes: OpenRoutes, operations: Ints, by_operation: Ints) -> Ints:
    """By order: a sum that it reaches on every route, over those of these operations that run."""
    counted = np.zeros_like(by_operation)
    counted[operations] = by_operation[operations]
    if len(routes.members) > _EFFORT or routes.always_runs[operations].all():
        return np.add.reduceat(counted * routes.always_runs, shop.order_start[:-1])
    return routes.least_sums(counted)
