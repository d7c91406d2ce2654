"""Children, as the options of their operations and the times at which these are wanted."""

import math

from ...engine.arrays import Ints
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.dates import NEVER
from ...engine.randomness import Random, below, fraction
from ...engine.shop import Shop
from .pool import Pool

_BY_ORDERS, _BLENDED = 0.7, 0.15  # The other children join one parent's beginning to the other's end.
_MUTATED = 0.3
_WORK_WEIGHTS = (0.01, 2.0)


@kernel
def conceive(
    shop: Shop, pool: Pool, size: int, children: Pool, random: Random, now: int, founds: bool
) -> None:
    """Write wanted starts and options. Founders are the first member with its orders moved at random."""
    orders = len(shop.order_start) - 1
    for child in range(len(children.scores)):
        mother, father = (0, 0) if founds else (below(random, size), below(random, size))
        _cross(shop, pool, mother, father, children, child, random)
        weight = math.sqrt(pool.scores[mother].work_weight * pool.scores[father].work_weight)
        weight *= math.exp((4 if founds else 1) * (fraction(random) - 0.5))
        children.scores[child].work_weight = min(max(weight, _WORK_WEIGHTS[0]), _WORK_WEIGHTS[1])
        wanted, option = children.start[child], children.option[child]
        if founds:
            unrest = 0.2 + 0.8 * fraction(random)
            for order in range(orders):
                waited = _middle(shop, pool.start[0], order) - now
                _centre(
                    shop, wanted, option, order, now + int(waited * (1 + unrest * (2 * fraction(random) - 1)))
                )
        elif mother == father or fraction(random) < _MUTATED:
            order, other = below(random, orders), below(random, orders)
            here = _middle(shop, wanted, order)
            _centre(shop, wanted, option, order, _middle(shop, wanted, other))
            if fraction(random) < 0.5:
                _centre(shop, wanted, option, other, here)
            if mother == father:
                _reroute(shop, option, order, random)


@inline_kernel
def _cross(
    shop: Shop, pool: Pool, mother: int, father: int, children: Pool, child: int, random: Random
) -> None:
    share, kind = 0.25 + 0.5 * fraction(random), fraction(random)
    cut = pool.start[mother, below(random, len(shop.order))]
    for order in range(len(shop.order_start) - 1):
        parent = mother if fraction(random) < share else father
        for operation in range(shop.order_start[order], shop.order_start[order + 1]):
            hers, his = pool.start[mother, operation], pool.start[father, operation]
            if kind < _BY_ORDERS:
                wanted = pool.start[parent, operation]
            elif kind < _BY_ORDERS + _BLENDED:
                wanted = his + int(share * (hers - his))
            else:
                parent, wanted = (mother, hers) if hers < cut else (father, max(his, cut))
            children.start[child, operation] = wanted
            children.option[child, operation] = pool.option[parent, operation]


@inline_kernel
def _reroute(shop: Shop, option: Ints, order: int, random: Random) -> None:
    """Trips and setups can make a route good although each single change towards it is bad."""
    for operation in range(shop.order_start[order], shop.order_start[order + 1]):
        first, end = shop.option_start[operation], shop.option_start[operation + 1]
        option[operation] = first + below(random, end - first)


@inner_kernel
def _middle(shop: Shop, wanted: Ints, order: int) -> int:
    return int(wanted[shop.topological[(shop.order_start[order] + shop.order_start[order + 1]) // 2]])


@inner_kernel
def _centre(shop: Shop, wanted: Ints, option: Ints, order: int, time: int) -> None:
    """Move an order's middle to a time, and draw its operations together so that they hardly wait."""
    middle, work, first, last = _middle(shop, wanted, order), 0, NEVER, -NEVER
    operations = range(shop.order_start[order], shop.order_start[order + 1])
    for operation in operations:
        work += shop.duration[option[operation]]
        first, last = min(first, wanted[operation]), max(last, wanted[operation])
    scale = min(1.0, work / max(1, last - first))
    for operation in operations:
        wanted[operation] = time + int(scale * (wanted[operation] - middle))
