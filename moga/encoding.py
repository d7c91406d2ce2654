"""Chromosomes (section 4.2): a priority and a machine for each operation."""

from typing import NamedTuple

import numpy as np
import psutil
from numpy.typing import NDArray

from ..engine.compiled import inline_kernel, inner_kernel
from ..engine.randomness import Random, below
from ..engine.shop import Ints, Shop
from ..problem import LimitError

Genes = NDArray[np.uint32]

_GENE_BYTES = 12  # a priority, an option and a place in the sequence
_SLOT_BYTES = 64  # the other arrays of a pool and of the roulette wheel


class GenePool(NamedTuple):
    """Parents and offspring. A chromosome stays in its slot, which several parents may share."""

    # By slot and operation.
    priority: Genes  # v1: a permutation of 0, 1, ...; the smaller goes first
    option: Genes  # v2
    sequence: Genes  # what the priorities decode to
    # By slot.
    makespan: Ints
    overload: Ints
    # The slots of the parents, then those of the offspring, then the free ones.
    members: Ints


def new_pool(shop: Shop, population: int) -> GenePool:
    """Room for the parents, for three children of each (one by each operator), and for one more neighbour."""
    slots, count = 4 * population + 1, len(shop.order)
    needed = slots * (count * _GENE_BYTES + _SLOT_BYTES)
    refusal = LimitError(
        f"a population of {population:,} on {count:,} operations needs {needed / 2**30:,.1f} GB, "
        "which is more memory than is free; choose a smaller population"
    )
    if needed > psutil.virtual_memory().available:
        raise refusal
    try:
        priority, option, sequence = np.zeros((3, slots, count), np.uint32)
        makespan, overload = np.zeros((2, slots), np.int64)
        return GenePool(priority, option, sequence, makespan, overload, np.arange(slots, dtype=np.int64))
    except MemoryError:
        raise refusal from None


@inline_kernel
def copy_genes(source: Genes, target: Genes) -> None:
    for operation in range(len(source)):
        target[operation] = source[operation]


@inner_kernel
def draw_priorities(random: Random, priority: Genes) -> None:
    """Every permutation is equally likely."""
    for operation in range(len(priority)):
        other = below(random, operation + 1)
        priority[operation] = priority[other]
        priority[other] = operation


@inner_kernel
def draw_machines(shop: Shop, random: Random, turns: Ints, load: Ints, option: Genes) -> None:
    """Each operation in turn draws one of its machines that still have room, or any if none has."""
    for machine in range(len(load)):
        load[machine] = 0
    for operation in turns:
        first, end = shop.option_start[operation], shop.option_start[operation + 1]
        chosen, with_room = first + below(random, end - first), 0
        for candidate in range(first, end):
            machine = shop.machine[candidate]
            if load[machine] + shop.duration[candidate] <= shop.capacity[machine]:
                with_room += 1
                if below(random, with_room) == 0:
                    chosen = candidate
        option[operation] = chosen
        load[shop.machine[chosen]] += shop.duration[chosen]
