"""Where things go on a Gantt chart. Lengths are in inches; a machine's row is one unit of its axes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...problem import Instance
from ..layout.style import plot_text
from .panels import Panel
from .style import text_width

LABEL_SIZE = 8
MARGIN = 0.15
_PLANT_GAP = 0.4
_ROW_HEIGHT, _SNUG_ROW_HEIGHT, _SNUG_FROM = 0.36, 0.26, 30
_TALLEST = 36.0
_NARROWEST, _WIDEST, _WIDTH_PER_BAR = 9.0, 26.0, 0.9
_LONGEST_NAME = 20


class Group(NamedTuple):
    """A plant and the middles of its first and last rows."""

    name: str
    first: float
    last: float


@dataclass(frozen=True)
class ChartLayout:
    """What all panels of a chart have in common."""

    rows: dict[str, float]
    groups: list[Group]
    row_height: float
    width: float
    left: float
    machine_width: float
    times: tuple[float, float]
    breaks: list[tuple[str, float, float]]
    """Each machine's breaks, as far as they lie within the times."""
    now: float | None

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

    @property
    def time_per_inch(self) -> float:
        return (self.times[1] - self.times[0]) / self.panel_width

    def name(self, text: str) -> str:
        """A machine's or a plant's label, short enough to leave most of the width to the bars."""
        return _name(text, self.width)


def make_layout(instance: Instance, panels: Sequence[Panel], width: float | None) -> ChartLayout:
    """Rows for the machines, plant by plant, and a size at which the bars can be told apart."""
    rows, groups = _rows(instance)
    if width is None:
        crowds = (Counter(bar.row.machine for bar in panel.bars).values() for panel in panels)
        busiest = max((count for crowd in crowds for count in crowd), default=0)
        width = min(_WIDEST, max(_NARROWEST, 1 + _WIDTH_PER_BAR * busiest))
    all_rows = (groups[-1].last + 1) * len(panels)
    row_height = min(_ROW_HEIGHT if all_rows < _SNUG_FROM else _SNUG_ROW_HEIGHT, _TALLEST / all_rows)
    machine_width = max(text_width(_name(machine, width), LABEL_SIZE) for machine in rows) + 0.1
    plant_width = max(text_width(_name(group.name, width), LABEL_SIZE) for group in groups)
    # Plants are set in bold, which runs wider.
    left = MARGIN + machine_width + (1.15 * plant_width + 0.15 if plant_width else 0)
    now = float(instance.now) if instance.now else None
    times = _times(panels, now or 0)
    breaks = [
        (machine.id, float(begins), float(min(ends, times[1])))
        for machine in instance.machines
        for begins, ends in machine.breaks
        if begins < min(ends, times[1])
    ]
    return ChartLayout(rows, groups, row_height, width, left, machine_width, times, breaks, now)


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


def _times(panels: Sequence[Panel], now: float) -> tuple[float, float]:
    first = min([0.0, *(bar.start for panel in panels for bar in panel.bars)])
    last = max([now, *(bar.end for panel in panels for bar in panel.bars)])
    span = last - first or 1.0
    return first - 0.006 * span, first + 1.012 * span
