"""Whether a set of options fits on its machine."""

from ...engine.arrays import Ints
from ...engine.compiled import inner_kernel
from .node import MEMO_SIZE, Node, Workspace, gap_between, may_precede
from .tables import ShopTables

# A set that is past one of these counts as fitting. They keep each step well within the checker's limits.
_MOST_TRIES = 4000
_MOST_SEQUENCED = 24
_MOST_MEMBERS = 1000
_FEW = 10  # For so few, searching for a sequence is quicker than an overload check.
_INFINITY = 2**62


@inner_kernel
def fits(tables: ShopTables, node: Node, work: Workspace, members: Ints, count: int) -> bool:
    """False only if no sequence of the first `count` members keeps their windows and the capacity."""
    load = 0
    for place in range(count):
        load += tables.options[members[place]].duration
    if count > 0 and load > tables.capacity[tables.options[members[0]].machine]:
        return False
    if count < 2 or count > _MOST_MEMBERS:
        return True
    for place in range(count):
        insert_by_end(tables, node, work.by_end, place, members[place])
    fill_entries(tables, work.by_end, count, work.entry)
    if count > _FEW and _overloaded(tables, node, work, count):
        return False
    return count > _MOST_SEQUENCED or _has_sequence(tables, node, work, count)


@inner_kernel
def insert_by_end(tables: ShopTables, node: Node, listed: Ints, count: int, option: int) -> None:
    """Add an option to a list that rises by latest end."""
    end, place = node.late[option] + tables.options[option].duration, count
    while place > 0 and node.late[listed[place - 1]] + tables.options[listed[place - 1]].duration > end:
        listed[place] = listed[place - 1]
        place -= 1
    listed[place] = option


@inner_kernel
def fill_entries(tables: ShopTables, members: Ints, count: int, entry: Ints) -> None:
    """For each member, the least gap into it from another."""
    for place in range(count):
        least = _INFINITY if count > 1 else 0
        for other in range(count):
            if other != place:
                least = min(least, gap_between(tables, members[other], members[place]))
                if least == 0:
                    break
        entry[place] = least


@inner_kernel
def _overloaded(tables: ShopTables, node: Node, work: Workspace, count: int) -> bool:
    for first in range(count):
        since = end = node.early[work.by_end[first]] - work.entry[first]
        for place in range(count):
            option = work.by_end[place]
            if node.early[option] - work.entry[place] >= since:
                if end + work.entry[place] > node.late[option]:
                    return True
                end += work.entry[place] + tables.options[option].duration
    return False


@inner_kernel
def _has_sequence(tables: ShopTables, node: Node, work: Workspace, count: int) -> bool:
    """A depth-first search, earliest deadline first. A frame holds the members that are left, as bits."""
    for place in range(count):
        work.blockers[place] = 0
        for other in range(count):
            if other != place and not may_precede(tables, node, work.by_end[place], work.by_end[other]):
                work.blockers[place] |= 1 << other
    work.counts[0].stamp += 1
    top = work.frames[0]
    top.left, top.next = (1 << count) - 1, 0
    depth = tries = 0
    while depth >= 0 and tries < _MOST_TRIES:
        frame = work.frames[depth]
        place = frame.next
        while place < count and (not frame.left >> place & 1 or work.blockers[place] & frame.left):
            place += 1
        if place == count:
            depth -= 1
            continue
        frame.next = place + 1
        option = work.by_end[place]
        start = node.early[option]
        if depth > 0:
            start = max(start, frame.time + gap_between(tables, frame.last, option))
        if start > node.late[option]:
            continue
        left, end = frame.left ^ (1 << place), start + tables.options[option].duration
        if left == 0:
            break
        tries += 1
        if _worth_going_on(tables, node, work, count, left, place, end):
            depth += 1
            deeper = work.frames[depth]
            deeper.left, deeper.last, deeper.time, deeper.next = left, option, end, 0
    work.counts[0].tries += count * (tries + count)
    return depth >= 0


@inner_kernel
def _worth_going_on(
    tables: ShopTables, node: Node, work: Workspace, count: int, left: int, last: int, time: int
) -> bool:
    end = time
    for place in range(count):
        if left >> place & 1:
            end += work.entry[place]
            if end > node.late[work.by_end[place]]:
                return False
            end += tables.options[work.by_end[place]].duration
    seen = work.memo[((left * 31 + last) * 2654435761 >> 7) & (MEMO_SIZE - 1)]
    if seen.stamp == work.counts[0].stamp and seen.left == left and seen.last == last and seen.time <= time:
        return False
    seen.stamp, seen.left, seen.last, seen.time = work.counts[0].stamp, left, last, time
    return True
