"""The rules that shrink the windows of options."""

from .case import ProofCase
from .facts import Option
from .limits import ProofError


def link(case: ProofCase, first: int, second: int) -> None:
    """Two operations of an order lie a lag apart, which depends on the options of both."""
    facts, early, late = case.facts, case.early, case.late
    feeds = _feeds(case, first, second)
    sources, targets = case.open[first], case.open[second]
    case.effort.spend(len(sources) * len(targets))
    soonest: dict[Option, int] = {}
    for source in sources:
        latest = -1
        for target in targets:
            arrival, other = facts.lags(source, target, feeds)
            lag = max(arrival + case.wait[target.number] if feeds and facts.attached else arrival, other)
            if (start := early[source.number] + lag) <= late[target.number]:
                latest = max(latest, late[target.number] - lag)
                soonest[target] = min(start, soonest.get(target, start))
        case.narrow(source, 0, latest)
    for target in targets:
        case.narrow(target, soonest.get(target, late[target.number] + 1), late[target.number])


def _feeds(case: ProofCase, first: int, second: int) -> bool:
    """Whether the first is known to feed the second. Else it is known to come earlier in a chain."""
    if not case.facts.serial:
        if first not in case.facts.predecessors[second]:
            raise ProofError("no arc leads from the first operation to the second")
        return True
    siblings = case.facts.siblings[first]
    if second not in siblings or not case.is_before(first, second):
        raise ProofError("the first operation is not known to come before the second in one order")
    case.effort.spend(len(siblings))
    others = (other for other in siblings if other not in (first, second))
    return all(case.is_before(other, first) or case.is_before(second, other) for other in others)


def queue(case: ProofCase, option: Option) -> None:
    """An option comes after all that must precede it on its machine, and before all that must follow."""
    early, late = case.early, case.late
    others = [other for other in case.settled_on(option.machine) if other is not option]
    start, latest = early[option.number], late[option.number]
    # An operation holds its machine from its entry before its start to its end.
    free = None
    ahead = [other for other in others if not case.may_precede(option, other)]
    for other in sorted(ahead, key=lambda o: early[o.number] - o.entry):
        end = early[other.number] + other.duration
        free = end if free is None else max(end, free + other.entry + other.duration)
        start = max(start, end + other.gap_to[option.family], free + option.entry)
    taken = latest + option.duration
    behind = [other for other in others if not case.may_precede(other, option)]
    for place, other in enumerate(sorted(behind, key=lambda o: -late[o.number] - o.duration)):
        begin = late[other.number]
        taken = (min(begin, taken - other.duration) if place else begin) - other.entry
        latest = min(latest, min(taken, begin - option.gap_to[other.family]) - option.duration)
    case.narrow(option, start, latest)


def neighbour(case: ProofCase, option: Option) -> None:
    """An option that is not the first on its machine needs the real setup from some direct predecessor."""
    ahead = [
        o for o in case.settled_on(option.machine) if o is not option and not case.may_precede(option, o)
    ]
    if not ahead:
        return
    starts, setups = [], []
    for other in case.open_on(option.machine):
        case.effort.spend(len(ahead))
        setup = other.setup_to[option.family]
        start = case.early[other.number] + other.duration + setup
        separated = any(o is not other and not case.may_precede(o, other) for o in ahead)
        possible = start <= case.late[option.number] and case.may_precede(other, option)
        if other is not option and possible and not separated:
            starts.append(start)
            setups.append(setup)
    if not starts:
        case.drop(option)
        return
    case.wait[option.number] = max(case.wait[option.number], min(setups))
    case.narrow(option, min(starts), case.late[option.number])
