"""A Gantt chart from top to bottom: the heading, a panel for each schedule, and the key."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import blended_transform_factory

from ...problem import Instance
from ...problem.clock import TimeWords
from ...problem.phrases import counted
from ..layout.style import INK, MUTED, plot_text
from .layout import LABEL_SIZE, MARGIN, ChartLayout, Window, make_layout
from .legend import make_keys
from .marks import draw_marks
from .panels import Panel
from .shapes import Shapes, make_shapes, meanings
from .style import POINTS, PURPLE, RED, ShownFigure, chart_style, text_width

_HEADING, _TITLE, _TICKS, _AXIS_LABEL, _LINE = 0.3, 0.26, 0.3, 0.2, 0.155  # heights in inches
_MOST_VIOLATIONS_LISTED, _MOST_LATE_LISTED = 6, 12


class Chart(NamedTuple):
    """A figure with what it shows. `figure.axes` holds the panels' axes, in their order."""

    figure: Figure
    heading: str
    panels: Sequence[Panel]
    layout: ChartLayout
    shapes: Sequence[Shapes]
    meanings: Mapping[str, str]


@chart_style()
def draw_chart(
    instance: Instance, panels: Sequence[Panel], heading: str, width: float | None, window: Window
) -> Chart:
    """The places are worked out in inches beforehand, so whether a label fits is known when it is drawn."""
    layout, words = make_layout(instance, panels, width, window), TimeWords.of(instance)
    shapes = [make_shapes(panel, layout) for panel in panels]
    marks = meanings(shapes, layout, words)
    keys = make_keys(instance, marks, layout)
    listings = [_wrapped(listing(*pair, words), layout) for pair in zip(panels, shapes, strict=True)]
    ticks = _TICKS + (0 if layout.axis.clock is None else _LINE)
    height = (
        2 * MARGIN
        + (_HEADING if heading else 0)
        + sum(_TITLE + layout.panel_height + ticks + _LINE * len(lines) for lines in listings)
        + _AXIS_LABEL
        + sum(key.height for key in keys)
    )
    figure = ShownFigure(figsize=(layout.width, height))
    level = height - MARGIN
    if heading:
        _write(figure, layout, level, heading, size=11, weight="bold")
        level -= _HEADING
    for panel, own, lines in zip(panels, shapes, listings, strict=True):
        _write(figure, layout, level - 0.04, panel.caption, size=9.5, color=RED if panel.faults else INK)
        level -= _TITLE
        for line, colour in lines:
            _write(figure, layout, level + 0.02, line, size=LABEL_SIZE, color=colour)
            level -= _LINE
        level -= layout.panel_height
        draw_marks(_add_axes(figure, layout, level), own, layout)
        level -= ticks
    name = "Time" if words.clock is None else f"Time 0 is {words.moment(0)}"
    figure.axes[-1].set_xlabel(name, size=LABEL_SIZE + 1, labelpad=2)
    level -= _AXIS_LABEL
    for key in keys:
        key.draw(figure, (layout.left / layout.width, level / height))
        level -= key.height
    return Chart(figure, heading, panels, layout, shapes, marks)


def _write(
    figure: Figure, layout: ChartLayout, level: float, text: str, *, size: float, **style: Any
) -> None:
    """One line that starts above the panels' left edge, cut to their width."""
    line, room = plot_text(text, 400), layout.panel_width / (1.15 if "weight" in style else 1)
    if (width := text_width(line, size)) > room:
        line = plot_text(line, int(len(line) * room / width))
    place = layout.left / layout.width, level / figure.get_figheight()
    figure.text(*place, line, size=size, va="top", **style)


def listing(panel: Panel, shapes: Shapes, words: TimeWords) -> list[tuple[str, str]]:
    """The first violations, the latest orders and what is not drawn, each with its colour."""
    faults = [plot_text(fault, 300) for fault in panel.faults[:_MOST_VIOLATIONS_LISTED]]
    if (rest := len(panel.faults) - len(faults)) > 0:
        faults.append(f"and {rest:,} more")
    return [
        *((fault, RED) for fault in faults),
        *([(_late_orders(panel, words), PURPLE)] if panel.late else []),
        *((f"{omission}; --from and --to choose a shorter time", MUTED) for omission in shapes.omissions),
    ]


def _wrapped(texts: Sequence[tuple[str, str]], layout: ChartLayout) -> list[tuple[str, str]]:
    letters = int(layout.panel_width * POINTS / (0.56 * LABEL_SIZE))
    wrapper = textwrap.TextWrapper(letters, subsequent_indent="    ", break_on_hyphens=False)
    return [(line, colour) for text, colour in texts for line in wrapper.wrap(text)]


def _late_orders(panel: Panel, words: TimeWords) -> str:
    listed = [
        f"{plot_text(order.id, 24)} by {words.length(order.tardiness)}"
        for order in panel.late[:_MOST_LATE_LISTED]
    ]
    if (rest := len(panel.late) - len(listed)) > 0:
        listed.append(f"and {rest:,} more")
    return f"{counted(len(panel.late), 'late order')}: {', '.join(listed)}"


def _add_axes(figure: Figure, layout: ChartLayout, level: float) -> Axes:
    width, height = figure.get_size_inches()
    place = layout.left / width, level / height, layout.panel_width / width, layout.panel_height / height
    axes = figure.add_axes(place, sharex=figure.axes[0] if figure.axes else None)
    if layout.breaks.closed:
        axes.set_xscale("function", functions=(layout.axis.share, layout.axis.time))
    axes.set(xlim=layout.times, ylim=layout.row_span, yticks=[])
    _add_ticks(axes, layout)
    axes.grid(axis="x")
    axes.spines["left"].set_visible(False)
    _label_rows(figure, axes, layout)
    return axes


def _add_ticks(axes: Axes, layout: ChartLayout) -> None:
    """The days stand in a line of their own, below the hours."""
    axes.tick_params(axis="x", which="both", labelsize=LABEL_SIZE, length=2.5, color=MUTED)
    if layout.axis.clock is None and not layout.breaks.closed:
        axes.xaxis.set_major_locator(MaxNLocator(max(3, int(layout.panel_width * 1.4)), steps=[1, 2, 5, 10]))
        return
    ticks = layout.axis.ticks(layout.panel_width)
    days, others = ({tick.time: tick.text for tick in ticks if tick.is_day == kind} for kind in (True, False))
    axes.set_xticks(list(others), list(others.values()), minor=bool(days))
    if days:
        axes.xaxis.remove_overlapping_locs = False
        axes.set_xticks(list(days), list(days.values()), ha="left", weight="bold")
        axes.tick_params(axis="x", which="major", pad=_LINE * POINTS + 3)


def _label_rows(figure: Figure, axes: Axes, layout: ChartLayout) -> None:
    """Name the machines, the workers and the plants, leaving out those for which the rows are too low."""
    inches_and_rows = blended_transform_factory(figure.dpi_scale_trans, axes.transData)
    style: dict[str, Any] = {"size": LABEL_SIZE, "ha": "right", "va": "center", "transform": inches_and_rows}
    rows_per_label = 1.15 * LABEL_SIZE / POINTS / layout.row_height
    for machine, row in [*layout.rows.items(), *layout.worker_rows.items()][:: math.ceil(rows_per_label)]:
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
