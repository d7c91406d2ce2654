"""The genetic operators on priorities (section 4.3). The neighbour search is a part of `loop`."""

import numpy as np

from ..engine.compiled import inner_kernel
from ..engine.randomness import Random, below
from .encoding import Genes


@inner_kernel
def cross(head: Genes, tail: Genes, cut: int, place_in_head: Genes, child: Genes) -> None:
    """One-cut crossover with mapping. The child, a copy of `head`, takes `tail`'s genes from the cut on.

    A priority that the child has before the cut is mapped to what `tail` has in that place, until it is new.
    """
    for place in range(len(head)):
        place_in_head[head[place]] = place
    for place in range(np.uint32(cut), np.uint32(len(head))):
        gene = tail[place]
        while place_in_head[gene] < cut:
            gene = tail[place_in_head[gene]]
        child[place] = gene


@inner_kernel
def swap(random: Random, priority: Genes) -> None:
    """Swap mutation: two different operations exchange their priorities."""
    first = below(random, len(priority))
    second = (first + 1 + below(random, len(priority) - 1)) % len(priority)
    priority[first], priority[second] = priority[second], priority[first]
