"""Capacity set aside for the operations that a greedy rule has yet to place (equation 6)."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import NONE
from ...engine.compiled import inline_kernel, kernel
from ...engine.routes import Flags
from ...engine.shop import Ints, Shop


class Reservation(NamedTuple):
    """Every operation holds room on one machine, and leaves it only for room that nobody holds."""

    option: Ints  # by operation; NONE if it does not run
    load: Ints  # by machine


def options_by_speed(shop: Shop) -> Ints:
    """All options, with each operation's run of them sorted from the fastest. Ties keep their order."""
    operation = np.repeat(np.arange(len(shop.order)), np.diff(shop.option_start))
    return np.lexsort((shop.duration, operation)).astype(np.int64)


def reserve(shop: Shop, runs: Flags) -> Reservation:
    """Room on the fastest machine that has any, first for the operations that would lose most elsewhere."""
    first, count = shop.option_start[:-1], np.diff(shop.option_start)
    by_speed = options_by_speed(shop)
    fastest, second = shop.duration[by_speed[first]], shop.duration[by_speed[first + (count > 1)]]
    turns = np.lexsort((fastest - second, count > 1)).astype(np.int64)
    reservation = Reservation(np.where(runs, by_speed[first], NONE), np.zeros_like(shop.capacity))
    _fill(shop, reservation, turns[runs[turns]], by_speed)
    return reservation


@kernel
def _fill(shop: Shop, reservation: Reservation, turns: Ints, by_speed: Ints) -> None:
    for operation in turns:
        for rank in range(shop.option_start[operation], shop.option_start[operation + 1]):
            if _fits(shop, reservation, by_speed[rank]):
                reservation.option[operation] = by_speed[rank]
                break
        option = reservation.option[operation]
        reservation.load[shop.machine[option]] += shop.duration[option]


@inline_kernel
def _fits(shop: Shop, reservation: Reservation, option: int) -> bool:
    machine = shop.machine[option]
    return bool(reservation.load[machine] + shop.duration[option] <= shop.capacity[machine])


@inline_kernel
def has_room(shop: Shop, reservation: Reservation, operation: int, option: int) -> bool:
    """Whether the operation can take this option without overloading its machine."""
    if option == reservation.option[operation]:
        return bool(reservation.load[shop.machine[option]] <= shop.capacity[shop.machine[option]])
    return _fits(shop, reservation, option)


@inline_kernel
def take(shop: Shop, reservation: Reservation, operation: int, option: int) -> None:
    """Move the operation's room to the option that it got."""
    held = reservation.option[operation]
    reservation.load[shop.machine[held]] -= shop.duration[held]
    reservation.load[shop.machine[option]] += shop.duration[option]
    reservation.option[operation] = option
