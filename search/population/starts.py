"""Where a tabu search starts: a random schedule, or one between two parents."""

import numpy as np
from numpy.typing import NDArray

from ...engine.plan import Plan
from ...engine.shop import Ints, Shop


def random_start(shop: Shop, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """A random sequence that respects the arcs, with each operation on one of its faster machines."""
    draws = rng.random(len(shop.order))
    place = np.empty_like(draws)
    place[shop.topological] = draws[np.lexsort((draws, shop.order))]
    operation = np.repeat(np.arange(len(shop.order)), np.diff(shop.option_start))
    noisy = shop.duration * (1 + rng.random() ** 2 * rng.random(len(operation))) + rng.random(len(operation))
    return np.argsort(place), np.lexsort((noisy, operation))[shop.option_start[:-1]]


def between(shop: Shop, mother: Plan, father: Plan, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """A sequence and options that take after both parents, and respect the arcs as both do."""
    share = rng.uniform(0.25, 0.75)
    mothers, fathers = _places(mother), _places(father)
    kind = rng.random()
    if kind < 0.4:  # Whole orders from either parent, which keeps an order's route through the plants.
        inherits = (rng.random(len(shop.order_start)) < share)[shop.order]
        place = np.where(inherits, mothers, fathers)
    elif kind < 0.7:  # A point on the path from one to the other, which suits classic job shops.
        inherits = rng.random(len(shop.order)) < share
        place = share * mothers + (1 - share) * fathers
    else:  # The mother's beginning and the father's end, which keeps runs of short setups together.
        inherits = mothers < share * len(mothers)
        place = np.where(inherits, mothers - len(mothers), fathers)
    return np.argsort(place, kind="stable"), np.where(inherits, mother.option, father.option)


def _places(plan: Plan) -> NDArray[np.float64]:
    """Each operation's rank by start time."""
    places = np.empty(len(plan.sequence))
    places[plan.sequence[np.argsort(plan.start[plan.sequence], kind="stable")]] = np.arange(len(places))
    return places
