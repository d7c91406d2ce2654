"""The style of every figure, and its output. Nothing here uses pyplot or leaves a setting changed."""

import io
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ...formats.files.escape import terminal_text

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#F0E442")
INK, MUTED, GRID = "#1A1A1A", "#666666", "#E3E3E3"
FIGURE_FORMATS = ("png", "svg", "pdf")

_DASHES = ("solid", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "axes.titlesize": 10,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",  # text stays text, which a browser can search and show in any script
    "svg.hashsalt": "apsbench",
}
# matplotlib's settings belong to the process, so only one thread at a time may change them.
_drawing = threading.RLock()


@contextmanager
def figure_style() -> Iterator[None]:
    """Draw inside this, as a `with` block or as the decorator `@figure_style()`.

    The user's matplotlib settings are set aside, `$` starts no formula, and a missing glyph gives no warning.
    """
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    fonts = logging.getLogger("matplotlib.font_manager")
    with _drawing, mpl.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        level = fonts.level
        fonts.setLevel(logging.ERROR)
        try:
            yield
        finally:
            fonts.setLevel(level)


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, in inches, that lays itself out. Call it and draw on it inside `figure_style`."""
    return Figure(figsize=(width, height), layout="constrained")


@figure_style()
def fix_layout(figure: Figure) -> None:
    """Lay a finished figure out once, so that saving it does not do so again for each format."""
    ConstrainedLayoutEngine(w_pad=0.07, h_pad=0.05).execute(figure)
    figure.set_layout_engine(None)


def figure_bytes(figure: Figure, format: str, *, dpi: float = 200) -> bytes:
    """The figure as "png", "svg" or "pdf". The same drawing gives the same bytes."""
    file = io.BytesIO()
    with figure_style():
        figure.savefig(file, format=format, dpi=dpi, metadata=_NO_DATES[format])
    return file.getvalue()


def plot_text(text: str, longest: int = 60) -> str:
    """Users' text as a label on one line, cut in the middle if it is longer than `longest`.

    Give legends their handles and labels outright: matplotlib drops labels it finds that start with `_`.
    """
    shown = terminal_text(text)
    if len(shown) <= longest:
        return shown
    tail = (longest - 1) // 2
    return f"{shown[: longest - 1 - tail]}…{shown[len(shown) - tail :]}"


def line_style(number: int) -> dict[str, Any]:
    """A colour and dashes for the line of this number, distinct in grey print too; 35 differ."""
    colours = PALETTE[:-1]  # yellow is too pale for a line
    return {"color": colours[number % len(colours)], "linestyle": _DASHES[number % len(_DASHES)]}
