"""The key to a Gantt chart: its orders, and the marks that it really shows."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...problem import Instance
from ..layout.style import plot_text
from .layout import LABEL_SIZE, ChartLayout
from .marks import (
    ARRIVAL,
    ARRIVAL_SIZE,
    BREAK,
    CLOSED,
    CRITICAL,
    FAULT,
    HATCH_WIDTH,
    INITIAL_SETUP,
    INSTANT,
    LATE,
    NOW,
    OFF_SHIFT,
    PAUSE,
    PIN,
    PIN_SIZE,
    SETUP,
    TRIP,
    symbol_size,
    symbol_style,
)
from .style import DISTINCT_ORDERS, POINTS, order_look, text_width

_HANDLE, _TEXT_GAP, _COLUMN_GAP, _LINE = 2.0, 0.5, 1.3, 1.6  # in ems


class Key(NamedTuple):
    """One legend, in as many columns as fit."""

    entries: list[tuple[Any, str]]
    columns: int

    @property
    def height(self) -> float:
        """In inches."""
        return math.ceil(len(self.entries) / self.columns) * _LINE * LABEL_SIZE / POINTS + 0.04

    def draw(self, figure: Figure, corner: tuple[float, float]) -> None:
        """Draw it with its upper left corner at a fraction of the figure."""
        # matplotlib fills a legend by columns, and people read it by rows.
        entries = [entry for column in range(self.columns) for entry in self.entries[column :: self.columns]]
        figure.legend(
            *zip(*entries, strict=True),
            loc="upper left",
            bbox_to_anchor=corner,
            ncols=self.columns,
            fontsize=LABEL_SIZE,
            handlelength=_HANDLE,
            handleheight=1.1,
            handletextpad=_TEXT_GAP,
            columnspacing=_COLUMN_GAP,
            labelspacing=_LINE - 1.15,
            borderpad=0,
            borderaxespad=0,
        )


def make_keys(instance: Instance, meanings: Mapping[str, str], layout: ChartLayout) -> list[Key]:
    """The key to the orders, and below it the key to the marks."""
    handles = _handles()
    groups = _orders(instance), [(handles[name], text) for name, text in meanings.items()]
    return [Key(entries, _columns(entries, layout.panel_width)) for entries in groups if entries]


def _columns(entries: Sequence[tuple[Any, str]], room: float) -> int:
    beside = (_HANDLE + _TEXT_GAP + _COLUMN_GAP) * LABEL_SIZE / POINTS
    widths = [text_width(label, LABEL_SIZE) + beside for _, label in entries]
    if sum(widths) <= room:
        return len(entries)
    lines = math.ceil(len(entries) / max(1, int(room / max(widths))))
    return math.ceil(len(entries) / lines)


def _orders(instance: Instance) -> list[tuple[Any, str]]:
    count = len(instance.orders)
    if count > DISTINCT_ORDERS:
        return [(_swatch(0), f"{count:,} orders; colours and symbols repeat")]
    return [(_swatch(number), plot_text(order.id, 24)) for number, order in enumerate(instance.orders)]


def _swatch(number: int) -> Any:
    look = order_look(number)
    patch = Patch(facecolor=look.colour, edgecolor="#333333", linewidth=0.4)
    return (patch, _marker(symbol_style(look), symbol_size(look))) if look.symbol else patch


def _handles() -> dict[str, Any]:
    """By the names of the shapes."""
    return {
        "setups": Patch(**SETUP, hatch_linewidth=HATCH_WIDTH),
        "initial-setups": Patch(**INITIAL_SETUP, hatch_linewidth=HATCH_WIDTH),
        "breaks": Patch(**BREAK, hatch_linewidth=HATCH_WIDTH),
        "closed": Patch(**CLOSED),
        "off-shift": Patch(**OFF_SHIFT),
        "pauses": (_swatch(0), Patch(**PAUSE)),
        "now": Line2D([], [], **NOW),
        "fixed": _marker(PIN, PIN_SIZE),
        "late": _strip(),
        "critical": Patch(**CRITICAL),
        "moves": _marker(ARRIVAL, ARRIVAL_SIZE),
        "transfers": Line2D([], [], **TRIP),
        "instants": _marker(INSTANT, 6),
        "violation-marks": Patch(**FAULT),
    }


def _strip() -> Line2D:
    return Line2D([], [], color=LATE["facecolor"], linewidth=3, solid_capstyle="butt")


def _marker(style: dict[str, Any], size: float) -> Line2D:
    return Line2D(
        [],
        [],
        linestyle="none",
        marker=style["marker"],
        markersize=size,
        markerfacecolor=style.get("facecolor", "white"),
        markeredgecolor=style["edgecolor"],
        markeredgewidth=style["linewidth"],
    )
