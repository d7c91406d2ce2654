"""Sets of machines, and the operations that must share them."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...engine.shop import Ints, Shop
from .least_times import least_by_operation

_EFFORT = 1_000_000  # How many array elements the sets of several machines may visit.
_MOST_SETS = 60


def machine_sets(shop: Shop) -> Iterator[tuple[list[int], Ints]]:
    """Sets of machines that may be bottlenecks, each with the sorted operations that can run nowhere else."""
    fixed = np.flatnonzero(np.diff(shop.option_start) == 1)
    fixed = fixed[np.argsort(shop.machine[shop.option_start[fixed]], kind="stable")]
    cuts = np.flatnonzero(np.diff(shop.machine[shop.option_start[fixed]])) + 1
    for operations in np.split(fixed, cuts):
        if len(operations) > 1:
            yield [int(shop.machine[shop.option_start[operations[0]]])], operations

    machine = shop.machine.tolist()
    eligible = Counter(frozenset(machine[a:b]) for a, b in pairwise(shop.option_start.tolist()) if b - a > 1)
    commonest = sorted(eligible, key=lambda machines: -eligible[machines] / len(machines))
    for machines in [frozenset(machine), *commonest[: min(_MOST_SETS, _EFFORT // len(machine))]]:
        inside = np.zeros(len(shop.plant), np.int64)
        inside[list(machines)] = 1
        yield list(machines), np.flatnonzero(least_by_operation(shop, inside[shop.machine]))
