"""The makespan is at least any weighted mean of the loads: the dual of the assignment's linear program.

The *resources* here are the machines, followed by the workers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import NONE
from ...engine.compiled import inner_kernel, kernel
from ...engine.shop import Ints, Shop
from ...problem.limits import MAX_HORIZON
from .least_times import LeastTimes
from .routes import OpenRoutes, open_routes

Floats = NDArray[np.float64]

_EFFORT = 10_000_000  # How many array elements the search for weights may visit.
_MOST_WEIGHTINGS = 1000


class _Demands(NamedTuple):
    """By option: its two resources, and how long it holds each. A missing worker is held for no time."""

    machine: Ints
    machine_time: Floats
    worker: Ints
    worker_time: Floats
    # Workspace, by operation.
    cheapest: Ints
    cost: Floats


def idle_times(shop: Shop, times: LeastTimes, bound: int) -> Ints:
    """By resource: what the makespan must exceed its work and least setups by, given a true `bound`."""
    head, tail = (np.full(len(shop.plant) + shop.worker_count, MAX_HORIZON) for _ in range(2))
    staffed = shop.worker != NONE
    resource = np.concatenate([shop.machine, len(shop.plant) + shop.worker[staffed]])
    np.minimum.at(head, resource, np.concatenate([times.head - times.setup, times.head[staffed]]))
    np.minimum.at(tail, resource, np.concatenate([times.tail, times.tail[staffed]]))
    idle: Ints = np.minimum(head + tail, bound)  # The cap keeps this true of a resource that stays unused.
    return idle


def weighted_load(shop: Shop, times: LeastTimes, bound: int) -> tuple[int, Floats]:
    """The best such bound that was found, and by resource the weights that the search for it ended with."""
    routes, idle = open_routes(shop), idle_times(shop, times, bound).astype(np.float64)
    demands = _Demands(
        machine=shop.machine,
        machine_time=(shop.duration + times.setup).astype(np.float64),
        worker=len(shop.plant) + shop.worker,
        worker_time=np.where(shop.worker == NONE, 0.0, shop.duration),
        cheapest=np.zeros_like(shop.order),
        cost=np.zeros(len(shop.order)),
    )
    size = max(len(shop.machine), len(routes.members)) + 10 * len(idle)
    weight, rounds = np.full(len(idle), 1 / len(idle)), min(_MOST_WEIGHTINGS, 1 + _EFFORT // size)
    best = _best_weighting(shop.option_start, routes, demands, idle, weight, idle.copy(), rounds)
    return math.ceil(best), weight


@inner_kernel
def _add_cheapest(
    option_start: Ints, routes: OpenRoutes, demands: _Demands, weight: Floats, load: Floats
) -> None:
    """Add the loads of each order's cheapest route, with each operation on its cheapest option."""
    for operation in range(len(option_start) - 1):
        cheapest, least = option_start[operation], np.inf
        for option in range(option_start[operation], option_start[operation + 1]):
            cost = demands.machine_time[option] * weight[demands.machine[option]]
            cost += demands.worker_time[option] * weight[demands.worker[option]]
            if cost < least:
                cheapest, least = option, cost
        demands.cheapest[operation], demands.cost[operation] = cheapest, least
    best, least = 0, np.inf
    for route in range(len(routes.order)):
        cost = 0.0
        for place in range(routes.member_start[route], routes.member_start[route + 1]):
            cost += demands.cost[routes.members[place]]
        if cost < least:
            best, least = route, cost
        if route + 1 == len(routes.order) or routes.order[route + 1] != routes.order[route]:
            for place in range(routes.member_start[best], routes.member_start[best + 1]):
                option = demands.cheapest[routes.members[place]]
                load[demands.machine[option]] += demands.machine_time[option]
                load[demands.worker[option]] += demands.worker_time[option]
            least = np.inf


@kernel
def _best_weighting(
    option_start: Ints,
    routes: OpenRoutes,
    demands: _Demands,
    idle: Floats,
    weight: Floats,
    load: Floats,
    rounds: int,
) -> float:
    """Multiplicative weights: each order makes its cheapest choices, and full resources gain weight."""
    best = 0.0
    for step in range(rounds):
        mean = size = total = 0.0
        for m in range(len(load)):
            load[m] = idle[m]
        _add_cheapest(option_start, routes, demands, weight, load)
        for m in range(len(load)):
            mean += weight[m] * load[m]
            size += weight[m] * (abs(load[m]) + abs(idle[m]))
        if size == 0:
            break
        best = max(best, mean - 1e-9 * size)  # The margin exceeds any rounding error.
        rate = 0.3 * 0.003 ** (step / rounds)
        for m in range(len(load)):
            weight[m] *= 1 + rate * max(-1.0, min(1.0, (load[m] - mean) / size))
            total += weight[m]
        for m in range(len(load)):
            weight[m] /= total
    return best
