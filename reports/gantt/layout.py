"""Where things go on a Gantt chart. Lengths are in inches; a machine's row is one unit of its axes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...problem import InputError, Instance
from ...problem.clock import Clock
from ..layout.style import plot_text
from .axis import TimeAxis
from .breaks import ChartBreaks, Span
from .panels import Panel
from .style import text_width

LABEL_SIZE = 8
MARGIN = 0.15
_PLANT_GAP = 0.4
_ROW_HEIGHT, _SNUG_ROW_HEIGHT, _SNUG_FROM = 0.36, 0.26, 30
_TALLEST = 36.0
_NARROWEST, _WIDEST, _WIDTH_PER_BAR = 9.0, 26.0, 0.9
_LONGEST_NAME = 20

Window = tuple[float | None, float | None]
"""The first and the last time to show, where they are given."""


class Group(NamedTuple):
    """A plant, or the workers, and the middles of its first and last rows."""

    name: str
    first: float
    last: float


@dataclass(frozen=True)
class ChartLayout:
    """What all panels of a chart have in common."""

    rows: dict[str, float]
    worker_rows: dict[str, float]
    groups: list[Group]
    row_height: float
    width: float
    left: float
    machine_width: float
    axis: TimeAxis
    breaks: ChartBreaks
    now: float | None

    @property
    def times(self) -> Span:
        return self.axis.times

    @property
    def row_span(self) -> tuple[float, float]:
        """The lower and the upper edge of a panel, in rows."""
        return self.groups[-1].last + 0.5 + _PLANT_GAP / 2, -0.5 - _PLANT_GAP / 2

    @property
    def panel_width(self) -> float:
        return self.width - self.left - 2 * MARGIN

    @property
    def panel_height(self) -> float:
        return (self.row_span[0] - self.row_span[1]) * self.row_height

    def inches(self, time: float) -> float:
        """How far a time lies from the panel's left edge."""
        return float(self.axis.share(time)) * self.panel_width

    def time(self, inches: float) -> float:
        """The inverse of `inches`."""
        return float(self.axis.time(inches / self.panel_width))

    def name(self, text: str) -> str:
        """A machine's or a plant's label, short enough to leave most of the width to the bars."""
        return _name(text, self.width)


def make_layout(
    instance: Instance, panels: Sequence[Panel], width: float | None, window: Window
) -> ChartLayout:
    """Rows for the machines, plant by plant, and for the workers, at a size that keeps the bars apart."""
    rows, groups = _rows(instance)
    first = groups[-1].last + 1 + 2 * _PLANT_GAP
    worker_rows = {worker.id: first + place for place, worker in enumerate(instance.workers)}
    groups += [Group("Workers", first, first + len(worker_rows) - 1)] if worker_rows else []
    now = float(instance.now) if instance.now else None
    times = _times(panels, now or 0, window)
    if width is None:
        shown = (
            [bar for bar in panel.bars if bar.end >= times[0] and bar.start <= times[1]] for panel in panels
        )
        crowds = (Counter(bar.row.machine for bar in bars).values() for bars in shown)
        busiest = max((count for crowd in crowds for count in crowd), default=0)
        width = min(_WIDEST, max(_NARROWEST, 1 + _WIDTH_PER_BAR * busiest))
    all_rows = (groups[-1].last + 1) * len(panels)
    row_height = min(_ROW_HEIGHT if all_rows < _SNUG_FROM else _SNUG_ROW_HEIGHT, _TALLEST / all_rows)
    machine_width = (
        max(text_width(_name(machine, width), LABEL_SIZE) for machine in (*rows, *worker_rows)) + 0.1
    )
    plant_width = max(text_width(_name(group.name, width), LABEL_SIZE) for group in groups)
    # Plants are set in bold, which runs wider.
    left = MARGIN + machine_width + (1.15 * plant_width + 0.15 if plant_width else 0)
    breaks = ChartBreaks(instance, times, (bar for panel in panels for bar in panel.bars))
    axis = TimeAxis(times, breaks.closed, Clock.of(instance))
    return ChartLayout(rows, worker_rows, groups, row_height, width, left, machine_width, axis, breaks, now)


def _name(text: str, width: float) -> str:
    return plot_text(text, min(_LONGEST_NAME, math.floor(2 * width)))


def _rows(instance: Instance) -> tuple[dict[str, float], list[Group]]:
    plants: dict[str | None, list[str]] = {}
    for machine in instance.machines:
        plants.setdefault(machine.plant, []).append(machine.id)
    rows: dict[str, float] = {}
    groups = []
    for number, (plant, machines) in enumerate(plants.items()):
        first = len(rows) + number * _PLANT_GAP
        rows |= {machine: first + place for place, machine in enumerate(machines)}
        groups.append(Group(plant or "", first, rows[machines[-1]]))
    return rows, groups


def _times(panels: Sequence[Panel], now: float, window: Window) -> Span:
    """An edge that is not given leaves a margin beside the bars."""
    first = min([0.0, *(bar.start for panel in panels for bar in panel.bars)])
    last = max([now, *(bar.end for panel in panels for bar in panel.bars)])
    begin, end = window
    first, last = first if begin is None else begin, last if end is None else end
    if first >= last and window != (None, None):
        earlier = "the schedule's start" if begin is None else "--from"
        later = "the schedule's end" if end is None else "--to"
        raise InputError(f"nothing is left to draw, as {earlier} is not before {later}")
    span = last - first or 1.0
    return first - 0.006 * span if begin is None else begin, first + 1.012 * span if end is None else end
