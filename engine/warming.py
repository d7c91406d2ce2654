"""What a method's `warm_up` runs on."""

from ..problem import Instance, Machine, Operation, Order
from .shop import Shop, build_shop


def smallest_shop() -> Shop:
    """One operation on one machine. Its arrays have the types of any other shop's."""
    return build_shop(Instance([Machine("M")], [Order("K", [Operation("o", {"M": 1})])]))


def smallest_dated_shop() -> Shop:
    """The same for the kernels that only a shop with dates needs."""
    return build_shop(Instance([Machine("M")], [Order("K", [Operation("o", {"M": 1})])], now=1))
