"""Making a table fit a width: by breaking its headers, then its text, and last the table itself."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rich.cells import cell_len, chop_cells

_TEXT_WIDTHS = (60, 45, 32, 24, 18, 14)


@dataclass(frozen=True)
class TextColumn:
    """The header and each cell are lists of lines."""

    head: list[str]
    cells: list[list[str]]
    bold: list[bool]
    right: bool

    @cached_property
    def width(self) -> int:
        return max(cell_len(line) for cell in (self.head, *self.cells) for line in cell)


def fit(columns: Sequence[TextColumn], keys: int, width: int, gap: float) -> list[list[TextColumn]]:
    """Panels no wider than `width`, with `gap` between columns. Each repeats the first `keys` columns."""
    if _width(columns, gap) <= width:
        return [list(columns)]
    longest = max(1, int(width / (keys + 1) - gap))
    for text_width in _TEXT_WIDTHS:
        narrowed = [_narrowed(column, text_width, longest) for column in columns]
        if _width(narrowed, gap) <= width:
            return [narrowed]
    narrowed = [_narrowed(column, longest, longest) for column in columns]
    panels = _panels(narrowed, keys, width, gap)
    # The least width that takes no more panels evens them out, so that no column ends up alone.
    while width > 1 and len(tighter := _panels(narrowed, keys, width - 1, gap)) == len(panels):
        panels, width = tighter, width - 1
    return panels


def wrap(text: str, width: int) -> list[str]:
    """Lines of at most `width` cells of a terminal, broken between words where that is possible."""
    if cell_len(text) <= width:
        return [text]
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    return [part for line in lines for part in chop_cells(line, width)] or [""]


def _narrowed(column: TextColumn, text_width: int, longest_word: int) -> TextColumn:
    """Text breaks at `text_width`, but a word only past `longest_word`. The header follows the cells."""

    def broken(text: str, width: int) -> list[str]:
        word = max(map(cell_len, text.split()), default=1)
        return wrap(text, max(width, min(word, longest_word)))

    cells = [broken(cell[0], text_width) for cell in column.cells]
    filled = max((cell_len(line) for cell in cells for line in cell), default=0)
    return replace(column, head=broken(column.head[0], filled), cells=cells)


def _panels(columns: Sequence[TextColumn], keys: int, width: int, gap: float) -> list[list[TextColumn]]:
    panels = [list(columns[:keys])]
    for column in columns[keys:]:
        if len(panels[-1]) > keys and _width([*panels[-1], column], gap) > width:
            panels.append(list(columns[:keys]))
        panels[-1].append(column)
    return panels


def _width(columns: Sequence[TextColumn], gap: float) -> float:
    return sum(column.width + gap for column in columns) - gap
