"""Machines whose operations pause for breaks or continue through them, as CP-SAT constraints.

On such a machine an operation's start and end are also known in working time, in which setups and paused
operations have fixed lengths. A literal for each break ties a moment to the working time that has passed.
"""

from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python.cp_model import IntVar, LinearExpr

from ..structure import Pair
from .variables import Variables


def add_working_time(v: Variables) -> None:
    """Call it before `add_equations`, which reads `working_span` and `setup_begins`."""
    s = v.structure
    # Machines with the same breaks and the same rule share an operation's variables.
    groups: dict[tuple[bool, tuple[Pair, ...]], int] = {}
    options_of: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for machine, options in enumerate(s.options_on):
        if s.in_working_time[machine] and options:
            v.checkpoint()
            listed = tuple((max(0, a), b) for a, b in s.breaks(machine, v.horizon + 1) if max(0, a) < b)
            group = groups.setdefault((s.pauses_on[machine], listed), len(groups))
            for option in options:
                options_of[s.operation[option]][group].append(option)
    kinds = list(groups)
    for operation, by_group in options_of.items():
        latest, setup_limits = int(v.latest_ends[s.order[operation]]), []
        hint = v.incumbent.start[operation] - v.incumbent.setup[operation]
        for group, options in by_group.items():
            pauses, listed = kinds[group]
            breaks = [(begin, min(end, latest + 1)) for begin, end in listed if begin <= latest]
            worked = _add_span(v, operation, options, breaks, pauses)
            if v.shop.attached and v.longest_setup:
                began = _hinted_setup_beginning(v, operation, breaks)
                hint = began if v.is_hinted(operation, options) else hint
                setup_limits.append((options, worked, *_moment(v, operation, breaks, began)))
        if setup_limits:
            _add_attached_setup(v, operation, setup_limits, hint)


def _add_span(v: Variables, operation: int, options: list[int], breaks: list[Pair], pauses: bool) -> IntVar:
    """The operation starts in working time. Returns the working time at its start."""
    is_here = v.any_of(options)
    start, at_start = _moment(v, operation, breaks, v.incumbent.start[operation], in_working_time=True)
    v.model.add(v.start[operation] == start).only_enforce_if(is_here)
    if not (pauses or v.longest_setup):
        return at_start
    end, at_end = _moment(v, operation, breaks, v.incumbent.end[operation])
    if pauses:
        v.model.add(at_end == at_start + v.duration(options)).only_enforce_if(is_here)
        v.model.add(end == v.end(operation)).only_enforce_if(is_here)
    else:  # An end during a break counts as the end of that break.
        v.model.add(end >= v.start[operation] + v.duration(options)).only_enforce_if(is_here)
    for option in options:
        v.working_span[operation, v.structure.machine[option]] = at_start, at_end
    return at_start


def _add_attached_setup(
    v: Variables, operation: int, limits: Sequence[tuple[list[int], IntVar, IntVar, IntVar]], hint: int
) -> None:
    """Each limit holds some options, the working time at the start, and the `_moment` of the setup."""
    v.attach_setup(operation, [])
    setup, begins = v.attached_setup[operation], v.integer(v.horizon, hint)
    v.setup_begins[operation] = begins
    v.model.add(begins <= v.start[operation] - setup)
    for options, at_start, moment, at_moment in limits:
        v.model.add(at_moment == at_start - setup).only_enforce_if(v.any_of(options))
        v.model.add(begins <= moment).only_enforce_if(v.any_of(options))


def _hinted_setup_beginning(v: Variables, operation: int, breaks: list[Pair]) -> int:
    start = v.incumbent.start[operation]
    moment = start - v.incumbent.setup[operation]
    for begin, end in reversed(breaks):
        if moment < end <= start:
            moment -= end - begin
    return moment


def _moment(
    v: Variables, operation: int, breaks: list[Pair], hint: int, *, in_working_time: bool = False
) -> tuple[IntVar, IntVar]:
    """A moment that is not inside a break, and the working time from 0 until then.

    It may be the beginning of a break, unless it must be `in_working_time`.
    """
    passed = [(begin, end) for begin, end in breaks if hint > begin - in_working_time]
    hint = max([hint, *(end for _, end in passed)])
    most = int(v.latest_ends[v.structure.order[operation]]) + 1
    moment, worked = v.integer(most, hint), v.integer(most, hint - sum(end - begin for begin, end in passed))
    literals, lost = [v.boolean(number < len(passed)) for number in range(len(breaks))], 0
    for is_past, (begin, end) in zip(literals, breaks, strict=True):
        v.model.add(moment >= end).only_enforce_if(is_past)
        v.model.add(moment <= begin - in_working_time).only_enforce_if(~is_past)
        v.model.add(worked >= begin - lost).only_enforce_if(is_past)
        v.model.add(worked <= begin - lost - in_working_time).only_enforce_if(~is_past)
        lost += end - begin
    v.model.add(moment == worked + LinearExpr.weighted_sum(literals, [end - begin for begin, end in breaks]))
    return moment, worked
