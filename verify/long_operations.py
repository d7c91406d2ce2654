"""The warning that a list of breaks, which stands for shifts, has ended before an operation found room."""

from itertools import pairwise

from ..problem import Instance, Time
from ..problem.phrases import listed
from .calendar import merged
from .runs import Runs, as_time


def past_the_last_break(instance: Instance, runs: Runs) -> tuple[str, ...]:
    """One warning for all the operations that are too long for every gap, and so run after the last break."""
    gaps: dict[str, tuple[Time, Time, Time]] = {}
    for machine in instance.machines:
        if machine.calendar is None and machine.break_rule == "avoid" and len(machine.breaks) > 1:
            breaks = merged((as_time(begins), as_time(ends)) for begins, ends in machine.breaks)
            if between := [later[0] - earlier[1] for earlier, later in pairwise(breaks)]:
                gaps[machine.id] = breaks[0][0], max(between), breaks[-1][0]
    late = []
    for run in runs if gaps else ():
        if run.machine.id in gaps and run.operation.fixed is None:
            first, longest, last = gaps[run.machine.id]
            ready = max(as_time(run.order.release_date), as_time(instance.now or 0))
            if ready < last < run.start and run.work > max(longest, first - ready):
                late.append(f"{run.id} on {run.machine.id}")
    if not late:
        return ()
    return (
        f"no gap between the listed breaks is long enough for {listed(late)}, so the schedule has "
        f"{'them' if late[1:] else 'it'} after the last break; if work may stop and go on, set on_break to "
        '"pause", and if the breaks repeat every week, use a calendar',
    )
