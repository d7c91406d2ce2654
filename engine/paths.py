"""Longest paths in the orders' precedence graphs."""

import numpy as np

from .compiled import kernel
from .shop import Ints, Shop


def longest_paths(shop: Shop, lengths: Ints) -> Ints:
    """By operation: the greatest sum of these lengths along the arcs from it to its order's end."""
    tail = np.zeros_like(lengths)
    _find_tails(shop, lengths, tail)
    return tail


@kernel
def _find_tails(shop: Shop, lengths: Ints, tail: Ints) -> None:
    for place in range(len(tail) - 1, -1, -1):
        operation = shop.topological[place]
        for arc in range(shop.successor_start[operation], shop.successor_start[operation + 1]):
            tail[operation] = max(tail[operation], tail[shop.successors[arc]])
        tail[operation] += lengths[operation]
