"""The arrays and tables that kernels are given."""

from collections.abc import Callable, Iterable
from itertools import accumulate, repeat
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..problem.times import Number, to_ticks

NONE = -1  # In place of an operation, an option or a worker.
Ints = NDArray[np.int64]
Records = Any  # A structured array, whose rows kernels read by attribute.
Record = Any
# Numba compiles a kernel anew for each kind of integer that it is given, so indices are widened first.
wide = cast(Callable[[int], int], np.int64)


def records(count: int, **fields: type[np.generic]) -> Records:
    """A table of zeros. One table of many columns is much cheaper to pass than many arrays."""
    return np.zeros(count, np.dtype(list(fields.items()), align=True))


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def ticks(times: Iterable[Number], scale: int) -> Ints:
    """Times that are whole at this scale."""
    return np.fromiter(times if scale == 1 else map(to_ticks, times, repeat(scale)), np.int64)


def run_starts(lengths: Iterable[int]) -> Ints:
    """Where each of these runs begins in one list, and where the last ends."""
    return ints(accumulate(lengths, initial=0))
