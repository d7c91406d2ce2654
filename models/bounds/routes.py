"""The routes that a schedule can take, and the least that an order needs on any of them."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import run_starts
from ...engine.compiled import kernel
from ...engine.routes import Flags
from ...engine.shop import Ints, Shop


class OpenRoutes(NamedTuple):
    """Every order has at least one. Those of an order are consecutive."""

    order: Ints  # by route
    member_start: Ints  # cuts `members` into runs, by route
    members: Ints  # in a topological order
    is_chain: Flags  # by route: its arcs are one plain chain, so that serial flow has no choice
    always_runs: Flags  # by operation

    def least_sums(self, by_operation: Ints) -> Ints:
        """By order: the least sum over the operations of one route."""
        least = np.full(self.order.max() + 1, np.iinfo(np.int64).max)
        np.minimum.at(least, self.order, np.add.reduceat(by_operation[self.members], self.member_start[:-1]))
        return least


def open_routes(shop: Shop) -> OpenRoutes:
    """The usable routes, and all operations of each order without alternatives.

    An order with no usable route has no schedule, so any bound is true of it. It keeps all its routes.
    """
    routes, counts = shop.routes, np.diff(shop.routes.order_start)
    order, sizes = np.repeat(np.arange(len(counts)), counts), np.diff(routes.member_start)
    kept = routes.is_usable | ~np.isin(order, order[routes.is_usable])
    plain = counts == 0
    order = np.concatenate([order[kept], np.flatnonzero(plain)])
    members = np.concatenate([routes.members[np.repeat(kept, sizes)], shop.topological[plain[shop.order]]])
    member_start = run_starts([*sizes[kept].tolist(), *np.diff(shop.order_start)[plain].tolist()])
    always_runs = np.bincount(members, minlength=len(shop.order)) == np.bincount(order)[shop.order]
    found = OpenRoutes(order, member_start, members, np.ones(len(order), np.bool_), always_runs)
    _find_chains(shop, found, np.full_like(shop.order, -1))
    return found


def in_fixed_chain(shop: Shop) -> Flags:
    """By operation: whether all routes of its order are plain chains."""
    routes = open_routes(shop)
    return ~np.isin(shop.order, routes.order[~routes.is_chain])


@kernel
def _find_chains(shop: Shop, routes: OpenRoutes, last_route: Ints) -> None:
    for route in range(len(routes.order)):
        for place in range(routes.member_start[route], routes.member_start[route + 1]):
            operation, follows = routes.members[place], place == routes.member_start[route]
            for arc in range(shop.predecessor_start[operation], shop.predecessor_start[operation + 1]):
                if last_route[shop.predecessors[arc]] == route:
                    follows = shop.predecessors[arc] == routes.members[place - 1]
                    if not follows:
                        break
            routes.is_chain[route] &= follows
            last_route[operation] = route
