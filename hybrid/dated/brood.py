"""One thread's children: each is dispatched from its wanted starts, and then searched for a short while."""

import math
from typing import NamedTuple

from ...engine.annealing.loop import Walk, begin_walk, cool
from ...engine.arrays import Ints
from ...engine.compiled import kernel
from ...engine.dates import Dates
from ...engine.randomness import fraction
from ...engine.shop import Shop
from .decoding import Decoder, decode
from .pool import Pool
from .swaps import Swaps, search_swaps


class Brood(NamedTuple):
    children: Pool
    sequences: Ints  # by child
    decoder: Decoder
    swaps: Swaps
    Q: Ints


@kernel
def bring_up(shop: Shop, dates: Dates, walk: Walk, brood: Brood, count: int, moves: int, target: int) -> int:
    """Turn the first `count` children into plans, annealing each for `moves`. Returns the moves made."""
    children, made, unit, Q = brood.children, 0, walk.energy.mean_duration, brood.Q
    for child in range(count):
        score, option = children.scores[child], children.option[child]
        fidelity = Q[0] * math.pow(Q[1], fraction(walk.mover.random))
        decode(shop, dates, brood.decoder, children.start[child], option, fidelity)
        work_weight = 0.0 if brood.swaps.width > 0 else score.work_weight
        begin_walk(shop, dates, walk, brood.decoder.sequence, option, work_weight)
        if brood.swaps.width > 0:
            made += 1 + search_swaps(shop, dates, walk, brood.swaps, int(Q[2]))
        else:
            made += cool(shop, dates, walk, moves, Q[3] * unit, Q[4] * unit, target)
        best = walk.scores[1]
        score.breach, score.value, score.makespan = best.breach, best.value, best.makespan
        for operation in range(len(option)):
            children.start[child, operation] = walk.best_start[operation]
            option[operation], brood.sequences[child, operation] = (
                walk.best_option[operation],
                walk.best_sequence[operation],
            )
    return made
