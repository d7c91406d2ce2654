"""The main move for the makespan: an operation is taken out, and put back where it fits best.

As in Mastrolilli and Gambardella (2000), a place is rated by the longest path through the operation, from the
heads and tails of the schedule without it. Here the places of a machine and of a worker are passed together.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import NONE, Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import has_limits
from ...engine.randomness import Random, below, fraction
from ...engine.references import Table
from ...engine.shop import UNLIMITED, Shop
from ...engine.timing import feed_lags, least_start, material_start, setup_time
from .draft import Draft, put
from .network import Network, further_arcs, worker_dummy

_MOST_OPERATIONS = 3000  # Each move takes a pass over all operations.
_CRITICAL_SHARE = 0.7
# Other moves are needed more where they alone change routes or the sequence within an order.
_SHARE, _SHARE_WITH_CHOICES = 0.97, 0.7


class Insertion(NamedTuple):
    nodes: Table  # Row NONE has a tail of 0.
    critical: Table
    state: Records  # one row
    share: float  # of all moves


def suits_insertion(shop: Shop) -> bool:
    """Whether longest paths alone give the value, and every sequence is feasible."""
    is_free = not has_limits(shop.dates) and (shop.capacity == UNLIMITED).all()
    has_breaks = shop.calendars.is_used or len(shop.dates.break_to) > 0
    is_small = len(shop.order) <= _MOST_OPERATIONS
    return bool(shop.objective == "makespan" and is_free and is_small and not has_breaks)


def new_insertion(shop: Shop, network: Network) -> Insertion:
    whole = np.int64
    nodes = records(
        len(network.nodes) + 1,
        tail=whole,
        onward=whole,  # the tail through its order alone
        fed=whole,  # the successor on that path
        end_without=whole,  # These two are as if the operation that is taken out did not exist.
        tail_without=whole,
        # For a dummy: the last operation of its machine or worker before the first place, and for which move.
        before=whole,
        found_at=whole,
    )
    state = records(1, is_stale=np.bool_, critical=whole, move=whole)
    share = _SHARE_WITH_CHOICES if shop.serial or len(shop.routes.members) else _SHARE
    critical = np.zeros(len(network.sequence) + 1, whole)
    return Insertion(nodes[1:], critical, state, share if suits_insertion(shop) else 0.0)


@inner_kernel
def propose_insertion(
    shop: Shop,
    network: Network,
    draft: Draft,
    insertion: Insertion,
    random: Random,
    makespan: int,
    work_weight: float,
    noise: float,
) -> bool:
    """Draft the move of one operation, mostly a critical one. Returns False if it would stay."""
    state, count = insertion.state[0], len(network.sequence)
    if state.is_stale:
        _find_tails(shop, network, insertion, makespan)
    state.move += 1
    if fraction(random) < _CRITICAL_SHARE:
        operation = insertion.critical[below(random, state.critical)]
    else:
        operation = below(random, count)
    node = network.nodes[operation]
    if node.option == NONE:
        return False
    low, high = _open_ranks(shop, network, insertion, operation)
    _take_out(shop, network, insertion, operation, low, high)
    best, least = (NONE, NONE, NONE, 0), np.inf
    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        machine, worker, duration = shop.machine[option], shop.worker[option], shop.duration[option]
        ready, onward = _along_order(shop, network, insertion, operation, option)
        cost = work_weight * duration
        if ready + onward + cost > least:
            continue
        before = _last_before(network, insertion, count + machine, operation, low, False)
        worked = count
        if worker != NONE:
            worked = _last_before(network, insertion, worker_dummy(network, worker), operation, low, True)
        rank = low
        while True:
            after, awaits = _next(network, before, operation, False), _next(network, worked, operation, True)
            awaits = NONE if worker == NONE else awaits
            setup = setup_time(shop, machine, before if before < count else NONE, operation)
            head = max(
                ready, insertion.nodes[before].end_without + setup, insertion.nodes[worked].end_without
            )
            if head + onward + cost > least:
                break
            behind = 0 if after == NONE else setup_time(shop, machine, operation, after)
            rest = max(behind + insertion.nodes[after].tail_without, insertion.nodes[awaits].tail_without)
            path = head + max(onward, duration + rest)
            rating = path + cost + work_weight * (setup + behind) + noise * fraction(random)
            if rating < least:
                best, least = (option, before, worked, rank), rating
            on_machine = high if after == NONE else network.rank[after]
            on_worker = high if awaits == NONE else network.rank[awaits]
            rank = min(on_machine, on_worker) + 1
            if rank > high:
                break
            before = after if on_machine < rank else before
            worked = awaits if on_worker < rank else worked
    _put_back(network, insertion, low, high)
    option, before, worked, rank = best
    if (option, before, worked) == (node.option, node.previous, node.worker_previous):
        return False
    put(network, draft, operation, 2 * rank, wide(0))
    draft.steps[0].option = option
    return True


@inline_kernel
def _find_tails(shop: Shop, network: Network, insertion: Insertion, makespan: int) -> None:
    nodes, rows, found = network.nodes, insertion.nodes, 0
    for operation in range(len(network.sequence)):
        rows[operation].onward, rows[operation].fed = nodes[operation].duration, NONE
    for rank in range(len(network.sequence) - 1, -1, -1):
        operation = network.sequence[rank]
        node, row = nodes[operation], rows[operation]
        if node.option == NONE:
            break
        rest = max(rows[node.next].tail + _setup_of(network, wide(node.next)), rows[node.worker_next].tail)
        row.tail = row.tail_without = max(row.onward, node.duration + rest)
        row.end_without = network.end[operation]
        _pass_back(insertion, wide(node.feeder), operation, node.lag)
        if node.is_join:
            for arc in further_arcs(shop, operation):
                _pass_back(insertion, shop.predecessors[arc], operation, network.lags[arc])
        insertion.critical[found] = operation
        found += network.start[operation] + row.tail >= makespan
    insertion.state[0].critical, insertion.state[0].is_stale = found, False


@inline_kernel
def _setup_of(network: Network, operation: int) -> int:
    return 0 if operation == NONE else int(network.nodes[operation].setup)


@inline_kernel
def _pass_back(insertion: Insertion, feeder: int, fed: int, lag: int) -> None:
    row, onward = insertion.nodes[feeder], lag + insertion.nodes[fed].tail
    if onward >= row.onward:
        row.onward, row.fed = onward, fed


@inline_kernel
def _open_ranks(shop: Shop, network: Network, insertion: Insertion, operation: int) -> tuple[int, int]:
    """The ranks that the operation may pass: from the first to before the second."""
    count, feeder, fed = (
        len(network.sequence),
        network.nodes[operation].feeder,
        insertion.nodes[operation].fed,
    )
    low, high = network.rank[feeder] + 1 if feeder < count else 0, count if fed == NONE else network.rank[fed]
    for arc in range(shop.predecessor_start[operation], shop.predecessor_start[operation + 1]):
        low = max(low, network.rank[shop.predecessors[arc]] + 1)
    for arc in range(shop.successor_start[operation], shop.successor_start[operation + 1]):
        if network.nodes[shop.successors[arc]].option != NONE:
            high = min(high, network.rank[shop.successors[arc]])
    while network.nodes[network.sequence[low]].option == NONE:
        low += 1
    return low, high


@inline_kernel
def _take_out(shop: Shop, network: Network, insertion: Insertion, taken: int, low: int, high: int) -> None:
    """Update the ends behind the operation and the tails before it. All keep their setups and lags."""
    nodes, rows, out = network.nodes, insertion.nodes, network.nodes[taken]
    for rank in range(network.rank[taken] + 1, high):
        node = nodes[network.sequence[rank]]
        before = out.previous if node.previous == taken else node.previous
        worked = out.worker_previous if node.worker_previous == taken else node.worker_previous
        ready = rows[node.feeder].end_without - nodes[node.feeder].duration + node.lag
        start = max(max(ready, node.least_start), rows[before].end_without + node.setup)
        rows[network.sequence[rank]].end_without = max(start, rows[worked].end_without) + node.duration
    for rank in range(network.rank[taken] - 1, low - 1, -1):
        node, row = nodes[network.sequence[rank]], rows[network.sequence[rank]]
        after = wide(out.next if node.next == taken else node.next)
        awaits = out.worker_next if node.worker_next == taken else node.worker_next
        rest = max(_setup_of(network, after) + rows[after].tail_without, rows[awaits].tail_without)
        onward = row.onward - rows[row.fed].tail + rows[row.fed].tail_without
        row.tail_without = max(onward, node.duration + rest)


@inline_kernel
def _put_back(network: Network, insertion: Insertion, low: int, high: int) -> None:
    for rank in range(low, high):
        row = insertion.nodes[network.sequence[rank]]
        row.end_without, row.tail_without = network.end[network.sequence[rank]], row.tail


@inline_kernel
def _along_order(
    shop: Shop, network: Network, insertion: Insertion, operation: int, option: int
) -> tuple[int, int]:
    """The head and the tail that its order alone gives the operation on this option."""
    nodes, fed = network.nodes, insertion.nodes[operation].fed
    ready, onward = least_start(shop, operation, wide(0)), shop.duration[option]
    first = shop.predecessor_start[operation]
    for arc in range(first, shop.predecessor_start[operation + 1] if nodes[operation].is_join else first + 1):
        feeder = wide(nodes[operation].feeder) if arc == first else shop.predecessors[arc]
        if feeder < len(network.sequence) and nodes[feeder].option != NONE:
            lags = feed_lags(shop, feeder, wide(nodes[feeder].option), operation, option)
            ready = max(ready, network.start[feeder] + material_start(shop, lags[0], lags[1], wide(0)))
    if fed != NONE:
        lags = feed_lags(shop, operation, option, fed, wide(nodes[fed].option))
        onward = material_start(shop, lags[0], lags[1], nodes[fed].setup) + insertion.nodes[fed].tail
    return ready, onward


@inline_kernel
def _next(network: Network, node: int, taken: int, of_worker: bool) -> int:
    """The next operation on the node's machine or of its worker, other than the one that is taken out."""
    following = network.nodes[node].worker_next if of_worker else network.nodes[node].next
    if following == taken:
        following = network.nodes[taken].worker_next if of_worker else network.nodes[taken].next
    return wide(following)


@inline_kernel
def _last_before(
    network: Network, insertion: Insertion, dummy: int, taken: int, rank: int, of_worker: bool
) -> int:
    row = insertion.nodes[dummy]
    if row.found_at != insertion.state[0].move:
        row.found_at, row.before = insertion.state[0].move, dummy
        following = _next(network, dummy, taken, of_worker)
        while following != NONE and network.rank[following] < rank:
            row.before, following = following, _next(network, following, taken, of_worker)
    return int(row.before)
