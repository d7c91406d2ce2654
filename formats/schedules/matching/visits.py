"""Which operation a row means if it gives only a job and a machine."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from itertools import islice, pairwise

from ....problem import Instance, Operation, Time
from ....problem.precedence import is_chain, topological_order
from .readings import ColumnReading
from .stated_times import DurationTable, StatedTimes

# Elimination takes more than linear time in the size of an order.
_MOST_TO_ELIMINATE = 100

Fits = Callable[[int, Operation], bool]
"""Whether a row's machine, and its length if it has one, are those of an operation."""


def operations_visited(
    instance: Instance, jobs: ColumnReading, machines: Sequence[str | None], stated: StatedTimes
) -> ColumnReading:
    """The operation of each row. Where that is ambiguous, the reading names the first such row."""
    moments = stated.moments()
    rows_of: dict[str | None, list[int]] = defaultdict(list)
    for row, job in enumerate(jobs.ids):
        rows_of[job].append(row)
    ids: list[str | None] = [None] * len(machines)
    ambiguous, notes = [], []
    known = DurationTable(instance)

    def fits(row: int, operation: Operation) -> bool:
        duration = known.of(operation.id, machines[row])
        return duration is not None and stated.allows(row, duration)

    for order in instance.orders:
        listed = rows_of[order.id]
        in_time = listed if moments is None else sorted(listed, key=moments.__getitem__)
        route = topological_order(order.operations)
        is_small = max(len(route), len(listed)) <= _MOST_TO_ELIMINATE
        found = _by_machine(route, in_time, machines)
        if found is None and is_chain(route):
            if moments is not None or stated.in_turn:
                found = _along_chain(route, listed, in_time, moments, fits)
            if found is None and moments is None and is_small:
                found = _by_rows_per_machine(route, listed, machines)
        if found is None and is_small:
            found = _by_elimination(route, listed, machines, fits)
        if listed and len(listed) != len(route):
            notes.append(f"the job {order.id} has {len(listed):,} rows for {len(route):,} operations")
            # That is infeasible whichever row is which, so there is nothing to ask.
            found = _first_fitting(route, in_time, fits) if found is None else found
        if found is None:
            ambiguous.append(listed[0])
            found = dict(zip(in_time, route, strict=False))
        for row, operation in found.items():
            ids[row] = operation.id
    return jobs._replace(ids=ids, ambiguous_row=min(ambiguous, default=None), notes=notes[:3])


def operations_in_turn(instance: Instance, jobs: ColumnReading) -> ColumnReading:
    """Each time that a job comes up, it means its next operation."""
    routes = {order.id: iter(topological_order(order.operations)) for order in instance.orders}
    found = [None if job is None else next(routes[job], None) for job in jobs.ids]
    return jobs._replace(ids=[None if operation is None else operation.id for operation in found])


def _by_machine(
    route: Sequence[Operation], rows: Sequence[int], machines: Sequence[str | None]
) -> dict[int, Operation] | None:
    """Match by machine alone. Operations that share a machine must have no other, and be in one chain."""
    visits: dict[str | None, list[Operation]] = defaultdict(list)
    for operation in route:
        for machine in operation.unit_times:
            visits[machine].append(operation)
    shared = [operation for visitors in visits.values() if len(visitors) > 1 for operation in visitors]
    if shared and not (is_chain(route) and all(len(operation.unit_times) == 1 for operation in shared)):
        return None
    found, unmatched = {}, []
    waiting = {machine: iter(visitors) for machine, visitors in visits.items()}
    taken = set()
    for row in rows:
        visitor = next(waiting.get(machines[row], iter(())), None)
        if visitor is None or visitor.id in taken:
            unmatched.append(row)
        else:
            found[row] = visitor
            taken.add(visitor.id)
    left = [operation for operation in route if operation.id not in taken]
    if len(unmatched) == len(left) == 1:  # It is on a wrong machine, and the verdict is to say so.
        found[unmatched[0]] = left[0]
    return found


def _along_chain(
    route: Sequence[Operation],
    listed: Sequence[int],
    in_time: Sequence[int],
    moments: Sequence[tuple[Time, ...]] | None,
    fits: Fits,
) -> dict[int, Operation] | None:
    """Match a chain to its rows by their times, or by their order in the file if only that order fits."""

    def all_fit(rows: Sequence[int]) -> bool:
        return all(map(fits, rows, route))

    together = not listed or listed[-1] - listed[0] < len(listed)
    if moments is None:
        return dict(zip(listed, route, strict=False)) if all_fit(listed) else None
    if together and listed != in_time and all_fit(listed):
        return None if all_fit(in_time) else dict(zip(listed, route, strict=False))
    tied = any(moments[one] == moments[other] for one, other in pairwise(in_time))
    return None if tied and not all_fit(in_time) else dict(zip(in_time, route, strict=False))


def _first_fitting(route: Sequence[Operation], rows: Sequence[int], fits: Fits) -> dict[int, Operation]:
    """Each row takes the first operation that is left and fits it, among the next few of the route."""
    left, found = deque(route), {}
    for row in rows:
        fitting = next((one for one in islice(left, _MOST_TO_ELIMINATE) if fits(row, one)), None)
        if fitting is not None:
            left.remove(fitting)
            found[row] = fitting
    return found


def _by_rows_per_machine(
    route: Sequence[Operation], rows: Sequence[int], machines: Sequence[str | None]
) -> dict[int, Operation] | None:
    """Match a chain to rows without times, if the number of rows on each machine leaves no choice."""
    places = Counter(machines[row] for row in rows)
    chosen: dict[str, str] = {}
    while len(chosen) < len(route):
        settled = len(chosen)
        for operation in route:
            left = [machine for machine in operation.unit_times if places[machine]]
            if operation.id not in chosen and len(left) == 1:
                chosen[operation.id] = left[0]
                places[left[0]] -= 1
        if len(chosen) == settled:
            return None
    rows_on: dict[str | None, list[int]] = defaultdict(list)
    for row in reversed(rows):
        rows_on[machines[row]].append(row)
    return {rows_on[chosen[operation.id]].pop(): operation for operation in route}


def _by_elimination(
    route: Sequence[Operation], rows: Sequence[int], machines: Sequence[str | None], fits: Fits
) -> dict[int, Operation] | None:
    """Repeatedly match a row that only one remaining operation fits. None if a row keeps a choice."""
    choices = {
        row: [operation for operation in route if fits(row, operation)]
        or [operation for operation in route if machines[row] in operation.unit_times]
        for row in rows
    }
    found = {}
    while (row := next((row for row, left in choices.items() if len(left) == 1), None)) is not None:
        found[row] = settled = choices.pop(row)[0]
        choices = {row: [one for one in left if one is not settled] for row, left in choices.items()}
    return None if any(choices.values()) else found
