"""Annealing near a previous plan: the count of changes, and the move that takes one back."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import NONE, Ints, Records, records, wide
from ...engine.compiled import inner_kernel
from ...engine.previous import Previous, count_changes
from ...engine.randomness import Random, below, fraction
from ...engine.references import Table
from ...engine.shop import Shop
from .draft import Draft, place_at, relocate, respects_arcs
from .network import Network

_TRIES = 20  # to draw a changed operation
_CHAIN_SHARE = 0.5  # the chance of taking back one more change in the same move


class Changes(NamedTuple):
    previous: Previous  # without operations if there is none
    option: Ints
    last: Ints
    marks: Table  # by operation: whether it was changed in the plan that was counted last
    state: Records  # one row: the changes of the present plan and of the best, and the price of one


def new_changes(shop: Shop, previous: Previous) -> Changes:
    count, whole = len(previous.operations), np.int64
    state = records(1, present=whole, best=whole, price=np.float64)
    return Changes(
        previous, np.zeros(count, whole), np.zeros_like(shop.plant), np.zeros(count, np.bool_), state
    )


@inner_kernel
def count_in(shop: Shop, network: Network, changes: Changes) -> int:
    for operation in range(len(changes.option)):
        changes.option[operation] = network.nodes[operation].option
    return count_changes(
        shop, changes.previous, network.sequence, changes.option, changes.last, changes.marks
    )


@inner_kernel
def propose_return(shop: Shop, network: Network, draft: Draft, changes: Changes, random: Random) -> bool:
    """Give a few changed operations their previous options, and about their previous places."""
    rows = changes.previous.operations
    for _ in range(_TRIES):
        operation = below(random, len(rows))
        row = rows[operation]
        if not changes.marks[operation] or row.option == NONE or network.nodes[operation].option == NONE:
            continue
        place, time = place_at(network, row.start), row.start
        if row.before != NONE and network.nodes[row.before].option != NONE:
            time = network.old_end[row.before]
            place = 2 * network.rank[row.before] + 2
            place = place if fraction(random) < 0.5 else max(place, place_at(network, time))
        if network.nodes[operation].previous == row.before and fraction(random) < 0.5:
            place, time = 2 * network.rank[operation] + 1, network.old_start[operation]
        relocate(shop, network, draft, operation, place, time, wide(NONE))
        if draft.step_of[operation] != NONE:
            draft.steps[draft.step_of[operation]].option = row.option
        if fraction(random) > _CHAIN_SHARE:
            break
    return draft.size[0] > 0 and respects_arcs(shop, network, draft)
