"""Whether some sequence of options of one machine keeps their windows, their gaps and the capacity."""

from contextlib import suppress
from operator import add, attrgetter, itemgetter, le, sub

from .case import ProofCase
from .facts import Option
from .limits import MAX_CACHE_BYTES, MAX_SET, ProofLimitError, check_limit

_FEW = 10  # For so few, searching for a sequence is quicker than an overload check.
_MOST_IN_ROOT = 14  # Larger sets take too long to search in its wide windows.
_INFINITY = 1 << 80
_BY_NUMBER = attrgetter("number")


def fits(case: ProofCase, options: list[Option]) -> bool:
    """A set that did not fit does not fit in narrower windows either, which spares most searches."""
    members = sum([1 << o.operation for o in options])
    if not _may_fit_in_root(case, options, members):
        return False
    options = sorted(options, key=_BY_NUMBER)
    ahead = [case.earlier[o.operation] & members for o in options]
    early, late = [case.early[o.number] for o in options], [case.late[o.number] for o in options]
    refuted = case.unfitting.get(key := (options[0].machine, members, *ahead), [])
    for known_early, known_late in refuted:
        if all(map(le, known_early, early)) and all(map(le, late, known_late)):
            return False
    if _search(case, options):
        return True
    size = 300 + 60 * len(options) + sum([bits.bit_length() for bits in key]) // 7
    case.unfitting.keep(key, [(early, late), *refuted[:7]], size)
    return False


def _may_fit_in_root(case: ProofCase, options: list[Option], members: int) -> bool:
    """The root's tries are counted apart, so that this short cut never takes a proof past a limit."""
    root, may_fit = case.root, case.may_fit[options[0].machine]
    if root is not None and len(options) <= _MOST_IN_ROOT and members not in may_fit:
        root.effort.begin_step()
        with suppress(ProofLimitError):
            may_fit.keep(members, _search(root, options), 100 + members.bit_length() // 7)
    return bool(may_fit.get(members, True))


def _search(case: ProofCase, options: list[Option]) -> bool:
    capacity = case.facts.capacity[options[0].machine]
    if capacity is not None and sum([option.duration for option in options]) > capacity:
        return False
    return not (len(options) > _FEW and _overloaded(case, options)) and _has_sequence(case, options)


def _overloaded(case: ProofCase, options: list[Option]) -> bool:
    """Whether the options that lie between two moments, each with its entry, take longer than that."""
    blocks = sorted(
        (case.late[o.number] + o.duration, case.early[o.number] - entry, entry + o.duration)
        for o, entry in zip(options, case.entries(options), strict=True)
    )
    for since in sorted({opens for _, opens, _ in blocks}):
        case.effort.spend(len(blocks))
        end = since
        for closes, opens, length in blocks:
            if opens >= since:
                end += length
                if end > closes:
                    return True
    return False


def _has_sequence(case: ProofCase, options: list[Option]) -> bool:
    """Branch and bound, as for a travelling salesman with time windows. The depot is numbered last.

    A leg costs the time between two stops. Every stop is left once and entered once, so the cheapest ways
    out and in give a lower bound.
    """
    count = len(options)
    check_limit("operations in a set", count, MAX_SET)
    case.effort.spend(count * count)
    early, late = [case.early[o.number] for o in options], [case.late[o.number] for o in options]
    duration, bit = [o.duration for o in options], [1 << o.operation for o in options]
    ahead, ends = [case.earlier[o.operation] for o in options], list(map(add, late, duration))
    close, gaps_of = max(ends), itemgetter(*[o.family for o in options], 0)
    legs = [list(gaps_of(o.gap_to)) for o in options]
    for stop, row in enumerate(legs):
        row[stop], row[count] = _INFINITY, close - ends[stop]
    legs.append([*early, _INFINITY])
    out = list(map(min, legs))
    into = [min(map(sub, column, out)) for column in zip(*legs, strict=True)]
    failed: dict[
        tuple[int, int], int
    ] = {}  # by the stops that are left and the last one: the least end tried
    most_failed = MAX_CACHE_BYTES // (150 + max(bit).bit_length() // 7)

    def goes_on(left: list[int], bits: int, last: int, time: int, spare: int) -> bool:
        """`left` is sorted by latest start. `spare` is the time that the lower bound leaves over."""
        case.effort.spend(len(left))
        row, last_moment = legs[last], time + out[last] + spare
        for stop in left:
            start = time + row[stop]
            if start < early[stop]:
                start = early[stop]
            if start > last_moment + into[stop] or start > late[stop] or ahead[stop] & bits:
                continue
            if len(left) == 1:
                return True
            end, rest = start + duration[stop], bits ^ bit[stop]
            if end <= late[left[left[0] == stop]] and end < failed.get((rest, stop), _INFINITY):
                if len(failed) >= most_failed:
                    failed.clear()
                failed[rest, stop] = end
                others = left[:]
                others.remove(stop)
                if goes_on(others, rest, stop, end, last_moment + into[stop] - start):
                    return True
        return False

    spare = close - sum(duration) - sum(out) - sum(into)
    return spare >= 0 and goes_on(sorted(range(count), key=late.__getitem__), sum(bit), count, 0, spare)
