"""From the lists and arrays that a user hands to `apsbench.Decoder` to checked `Chromosomes`."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import kernel
from ..engine.shop import Ints, Shop
from ..problem import InputError, Instance
from .random_keys import Chromosomes, Floats

_EXACT_IN_A_FLOAT = 2**53


class GeneChecker:
    """The kernels test no index, so nothing reaches them that has not passed here."""

    def __init__(self, instance: Instance, shop: Shop) -> None:
        self._operations = [f"operation {each.id!r}" for each in instance.operations]
        self._orders = [f"order {each.id!r}" for each in instance.orders]
        self._option_counts = np.diff(shop.option_start)
        self._route_counts = np.maximum(np.diff(shop.routes.order_start), 1)
        self._has_routes = len(shop.routes.members) > 0

    def checked(self, priorities: Any, choices: Any, routes: Any) -> tuple[Chromosomes, bool]:
        """The chromosomes, and whether one was given by itself and not as a population."""
        priorities, choices = _numbers("priorities", priorities), _numbers("choices", choices)
        shape, count = priorities.shape, len(self._operations)
        if len(shape) not in (1, 2) or shape[-1] != count:
            raise InputError(f"priorities must have the shape ({count},) or (k, {count}), not {shape}")
        if choices.shape != shape:
            raise InputError(f"choices must have the shape of the priorities, {shape}, not {choices.shape}")
        keys = _sort_keys(priorities.reshape(-1, count), self._operations)
        options = _indices("choices", choices.reshape(-1, count), self._option_counts, self._operations)
        return Chromosomes(keys, options, self._routes(routes, shape[:-1], len(keys))), len(shape) == 1

    def _routes(self, routes: Any, leading: tuple[int, ...], rows: int) -> Ints:
        count = len(self._orders)
        chosen = np.zeros((rows, count if self._has_routes else 0), np.int64)
        if routes is not None:
            routes, shapes = _numbers("routes", routes), dict.fromkeys([(count,), (*leading, count)])
            if routes.shape not in shapes:
                raise InputError(
                    f"routes must have the shape {' or '.join(map(str, shapes))}, not {routes.shape}"
                )
            indices = _indices("routes", routes.reshape(-1, count), self._route_counts, self._orders)
            if self._has_routes:
                chosen[:] = indices
        return chosen


def _numbers(name: str, given: Any) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in rows of one length") from None
    kind = array.dtype.kind
    if kind not in "biuf" and not (kind == "O" and all(isinstance(x, Real | Decimal) for x in array.flat)):
        raise InputError(f"{name} must be an array or a list of real numbers")
    return array


def _sort_keys(priorities: NDArray[Any], names: Sequence[str]) -> Floats:
    """Floats in the same order. Numbers that a float might not tell apart are replaced by their ranks."""
    if (is_nan := priorities != priorities).any():
        row, column = np.argwhere(is_nan)[0]
        raise InputError(f"priorities: {_place(names[column], row, len(priorities))} has NaN")
    kind = priorities.dtype.kind
    is_huge = (
        kind in "iu"
        and max(int(priorities.max(initial=0)), -int(priorities.min(initial=0))) > _EXACT_IN_A_FLOAT
    )
    if is_huge or kind == "O" or priorities.itemsize > 8:
        priorities = np.argsort(np.argsort(priorities, kind="stable"))
    return _for_kernels(priorities, np.float64)


def _indices(name: str, given: NDArray[Any], counts: Ints, names: Sequence[str]) -> Ints:
    if given.dtype.kind in "biu" and _count_outside(indices := _for_kernels(given, np.int64), counts) == 0:
        return indices
    numbers = (given.clip(-1, _EXACT_IN_A_FLOAT) if given.dtype.kind == "O" else given).astype(np.float64)
    is_wrong = ~((numbers >= 0) & (numbers < counts) & (numbers == np.floor(numbers)))
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        place, most = _place(names[column], row, len(given)), counts[column] - 1
        raise InputError(f"{name}: {place} needs a whole number from 0 to {most}, not {given[row, column]}")
    return _for_kernels(numbers, np.int64)


@kernel
def _count_outside(indices: Ints, counts: Ints) -> int:
    outside = 0
    for row in range(len(indices)):
        for column in range(len(counts)):
            outside += (indices[row, column] < 0) | (indices[row, column] >= counts[column])
    return outside


def _for_kernels(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """Numba would compile again for an array that is read-only or not contiguous."""
    return array if array.dtype == dtype and array.flags.carray else np.array(array, dtype, order="C")


def _place(name: str, row: int, rows: int) -> str:
    return name if rows == 1 else f"{name} in row {row}"
