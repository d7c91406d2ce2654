"""The operations whose predecessors are all placed, as a set of bits that yields the smallest priority.

Priorities are distinct whole numbers from 0. Word `w` holds priorities 64w to 64w + 63, and one bit of
`occupied` says whether that word holds any, so that a search passes 4,096 priorities at a step.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import boolean
from numba.extending import intrinsic
from numpy.typing import NDArray

from .arrays import NONE
from .compiled import inline_kernel
from .shop import Ints, Shop


class Ready(NamedTuple):
    """Empty again once every operation has been popped."""

    words: Ints
    occupied: Ints
    holder: Ints  # by priority: its operation
    waiting: Ints  # by operation: predecessors still to be placed


def new_ready(shop: Shop) -> Ready:
    """An empty set with room for all operations."""
    count = len(shop.order)
    return Ready(*(np.zeros(size, np.int64) for size in (count // 64 + 1, count // 4096 + 1, count, count)))


@intrinsic  # type: ignore[untyped-decorator]
def _lowest_bit(_: Any, word: Any) -> Any:
    """The processor's count of trailing zeros, which Numba does not offer as a function."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, False))

    return word(word), emit


@inline_kernel
def _add(ready: Ready, priority: int) -> None:
    ready.words[priority >> 6] |= 1 << (priority & 63)
    ready.occupied[priority >> 12] |= 1 << ((priority >> 6) & 63)


@inline_kernel
def begin(shop: Shop, ready: Ready, priority: NDArray[Any]) -> None:
    """Fill an empty set with the operations that have no predecessor."""
    for operation in range(len(priority)):
        ready.holder[priority[operation]] = operation
        ready.waiting[operation] = shop.predecessor_start[operation + 1] - shop.predecessor_start[operation]
        if ready.waiting[operation] == 0:
            _add(ready, priority[operation])


@inline_kernel
def begin_on_routes(shop: Shop, ready: Ready, priority: NDArray[Any], option: Ints) -> None:
    """The same where an operation whose option is NONE does not run. It never becomes ready."""
    for operation in range(len(priority)):
        ready.holder[priority[operation]] = operation
        ready.waiting[operation] = awaited(shop, option, operation)
        if ready.waiting[operation] == 0:
            _add(ready, priority[operation])


@inline_kernel
def awaited(shop: Shop, option: Ints, operation: int) -> int:
    """How many of its predecessors run. Negative if it does not run itself."""
    count = 0
    for arc in range(shop.predecessor_start[operation], shop.predecessor_start[operation + 1]):
        count += option[shop.predecessors[arc]] != NONE
    return -1 if option[operation] == NONE else count


@inline_kernel
def is_empty(ready: Ready) -> bool:
    for group in range(len(ready.occupied)):  # noqa: SIM110 (Numba compiles no generator)
        if ready.occupied[group] != 0:
            return False
    return True


@inline_kernel
def pop(ready: Ready) -> int:
    """Remove and return the operation with the smallest priority. The set must not be empty."""
    group = 0
    while ready.occupied[group] == 0:
        group += 1
    index = (group << 6) + _lowest_bit(ready.occupied[group])
    word = ready.words[index]
    ready.words[index] = word & (word - 1)
    ready.occupied[group] &= ready.occupied[group] - (word & (word - 1) == 0)
    return int(ready.holder[(index << 6) + _lowest_bit(word)])


@inline_kernel
def release_successors(shop: Shop, ready: Ready, priority: NDArray[Any], placed: int) -> None:
    """Add the operations that waited only for `placed`."""
    for arc in range(shop.successor_start[placed], shop.successor_start[placed + 1]):
        successor = shop.successors[arc]
        ready.waiting[successor] -= 1
        if ready.waiting[successor] == 0:
            _add(ready, priority[successor])
