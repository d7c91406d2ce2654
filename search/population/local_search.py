"""The local search of offspring: each is dispatched from its wanted starts, and then improved briefly."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiled import kernel
from ...engine.randomness import fraction
from ...engine.shop import Shop
from ..annealing.loop import Walk, begin_walk, cool
from .decoding import ActiveBuilder, decode, new_builder
from .population import Solutions, new_solutions
from .swaps import Swaps, new_swaps, search_swaps

_FIDELITIES = (1.0, 6.0)
_HOT, _COLD = 0.2, 0.05  # in mean durations


class Batch(NamedTuple):
    offspring: Solutions
    sequences: Ints  # by child
    builder: ActiveBuilder
    swaps: Swaps


def new_batch(shop: Shop, count: int) -> Batch:
    sequences = np.zeros((count, len(shop.order)), np.int64)
    return Batch(new_solutions(shop, count), sequences, new_builder(shop), new_swaps(shop))


@kernel
def improve_offspring(shop: Shop, walk: Walk, batch: Batch, moves: int, target: int) -> int:
    """Turn the offspring into plans, by swaps or else by annealing for `moves`. Returns the moves made."""
    offspring, made, unit = batch.offspring, 0, walk.energy.mean_duration
    for child in range(len(offspring.scores)):
        score, option = offspring.scores[child], offspring.option[child]
        fidelity = _FIDELITIES[0] * math.pow(_FIDELITIES[1] / _FIDELITIES[0], fraction(walk.mover.random))
        decode(shop, batch.builder, offspring.start[child], option, fidelity)
        work_weight = 0.0 if batch.swaps.width > 0 else score.work_weight
        begin_walk(shop, walk, batch.builder.sequence, option, work_weight)
        if batch.swaps.width > 0:
            made += 1 + search_swaps(shop, walk, batch.swaps)
        else:
            made += 1 + cool(shop, walk, moves, _HOT * unit, _COLD * unit, target)
        best = walk.scores[1]
        score.breach, score.value, score.tie_break = best.breach, best.value, best.makespan
        for operation in range(len(option)):
            offspring.start[child, operation] = walk.best_start[operation]
            option[operation] = walk.best_option[operation]
            batch.sequences[child, operation] = walk.best_sequence[operation]
    return made
