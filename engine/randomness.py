"""Seeded random numbers for kernels: xorshift64* (Vigna 2016), the same on every platform.

The state is an array that the caller passes in, so that threads and slices of a run never share one.
"""

import numpy as np
from numpy.typing import NDArray

from .compiled import inline_kernel

Random = NDArray[np.uint64]


def new_random(seed: int, stream: int = 0) -> Random:
    """A state. Streams of one seed are independent."""
    state = np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)
    return state | np.uint64(1)  # A state of 0 would stay 0.


@inline_kernel
def _next_32_bits(random: Random) -> int:
    state = random[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    random[0] = state
    return np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(32))  # type: ignore[return-value]


@inline_kernel
def below(random: Random, limit: int) -> int:
    """A whole number from 0 to `limit` − 1, for a limit under 2^31."""
    return (_next_32_bits(random) * limit) >> 32


@inline_kernel
def fraction(random: Random) -> float:
    """A number in [0, 1)."""
    return _next_32_bits(random) / 2.0**32
