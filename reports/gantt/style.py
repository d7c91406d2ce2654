"""What the Gantt chart and the paper's figures share: the look of each order, and text that must fit."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path
from rich.cells import cell_len

from ..layout.style import INK, PALETTE, figure_bytes, figure_style

RED, PURPLE = "#E00016", "#A3119B"
# Red means a violation and black the critical path, so the palette's vermilion and black give way to a
# grey and an indigo. Each colour comes with the ink that can be read on it.
_COLOURS = (
    (PALETTE[4], INK),
    (PALETTE[1], INK),
    (PALETTE[2], "white"),
    (PALETTE[7], INK),
    (PALETTE[0], "white"),
    (PALETTE[3], INK),
    ("#DDDDDD", INK),
    ("#4B3A9E", "white"),
)
_SYMBOLS = ("", "o", "^", "s", "*", "d", "P", "v")
DISTINCT_ORDERS = len(_COLOURS) * len(_SYMBOLS)
POINTS = 72
# For the scripts that matplotlib's own font lacks: what Linux, macOS and Windows usually have.
_WIDER_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("Noto Sans Devanagari", "Noto Sans Thai", "Arial Unicode MS"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),
)


class Look(NamedTuple):
    """An order's colour, the ink for what is drawn on it, and a marker once the colours have run out."""

    colour: str
    ink: str
    symbol: str


@contextmanager
def chart_style() -> Iterator[None]:
    """Like `figure_style`, but a letter that the font lacks is taken from another installed font."""
    installed = {font.name for font in fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed), "sans-serif"]
    with figure_style(), mpl.rc_context({"font.family": families}):
        yield


def order_look(number: int) -> Look:
    """The look of the instance's order of this number, from 0. It repeats after `DISTINCT_ORDERS`."""
    rounds, place = divmod(number, len(_COLOURS))
    return Look(*_COLOURS[place], _SYMBOLS[rounds % len(_SYMBOLS)])


def text_width(text: str, size: float) -> float:
    """The width in inches of one line of text of this size in points."""
    return sum(map(_letter_width, text)) * size / POINTS


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    """In ems. Adding letters up ignores kerning, and is a hundred times quicker than laying a line out."""
    if cell_len(letter) == 2:
        return 1.0
    font = FontProperties(size=1)
    framed, frame = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return max(0.0, framed - frame)


class ShownFigure(Figure):
    """A figure that a notebook shows, although it was not made through pyplot."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", dpi=100)
