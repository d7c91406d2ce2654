"""Gantt charts of one schedule or several, as a figure or a file."""

import datetime
import os
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from ...formats.files.output import PathLike, check_output, write_file
from ...formats.schedules.dates import time_of
from ...problem import InputError, Instance, Number, Result, Schedule
from ...verify import DEFAULT_TOLERANCE
from ...verify.checker import schedule_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".html")
MAX_SCHEDULES = 50
_WIDTHS = (4, 60)
_MOST_PIXELS = 25e6

Drawable = Schedule | Result
Drawables = Drawable | Sequence[Drawable] | Mapping[str, Drawable]


def gantt(
    instance: Instance,
    schedules: Drawables,
    path: PathLike | None = None,
    *,
    title: str | None = None,
    width: float | None = None,
    critical_path: bool = True,
    moves: bool = True,
    tolerance: float = DEFAULT_TOLERANCE,
    transfers: bool = False,
    from_time: Number | str | datetime.date | None = None,
    to_time: Number | str | datetime.date | None = None,
) -> "Figure":
    """Draw a schedule or a result, a list of them, or a mapping from titles to them, on one time axis.

    Each is judged by the instance's rules, and what breaks them is red. `path` may end in .png, .svg, .pdf
    or .html. `width` is in inches, and by default grows with the schedule. `title` defaults to the
    instance's name and rules. `critical_path` and `moves` (between plants) turn those marks on or off, and
    `transfers` draws the trip of each load. `from_time` and `to_time` limit the axis. They may be dates if
    the instance has an origin and a time unit. A `to_time` without a time of day includes that whole day.
    """
    # These load matplotlib, which `import apsbench` must not wait for.
    from ..layout.style import figure_bytes
    from .figure import draw_chart
    from .page import chart_page
    from .panels import make_panel

    if width is not None and not (isinstance(width, Real) and _WIDTHS[0] <= width <= _WIDTHS[1]):
        raise InputError(f"the width must be from {_WIDTHS[0]} to {_WIDTHS[1]} inches, not {width!r}")
    if path is not None:
        check_chart_suffix(path)
        check_output(path)
    panels = [
        make_panel(
            instance,
            name,
            schedule,
            critical_path=critical_path,
            moves=moves,
            with_loads=transfers,
            tolerance=tolerance,
        )
        for name, schedule in _titled(schedules)
    ]
    heading = f"{instance.name} ({instance.rules})" if title is None else str(title)
    first = None if from_time is None else float(time_of(from_time, instance, "--from"))
    last = None if to_time is None else float(time_of(to_time, instance, "--to", whole_day=True))
    chart = draw_chart(instance, panels, heading, width, (first, last))
    if path is not None:
        suffix = Path(path).suffix.lower()
        area = chart.figure.get_figwidth() * chart.figure.get_figheight()
        dpi = min(200, int((_MOST_PIXELS / area) ** 0.5))
        write_file(
            path,
            chart_page(instance, chart)
            if suffix == ".html"
            else figure_bytes(chart.figure, suffix[1:], dpi=dpi),
        )
    return chart.figure


def check_chart_suffix(path: PathLike) -> None:
    """Refuse a name whose suffix is no format of a chart."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a chart, not {type(path).__name__}")
    if Path(path).suffix.lower() not in CHART_SUFFIXES:
        raise InputError(f"{path}: the name of a chart must end in one of {', '.join(CHART_SUFFIXES)}")


def _titled(schedules: Drawables) -> list[tuple[str, Schedule]]:
    if isinstance(schedules, Mapping):
        titled = [(str(name), entry) for name, entry in schedules.items()]
    elif isinstance(schedules, Sequence) and not isinstance(schedules, str):
        titled = [
            (entry.method if isinstance(entry, Result) else f"Schedule {number}", entry)
            for number, entry in enumerate(schedules, 1)
        ]
    else:
        titled = [(schedules.method if isinstance(schedules, Result) else "", schedules)]
    if not 1 <= len(titled) <= MAX_SCHEDULES:
        raise InputError(f"a chart shows from 1 to {MAX_SCHEDULES} schedules, not {len(titled)}")
    return [(name, schedule_of(entry)) for name, entry in titled]
