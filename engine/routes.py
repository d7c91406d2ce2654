"""An instance's alternative routes as arrays."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.instance import Instance
from .arrays import Ints, ints, run_starts

Flags = NDArray[np.bool_]


class Routes(NamedTuple):
    """Routes are numbered order by order. An order without alternatives has none."""

    order_start: Ints  # cuts the routes into runs, by order
    member_start: Ints  # cuts `members` into runs, by route
    members: Ints  # all operations that run under the route, in a topological order
    is_usable: Flags  # by route: it runs every fixed operation, and none that fits into no shift
    is_optional: Flags  # by operation: some route does without it


def build_routes(instance: Instance, number: Mapping[str, int], topological: Ints, is_unfit: Flags) -> Routes:
    """`is_unfit` is by operation."""
    is_optional, first = np.zeros(len(topological), np.bool_), 0
    members: list[list[int]] = []
    is_usable = []
    for order in instance.orders:
        first += len(order.operations)
        if not order.routes:
            continue
        in_turn = topological[first - len(order.operations) : first].tolist()
        routes = [{number[name] for name in route} for route in order.routes.values()]
        routed = set.union(*routes)
        is_optional[list(routed - set.intersection(*routes))] = True
        fixed = {number[each.id] for each in order.operations if each.fixed is not None} & routed
        for route in routes:
            members.append([each for each in in_turn if each in route or each not in routed])
            is_usable.append(fixed <= route and not is_unfit[members[-1]].any())
    return Routes(
        order_start=run_starts(len(order.routes) for order in instance.orders),
        member_start=run_starts(map(len, members)),
        members=ints(each for route in members for each in route),
        is_usable=np.array(is_usable, np.bool_),
        is_optional=is_optional,
    )


def running(routes: Routes, chosen: Ints) -> Flags:
    """By operation, whether it runs. `chosen` holds one route's number for each order that has any."""
    is_chosen = np.zeros_like(routes.is_usable)
    is_chosen[chosen] = True
    runs = ~routes.is_optional
    runs[routes.members[np.repeat(is_chosen, np.diff(routes.member_start))]] = True
    return runs
