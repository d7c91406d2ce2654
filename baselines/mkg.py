"""Method `mkg`: Moon-Kim-Gen's approach as section 4.1 of the paper states it."""

from ..engine.search import Search
from ..engine.shop import Shop
from ..moga.method import evolve, warm_up
from ..search.construction.reservation import options_by_speed

__all__ = ["solve", "warm_up"]


def solve(shop: Shop, search: Search) -> None:
    """Evolve the sequence alone, with each operation on its fastest machine; on a tie, the first listed."""
    evolve(shop, search, fixed=options_by_speed(shop)[shop.option_start[:-1]])
