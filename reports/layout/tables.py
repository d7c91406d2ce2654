"""One DataFrame as terminal text, Markdown, CSV, LaTeX or HTML. Users' text stays text in each."""

import csv
import html
import io
import shutil
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd
from rich.cells import cell_len
from tabulate import tabulate

from ...formats.files.escape import csv_cell, latex_text, markdown_text, terminal_text
from ...formats.files.output import PathLike, write_file
from ...problem.times import time_text
from .fitting import TextColumn, fit, wrap

MISSING = "-"
SUFFIXES = (".md", ".csv", ".tex")
# What a page of the standard article class holds in \footnotesize, in digits and in lines.
_LATEX_WIDTH, _LATEX_LINES = 82, 42
_TERMINAL_GAP, _LATEX_GAP = 2, 1.45
_SHORT = 16  # letters; a page breaks no line in a column this narrow

Format = str | Callable[[Any], str]
Escape = Callable[[str], str]


@dataclass(frozen=True, eq=False)
class ReportTable:
    """A DataFrame as it is shown; its index is not. Strings are never read as numbers.

    `formats` gives a column a format such as ".2f", or a function; CSV keeps the plain values.
    A table that is too wide is cut into panels, and each repeats the first `keys` columns.
    `bold` holds the (row number, column name) of cells to stress. `right` names columns of strings
    that are aligned like numbers. `values` takes the place of the frame in CSV, for a frame whose cells
    carry marks that a program would have to strip.
    """

    frame: pd.DataFrame
    caption: str = ""
    notes: Sequence[str] = ()
    formats: Mapping[str, Format] = field(default_factory=dict)
    keys: int = 1
    bold: frozenset[tuple[int, str]] = frozenset()
    right: Sequence[str] = ()
    values: pd.DataFrame | None = None

    def terminal(self, width: int | None = None) -> str:
        """Lines no wider than `width`, by default the terminal's. Users' text breaks none."""
        width = width or _terminal_width()
        parts = [paragraph(self.caption, width)] if self.caption else []
        parts += map(_terminal_panel, fit(self._columns(terminal_text), self.keys, width, _TERMINAL_GAP))
        if self.notes:
            parts.append("\n".join(paragraph(note, width) for note in self.notes))
        return "\n\n".join(parts)

    def markdown(self) -> str:
        """A pipe table between its caption and its notes."""
        columns = self._columns(markdown_text)
        rows = _rows(columns, lambda cell, bold: f"**{cell[0]}**" if bold else cell[0])
        caption = [f"**{markdown_text(self.caption)}**"] if self.caption else []
        body = _tabulated(rows, [column.head[0] for column in columns], columns, "pipe")
        return "\n\n".join([*caption, body, *map(markdown_text, self.notes)]) + "\n"

    def csv(self) -> str:
        """The header and the unrounded values, and nothing else."""
        frame = self.frame if self.values is None else self.values
        rows = frame.astype(object).itertuples(index=False, name=None)
        return "".join(map(_csv_line, [map(str, frame.columns), *rows]))

    def latex(self, label: str = "") -> str:
        """`table` environments to \\input, as many as it takes to fit a page. They need only booktabs.

        With a `label`, which must be a plain word, \\ref{tab:LABEL} gives the table's number.
        """
        panels = fit(self._columns(_as_set), self.keys, _LATEX_WIDTH, _LATEX_GAP)
        blocks = [block for panel in panels for block in _latex_tabulars(panel)]
        caption, notes = latex_text(self.caption), " ".join(map(latex_text, self.notes))
        lines = [r"% Needs \usepackage{booktabs}."]
        for number, block in enumerate(blocks):
            lines += [r"\begin{table}[htbp]", r"\centering"]
            if caption and number:
                lines.append(rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}")
            elif caption:
                lines.append(rf"\caption{{{caption}}}" + (rf"\label{{tab:{label}}}" if label else ""))
            lines += [r"\smallskip\footnotesize\setlength{\tabcolsep}{3pt}", block]
            if notes and number == len(blocks) - 1:
                lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {notes}}}")
            lines.append(r"\end{table}")
            if number % 8 == 7:  # LaTeX can hold only so many floats back
                lines.append(r"\clearpage")
        return "\n".join(lines) + "\n"

    def html(self) -> str:
        """A <table> element without the caption and the notes, which the page sets around it."""
        columns = self._columns(lambda text: html.escape(terminal_text(text)))
        rows = _rows(columns, lambda cell, bold: f"<strong>{cell[0]}</strong>" if bold else cell[0])

        classes = [' class="number"' if c.right else ' class="short"' * (c.width <= _SHORT) for c in columns]

        def row(tag: str, cells: Sequence[str]) -> str:
            inner = "".join(f"<{tag}{c}>{cell}</{tag}>" for c, cell in zip(classes, cells, strict=True))
            return f"<tr>{inner}</tr>\n"

        head, body = row("th", [c.head[0] for c in columns]), "".join(row("td", cells) for cells in rows)
        return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table>"

    def _columns(self, escape: Escape) -> list[TextColumn]:
        columns = []
        for label, series in self.frame.items():
            name, values = str(label), series.tolist()
            present = [value for value in values if not pd.isna(value)]
            right = name in self.right or all(isinstance(value, Real | Decimal) for value in present)
            form = self.formats.get(name)
            cells = [[MISSING if pd.isna(value) else escape(_shown(value, form))] for value in values]
            bold = [(row, name) in self.bold for row in range(len(values))]
            columns.append(TextColumn([escape(name)], cells, bold, right))
        return columns


def paragraph(text: str, width: int | None = None) -> str:
    """Text in lines no wider than `width`, by default the terminal's."""
    return "\n".join(wrap(terminal_text(text), width or _terminal_width()))


def write_table(table: ReportTable, folder: PathLike, stem: str) -> list[Path]:
    """Write `stem`.md, .csv and .tex into a folder that exists, and return their paths."""
    paths = [Path(folder) / f"{stem}{suffix}" for suffix in SUFFIXES]
    for path, text in zip(paths, (table.markdown(), table.csv(), table.latex(stem)), strict=True):
        write_file(path, text)
    return paths


def _terminal_panel(panel: Sequence[TextColumn]) -> str:
    # The header goes in as rows, since tabulate would give each of its own two more blanks.
    height = max(len(column.head) for column in panel)
    head = [_widened([*[""] * (height - len(c.head)), *c.head, "-" * c.width]).split("\n") for c in panel]
    rows = [*zip(*head, strict=True), *_rows(panel, lambda cell, _: _widened(cell))]
    return _tabulated(rows, [], panel, "plain").replace("\0", "")


def _widened(lines: list[str]) -> str:
    """tabulate counts characters, so each one that is two cells wide gets a filler for the time being."""
    return "\n".join(line + "\0" * (cell_len(line) - len(line)) for line in lines)


def _terminal_width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def _shown(value: Any, form: Format | None) -> str:
    if isinstance(value, str):
        return value
    if form is not None:
        return format(value, form) if isinstance(form, str) else form(value)
    return _plain(round(value, 6) if isinstance(value, float) else value)


def _plain(value: Any) -> str:
    finite = isinstance(value, Decimal | float) and abs(float(value)) < 1e18
    return time_text(value) if finite else str(value)


def _csv_line(values: Iterable[Any]) -> str:
    """Older Pythons quote a carriage return only if the writer's lines end with one."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_csv_value, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _csv_value(value: Any) -> str:
    if isinstance(value, str):
        return csv_cell(value)
    return "" if pd.isna(value) else _plain(value)


def _rows(columns: Sequence[TextColumn], show: Callable[[list[str], bool], str]) -> list[tuple[str, ...]]:
    return list(zip(*(map(show, column.cells, column.bold) for column in columns), strict=True))


def _tabulated(
    rows: Sequence[Sequence[str]], head: list[str], columns: Sequence[TextColumn], form: str
) -> str:
    align = ["right" if column.right else "left" for column in columns] if rows else None
    return tabulate(rows, head, tablefmt=form, colalign=align, disable_numparse=True)


def _as_set(text: str) -> str:
    """The text at the length LaTeX gives it, which spells out the letters that its fonts lack."""
    letters = unicodedata.normalize("NFC", terminal_text(text))
    return "".join(f"[U+{ord(each):04X}]" if "U+" in latex_text(each) else each for each in letters)


def _latex_tabulars(panel: Sequence[TextColumn]) -> list[str]:
    """The rows in runs that each fit a page."""
    runs: list[list[str]] = [[]]
    height = 0
    for row in range(len(panel[0].cells)):
        lines = max(len(column.cells[row]) for column in panel)
        if runs[-1] and height + lines > _LATEX_LINES:
            runs.append([])
            height = 0
        height += lines
        runs[-1].append(_latex_row([_latex_cell(c.cells[row], c.right, "t", c.bold[row]) for c in panel]))
    opening = rf"\begin{{tabular}}{{@{{}}{''.join('r' if c.right else 'l' for c in panel)}@{{}}}}"
    head = _latex_row([_latex_cell(column.head, column.right, "b", False) for column in panel])
    return [
        "\n".join([opening, r"\toprule", head, r"\midrule", *run, r"\bottomrule", r"\end{tabular}"])
        for run in runs
    ]


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex_cell(lines: list[str], right: bool, anchor: str, bold: bool) -> str:
    text = r" \\ ".join(map(latex_text, lines))
    if len(lines) > 1:
        text = rf"\begin{{tabular}}[{anchor}]{{@{{}}{'r' if right else 'l'}@{{}}}}{text}\end{{tabular}}"
    return rf"\textbf{{{text}}}" if bold else text
