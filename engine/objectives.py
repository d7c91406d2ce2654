"""The value of a timed plan under the shop's objective, and by how much it misses its hard dates."""

import numpy as np

from .arrays import NONE, Ints
from .dates import FREE
from .shop import Shop


def order_ends(shop: Shop, end: Ints) -> Ints:
    return np.maximum.reduceat(end, shop.order_start[:-1])


def machine_loads(shop: Shop, option: Ints) -> Ints:
    loads = np.zeros_like(shop.capacity)
    option = option[option != NONE]
    np.add.at(loads, shop.machine[option], shop.duration[option])
    return loads


def overload_of(shop: Shop, option: Ints) -> int:
    """The work above the machines' capacities, in all."""
    return int(np.maximum(machine_loads(shop, option) - shop.capacity, 0).sum())


def value_of(shop: Shop, option: Ints, end: Ints) -> int:
    """A whole number: the user's value times `shop.value_scale`."""
    dates, ends = shop.dates, order_ends(shop, end)
    tardiness = np.maximum(ends - dates.due, 0)
    match shop.objective:
        case "tardiness":
            return int(dates.weight @ tardiness)
        case "max-tardiness":
            return int((dates.weight * tardiness).max())
        case "tardy-orders":
            return int(dates.weight[tardiness > 0].sum())
        case "flow-time":
            return int(dates.weight @ (ends - dates.release))
        case "max-load":
            return int(machine_loads(shop, option).max())
        case "makespan":
            return int(ends.max())


def breach_of(shop: Shop, option: Ints, start: Ints, end: Ints) -> int:
    """The ticks past deadlines and past fixed starts, in all.

    An operation also counts with its length if it is fixed but left out, or runs but fits into no shift.
    """
    dates, runs = shop.dates, option != NONE
    is_fixed = dates.fixed_start != FREE
    delays = (start - dates.fixed_start)[is_fixed & runs]
    overdue = np.maximum(order_ends(shop, end) - dates.deadline, 0)
    faulty = shop.option_start[:-1][np.where(runs, shop.is_unfit[option], is_fixed)]
    lengths = np.maximum(shop.duration[faulty], 1)
    return int(sum(delays.tolist()) + sum(overdue[overdue > 0].tolist()) + sum(lengths.tolist()))
