"""One schedule's bars and marks. Each kind is one collection, so that 10,000 operations draw quickly."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.path import Path

from ..layout.style import INK, MUTED, plot_text
from .layout import ChartLayout
from .panels import Bar
from .shapes import Box, Shapes
from .style import POINTS, PURPLE, RED, Look, text_width

SETUP: dict[str, Any] = {"facecolor": "white", "edgecolor": MUTED, "hatch": "///////", "linewidth": 0.3}
INITIAL_SETUP: dict[str, Any] = SETUP | {"hatch": "xxxxxx"}
BREAK: dict[str, Any] = {"facecolor": "#5F5F5F", "edgecolor": "white", "hatch": "....", "linewidth": 0}
PAST: dict[str, Any] = {"facecolor": "#F0EEE6", "linewidth": 0}
CLOSED: dict[str, Any] = {"facecolor": "#E9EDF2", "linewidth": 0}
OFF_SHIFT: dict[str, Any] = {"facecolor": "#D5DBE3", "linewidth": 0}
PAUSE: dict[str, Any] = {"facecolor": "white", "alpha": 0.72, "linewidth": 0}
TRIP: dict[str, Any] = {"color": INK, "linewidth": 0.6}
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

_LINES: dict[str, dict[str, Any]] = {
    "makespan": {"color": MUTED, "linewidth": 0.8, "linestyle": ":", "zorder": 1},
    "move-lines": {"color": INK, "linewidth": 0.7, "linestyle": "--", "zorder": 3},
    "transfers": TRIP | {"zorder": 3},
}
_LABEL_SIZES = (8, 6.5)
_SYMBOL_ROOM, _PADDING = 0.12, 0.06


def draw_marks(axes: Axes, shapes: Shapes, layout: ChartLayout) -> None:
    """Draw a schedule on axes whose limits are the layout's."""
    bars, instants, behind, over, lines, points, _ = shapes
    widths = sorted(layout.inches(box.right) - layout.inches(box.left) for _, box in bars) or [1.0]
    # Lines and markers shrink with the bars, or they would be all there is to see.
    scale = max(0.25, min(1.0, widths[len(widths) // 2] / 0.3, layout.row_height / 0.25))

    for name, style in (("past", PAST), ("closed", CLOSED), ("off-shift", OFF_SHIFT)):
        _in_one_path(axes, name, behind[name], style, level=0)
    for name, style in (("breaks", BREAK), ("setups", SETUP), ("initial-setups", INITIAL_SETUP)):
        _in_one_path(axes, name, behind[name], style, level=1.5)
    for name, on_worker in (("operations", False), ("workers", True)):
        own = [(bar, box) for bar, box in bars if bar.on_worker == on_worker]
        plain = {"facecolor": [bar.look.colour for bar, _ in own], "edgecolor": "#333333"}
        _rectangles(axes, name, (box for _, box in own), plain | {"linewidth": 0.4 * scale})
    _rectangles(axes, "violations", (box for bar, box in bars if bar.faults), FAULT)
    _in_one_path(axes, "pauses", over["pauses"], PAUSE, level=2)
    outline = CRITICAL | {"linewidth": CRITICAL["linewidth"] * max(scale, 0.6)}
    _rectangles(axes, "critical", over["critical"], outline)
    _rectangles(axes, "late", over["late"], LATE)

    for name, style in _LINES.items():
        if lines[name]:
            axes.add_collection(LineCollection(lines[name], label=name, **style), autolim=False)
    for (time, _), _ in lines["now"]:
        axes.axvline(time, label="now", zorder=3, **NOW)
    _markers(axes, "arrivals", [end for _, end in lines["transfers"]], 2.5, {"color": INK, "linewidth": 0})
    _markers(axes, "fixed", points["fixed"], PIN_SIZE * max(scale, 0.4), PIN)
    _markers(axes, "moves", points["moves"], ARRIVAL_SIZE * scale, ARRIVAL | {"linewidth": 0.7 * scale})
    _instants(axes, instants, scale)
    _markers(axes, "violation-marks", points["violation-marks"], 9 * max(scale, 0.7), FAULT_MARK)
    crossed = any((lines["move-lines"], lines["transfers"], lines["now"], over["pauses"]))
    _symbols_and_labels(axes, bars, layout, crossed)


def _rectangles(axes: Axes, name: str, boxes: Iterable[Box], style: dict[str, Any]) -> None:
    if corners := [box.corners for box in boxes]:
        axes.add_collection(PolyCollection(corners, label=name, zorder=2, **style), autolim=False)


def _in_one_path(axes: Axes, name: str, boxes: Iterable[Box], style: dict[str, Any], level: float) -> None:
    """A hatching is rendered anew for each path, and a file lists the style of each."""
    if corners := [box.corners for box in boxes]:
        path = Path.make_compound_path_from_polys(np.array(corners))
        collection = PathCollection([path], label=name, zorder=level, hatch_linewidth=HATCH_WIDTH, **style)
        axes.add_collection(collection, autolim=False)


def _markers(
    axes: Axes, name: str, points: Sequence[tuple[float, float]], size: float, style: dict[str, Any]
) -> None:
    if points:
        times, rows = zip(*points, strict=True)
        axes.scatter(times, rows, s=size**2, label=name, zorder=5, clip_on=False, **style)


def _instants(axes: Axes, instants: Sequence[tuple[Bar, Box]], scale: float) -> None:
    style = INSTANT | {
        "facecolor": [bar.look.colour for bar, _ in instants],
        "linewidth": [CRITICAL["linewidth"] if bar.critical else INSTANT["linewidth"] for bar, _ in instants],
    }
    _markers(axes, "instants", [(box.left, box.middle) for _, box in instants], 7 * max(scale, 0.6), style)


def _symbols_and_labels(
    axes: Axes, lasting: Sequence[tuple[Bar, Box]], layout: ChartLayout, crossed: bool
) -> None:
    """Write into each bar what fits: first its order's symbol, then its id, backed if lines may cross it."""
    symbols: dict[Look, list[tuple[float, float]]] = defaultdict(list)
    for bar, box in lasting:
        height = (box.bottom - box.top) * layout.row_height * POINTS
        if height < min(_LABEL_SIZES):
            continue
        look, right = bar.look, layout.inches(box.right)
        left = layout.inches(box.left) + (_PADDING if bar.moved_from else 0)
        if look.symbol and right - left >= _SYMBOL_ROOM:
            symbols[look].append((layout.time(left + _SYMBOL_ROOM * 0.55), box.middle))
            left += _SYMBOL_ROOM - _PADDING / 2
        fitting = (
            (label, size)
            for label in map(plot_text, bar.labels)
            for size in _LABEL_SIZES
            if size <= height and text_width(label, size) <= right - left - _PADDING
        )
        for label, size in islice(fitting, 1):
            middle = layout.time((left + right) / 2), box.middle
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
