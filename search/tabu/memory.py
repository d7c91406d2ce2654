"""What one tabu search remembers: forbidden moves, the best move on offer and the best schedule seen."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Records, records
from ...engine.compiled import inline_kernel
from ...engine.randomness import Random, below
from ...engine.references import Table
from ...engine.shop import Ints, Shop

FORBIDDEN = 1e300  # The score of a tabu move: one is drawn at random only if there is no other.
_PAIR_SLOTS = 2**14
_LEAST_WIDTH = 2500
_WINDOW_DEPTH = 25  # A window holds this many operations for each that can run at one time.


class Memory(NamedTuple):
    """`state` has one row; see `new_memory` for its fields."""

    state: Records
    option_free_at: Table  # the iteration from which an operation may return to a machine
    pair_free_at: Table  # the same for putting one operation before another, hashed
    path: Table
    best_sequence: Ints
    best_option: Ints
    random: Random


def new_memory(shop: Shop, random: Random) -> Memory:
    whole, real, count = np.int64, np.float64, len(shop.order)
    state = records(
        1,
        iteration=whole,
        improved_at=whole,
        width=whole,  # of a window
        leaves_at=whole,  # the iteration at which the window moves on
        best_makespan=whole,
        best_work=whole,
        best_overload=whole,
        work_weight=real,
        overload_weight=real,
        # The best move on offer in this iteration.
        score=real,
        ties=whole,
        operation=whole,
        option=whole,
        after=whole,
        jumped=whole,
    )
    state["width"] = _window_width(shop)
    sizes = (len(shop.machine), _PAIR_SLOTS, count, count, count)
    free_at, pair_free_at, path, sequence, option = (np.zeros(size, whole) for size in sizes)
    return Memory(state, free_at, pair_free_at, path, sequence, option, random)


def _window_width(shop: Shop) -> int:
    count = len(shop.order)
    width = max(_LEAST_WIDTH, _WINDOW_DEPTH * min(len(shop.plant), len(shop.order_start) - 1))
    return width if 2 * width <= count else count


@inline_kernel
def pair_slot(earlier: int, later: int) -> int:
    """Where `pair_free_at` keeps this pair. A collision forbids a move for a while, and does no harm."""
    return (earlier * 7919 + later) & (_PAIR_SLOTS - 1)


@inline_kernel
def is_pair_tabu(memory: Memory, earlier: int, later: int) -> bool:
    return bool(memory.pair_free_at[pair_slot(earlier, later)] > memory.state[0].iteration)


@inline_kernel
def propose(memory: Memory, move: tuple[int, int, int, int], estimate: int, cost: float, tabu: bool) -> None:
    """Keep the move if its estimated makespan plus `cost` is the least so far; draw lots on a tie.

    A tabu move counts only if it promises a new best makespan.
    """
    state = memory.state[0]
    score = FORBIDDEN if tabu and estimate >= state.best_makespan else estimate + cost
    if score > state.score:
        return
    state.ties = state.ties + 1 if score == state.score else 1
    if state.ties == 1 or below(memory.random, state.ties) == 0:
        state.score = score
        state.operation, state.option, state.after, state.jumped = move
