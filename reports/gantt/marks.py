"""One schedule's bars and marks. Each kind is one collection, so that 10,000 operations draw quickly."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.path import Path

from ..layout.style import INK, MUTED, plot_text
from .layout import ChartLayout
from .panels import Bar, Panel
from .style import POINTS, PURPLE, RED, Look, order_look, text_width

SETUP: dict[str, Any] = {"facecolor": "white", "edgecolor": MUTED, "hatch": "///////", "linewidth": 0.3}
INITIAL_SETUP: dict[str, Any] = SETUP | {"hatch": "xxxxxx"}
BREAK: dict[str, Any] = {"facecolor": "#5F5F5F", "edgecolor": "white", "hatch": "....", "linewidth": 0}
PAST: dict[str, Any] = {"facecolor": "#F0EEE6", "linewidth": 0}
NOW: dict[str, Any] = {"color": INK, "linewidth": 1.1, "linestyle": "-."}
LATE: dict[str, Any] = {"facecolor": PURPLE, "linewidth": 0}
PIN: dict[str, Any] = {"marker": "v", "facecolor": INK, "edgecolor": "white", "linewidth": 0.5}
CRITICAL: dict[str, Any] = {"facecolor": "none", "edgecolor": "black", "linewidth": 1.7}
FAULT: dict[str, Any] = {"facecolor": RED, "edgecolor": "#70000B", "linewidth": 0.8}
# A notch that lies inside the bar, where it hides no setup.
_NOTCH = Path([(0, -1), (1.3, 0), (0, 1), (0, -1)], closed=True)
ARRIVAL: dict[str, Any] = {"marker": _NOTCH, "facecolor": "white", "edgecolor": INK, "linewidth": 0.7}
INSTANT: dict[str, Any] = {"marker": "D", "edgecolor": INK, "linewidth": 0.6}
FAULT_MARK: dict[str, Any] = {"marker": "X", "facecolor": RED, "edgecolor": "white", "linewidth": 0.6}
HATCH_WIDTH, ARRIVAL_SIZE, PIN_SIZE = 0.5, 8.5, 6.5

_BAR_HEIGHT, _BREAK_HEIGHT, _LATE_HEIGHT = 0.7, 0.94, 0.13
_LABEL_SIZES = (8, 6.5)
_SYMBOL_ROOM, _PADDING = 0.12, 0.06
# More lines than this would hide the bars; each move keeps the mark at its arrival.
_MOST_MOVE_LINES = 16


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
    def corners(self) -> list[tuple[float, float]]:
        left, right, top, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


def bar_box(bar: Bar, layout: ChartLayout) -> Box:
    """Operations that overlap on a machine share the height of its row, so that none hides another."""
    height = _BAR_HEIGHT / bar.lanes
    top = layout.rows[bar.row.machine] - _BAR_HEIGHT / 2 + bar.lane * height
    return Box(bar.start, bar.end, top, top + height)


def draw_marks(axes: Axes, panel: Panel, layout: ChartLayout) -> None:
    """Draw a schedule on axes whose limits are the layout's."""
    boxed = [(bar, bar_box(bar, layout)) for bar in panel.bars]
    lasting = [(bar, box) for bar, box in boxed if bar.end > bar.start]
    widths = sorted((box.right - box.left) / layout.time_per_inch for _, box in lasting) or [1.0]
    # Lines and markers shrink with the bars, or they would be all there is to see.
    scale = max(0.25, min(1.0, widths[len(widths) // 2] / 0.3, layout.row_height / 0.25))

    _dates(axes, layout)
    for name, style, is_initial in (("setups", SETUP, False), ("initial-setups", INITIAL_SETUP, True)):
        set_up = (
            (bar, box) for bar, box in boxed if bar.setup and (bar.initial_family is not None) == is_initial
        )
        _hatched(
            axes,
            name,
            (box._replace(left=box.left - bar.setup, right=box.left) for bar, box in set_up),
            style,
        )
    colours = [order_look(bar.order_number).colour for bar, _ in lasting]
    plain = {"facecolor": colours, "edgecolor": "#333333", "linewidth": 0.4 * scale}
    _rectangles(axes, "operations", (box for _, box in lasting), plain)
    _rectangles(axes, "violations", (box for bar, box in lasting if bar.faults), FAULT)
    outline = CRITICAL | {"linewidth": CRITICAL["linewidth"] * max(scale, 0.6)}
    _rectangles(axes, "critical", (box for bar, box in lasting if bar.critical), outline)

    _rectangles(axes, "late", _past_due_dates(lasting, layout), LATE)
    pins = [((box.left + box.right) / 2, box.top) for bar, box in boxed if bar.fixed]
    _markers(axes, "fixed", pins, PIN_SIZE * max(scale, 0.4), PIN)

    crossed = _moves(axes, boxed, scale)
    _instants(axes, [(bar, box) for bar, box in boxed if bar.end == bar.start], scale)
    # A bar may be too thin to see, and not every reader sees red.
    corners = [(box.left, box.top) for bar, box in boxed if bar.faults]
    _markers(axes, "violation-marks", corners, 9 * max(scale, 0.7), FAULT_MARK)
    _symbols_and_labels(axes, lasting, layout, crossed or layout.now is not None)


def _rectangles(axes: Axes, name: str, boxes: Iterable[Box], style: dict[str, Any]) -> None:
    if corners := [box.corners for box in boxes]:
        axes.add_collection(PolyCollection(corners, label=name, zorder=2, **style), autolim=False)


def _hatched(axes: Axes, name: str, boxes: Iterable[Box], style: dict[str, Any], level: float = 2) -> None:
    """All in one path, since the hatching is rendered anew for each."""
    if corners := [box.corners for box in boxes]:
        path = Path.make_compound_path_from_polys(np.array(corners))
        collection = PathCollection([path], label=name, zorder=level, hatch_linewidth=HATCH_WIDTH, **style)
        axes.add_collection(collection, autolim=False)


def _dates(axes: Axes, layout: ChartLayout) -> None:
    """A break is taller than a bar, so it shows behind one that runs into it."""
    rows, half = layout.rows, _BREAK_HEIGHT / 2
    breaks = (Box(begins, ends, rows[on] - half, rows[on] + half) for on, begins, ends in layout.breaks)
    _hatched(axes, "breaks", breaks, BREAK, level=1.5)
    if layout.now is not None:
        axes.axvspan(layout.times[0], layout.now, zorder=0, **PAST)
        axes.axvline(layout.now, label="now", zorder=3, **NOW)


def _past_due_dates(lasting: Sequence[tuple[Bar, Box]], layout: ChartLayout) -> Iterator[Box]:
    """A strip under the work that a late order does after its due date."""
    for bar, box in lasting:
        if bar.late is not None and bar.row.end > bar.late.due_date:
            top = layout.rows[bar.row.machine] + _BAR_HEIGHT / 2 + 0.02
            yield Box(max(box.left, float(bar.late.due_date)), box.right, top, top + _LATE_HEIGHT)


def _markers(
    axes: Axes, name: str, points: Sequence[tuple[float, float]], size: float, style: dict[str, Any]
) -> None:
    if points:
        times, rows = zip(*points, strict=True)
        axes.scatter(times, rows, s=size**2, label=name, zorder=5, clip_on=False, **style)


def _moves(axes: Axes, boxed: Sequence[tuple[Bar, Box]], scale: float) -> bool:
    """Returns whether lines were drawn."""
    arrivals = [(box.left, box.middle) for bar, box in boxed if bar.moved_from]
    _markers(axes, "moves", arrivals, ARRIVAL_SIZE * scale, ARRIVAL | {"linewidth": 0.7 * scale})
    boxes = {bar.row.operation: box for bar, box in boxed}
    moves = [(boxes[feeder], box) for bar, box in boxed for feeder in bar.moved_from]
    if not 0 < len(moves) <= _MOST_MOVE_LINES:
        return False
    ends = [[(source.right, source.middle), (target.left, target.middle)] for source, target in moves]
    lines = LineCollection(ends, label="move-lines", color=INK, linewidth=0.7, linestyle="--", zorder=3)
    axes.add_collection(lines, autolim=False)
    return True


def _instants(axes: Axes, instants: Sequence[tuple[Bar, Box]], scale: float) -> None:
    style = INSTANT | {
        "facecolor": [RED if bar.faults else order_look(bar.order_number).colour for bar, _ in instants],
        "linewidth": [CRITICAL["linewidth"] if bar.critical else INSTANT["linewidth"] for bar, _ in instants],
    }
    _markers(axes, "instants", [(box.left, box.middle) for _, box in instants], 7 * max(scale, 0.6), style)


def _symbols_and_labels(
    axes: Axes, lasting: Sequence[tuple[Bar, Box]], layout: ChartLayout, crossed: bool
) -> None:
    """Write into each bar what fits: first its order's symbol, then its id, backed if lines may cross it."""
    symbols: dict[Look, list[tuple[float, float]]] = defaultdict(list)
    inch = layout.time_per_inch
    for bar, box in lasting:
        height = (box.bottom - box.top) * layout.row_height * POINTS
        if height < min(_LABEL_SIZES):
            continue
        look = order_look(bar.order_number)
        look = look._replace(colour=RED, ink="white") if bar.faults else look
        left = box.left + (_PADDING * inch if bar.moved_from else 0)
        if look.symbol and box.right - left >= _SYMBOL_ROOM * inch:
            symbols[look].append((left + _SYMBOL_ROOM * inch * 0.55, box.middle))
            left += (_SYMBOL_ROOM - _PADDING / 2) * inch
        label, room = plot_text(bar.row.operation), (box.right - left) / inch - _PADDING
        fitting = (size for size in _LABEL_SIZES if size <= height and text_width(label, size) <= room)
        if size := next(fitting, None):
            middle = (left + box.right) / 2, box.middle
            text = axes.text(*middle, label, size=size, color=look.ink, ha="center", va="center_baseline")
            text.set_zorder(4)
            if crossed and height > 1.6 * size:
                text.set_bbox({"facecolor": look.colour, "linewidth": 0, "pad": 0.4})
    for look, points in symbols.items():
        _markers(axes, "symbols", points, symbol_size(look), symbol_style(look))


def symbol_size(look: Look) -> float:
    """In points. A star looks smaller than the other shapes."""
    return 7 if look.symbol == "*" else 4.8


def symbol_style(look: Look) -> dict[str, Any]:
    """The keywords that draw an order's symbol."""
    return {"marker": look.symbol, "facecolor": look.ink, "edgecolor": "none", "linewidth": 0}
