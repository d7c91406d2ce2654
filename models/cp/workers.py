"""Workers as CP-SAT constraints.

An operation has a literal for each machine and one for each worker. Only times that depend on the worker
give it more than one literal on a machine.
"""

from collections import defaultdict

from ortools.sat.python.cp_model import IntervalVar

from ...engine.timing import NONE
from .variables import Variables


def add_workers(v: Variables) -> None:
    """An operation holds one worker of its machine from start to end, and a worker does one at a time."""
    intervals: dict[int, list[IntervalVar]] = defaultdict(list)
    for operation in v.structure.operations if v.shop.worker_count else ():
        for worker, options in _choose_worker(v, operation).items():
            intervals[worker].append(v.interval(options, v.worked_by[operation][worker]))
    for of_worker in intervals.values():
        v.model.add_no_overlap(of_worker)


def _choose_worker(v: Variables, operation: int) -> dict[int, list[int]]:
    """Returns the options that are open to each worker."""
    s, hinted = v.structure, v.hinted_option[operation]
    staffed = [option for option in s.options[operation] if option in s.crews]
    options_of = defaultdict(list)
    for option in staffed:
        for worker in s.crews[option]:
            options_of[worker].append(option)
    if not staffed:
        return {}
    literals = {
        worker: v.boolean(hinted != NONE and v.shop.worker[hinted] == worker) for worker in options_of
    }
    v.worked_by[operation] = literals
    v.model.add_exactly_one([~v.any_of(staffed), *literals.values()])
    for option in staffed:
        v.model.add_bool_or(literals[worker] for worker in s.crews[option]).only_enforce_if(v.chosen[option])
    for worker, options in options_of.items():
        v.model.add_bool_or(v.chosen[option] for option in options).only_enforce_if(literals[worker])
    return options_of
