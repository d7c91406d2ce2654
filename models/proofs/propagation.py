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
    NONE,
    QUEUE,
    Node,
    Workspace,
    drop,
    gap_between,
    is_before,
    is_open,
    is_settled,
    mark_stale,
    may_precede,
    narrow,
    record,
)
from .tables import ShopTables

QUICK, THOROUGH = range(2)
_INFINITY = 2**62
_MOST_SETTLED_TO_TRY_BESIDE = 16
_MOST_SETTLED_TO_QUEUE = 300


@kernel
def propagate_all(tables: ShopTables, node: Node, work: Workspace) -> bool:
    """Run all rules. Returns whether the case is still open; if not, its line is ended."""
    begun = work.counts[0].logged
    if propagate(tables, node, work, wide(THOROUGH)):
        return True
    end_line(tables, node, work, begun)
    return False


@inner_kernel
def propagate(tables: ShopTables, node: Node, work: Workspace, effort: int) -> bool:
    """Run the cheap rules first. Only a THOROUGH effort also searches for a sequence on each machine."""
    counts = work.counts[0]
    most_logged = counts.logged + len(work.log) // LOG_ROUNDS
    machine = wide(0)
    while counts.stuck == NONE and counts.logged < most_logged:
        if counts.stale > 0:
            counts.stale -= 1
            operation = work.stale_operations[counts.stale]
            work.is_stale[operation] = 0
            for place in range(tables.link_start[operation], tables.link_start[operation + 1]):
                _link(tables, node, work, tables.links_of[place])
            continue
        machine = _next_machine(work, machine)
        state = work.machine_state[machine]
        if state == 0 or (state == 1 and effort == QUICK):
            break
        work.machine_state[machine] = 0 if state == 1 else 1
        if state == 1:
            _drop_unfitting(tables, node, work, machine)
        else:
            _propagate_machine(tables, node, work, machine)
    for place in range(counts.stale):
        work.is_stale[work.stale_operations[place]] = 0
    counts.stale = 0
    for machine in range(len(work.machine_state)):
        work.machine_state[machine] = 0
    return bool(counts.stuck == NONE)


@inner_kernel
def _next_machine(work: Workspace, last: int) -> int:
    """The next machine after `last` among those on which the most rules must run again."""
    count, best = len(work.machine_state), last
    for step in range(1, count + 1):
        machine = last + step - (count if last + step >= count else 0)
        if work.machine_state[machine] > 1:
            return machine
        if work.machine_state[machine] > work.machine_state[best]:
            best = machine
    return best


@inner_kernel
def _link(tables: ShopTables, node: Node, work: Workspace, number: int) -> None:
    link = tables.links[number]
    first, second = link.first, link.second
    if work.counts[0].stuck != NONE or (tables.serial and not is_before(node, first, second)):
        return
    feeds = not tables.serial or _are_neighbours(tables, node, first, second)
    low, high = tables.option_start[second], tables.option_start[second + 1]
    soonest = work.entry
    for target in range(low, high):
        soonest[target] = _INFINITY
    changed = also = wide(NONE)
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
        if narrow(tables, node, work, source, node.early[source], latest):
            changed = first
    for target in range(low, high):
        if is_open(node, target) and narrow(tables, node, work, target, soonest[target], node.late[target]):
            also = second
    if changed != NONE or also != NONE:
        record(work, wide(LINK), first, second, changed, also)


@inner_kernel
def _are_neighbours(tables: ShopTables, node: Node, first: int, second: int) -> bool:
    for sibling in range(tables.order_first[first], tables.order_end[first]):
        is_outside = is_before(node, sibling, first) or is_before(node, second, sibling)
        if sibling != first and sibling != second and not is_outside:
            return False
    return True


@inner_kernel
def list_settled(tables: ShopTables, node: Node, machine: int, listed: Ints) -> int:
    count = 0
    for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
        if is_settled(tables, node, tables.on[place]):
            listed[count] = tables.on[place]
            count += 1
    return count


@inner_kernel
def _propagate_machine(tables: ShopTables, node: Node, work: Workspace, machine: int) -> None:
    """Run the rules of one machine. `members` is sorted by earliest start, and `by_end` by latest end."""
    count = list_settled(tables, node, machine, work.members)
    if count == 0 or count > _MOST_SETTLED_TO_QUEUE:
        return
    load = held = 0
    for place in range(count):
        option = work.members[place]
        load += tables.options[option].duration
        held += tables.options[option].duration + tables.options[option].entry
        insert_by_end(tables, node, work.by_end, place, option)
        while place > 0 and _block_start(tables, node, work.members[place - 1]) > _block_start(
            tables, node, option
        ):
            work.members[place] = work.members[place - 1]
            place -= 1
        work.members[place] = option
    last = work.by_end[count - 1]
    opens, closes = (
        _block_start(tables, node, work.members[0]),
        node.late[last] + tables.options[last].duration,
    )
    for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
        option = tables.on[place]
        if work.counts[0].stuck != NONE or not is_open(node, option):
            continue
        own = tables.options[option]
        extra = 1 if node.choices[own.operation] > 1 else 0
        room = max(closes, node.late[option] + own.duration) - min(opens, _block_start(tables, node, option))
        is_overloaded = held + extra * (own.duration + own.entry) > room
        if is_overloaded or load + extra * own.duration > tables.capacity[machine]:
            _drop_as_full(tables, node, work, option)
            continue
        _queue(tables, node, work, option, count)
        if tables.needs_neighbours[machine] and is_open(node, option):
            _neighbour(tables, node, work, option, count)


@inner_kernel
def _block_start(tables: ShopTables, node: Node, option: int) -> int:
    return int(node.early[option] - tables.options[option].entry)


@inner_kernel
def _queue(tables: ShopTables, node: Node, work: Workspace, option: int, count: int) -> None:
    own = tables.options[option]
    start, latest = node.early[option], node.late[option]
    # The windows may have shrunk since the lists were sorted. A running minimum and maximum keep this sound.
    opens = _INFINITY
    held = 0
    for place in range(count - 1, -1, -1):
        other = work.members[place]
        if other != option and not may_precede(tables, node, option, other):
            opens = min(opens, _block_start(tables, node, other))
            held += tables.options[other].entry + tables.options[other].duration
            direct = node.early[other] + tables.options[other].duration + gap_between(tables, other, option)
            start = max(start, max(direct, opens + held + own.entry))
    closes = held = 0
    for place in range(count):
        other = work.by_end[place]
        if other != option and not may_precede(tables, node, other, option):
            closes = max(closes, node.late[other] + tables.options[other].duration)
            held += tables.options[other].entry + tables.options[other].duration
            direct = node.late[other] - gap_between(tables, option, other)
            latest = min(latest, min(direct, closes - held) - own.duration)
    if narrow(tables, node, work, option, start, latest):
        record(work, wide(QUEUE), option, option, own.operation, own.operation)


@inner_kernel
def _neighbour(tables: ShopTables, node: Node, work: Workspace, option: int, count: int) -> None:
    own, ahead = tables.options[option], 0
    for place in range(count):
        other = work.members[place]
        if other != option and not may_precede(tables, node, option, other):
            work.blockers[ahead] = other
            ahead += 1
    if ahead == 0:
        return
    soonest = least_setup = wide(_INFINITY)
    for place in range(tables.on_start[own.machine], tables.on_start[own.machine + 1]):
        other = tables.on[place]
        if other == option or not is_open(node, other):
            continue
        setup = tables.setups[tables.options[other].row + own.column]
        start = node.early[other] + tables.options[other].duration + setup
        possible = start <= node.late[option] and may_precede(tables, node, other, option)
        for at in range(ahead if possible else 0):
            if work.blockers[at] != other and not may_precede(tables, node, work.blockers[at], other):
                possible = False
                break
        if possible:
            soonest, least_setup = min(soonest, start), min(least_setup, setup)
    waits_longer = tables.attached and node.wait[option] < least_setup < _INFINITY
    if waits_longer:
        node.wait[option] = least_setup
        mark_stale(tables, node, work, own.operation)
    if narrow(tables, node, work, option, soonest, node.late[option]) or waits_longer:
        record(work, wide(NEIGHBOUR), option, option, own.operation, own.operation)


@inner_kernel
def _drop_unfitting(tables: ShopTables, node: Node, work: Workspace, machine: int) -> None:
    count = list_settled(tables, node, machine, work.members)
    if not fits(tables, node, work, work.members, count):
        _drop_as_full(tables, node, work, work.members[0])
    elif 0 < count <= _MOST_SETTLED_TO_TRY_BESIDE:
        for place in range(tables.on_start[machine], tables.on_start[machine + 1]):
            option = work.members[count] = tables.on[place]
            free = is_open(node, option) and not is_settled(tables, node, option)
            if free and not fits(tables, node, work, work.members, count + 1):
                _drop_as_full(tables, node, work, option)


@inner_kernel
def _drop_as_full(tables: ShopTables, node: Node, work: Workspace, option: int) -> None:
    drop(tables, node, work, option)
    operation = tables.options[option].operation
    record(work, wide(FULL), option, option, operation, operation)


@inner_kernel
def end_line(tables: ShopTables, node: Node, work: Workspace, begun: int) -> None:
    """End a closed case's line. Of the steps from `begun` on, keep only those that closing it needed."""
    counts, needed = work.counts[0], work.marks
    counts.stamp += 1
    needed[counts.stuck] = counts.stamp
    kept = counts.logged
    for place in range(counts.logged - 1, begun - 1, -1):
        step = work.log[place]
        is_needed = step.changed != NONE and needed[step.changed] == counts.stamp
        if not (is_needed or (step.also != NONE and needed[step.also] == counts.stamp)):
            continue
        if step.kind == LINK:
            needed[step.a] = needed[step.b] = counts.stamp
        else:
            machine = tables.options[step.a].machine
            for at in range(tables.on_start[machine], tables.on_start[machine + 1]):
                if step.kind == NEIGHBOUR or is_settled(tables, node, tables.on[at]):
                    needed[tables.options[tables.on[at]].operation] = counts.stamp
        kept -= 1
        work.log[kept] = step
    end = counts.logged
    counts.logged = begun
    for place in range(kept, end):
        work.log[counts.logged] = work.log[place]
        counts.logged += 1
    record(work, wide(END), begun, begun, begun, begun)
    counts.stuck = NONE
