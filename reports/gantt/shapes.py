"""What a panel shows, in times and rows. The figure and the page both draw these shapes, each by its name."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ...problem.clock import TimeWords
from .breaks import Span
from .layout import ChartLayout
from .panels import Bar, Panel

_BAR_HEIGHT, _BREAK_HEIGHT, _LATE_HEIGHT = 0.7, 0.94, 0.13
# More lines than this would hide the bars; each move keeps the mark at its arrival.
_MOST_MOVE_LINES = 16
_MOST_LOADS = 2000
# Pauses and shifts come again every week on every machine, so their number has to be bounded.
_MOST_REPEATED = 10_000
_MEANINGS = {
    "setups": "setup",
    "initial-setups": "initial setup",
    "breaks": "break",
    "closed": "no machine works (drawn narrow)",
    "off-shift": "no shift",
    "pauses": "pause",
    "now": "now",
    "fixed": "fixed",
    "late": "after its order's due date",
    "critical": "critical path",
    "moves": "from another plant",
    "transfers": "trip of a load",
    "instants": "takes no time",
    "violation-marks": "violation",
}

Point = tuple[float, float]


class Box(NamedTuple):
    """A bar's edges, in time and in rows."""

    left: float
    right: float
    top: float
    bottom: float

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def corners(self) -> list[Point]:
        left, right, top, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


class Shapes(NamedTuple):
    """All of it is cut to the chart's times. `behind` and `over` lie behind and over the bars."""

    bars: list[tuple[Bar, Box]]
    instants: list[tuple[Bar, Box]]
    behind: dict[str, list[Box]]
    over: dict[str, list[Box]]
    lines: dict[str, list[tuple[Point, Point]]]
    points: dict[str, list[Point]]
    omissions: list[str]
    """What was too much to draw."""


def make_shapes(panel: Panel, layout: ChartLayout) -> Shapes:
    """A break is taller than a bar, so it shows behind one that runs into it."""
    (first, last), (lowest, highest), breaks = layout.times, layout.row_span, layout.breaks
    omissions = ["shifts and pauses are not drawn over so long a time"] * breaks.omits_shifts

    def cut(box: Box, spans: Iterable[Span]) -> Iterator[Box]:
        shown = ((max(begins, first), min(ends, last)) for begins, ends in spans)
        return (Box(begins, ends, box.top, box.bottom) for begins, ends in shown if begins < ends)

    def bounded(boxes: Iterable[Box], what: str) -> list[Box]:
        if len(found := list(islice(boxes, _MOST_REPEATED + 1))) <= _MOST_REPEATED:
            return found
        omissions.append(f"the {what} are too many to draw")
        return []

    boxed = [(bar, _bar_box(bar, layout)) for bar in (*panel.bars, *panel.worker_bars)]
    bars = [(bar, part) for bar, box in boxed for part in cut(box, [bar.span])]
    instants = [(bar, box) for bar, box in boxed if first <= bar.start == bar.end <= last]
    on_machines = [(bar, box) for bar, box in boxed if not bar.on_worker]
    shown = [(bar, box) for bar, box in (*bars, *instants) if not bar.on_worker]
    whole = Box(first, last, highest, lowest)
    rows = {
        name: Box(0, 0, at - _BREAK_HEIGHT / 2, at + _BREAK_HEIGHT / 2) for name, at in layout.rows.items()
    }

    def setups(*, initial: bool) -> Iterator[Box]:
        for bar, box in on_machines:
            if bar.setup and (bar.initial_family is not None) == initial:
                yield from cut(box, breaks.setup(bar.row.machine, bar.start, bar.setup))

    off_shift = (part for name, row in rows.items() for part in cut(row, breaks.off_shift(name)))
    pauses = (part for bar, box in bars for part in cut(box, breaks.pauses(bar.row.machine, box[:2])))
    behind = {
        "past": [] if layout.now is None else list(cut(whole, [(first, layout.now)])),
        "closed": list(cut(whole, breaks.closed)),
        "off-shift": bounded(off_shift, "shifts"),
        "breaks": [part for name, row in rows.items() for part in cut(row, breaks.own[name])],
        "setups": list(setups(initial=False)),
        "initial-setups": list(setups(initial=True)),
    }
    over = {
        "pauses": bounded(pauses, "pauses"),
        "critical": [box for bar, box in shown if bar.critical and bar.end > bar.start],
        "late": list(_past_due_dates(shown, layout)),
    }
    points = {
        "fixed": [((box.left + box.right) / 2, box.top) for bar, box in shown if bar.fixed],
        "moves": [(box.left, box.middle) for bar, box in shown if bar.moved_from and bar.start >= first],
        # A bar may be too thin to see, and not every reader sees red.
        "violation-marks": [(box.left, box.top) for bar, box in shown if bar.faults],
    }
    lines = _lines(panel, layout, on_machines)
    if (count := len(lines["transfers"])) > _MOST_LOADS:
        omissions.append(f"only the first {_MOST_LOADS:,} of {count:,} loads are drawn")
        lines["transfers"] = sorted(lines["transfers"])[:_MOST_LOADS]
    return Shapes(bars, instants, behind, over, lines, points, omissions)


def meanings(every: Sequence[Shapes], layout: ChartLayout, words: TimeWords) -> dict[str, str]:
    """The key's words for the shapes that the panels really show, by name."""
    kinds = (kind for one in every for kind in (one.behind, one.over, one.lines, one.points))
    shown = {name for kind in kinds for name, shapes in kind.items() if shapes}
    shown |= {"instants" for one in every if one.instants}
    texts = _MEANINGS | {"now": f"now, {words.moment(layout.now or 0)}"}
    return {name: text for name, text in texts.items() if name in shown}


def _bar_box(bar: Bar, layout: ChartLayout) -> Box:
    """Operations that overlap in a row share its height, so that none hides another."""
    row = layout.worker_rows[bar.row.worker or ""] if bar.on_worker else layout.rows[bar.row.machine]
    height = _BAR_HEIGHT / bar.lanes
    top = row - _BAR_HEIGHT / 2 + bar.lane * height
    return Box(bar.start, bar.end, top, top + height)


def _past_due_dates(shown: Sequence[tuple[Bar, Box]], layout: ChartLayout) -> Iterator[Box]:
    """A strip under the work that a late order does after its due date."""
    for bar, box in shown:
        if bar.late is not None and (left := max(box.left, float(bar.late.due_date))) < box.right:
            top = layout.rows[bar.row.machine] + _BAR_HEIGHT / 2 + 0.02
            yield Box(left, box.right, top, top + _LATE_HEIGHT)


def _lines(
    panel: Panel, layout: ChartLayout, boxed: Sequence[tuple[Bar, Box]]
) -> dict[str, list[tuple[Point, Point]]]:
    """Only lines whose both ends lie within the chart's times."""
    (first, last), (lowest, highest) = layout.times, layout.row_span
    boxes = {bar.row.operation: box for bar, box in boxed}

    def upright(time: float | None) -> list[tuple[Point, Point]]:
        return [] if time is None else [((time, highest), (time, lowest))]

    trips = []
    for load in panel.loads:
        source, target = boxes[load.transfer.feeder], boxes[load.transfer.operation]
        leaves, reaches = (
            (source.bottom, target.top) if source.top < target.top else (source.top, target.bottom)
        )
        trips.append(((float(load.departure), leaves), (float(load.arrival), reaches)))
    moves = [
        ((boxes[feeder].right, boxes[feeder].middle), (box.left, box.middle))
        for bar, box in boxed
        for feeder in bar.moved_from
    ]
    lines = {
        "makespan": upright(max((bar.end for bar in panel.bars), default=None)),
        "now": upright(layout.now),
        "move-lines": moves if len(moves) <= _MOST_MOVE_LINES and not trips else [],
        "transfers": trips,
    }
    return {
        name: [line for line in kind if all(first <= time <= last for time, _ in line)]
        for name, kind in lines.items()
    }
