"""The pricing problem: the heaviest set of operations that fits on a machine, by branch and bound."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inner_kernel, kernel
from .fitting import fill_entries, fits
from .node import CAP, END, NONE, USE, Node, Workspace, drop, is_open, is_settled, record
from .tables import ShopTables

# Past either, the answer is the fractional knapsack bound, which the checker confirms at once.
_MOST_TRIES = 400_000
_MOST_FREE = 80
_KNOWN_SETS = 2**14
_ANY_SIZE = 2**62


class Pricer(NamedTuple):
    """The arrays of that search."""

    state: Records  # one row
    items: Records  # the free options, by falling weight for their size
    chosen: Ints  # the settled options, then the items taken
    taken: Ints  # the places of those among the items
    entry: Ints
    heaviest: Ints
    codes: Ints  # by option: a random number; a set's hash is the sum of these
    known: Records  # a cache of which sets fit, valid until `state.epoch` changes


def new_pricer(tables: ShopTables) -> Pricer:
    options, whole = len(tables.options), np.int64
    return Pricer(
        state=records(1, epoch=whole, settled=whole, free=whole, room=whole, heaviest=whole),
        items=records(options, option=whole, size=whole, weight=whole, density=np.float64),
        **{name: np.zeros(options, whole) for name in ("chosen", "taken", "entry", "heaviest")},
        codes=np.random.default_rng(0).integers(2**55, size=options),
        known=records(_KNOWN_SETS, epoch=whole, code=whole, fits=np.bool_),
    )


@inner_kernel
def heaviest(
    tables: ShopTables,
    node: Node,
    work: Workspace,
    pricer: Pricer,
    weights: Ints,
    machine: int,
    forced: int,
    least: int,
) -> int:
    """A cap of at least `least` on the machine's sets, which all hold the option `forced` if there is one.

    The heaviest set above `least` that was met is left in `pricer.heaviest`.
    """
    state = pricer.state[0]
    held = _set_up(tables, node, pricer, weights, machine, forced)
    room, best, state.heaviest = state.room, least, 0
    if room < 0:
        return best
    at_most = max(best, int(_upper_bound(pricer, wide(0), held, room, wide(_ANY_SIZE)) * (1 + 1e-12)) + 1)
    most_tries = work.counts[0].tries + (_MOST_TRIES if state.free <= _MOST_FREE else 0)
    depth = place = wide(0)
    while work.counts[0].tries < most_tries:
        if held > best:
            if not known_to_fit(tables, node, work, pricer, pricer.chosen, state.settled + depth):
                place = state.free
            elif forced != NONE:
                return at_most
            else:
                best, state.heaviest = held, state.settled + depth
                for member in range(state.heaviest):
                    pricer.heaviest[member] = pricer.chosen[member]
        while place < state.free and pricer.items[place].size > room:
            place += 1
        work.counts[0].tries += 1 + state.free - place
        if place < state.free and _upper_bound(pricer, place, held, room, room) * (1 + 1e-12) >= best + 1:
            pricer.taken[depth], pricer.chosen[state.settled + depth] = place, pricer.items[place].option
            held, room, depth = held + pricer.items[place].weight, room - pricer.items[place].size, depth + 1
        elif depth == 0:
            return best
        else:
            depth -= 1
            place = pricer.taken[depth]
            held, room = held - pricer.items[place].weight, room + pricer.items[place].size
        place += 1
    return at_most


@inner_kernel
def _set_up(tables: ShopTables, node: Node, pricer: Pricer, weights: Ints, machine: int, forced: int) -> int:
    """Set up the same knapsack as the checker does. Returns the weight of the settled options."""
    state, chosen = pricer.state[0], pricer.chosen
    count = settled = wide(0)
    for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
        option = tables.on[place]
        if option == forced or is_settled(tables, node, option):
            chosen[count] = chosen[settled]
            chosen[settled] = option
            count, settled = count + 1, settled + 1
        elif is_open(node, option) and weights[tables.options[option].operation] > 0:
            chosen[count] = option
            count += 1
    fill_entries(tables, chosen, count, pricer.entry)
    opens, closes = 2**62, 0
    for place in range(count):
        opens = min(opens, node.early[chosen[place]] - pricer.entry[place])
        closes = max(closes, node.late[chosen[place]] + tables.options[chosen[place]].duration)
    by_capacity = tables.capacity[machine] < closes - opens
    state.room, state.settled, state.free = min(tables.capacity[machine], closes - opens), settled, 0
    held = 0
    for place in range(count):
        own = tables.options[chosen[place]]
        size, weight = own.duration + (0 if by_capacity else pricer.entry[place]), weights[own.operation]
        if place < settled:
            held, state.room = held + weight, state.room - size
            continue
        at, density = state.free, weight / size if size > 0 else np.inf
        while at > 0 and pricer.items[at - 1].density < density:
            pricer.items[at] = pricer.items[at - 1]
            at -= 1
        item = pricer.items[at]
        item.option, item.size, item.weight, item.density = chosen[place], size, weight, density
        state.free += 1
    return held


@inner_kernel
def _upper_bound(pricer: Pricer, first: int, held: int, room: int, largest: int) -> float:
    """The fractional knapsack bound, over the items from `first` on that are no larger than `largest`."""
    left = room
    for place in range(first, pricer.state[0].free):
        item = pricer.items[place]
        if item.size <= left:
            held, left = held + item.weight, left - item.size
        elif item.size <= largest:
            return float(held + item.density * left)
    return float(held)


@inner_kernel
def known_to_fit(
    tables: ShopTables, node: Node, work: Workspace, pricer: Pricer, members: Ints, count: int
) -> bool:
    """`fits`, with a cache."""
    code = 0
    for place in range(count):
        code += pricer.codes[members[place]]
    known = pricer.known[code & (_KNOWN_SETS - 1)]
    if known.epoch != pricer.state[0].epoch or known.code != code:
        known.epoch, known.code = pricer.state[0].epoch, code
        known.fits = fits(tables, node, work, members, count)
    return bool(known.fits)


@kernel
def fill_caps(
    tables: ShopTables, node: Node, work: Workspace, pricer: Pricer, weights: Ints, caps: Ints
) -> None:
    """Raise each machine's cap until it holds."""
    pricer.state[0].epoch += 1
    for machine in range(len(caps)):
        caps[machine] = heaviest(tables, node, work, pricer, weights, machine, wide(NONE), caps[machine])


@kernel
def drop_costly(
    tables: ShopTables,
    node: Node,
    work: Workspace,
    pricer: Pricer,
    weights: Ints,
    caps: Ints,
    slack: int,
    candidates: Ints,
    least: int,
) -> bool:
    """Close each candidate option with which its machine holds too little weight, if `least` or more do."""
    count = 0
    for option in candidates:
        own = tables.options[option]
        most = caps[own.machine] - slack - 1
        may_drop = is_open(node, option) and node.choices[own.operation] > 1 and most >= 0
        if may_drop and heaviest(tables, node, work, pricer, weights, own.machine, option, most) == most:
            candidates[count] = option
            count += 1
    for place in range(count if count >= least else 0):
        option = candidates[place]
        machine = tables.options[option].machine
        record(work, wide(USE), option, option, option, option)
        record(work, wide(CAP), machine, caps[machine] - slack - 1, option, option)
        record(work, wide(END), option, option, option, option)
        drop(tables, node, work, option)
    return count >= least
