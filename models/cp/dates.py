"""Release dates, `now`, fixed starts, deadlines and breaks as CP-SAT constraints."""

from ...engine.dates import FREE
from ..bounds.least_times import earliest_dates
from .variables import Variables

_MOST_LITERALS = 5_000  # for the pairs of an operation and a break on one machine


def add_dates(v: Variables) -> None:
    """Call it after `add_equations`, which makes the variables for attached setups."""
    _starts(v)
    _ends(v)
    for machine in range(len(v.shop.plant)):
        _breaks(v, machine)


def _starts(v: Variables) -> None:
    dates = v.shop.dates
    earliest, fixed = earliest_dates(v.shop).tolist(), dates.fixed_start.tolist()
    for operation, start in enumerate(v.start):
        v.checkpoint()
        if earliest[operation]:
            v.model.add(start >= earliest[operation]).only_enforce_if(v.if_running(operation))
        if fixed[operation] != FREE:
            v.model.add(start <= fixed[operation])
        if release := int(dates.release[v.structure.order[operation]]):
            v.model.add(v.material_needed(operation) >= release).only_enforce_if(v.if_running(operation))


def _ends(v: Variables) -> None:
    for order, latest in zip(v.structure.orders, v.latest_ends.tolist(), strict=True):
        if latest < v.horizon:
            for operation in order:
                v.model.add(v.end(operation) <= latest).only_enforce_if(v.if_running(operation))


def _breaks(v: Variables, machine: int) -> None:
    """Setups go on during breaks that operations avoid, so these intervals are the operations alone."""
    s = v.structure
    if s.in_working_time[machine] or not (breaks := s.breaks(machine, v.horizon)):
        return
    v.checkpoint()
    # CP-SAT makes order literals itself only among a few intervals, and a calendar of shifts has many.
    with_literals = v.needs_order_literals and len(breaks) * len(s.options_on[machine]) <= _MOST_LITERALS
    intervals = []
    for begin, end in breaks:
        # Where times were rounded, a short break may begin after its end, and so cannot be an interval.
        if with_literals or begin > end:
            _before_or_after(v, machine, begin, end)
        else:
            intervals.append(v.model.new_fixed_size_interval_var(begin, end - begin, ""))
    if not intervals:
        return
    work = [
        v.model.new_optional_fixed_size_interval_var(v.start[s.operation[o]], s.duration[o], v.chosen[o], "")
        for o in s.options_on[machine]
    ]
    v.model.add_no_overlap([*intervals, *work])


def _before_or_after(v: Variables, machine: int, begin: int, end: int) -> None:
    """A literal for each operation says on which side of the break it runs."""
    s = v.structure
    v.checkpoint()
    for option in s.options_on[machine]:
        start, after = v.start[s.operation[option]], v.model.new_bool_var("")
        v.model.add(start >= end).only_enforce_if(after)
        v.model.add(start + s.duration[option] <= begin).only_enforce_if([v.chosen[option], ~after])
