"""One thread's children: each is dispatched from its wanted starts, and then searched for a short while."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiled import kernel
from ...engine.dates import Dates
from ...engine.randomness import fraction
from ...engine.shop import Shop
from ..annealing.loop import Walk, begin_walk, cool
from .decoding import Decoder, decode, new_decoder
from .pool import Pool, new_pool
from .swaps import Swaps, new_swaps, search_swaps

_FIDELITIES = (1.0, 6.0)
_HOT, _COLD = 0.2, 0.05  # in mean durations


class Brood(NamedTuple):
    children: Pool
    sequences: Ints  # by child
    decoder: Decoder
    swaps: Swaps


def new_brood(shop: Shop, count: int) -> Brood:
    sequences = np.zeros((count, len(shop.order)), np.int64)
    return Brood(new_pool(shop, count), sequences, new_decoder(shop), new_swaps(shop))


@kernel
def bring_up(shop: Shop, dates: Dates, walk: Walk, brood: Brood, moves: int, target: int) -> int:
    """Turn the children into plans, by swaps or else by annealing for `moves`. Returns the moves made."""
    children, made, unit = brood.children, 0, walk.energy.mean_duration
    for child in range(len(children.scores)):
        score, option = children.scores[child], children.option[child]
        fidelity = _FIDELITIES[0] * math.pow(_FIDELITIES[1] / _FIDELITIES[0], fraction(walk.mover.random))
        decode(shop, dates, brood.decoder, children.start[child], option, fidelity)
        work_weight = 0.0 if brood.swaps.width > 0 else score.work_weight
        begin_walk(shop, walk, brood.decoder.sequence, option, work_weight)
        if brood.swaps.width > 0:
            made += 1 + search_swaps(shop, walk, brood.swaps)
        else:
            made += 1 + cool(shop, walk, moves, _HOT * unit, _COLD * unit, target)
        best = walk.scores[1]
        score.breach, score.value, score.makespan = best.breach, best.value, best.makespan
        for operation in range(len(option)):
            children.start[child, operation] = walk.best_start[operation]
            option[operation] = walk.best_option[operation]
            brood.sequences[child, operation] = walk.best_sequence[operation]
    return made
