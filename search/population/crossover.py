"""Crossover and mutation. A child is an option and a wanted start for each operation."""

import math

from ...engine.arrays import NONE, Ints
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.dates import NEVER
from ...engine.randomness import Random, below, fraction
from ...engine.shop import Shop
from .population import Solutions

# How often a child takes whole orders from either parent. Otherwise it is as often a point between the two as
# it joins one's beginning to the other's end.
_BY_ORDERS_FOR_MAKESPAN, _BY_ORDERS_FOR_ANNEALING = 0.4, 0.7
_MUTATION_RATE = 0.3
_WORK_WEIGHTS = (0.01, 2.0)


@kernel
def cross_pair(
    shop: Shop, members: Solutions, mother: int, father: int, child: Solutions, random: Random
) -> None:
    """Write one child for a tabu search. Its wanted starts never fall along a precedence arc."""
    _cross(shop, members, mother, father, child.start[0], child.option[0], random, _BY_ORDERS_FOR_MAKESPAN)


@kernel
def make_offspring(
    shop: Shop, members: Solutions, size: int, offspring: Solutions, random: Random, is_initial: bool
) -> None:
    """Write a batch for annealing. An initial solution is the first member with its orders shifted."""
    orders, now = len(shop.order_start) - 1, shop.dates.now
    for child in range(len(offspring.scores)):
        mother, father = (0, 0) if is_initial else (below(random, size), below(random, size))
        wanted, option = offspring.start[child], offspring.option[child]
        _cross(shop, members, mother, father, wanted, option, random, _BY_ORDERS_FOR_ANNEALING)
        weight = math.sqrt(members.scores[mother].work_weight * members.scores[father].work_weight)
        weight *= math.exp((4 if is_initial else 1) * (fraction(random) - 0.5))
        offspring.scores[child].work_weight = min(max(weight, _WORK_WEIGHTS[0]), _WORK_WEIGHTS[1])
        if is_initial:
            spread = 0.2 + 0.8 * fraction(random)
            for order in range(orders):
                factor = 1 + spread * (2 * fraction(random) - 1)
                waited = _middle(shop, members.start[0], option, order) - now
                _centre(shop, wanted, option, order, now + int(factor * waited))
        elif mother == father or fraction(random) < _MUTATION_RATE:
            order, other = below(random, orders), below(random, orders)
            here = _middle(shop, wanted, option, order)
            _centre(shop, wanted, option, order, _middle(shop, wanted, option, other))
            if fraction(random) < 0.5:
                _centre(shop, wanted, option, other, here)
            if mother == father:
                _draw_machines(shop, option, order, random)


@inline_kernel
def _cross(
    shop: Shop,
    members: Solutions,
    mother: int,
    father: int,
    wanted: Ints,
    option: Ints,
    random: Random,
    by_orders: float,
) -> None:
    share, kind = 0.25 + 0.5 * fraction(random), fraction(random)
    cut = members.start[mother, below(random, len(shop.order))]
    for order in range(len(shop.order_start) - 1):
        parent = mother if fraction(random) < share else father
        has_routes = shop.routes.order_start[order] < shop.routes.order_start[order + 1]
        for operation in range(shop.order_start[order], shop.order_start[order + 1]):
            hers, his = members.start[mother, operation], members.start[father, operation]
            if kind < by_orders or has_routes:  # This keeps an order's route and its way through the plants.
                wanted[operation] = members.start[parent, operation]
            elif kind < (1 + by_orders) / 2:  # Like path relinking, this suits classic job shops.
                wanted[operation] = int(share * hers + (1 - share) * his)
                parent = mother if fraction(random) < share else father
            else:  # This keeps runs of short setups together.
                parent, wanted[operation] = (mother, hers) if hers < cut else (father, max(his, cut))
            option[operation] = members.option[parent, operation]


@inline_kernel
def _draw_machines(shop: Shop, option: Ints, order: int, random: Random) -> None:
    """Trips and setups can make a choice of machines good although each single change towards it is bad."""
    for operation in range(shop.order_start[order], shop.order_start[order + 1]):
        first, end = shop.option_start[operation], shop.option_start[operation + 1]
        if option[operation] != NONE:
            option[operation] = first + below(random, end - first)


@inner_kernel
def _middle(shop: Shop, wanted: Ints, option: Ints, order: int) -> int:
    """The wanted start of an operation that runs, from the middle of its order on."""
    first, count = shop.order_start[order], shop.order_start[order + 1] - shop.order_start[order]
    place = count // 2
    while option[shop.topological[first + place]] == NONE:
        place = (place + 1) % count
    return int(wanted[shop.topological[first + place]])


@inner_kernel
def _centre(shop: Shop, wanted: Ints, option: Ints, order: int, time: int) -> None:
    """Move an order's middle to a time, and draw its operations together so that they hardly wait."""
    middle, work, first, last = _middle(shop, wanted, option, order), 0, NEVER, -NEVER
    operations = range(shop.order_start[order], shop.order_start[order + 1])
    for operation in operations:
        if option[operation] != NONE:
            work += shop.duration[option[operation]]
            first, last = min(first, wanted[operation]), max(last, wanted[operation])
    scale = min(1.0, work / max(1, last - first))
    for operation in operations:
        wanted[operation] = time + int(scale * (wanted[operation] - middle))
