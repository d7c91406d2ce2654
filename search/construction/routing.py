"""Choosing a route for each order before a greedy pass, from estimates of the resources' loads."""

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import NONE, Ints
from ...engine.routes import Flags, running
from ...engine.shop import Shop

_ROUNDS = 8


def choose_routes(shop: Shop, load_weight: float) -> Flags:
    """By operation, whether it runs. Each order takes its route of least work.

    Work on a machine counts for more the more that machine is loaded, to the power of `load_weight`. The
    orders choose again in turns, so that not all of them leave a full machine at once.
    """
    routes = shop.routes
    if len(routes.members) == 0:
        return ~routes.is_optional
    counts = np.diff(routes.order_start)
    order, firsts = np.repeat(np.arange(len(counts)), counts), routes.order_start[:-1][counts > 0]
    price, chosen = np.ones(len(shop.plant)), firsts
    for turn in range(_ROUNDS + 1):
        cost = np.minimum.reduceat(shop.duration * price[shop.machine], shop.option_start[:-1])
        route_cost = np.add.reduceat(cost[routes.members], routes.member_start[:-1])
        cheapest = np.lexsort((route_cost, ~routes.is_usable, order))[firsts]
        chosen = np.where((turn == 0) | (np.arange(len(firsts)) % _ROUNDS == turn - 1), cheapest, chosen)
        load = _shared_loads(shop, shop.machine, running(routes, chosen), len(price)) + 1
        price = (load / load.max()) ** load_weight
    return running(routes, chosen)


def worker_demand(shop: Shop, runs: Flags) -> NDArray[np.float64]:
    """By worker: the work that may fall to them, as a multiple of the mean."""
    if shop.worker_count == 0:
        return np.zeros(0)
    load = _shared_loads(shop, shop.worker, runs, shop.worker_count) + 1
    return load / float(load.mean())


def _shared_loads(shop: Shop, resource: Ints, runs: Flags, count: int) -> NDArray[np.float64]:
    """The load of each machine or worker, if each operation were split evenly among its options."""
    options = np.diff(shop.option_start)
    share = shop.duration * np.repeat(runs / options, options)
    return np.bincount(resource[resource != NONE], share[resource != NONE], count).astype(np.float64)
