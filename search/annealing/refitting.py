"""Moves that choose options by what is free at a place in the list: a new worker, or a new route."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import NONE, Ints, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import NEVER
from ...engine.randomness import Random, below, fraction
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import feed_lags, setup_time
from .draft import Draft, place_at, put
from .network import LEFT_OUT, Network, worker_dummy

_LOOK_AROUND = 3  # ranks on either side of a place, for each machine and worker
_NOISE = 0.6  # of an option's duration
_ROUTES_COMPARED = 4


class Fitting(NamedTuple):
    gaps: Table  # by dummy node: the operations of its machine or worker on either side of a place
    on_route: Ints  # by operation: the last route that was tried with it


def new_fitting(network: Network) -> Fitting:
    gaps = records(len(network.nodes), before=np.int64, after=np.int64)
    return Fitting(gaps, np.full(len(network.sequence), NONE))


@inner_kernel
def best_fit(
    shop: Shop, network: Network, fitting: Fitting, random: Random, operation: int, place: int, time: int
) -> tuple[int, int]:
    """The option that about ends soonest and delays others least at a place, and its start from `time` on."""
    gaps, count, first = fitting.gaps, len(network.sequence), shop.option_start[operation]
    if shop.option_start[operation + 1] - first > 1:
        _find_gaps(network, fitting, operation, place)
    best, least = (first, time), np.inf
    for option in range(first, shop.option_start[operation + 1]):
        machine, duration = shop.machine[option], shop.duration[option]
        gap = gaps[count + machine]
        setup = setup_time(shop, machine, gap.before, operation)
        start, needed = max(time, _end(network, gap.before) + setup), _start(network, gap.after)
        if gap.after != NONE:
            setup += setup_time(shop, machine, operation, gap.after) - network.nodes[gap.after].setup
        if shop.worker[option] != NONE:
            gap = gaps[worker_dummy(network, shop.worker[option])]
            start, needed = max(start, _end(network, gap.before)), min(needed, _start(network, gap.after))
        rating = start + setup + duration * (1.5 + _NOISE * fraction(random))
        rating += 0.5 * max(0, start + duration - needed)
        if rating < least:
            best, least = (option, start), rating
    return best


@inline_kernel
def _find_gaps(network: Network, fitting: Fitting, operation: int, place: int) -> None:
    gaps, count, rank = fitting.gaps, len(network.sequence), place >> 1
    for dummy in range(count, len(gaps)):
        gaps[dummy].before = gaps[dummy].after = NONE
    reach = _LOOK_AROUND * (len(gaps) - count)
    for earlier in range(max(0, rank - reach), rank):
        other = network.sequence[earlier]
        node = network.nodes[other]
        if other != operation and node.option != NONE:
            gaps[count + node.machine].before = other
            if node.worker != NONE:
                gaps[worker_dummy(network, wide(node.worker))].before = other
    for later in range(min(count, rank + reach) - 1, rank - 1, -1):
        other = network.sequence[later]
        node = network.nodes[other]
        if other != operation and node.option != NONE:
            gaps[count + node.machine].after = other
            if node.worker != NONE:
                gaps[worker_dummy(network, wide(node.worker))].after = other


@inline_kernel
def _end(network: Network, operation: int) -> int:
    return 0 if operation == NONE else int(network.old_end[operation])


@inline_kernel
def _start(network: Network, operation: int) -> int:
    return NEVER if operation == NONE else int(network.old_start[operation])


@inner_kernel
def reroute(shop: Shop, network: Network, draft: Draft, fitting: Fitting, random: Random, order: int) -> bool:
    """Draft a change of the order's route. Its operations keep their places where the new arcs allow it."""
    routes, nodes, route = shop.routes, network.nodes, _other_route(shop, network, random, order)
    if route == NONE:
        return False
    members = range(routes.member_start[route], routes.member_start[route + 1])
    for member in members:
        fitting.on_route[routes.members[member]] = route
    freed = NEVER  # when the first operation that leaves the route started
    for operation in range(shop.order_start[order], shop.order_start[order + 1]):
        if nodes[operation].option != NONE and fitting.on_route[operation] != route:
            freed = min(freed, network.old_start[operation])
            put(network, draft, operation, wide(0), wide(LEFT_OUT))
            draft.steps[draft.step_of[operation]].option = NONE
    not_before = shop.dates.release[order] if freed == NEVER else freed
    for member in members:
        operation = routes.members[member]
        place, time = _after_feeders(shop, draft, operation)
        option = wide(nodes[operation].option)
        if option == NONE:
            time = max(time, not_before) if time == 0 or fraction(random) < 0.5 else time
            place = max(place, place_at(network, time))
            option, time = best_fit(shop, network, fitting, random, operation, place, time)
            not_before = time + shop.duration[option] * shop.serial
        elif place <= 2 * network.rank[operation] + 1:
            place, time = 2 * network.rank[operation] + 1, network.old_start[operation]
        else:
            place = max(place, place_at(network, time))
        put(network, draft, operation, place, time)
        step = draft.steps[draft.step_of[operation]]
        step.option, step.turn = option, member
    return True


@inline_kernel
def _after_feeders(shop: Shop, draft: Draft, operation: int) -> tuple[int, int]:
    """The first place and about the first time behind the feeders that the draft runs."""
    place = time = 0
    for arc in range(shop.predecessor_start[operation], shop.predecessor_start[operation + 1]):
        feeder = shop.predecessors[arc]
        step = draft.steps[draft.step_of[feeder]]
        if draft.step_of[feeder] != NONE and step.option != NONE:
            lag, _ = feed_lags(shop, feeder, step.option, operation, shop.option_start[operation])
            place, time = max(place, step.place), max(time, step.time + lag)
    return place, time


@inline_kernel
def _other_route(shop: Shop, network: Network, random: Random, order: int) -> int:
    """Of a few random routes, the one that differs least from the present one. NONE if none differs."""
    routes, running = shop.routes, 0
    first, count = routes.order_start[order], routes.order_start[order + 1] - routes.order_start[order]
    for operation in range(shop.order_start[order], shop.order_start[order + 1]):
        running += network.nodes[operation].option != NONE
    best, least = NONE, NEVER
    for _ in range(min(count, 1 + below(random, _ROUTES_COMPARED))):
        route, changes = first + below(random, count), running
        for member in range(routes.member_start[route], routes.member_start[route + 1]):
            changes += 1 if network.nodes[routes.members[member]].option == NONE else -1
        if 0 < changes < least and routes.is_usable[route]:
            best, least = route, changes
    return best
