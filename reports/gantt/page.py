"""A Gantt chart as a page: the figure itself, under invisible boxes that show an operation's details."""

from typing import Any

from matplotlib.axes import Axes

from ...problem.times import time_text
from ..layout.page import render_template
from .figure import Chart
from .layout import ChartLayout
from .marks import bar_box
from .panels import Bar, Panel
from .style import POINTS

_LEAST_TARGET, _INSTANT_TARGET = 1.0, 8.0  # widths in points
_MOST_FAULTS = 2000


def chart_page(chart: Chart) -> str:
    """A page that needs no other file."""
    width, height = (inches * POINTS for inches in chart.figure.get_size_inches())
    panels = [
        _panel(panel, axes, chart.layout, width, height)
        for panel, axes in zip(chart.panels, chart.figure.axes, strict=True)
    ]
    title = chart.heading or "Gantt chart"
    return render_template(
        "gantt.html", title=title, figure=chart.figure, width=width, height=height, panels=panels
    )


def _panel(panel: Panel, axes: Axes, layout: ChartLayout, width: float, height: float) -> dict[str, Any]:
    share = axes.get_position()
    left, top, across, down = frame = [
        float(points)
        for points in (share.x0 * width, (1 - share.y1) * height, share.width * width, share.height * height)
    ]
    (first, last), (lowest, highest) = layout.times, layout.row_span
    per_time, per_row = across / (last - first), down / (lowest - highest)
    operations = []
    # Operations that take no time come last, so that their boxes lie on top of their neighbours'.
    for bar in sorted(panel.bars, key=lambda bar: bar.end == bar.start):
        box = bar_box(bar, layout)
        length = (box.right - box.left) * per_time
        target = max(length, _LEAST_TARGET) if length else _INSTANT_TARGET
        place = (
            left + (box.left - first) * per_time - (target - length) / 2,
            top + (box.top - highest) * per_row,
            target,
            (box.bottom - box.top) * per_row,
        )
        operations.append({"box": [round(number, 2) for number in place], **_details(bar)})
    return {
        "caption": panel.caption,
        "frame": frame,
        "operations": operations,
        "faults": panel.faults[:_MOST_FAULTS],
        "late": [[order.id, *map(time_text, order[1:])] for order in panel.late[:_MOST_FAULTS]],
        "more_late": max(0, len(panel.late) - _MOST_FAULTS),
        "unlisted": max(0, len(panel.faults) - _MOST_FAULTS),
    }


def _details(bar: Bar) -> dict[str, Any]:
    row = bar.row
    times = (row.start, row.end, row.end - row.start, row.setup)
    return {
        "id": row.operation,
        "order": row.order,
        "machine": row.machine,
        "plant": row.plant,
        "times": [time_text(time) for time in times],
        "feeders": row.feeders,
        "moved": bar.moved_from,
        "waits": row.waits_for,
        "critical": bar.critical,
        "fixed": bar.fixed,
        "family": bar.initial_family,
        "late": bar.late and f"by {time_text(bar.late.tardiness)}, due at {time_text(bar.late.due_date)}",
        "faults": bar.faults,
    }
