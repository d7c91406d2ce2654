"""The rules that shrink windows, run until nothing changes. Each change is logged as a step."""

from ...engine.arrays import Ints, wide
from ...engine.compiled import inner_kernel, kernel
from .fitting import fits, insert_by_end
from .node import (
    END,
    FULL,
    LINK,
    LOG_ROUNDS,
    NEIGHBOUR,
    NOBODY,
    QUEUE,
    Desk,
    Node,
    drop,
    gap_between,
    is_before,
    is_open,
    is_settled,
    may_precede,
    narrow,
    record,
    touch,
)
from .tables import Tables

QUICK, THOROUGH = range(2)
_NEVER = 2**62
_MOST_SETTLED_TO_TRY_BESIDE = 16
_MOST_SETTLED_TO_QUEUE = 300


@kernel
def settle(tables: Tables, node: Node, desk: Desk) -> bool:
    """Run all rules. Returns whether the case is still open; if not, its line is ended."""
    begun = desk.counts[0].logged
    if propagate(tables, node, desk, wide(THOROUGH)):
        return True
    end_line(tables, node, desk, begun)
    return False


@inner_kernel
def propagate(tables: Tables, node: Node, desk: Desk, effort: int) -> bool:
    """Cheap rules first. Only a thorough run sequences the machines."""
    counts = desk.counts[0]
    most_logged = counts.logged + len(desk.log) // LOG_ROUNDS
    machine = wide(0)
    while counts.stuck == NOBODY and counts.logged < most_logged:
        if counts.stale > 0:
            counts.stale -= 1
            operation = desk.stale_operations[counts.stale]
            desk.is_stale[operation] = 0
            for place in range(tables.link_start[operation], tables.link_start[operation + 1]):
                _link(tables, node, desk, tables.links_of[place])
            continue
        machine = _most_due(desk, machine)
        state = desk.machine_state[machine]
        if state == 0 or (state == 1 and effort == QUICK):
            break
        desk.machine_state[machine] = 0 if state == 1 else 1
        if state == 1:
            _drop_misfits(tables, node, desk, machine)
        else:
            _look_at_machine(tables, node, desk, machine)
    for place in range(counts.stale):
        desk.is_stale[desk.stale_operations[place]] = 0
    counts.stale = 0
    for machine in range(len(desk.machine_state)):
        desk.machine_state[machine] = 0
    return bool(counts.stuck == NOBODY)


@inner_kernel
def _most_due(desk: Desk, last: int) -> int:
    """The machines take turns."""
    count, best = len(desk.machine_state), last
    for step in range(1, count + 1):
        machine = last + step - (count if last + step >= count else 0)
        if desk.machine_state[machine] > 1:
            return machine
        if desk.machine_state[machine] > desk.machine_state[best]:
            best = machine
    return best


@inner_kernel
def _link(tables: Tables, node: Node, desk: Desk, number: int) -> None:
    link = tables.links[number]
    first, second = link.first, link.second
    if desk.counts[0].stuck != NOBODY or (tables.serial and not is_before(node, first, second)):
        return
    feeds = not tables.serial or _are_neighbours(tables, node, first, second)
    low, high = tables.option_start[second], tables.option_start[second + 1]
    soonest = desk.entry
    for target in range(low, high):
        soonest[target] = _NEVER
    changed = also = wide(NOBODY)
    for source in range(tables.option_start[first], tables.option_start[first + 1]):
        if not is_open(node, source):
            continue
        latest, row = wide(-1), link.row + (source - tables.option_start[first]) * (high - low) - low
        for target in range(low, high):
            lags = tables.lags[row + target]
            wait = node.wait[target] if tables.attached else 0
            lag = max(lags.arrival + wait, lags.other) if feeds else lags.chained
            if is_open(node, target) and node.early[source] + lag <= node.late[target]:
                latest = max(latest, node.late[target] - lag)
                soonest[target] = min(soonest[target], node.early[source] + lag)
        if narrow(tables, node, desk, source, node.early[source], latest):
            changed = first
    for target in range(low, high):
        if is_open(node, target) and narrow(tables, node, desk, target, soonest[target], node.late[target]):
            also = second
    if changed != NOBODY or also != NOBODY:
        record(desk, wide(LINK), first, second, changed, also)


@inner_kernel
def _are_neighbours(tables: Tables, node: Node, first: int, second: int) -> bool:
    for mate in range(tables.order_first[first], tables.order_end[first]):
        if (
            mate != first
            and mate != second
            and not (is_before(node, mate, first) or is_before(node, second, mate))
        ):
            return False
    return True


@inner_kernel
def list_settled(tables: Tables, node: Node, machine: int, listed: Ints) -> int:
    count = 0
    for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
        if is_settled(tables, node, tables.on[place]):
            listed[count] = tables.on[place]
            count += 1
    return count


@inner_kernel
def _look_at_machine(tables: Tables, node: Node, desk: Desk, machine: int) -> None:
    """`members` gets the settled options by when they may first hold the machine, `by_end` by the last."""
    count = list_settled(tables, node, machine, desk.members)
    if count == 0 or count > _MOST_SETTLED_TO_QUEUE:
        return
    work = held = 0
    for place in range(count):
        option = desk.members[place]
        work += tables.options[option].duration
        held += tables.options[option].duration + tables.options[option].entry
        insert_by_end(tables, node, desk.by_end, place, option)
        while place > 0 and _opens(tables, node, desk.members[place - 1]) > _opens(tables, node, option):
            desk.members[place] = desk.members[place - 1]
            place -= 1
        desk.members[place] = option
    last = desk.by_end[count - 1]
    opens, closes = _opens(tables, node, desk.members[0]), node.late[last] + tables.options[last].duration
    for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
        option = tables.on[place]
        if desk.counts[0].stuck != NOBODY or not is_open(node, option):
            continue
        own = tables.options[option]
        extra = 1 if node.choices[own.operation] > 1 else 0
        room = max(closes, node.late[option] + own.duration) - min(opens, _opens(tables, node, option))
        if (
            held + extra * (own.duration + own.entry) > room
            or work + extra * own.duration > tables.capacity[machine]
        ):
            _drop_as_full(tables, node, desk, option)
            continue
        _queue(tables, node, desk, option, count)
        if tables.needs_neighbours[machine] and is_open(node, option):
            _neighbour(tables, node, desk, option, count)


@inner_kernel
def _opens(tables: Tables, node: Node, option: int) -> int:
    return int(node.early[option] - tables.options[option].entry)


@inner_kernel
def _queue(tables: Tables, node: Node, desk: Desk, option: int, count: int) -> None:
    own = tables.options[option]
    start, latest = node.early[option], node.late[option]
    # The windows may have shrunk since the lists were sorted, so each term is held to the order of its list.
    opens = _NEVER
    held = 0
    for place in range(count - 1, -1, -1):
        other = desk.members[place]
        if other != option and not may_precede(tables, node, option, other):
            opens = min(opens, _opens(tables, node, other))
            held += tables.options[other].entry + tables.options[other].duration
            direct = node.early[other] + tables.options[other].duration + gap_between(tables, other, option)
            start = max(start, max(direct, opens + held + own.entry))
    closes = held = 0
    for place in range(count):
        other = desk.by_end[place]
        if other != option and not may_precede(tables, node, other, option):
            closes = max(closes, node.late[other] + tables.options[other].duration)
            held += tables.options[other].entry + tables.options[other].duration
            direct = node.late[other] - gap_between(tables, option, other)
            latest = min(latest, min(direct, closes - held) - own.duration)
    if narrow(tables, node, desk, option, start, latest):
        record(desk, wide(QUEUE), option, option, own.operation, own.operation)


@inner_kernel
def _neighbour(tables: Tables, node: Node, desk: Desk, option: int, count: int) -> None:
    own, ahead = tables.options[option], 0
    for place in range(count):
        other = desk.members[place]
        if other != option and not may_precede(tables, node, option, other):
            desk.blockers[ahead] = other
            ahead += 1
    if ahead == 0:
        return
    soonest = least_setup = wide(_NEVER)
    for place in range(tables.on_start[own.machine], tables.on_start[own.machine + 1]):
        other = tables.on[place]
        if other == option or not is_open(node, other):
            continue
        setup = tables.setups[tables.options[other].row + own.column]
        start = node.early[other] + tables.options[other].duration + setup
        possible = start <= node.late[option] and may_precede(tables, node, other, option)
        for between in range(ahead if possible else 0):
            if desk.blockers[between] != other and not may_precede(
                tables, node, desk.blockers[between], other
            ):
                possible = False
                break
        if possible:
            soonest, least_setup = min(soonest, start), min(least_setup, setup)
    waits_longer = tables.attached and node.wait[option] < least_setup < _NEVER
    if waits_longer:
        node.wait[option] = least_setup
        touch(tables, node, desk, own.operation)
    if narrow(tables, node, desk, option, soonest, node.late[option]) or waits_longer:
        record(desk, wide(NEIGHBOUR), option, option, own.operation, own.operation)


@inner_kernel
def _drop_misfits(tables: Tables, node: Node, desk: Desk, machine: int) -> None:
    count = list_settled(tables, node, machine, desk.members)
    if not fits(tables, node, desk, desk.members, count):
        _drop_as_full(tables, node, desk, desk.members[0])
    elif 0 < count <= _MOST_SETTLED_TO_TRY_BESIDE:
        for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
            option = desk.members[count] = tables.on[place]
            free = is_open(node, option) and not is_settled(tables, node, option)
            if free and not fits(tables, node, desk, desk.members, count + 1):
                _drop_as_full(tables, node, desk, option)


@inner_kernel
def _drop_as_full(tables: Tables, node: Node, desk: Desk, option: int) -> None:
    drop(tables, node, desk, option)
    record(
        desk, wide(FULL), option, option, tables.options[option].operation, tables.options[option].operation
    )


@inner_kernel
def end_line(tables: Tables, node: Node, desk: Desk, begun: int) -> None:
    """Of the steps from `begun` on, keep those that led to the operation which has no option left."""
    counts, needed = desk.counts[0], desk.marks
    counts.stamp += 1
    needed[counts.stuck] = counts.stamp
    kept = counts.logged
    for place in range(counts.logged - 1, begun - 1, -1):
        step = desk.log[place]
        if (step.changed == NOBODY or needed[step.changed] != counts.stamp) and (
            step.also == NOBODY or needed[step.also] != counts.stamp
        ):
            continue
        if step.kind == LINK:
            needed[step.a] = needed[step.b] = counts.stamp
        else:
            machine = tables.options[step.a].machine
            for at in range(tables.on_start[machine], tables.on_start[machine + 1]):
                if step.kind == NEIGHBOUR or is_settled(tables, node, tables.on[at]):
                    needed[tables.options[tables.on[at]].operation] = counts.stamp
        kept -= 1
        desk.log[kept] = step
    end = counts.logged
    counts.logged = begun
    for place in range(kept, end):
        desk.log[counts.logged] = desk.log[place]
        counts.logged += 1
    record(desk, wide(END), begun, begun, begun, begun)
    counts.stuck = NOBODY
