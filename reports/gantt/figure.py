"""A Gantt chart from top to bottom: the heading, a panel for each schedule, and the key."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import blended_transform_factory

from ...problem import Instance
from ...problem.phrases import counted
from ...problem.times import time_text
from ..layout.style import INK, MUTED, plot_text
from .layout import LABEL_SIZE, MARGIN, ChartLayout, make_layout
from .legend import make_keys
from .marks import draw_marks
from .panels import Panel
from .style import POINTS, PURPLE, RED, ShownFigure, chart_style, text_width

_HEADING, _TITLE, _TICKS, _AXIS_LABEL, _LINE = 0.3, 0.26, 0.3, 0.2, 0.155  # heights in inches
_MOST_VIOLATIONS_LISTED, _MOST_LATE_LISTED = 6, 12


class Chart(NamedTuple):
    """A figure with what it shows. `figure.axes` holds the panels' axes, in their order."""

    figure: Figure
    heading: str
    panels: Sequence[Panel]
    layout: ChartLayout


@chart_style()
def draw_chart(instance: Instance, panels: Sequence[Panel], heading: str, width: float | None) -> Chart:
    """The places are worked out in inches beforehand, so whether a label fits is known when it is drawn."""
    layout = make_layout(instance, panels, width)
    keys = make_keys(instance, panels, layout)
    listings = [_listing(panel, layout) for panel in panels]
    height = (
        2 * MARGIN
        + (_HEADING if heading else 0)
        + sum(_TITLE + layout.panel_height + _TICKS + _LINE * len(lines) for lines in listings)
        + _AXIS_LABEL
        + sum(key.height for key in keys)
    )
    figure = ShownFigure(figsize=(layout.width, height))
    level = height - MARGIN
    if heading:
        _write(figure, layout, level, heading, size=11, weight="bold")
        level -= _HEADING
    for panel, lines in zip(panels, listings, strict=True):
        _write(figure, layout, level - 0.04, panel.caption, size=9.5, color=RED if panel.faults else INK)
        level -= _TITLE
        for line, colour in lines:
            _write(figure, layout, level + 0.02, line, size=LABEL_SIZE, color=colour)
            level -= _LINE
        level -= layout.panel_height
        draw_marks(_add_axes(figure, layout, level, panel), panel, layout)
        level -= _TICKS
    figure.axes[-1].set_xlabel("Time", size=LABEL_SIZE + 1, labelpad=2)
    level -= _AXIS_LABEL
    for key in keys:
        key.draw(figure, (layout.left / layout.width, level / height))
        level -= key.height
    return Chart(figure, heading, panels, layout)


def _write(
    figure: Figure, layout: ChartLayout, level: float, text: str, *, size: float, **style: Any
) -> None:
    """One line that starts above the panels' left edge, cut to their width."""
    line, room = plot_text(text, 400), layout.panel_width / (1.15 if "weight" in style else 1)
    if (width := text_width(line, size)) > room:
        line = plot_text(line, int(len(line) * room / width))
    place = layout.left / layout.width, level / figure.get_figheight()
    figure.text(*place, line, size=size, va="top", **style)


def _listing(panel: Panel, layout: ChartLayout) -> list[tuple[str, str]]:
    """The first violations and the latest orders, as lines that fit, each with its colour."""
    letters = int(layout.panel_width * POINTS / (0.56 * LABEL_SIZE))
    lines = [
        line
        for fault in panel.faults[:_MOST_VIOLATIONS_LISTED]
        for line in textwrap.wrap(plot_text(fault, 300), letters, subsequent_indent="    ")
    ]
    rest = len(panel.faults) - _MOST_VIOLATIONS_LISTED
    lines += [f"and {rest:,} more"] if rest > 0 else []
    late = textwrap.wrap(_late_orders(panel), letters, subsequent_indent="    ", break_on_hyphens=False)
    return [*((line, RED) for line in lines), *((line, PURPLE) for line in late)]


def _late_orders(panel: Panel) -> str:
    listed = [
        f"{plot_text(order.id, 24)} by {time_text(order.tardiness)}"
        for order in panel.late[:_MOST_LATE_LISTED]
    ]
    if (rest := len(panel.late) - len(listed)) > 0:
        listed.append(f"and {rest:,} more")
    return f"{counted(len(panel.late), 'late order')}: {', '.join(listed)}" if listed else ""


def _add_axes(figure: Figure, layout: ChartLayout, level: float, panel: Panel) -> Axes:
    width, height = figure.get_size_inches()
    place = layout.left / width, level / height, layout.panel_width / width, layout.panel_height / height
    axes = figure.add_axes(place, sharex=figure.axes[0] if figure.axes else None)
    axes.set(xlim=layout.times, ylim=layout.row_span, yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(max(3, int(layout.panel_width * 1.4)), steps=[1, 2, 5, 10]))
    axes.tick_params(axis="x", labelsize=LABEL_SIZE, length=2.5, color=MUTED)
    axes.grid(axis="x")
    axes.spines["left"].set_visible(False)
    _label_rows(figure, axes, layout)
    if panel.bars:
        axes.axvline(max(bar.end for bar in panel.bars), color=MUTED, linewidth=0.8, linestyle=":", zorder=1)
    return axes


def _label_rows(figure: Figure, axes: Axes, layout: ChartLayout) -> None:
    """Name the machines and the plants, leaving out those for which the rows are too low."""
    inches_and_rows = blended_transform_factory(figure.dpi_scale_trans, axes.transData)
    style: dict[str, Any] = {"size": LABEL_SIZE, "ha": "right", "va": "center", "transform": inches_and_rows}
    rows_per_label = 1.15 * LABEL_SIZE / POINTS / layout.row_height
    for machine, row in list(layout.rows.items())[:: math.ceil(rows_per_label)]:
        axes.text(layout.left - 0.05, row, layout.name(machine), **style)
    if len(layout.groups) == 1 and not layout.groups[0].name:
        return
    edge, free_from = layout.left - layout.machine_width - 0.04, -math.inf
    for group in layout.groups:
        if (middle := (group.first + group.last) / 2) >= free_from:
            axes.text(edge - 0.06, middle, layout.name(group.name), weight="bold", **style)
            free_from = middle + rows_per_label
    tops, bottoms = [g.first - 0.4 for g in layout.groups], [g.last + 0.4 for g in layout.groups]
    axes.vlines([edge] * len(tops), tops, bottoms, MUTED, lw=1, transform=inches_and_rows, clip_on=False)
    borders = [(above + below) / 2 for above, below in zip(bottoms, tops[1:], strict=False)]
    axes.hlines(borders, *layout.times, "#AAAAAA", linewidth=0.6, zorder=1)
