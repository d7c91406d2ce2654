"""What a Gantt chart says about one schedule, all of it taken from the verifier."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ...problem import Instance, LateOrder, LimitError, Schedule
from ...problem.clock import TimeWords
from ...problem.phrases import counted
from ...problem.times import time_text
from ...verify import Verdict, check
from ...verify.trace import TracedOperation, trace
from ..transfers import Load, loads, transfers
from .style import RED, Look, order_look

_MOST_LANES = 4
_MOST_TRIPS = 500_000
_FARTHEST = 10**300  # An axis is laid out in floats, with room to spare.


class Bar(NamedTuple):
    """One operation. Its times are floats, for drawing; `row` has the exact ones."""

    row: TracedOperation
    order_number: int
    start: float
    end: float
    setup: float
    critical: bool
    moved_from: tuple[str, ...]
    """Its feeders in other plants."""
    faults: tuple[int, ...]
    """Places in the panel's `faults`."""
    lane: int
    lanes: int
    fixed: bool
    initial_family: str | None
    """What its machine is set up for at first, if it is that machine's first operation."""
    late: LateOrder | None
    """Its order, if that is late."""
    on_worker: bool = False
    """Whether it stands in the row of its worker, and not in that of its machine."""

    @property
    def span(self) -> tuple[float, float]:
        return self.start, self.end

    @property
    def look(self) -> Look:
        look = order_look(self.order_number)
        return look._replace(colour=RED, ink="white") if self.faults else look

    @property
    def labels(self) -> tuple[str, ...]:
        """What to write into it. The first that fits is taken."""
        operation, machine = self.row.operation, self.row.machine
        if self.on_worker:
            return f"{operation} · {machine}", machine
        return (operation,) if self.row.worker is None else (f"{operation} · {self.row.worker}", operation)


class Panel(NamedTuple):
    """One schedule: a line that sums it up, its operations, its violations in words, and its late orders."""

    caption: str
    bars: Sequence[Bar]
    faults: Sequence[str]
    late: Sequence[LateOrder]
    """The latest first."""
    worker_bars: Sequence[Bar]
    routes: Mapping[str, str]
    loads: Sequence[Load]


def make_panel(
    instance: Instance,
    title: str,
    schedule: Schedule,
    *,
    critical_path: bool,
    moves: bool,
    with_loads: bool,
    tolerance: float,
) -> Panel:
    """An infeasible or incomplete schedule has a bar for all that can be placed, but no critical path."""
    verdict = check(instance, schedule, tolerance=tolerance)
    rows = trace(instance, schedule)
    for row in rows:
        if not -_FARTHEST < row.start < _FARTHEST:
            raise LimitError(f"{title or 'the schedule'}: {row.operation} starts too far from 0 to be drawn")
    order_numbers = {order.id: number for number, order in enumerate(instance.orders)}
    plants = {row.operation: row.plant for row in rows}
    faults = defaultdict(list)
    for number, violation in enumerate(verdict.violations):
        for operation in violation.operations:
            faults[operation].append(number)
    lanes = _lanes([row for row in rows if row.operation in faults], lambda row: row.machine)
    fixed = {operation.id for operation in instance.operations if operation.fixed is not None}
    families = {machine.id: machine.initial_family for machine in instance.machines}
    # A plan that deadlocks has no makespan, and is not late either.
    late = {} if verdict.makespan is None else {order.id: order for order in verdict.late_orders}
    bars = [
        Bar(
            row,
            order_numbers[row.order],
            float(row.start),
            float(row.end),
            float(row.setup),
            critical_path and verdict.feasible and row.critical,
            tuple(feeder for feeder in row.feeders if moves and plants[feeder] != row.plant),
            tuple(faults.get(row.operation, ())),
            *lanes.get(row.operation, (0, 1)),
            row.operation in fixed,
            families.pop(row.machine, None),
            late.get(row.order),
        )
        for row in rows
    ]
    latest_first = sorted(late.values(), key=lambda order: -order.tardiness)
    return Panel(
        _caption(title, verdict, TimeWords.of(instance)),
        bars,
        list(map(str, verdict.violations)),
        latest_first,
        _worker_bars(instance, bars),
        verdict.routes,
        _loads(instance, schedule) if with_loads else (),
    )


def _worker_bars(instance: Instance, bars: Sequence[Bar]) -> list[Bar]:
    known = {worker.id for worker in instance.workers}
    staffed = {bar.row.operation: bar for bar in bars if bar.row.worker in known}
    lanes = _lanes([bar.row for bar in staffed.values() if bar.faults], lambda row: row.worker)
    return [
        bar._replace(on_worker=True, lane=lane, lanes=count, moved_from=())
        for name, bar in staffed.items()
        for lane, count in [lanes.get(name, (0, 1))]
    ]


def _loads(instance: Instance, schedule: Schedule) -> list[Load]:
    if (trips := sum(transfer.trips for transfer in transfers(instance, schedule))) > _MOST_TRIPS:
        raise LimitError(f"--transfers: {trips:,} loads are past the limit of {_MOST_TRIPS:,} for a chart")
    return loads(instance, schedule)


def _caption(title: str, verdict: Verdict, words: TimeWords) -> str:
    facts = [] if verdict.makespan is None else [f"makespan {words.makespan(verdict.makespan)}"]
    if verdict.objective != "makespan" and verdict.value is not None:
        facts.insert(0, f"{verdict.objective} {time_text(verdict.value)}")
    if count := len(verdict.violations):
        facts.insert(0, f"infeasible, {counted(count, 'violation')}")
    if verdict.feasible_under:
        facts.append(f"feasible under {verdict.feasible_under[0]}")
    summary = "; ".join(facts)
    return f"{title}: {summary}" if title else summary[0].upper() + summary[1:]


def _lanes(
    rows: Sequence[TracedOperation], owner: Callable[[TracedOperation], object]
) -> dict[str, tuple[int, int]]:
    """For operations listed by start: the lane of each, and how many its pile of overlaps needs."""
    piles: list[dict[str, int]] = []
    latest: dict[object, tuple[dict[str, int], list[float]]] = {}
    for row in rows:
        if row.end == row.start:
            continue
        if owner(row) not in latest or float(row.start) >= max(latest[owner(row)][1]):
            piles.append({})
            latest[owner(row)] = piles[-1], []
        pile, ends = latest[owner(row)]
        if len(ends) < _MOST_LANES and all(end > float(row.start) for end in ends):
            ends.append(float(row.start))
        lane = pile[row.operation] = ends.index(min(ends))
        ends[lane] = max(ends[lane], float(row.end))
    return {
        operation: (lane, count)
        for pile in piles
        for count in [max(pile.values()) + 1]
        for operation, lane in pile.items()
    }
