"""The heaviest set of operations that fits on a machine."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inner_kernel, kernel
from .fitting import fill_entries, fits
from .node import CAP, END, NOBODY, USE, Desk, Node, drop, is_open, is_settled, record
from .tables import Tables

# Past either, the answer is the bound of the knapsack with fractions, which the checker sees at once.
_MOST_TRIES = 400_000
_MOST_FREE = 80
_KNOWN_SETS = 2**14
_ANY_SIZE = 2**62


class Scales(NamedTuple):
    """Room to weigh sets in."""

    state: Records  # one row
    items: Records  # the free options, by falling weight for their size
    chosen: Ints  # the settled options, then the items taken
    taken: Ints  # the places of those among the items
    entry: Ints
    heaviest: Ints
    codes: Ints  # by option: a set is known by the sum of its codes
    known: Records  # which sets fit, as long as `state.era` lasts


def new_scales(tables: Tables) -> Scales:
    options, whole = len(tables.options), np.int64
    return Scales(
        state=records(1, era=whole, settled=whole, free=whole, room=whole, heaviest=whole),
        items=records(options, option=whole, size=whole, weight=whole, worth=np.float64),
        **{name: np.zeros(options, whole) for name in ("chosen", "taken", "entry", "heaviest")},
        codes=np.random.default_rng(0).integers(2**55, size=options),
        known=records(_KNOWN_SETS, era=whole, code=whole, fits=np.bool_),
    )


@inner_kernel
def heaviest(
    tables: Tables,
    node: Node,
    desk: Desk,
    scales: Scales,
    weights: Ints,
    machine: int,
    forced: int,
    least: int,
) -> int:
    """A cap of at least `least` on the machine's sets, which all hold the option `forced` if there is one.

    The heaviest set above `least` that was met is left in `scales.heaviest`.
    """
    state = scales.state[0]
    held = _lay_out(tables, node, scales, weights, machine, forced)
    room, best, state.heaviest = state.room, least, 0
    if room < 0:
        return best
    at_most = max(best, int(_filled(scales, wide(0), held, room, wide(_ANY_SIZE)) * (1 + 1e-12)) + 1)
    most_tries = desk.counts[0].tries + (_MOST_TRIES if state.free <= _MOST_FREE else 0)
    depth = place = wide(0)
    while desk.counts[0].tries < most_tries:
        if held > best:
            if not known_to_fit(tables, node, desk, scales, scales.chosen, state.settled + depth):
                place = state.free
            elif forced != NOBODY:
                return at_most
            else:
                best, state.heaviest = held, state.settled + depth
                for member in range(state.heaviest):
                    scales.heaviest[member] = scales.chosen[member]
        while place < state.free and scales.items[place].size > room:
            place += 1
        desk.counts[0].tries += 1 + state.free - place
        if place < state.free and _filled(scales, place, held, room, room) * (1 + 1e-12) >= best + 1:
            scales.taken[depth], scales.chosen[state.settled + depth] = place, scales.items[place].option
            held, room, depth = held + scales.items[place].weight, room - scales.items[place].size, depth + 1
        elif depth == 0:
            return best
        else:
            depth -= 1
            place = scales.taken[depth]
            held, room = held - scales.items[place].weight, room + scales.items[place].size
        place += 1
    return at_most


@inner_kernel
def _lay_out(tables: Tables, node: Node, scales: Scales, weights: Ints, machine: int, forced: int) -> int:
    """The checker's knapsack. Returns the weight of the settled options."""
    state, chosen = scales.state[0], scales.chosen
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
    fill_entries(tables, chosen, count, scales.entry)
    opens, closes = 2**62, 0
    for place in range(count):
        opens = min(opens, node.early[chosen[place]] - scales.entry[place])
        closes = max(closes, node.late[chosen[place]] + tables.options[chosen[place]].duration)
    by_capacity = tables.capacity[machine] < closes - opens
    state.room, state.settled, state.free = min(tables.capacity[machine], closes - opens), settled, 0
    held = 0
    for place in range(count):
        own = tables.options[chosen[place]]
        size, weight = own.duration + (0 if by_capacity else scales.entry[place]), weights[own.operation]
        if place < settled:
            held, state.room = held + weight, state.room - size
            continue
        at, worth = state.free, weight / size if size > 0 else np.inf
        while at > 0 and scales.items[at - 1].worth < worth:
            scales.items[at] = scales.items[at - 1]
            at -= 1
        item = scales.items[at]
        item.option, item.size, item.weight, item.worth = chosen[place], size, weight, worth
        state.free += 1
    return held


@inner_kernel
def _filled(scales: Scales, first: int, held: int, room: int, largest: int) -> float:
    """The weight if items up to the `largest` size could be cut."""
    left = room
    for place in range(first, scales.state[0].free):
        item = scales.items[place]
        if item.size <= left:
            held, left = held + item.weight, left - item.size
        elif item.size <= largest:
            return float(held + item.worth * left)
    return float(held)


@inner_kernel
def known_to_fit(tables: Tables, node: Node, desk: Desk, scales: Scales, members: Ints, count: int) -> bool:
    """`fits`, with a memory."""
    code = 0
    for place in range(count):
        code += scales.codes[members[place]]
    known = scales.known[code & (_KNOWN_SETS - 1)]
    if known.era != scales.state[0].era or known.code != code:
        known.era, known.code, known.fits = (
            scales.state[0].era,
            code,
            fits(tables, node, desk, members, count),
        )
    return bool(known.fits)


@kernel
def fill_caps(tables: Tables, node: Node, desk: Desk, scales: Scales, weights: Ints, caps: Ints) -> None:
    """Raise each machine's cap until it holds."""
    scales.state[0].era += 1
    for machine in range(len(caps)):
        caps[machine] = heaviest(tables, node, desk, scales, weights, machine, wide(NOBODY), caps[machine])


@kernel
def drop_costly(
    tables: Tables,
    node: Node,
    desk: Desk,
    scales: Scales,
    weights: Ints,
    caps: Ints,
    slack: int,
    suspects: Ints,
    least: int,
) -> bool:
    """Drop the suspects with which their machines would hold too little, if there are at least so many."""
    count = 0
    for option in suspects:
        own = tables.options[option]
        most = caps[own.machine] - slack - 1
        free = is_open(node, option) and node.choices[own.operation] > 1
        if (
            free
            and most >= 0
            and heaviest(tables, node, desk, scales, weights, own.machine, option, most) == most
        ):
            suspects[count] = option
            count += 1
    for place in range(count if count >= least else 0):
        option = suspects[place]
        machine = tables.options[option].machine
        record(desk, wide(USE), option, option, option, option)
        record(desk, wide(CAP), machine, caps[machine] - slack - 1, option, option)
        record(desk, wide(END), option, option, option, option)
        drop(tables, node, desk, option)
    return count >= least
