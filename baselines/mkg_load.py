"""Method `mkg-load`: this project's load-aware reading of Moon-Kim-Gen. The paper does not describe it."""

import numpy as np

from ..engine.search import Search
from ..engine.shop import Shop
from ..moga.method import evolve, warm_up

__all__ = ["solve", "warm_up"]


def solve(shop: Shop, search: Search) -> None:
    """Evolve the sequence alone. Each operation takes the machine where it would end first in a shop whose
    setups and trips take no time; the schedule is then timed in the real shop.
    """
    no_setups = shop._replace(family_count=1)
    evolve(
        shop, search, chooser=no_setups._replace(between_plants=0, trip_times=np.zeros_like(shop.trip_times))
    )
