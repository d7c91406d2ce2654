"""Whether some sequence of options of one machine keeps their windows, their gaps and the capacity."""

from operator import le, sub

from .case import Case
from .facts import Option, entries
from .limits import MAX_SET, check_limit

_FEW = 8  # So few are sequenced sooner than they are searched for an overload.
_NEVER = 1 << 80
_MOST_REMEMBERED = 200_000


def fits(case: Case, options: list[Option]) -> bool:
    """A set that did not fit does not fit in narrower windows either, which spares most searches."""
    key = tuple(sorted([option.number for option in options]))
    windows = (*[case.early[number] for number in key], *[-case.late[number] for number in key])
    refuted = case.misfits.get(key, ())
    if any(all(map(le, wider, windows)) for wider in refuted):
        return False
    capacity = case.facts.capacity[options[0].machine]
    if capacity is not None and sum([option.duration for option in options]) > capacity:
        return False
    if len(options) > _FEW and _overloaded(case, options):
        return False
    if _has_sequence(case, sorted(options, key=lambda option: case.late[option.number])):
        return True
    if len(case.misfits) > _MOST_REMEMBERED:
        case.misfits.clear()
    case.misfits[key] = (windows, *refuted[:7])
    return False


def _overloaded(case: Case, options: list[Option]) -> bool:
    """Whether the options that lie between two moments, each with its entry, take longer than that."""
    blocks = sorted(
        (case.late[o.number] + o.duration, case.early[o.number] - entry, entry + o.duration)
        for o, entry in zip(options, entries(options), strict=True)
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


def _has_sequence(case: Case, options: list[Option]) -> bool:
    """A sequence is a round trip from a depot, numbered last. Each leg costs the time without work on it.

    Every stop is left once and entered once, so the cheapest ways out and in are paid in any case.
    """
    count = len(options)
    check_limit("operations in a set", count, MAX_SET)
    case.effort.spend(count * count)
    early, late = [case.early[o.number] for o in options], [case.late[o.number] for o in options]
    duration, families = [o.duration for o in options], [o.family for o in options]
    close = max(map(sum, zip(late, duration, strict=True)))
    legs = [[*map(o.gap_to.__getitem__, families), close - case.late[o.number] - o.duration] for o in options]
    legs.append([*early, 0])
    for stop, row in enumerate(legs):
        row[stop] = _NEVER
    out = list(map(min, legs))
    into = [min(map(sub, column, out)) for column in zip(*legs, strict=True)]
    failed: dict[tuple[tuple[int, ...], int], int] = {}

    def goes_on(left: tuple[int, ...], last: int, time: int, spare: int) -> bool:
        """`left` rises by latest start. `spare` is the time that is not yet spoken for."""
        case.effort.spend(len(left))
        row, paid = legs[last], time + out[last]
        for place, stop in enumerate(left):
            start = time + row[stop]
            if start < early[stop]:
                start = early[stop]
            still_spare = spare - (start - paid - into[stop])
            if still_spare < 0 or start > late[stop]:
                continue
            rest, end = left[:place] + left[place + 1 :], start + duration[stop]
            if not rest:
                return True
            if end <= late[rest[0]] and end < failed.get((rest, stop), _NEVER):
                failed[rest, stop] = end
                if goes_on(rest, stop, end, still_spare):
                    return True
        return False

    return goes_on(tuple(range(count)), count, 0, close - sum(duration) - sum(out) - sum(into))
