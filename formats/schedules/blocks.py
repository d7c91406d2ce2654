"""A block of cells without a known header: a matrix of starts, or lists of jobs."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...problem import LimitError
from ...problem.limits import MAX_OPERATIONS
from ..files.sheet import Sheet
from ..files.table import HEADER_WITHIN, has_no_value, is_blank
from ..files.table_numbers import is_number, only_counts
from ..files.table_text import text_lines
from .matching.ids import Ids, cell_text
from .matching.labels import JOB_WORDS, MACHINE_WORDS, STEP_WORDS, label_in, numbers_in, usual_words
from .remarks import MAKESPAN_KEYS

_NumberedCells = tuple[int, Sequence[object]]

# A job need not visit every machine.
_MOST_CELLS = 5 * MAX_OPERATIONS
_TITLE_ROWS = 10
_SUMMARIES = (*MAKESPAN_KEYS, "total", "sum")
_ROW_LABEL = re.compile(r"\s*([^\W\d][^:,;\t|]{0,40}?)\s*:(.*)")
_CELL_AMONG_SPACES = re.compile(r"[^\W\d]+ \d+(?![\d.])|[^\s,]+")
_BRACKETS_AND_QUOTES = str.maketrans("", "", '[]()"')


class CellBlock(NamedTuple):
    """Rows of numbers or of jobs, with the labels that stand to their left and above them."""

    rows: list[list[object]]
    numbers: Sequence[int]
    unit: str
    row_labels: list[object] | None = None
    above: Sequence[object] = ()
    """The row directly above, which may be a header or a title."""


def text_rows(text: str) -> Iterator[_NumberedCells]:
    """The cells of each line, whatever separates them."""
    for number, line in enumerate(text_lines(text), 1):
        if line.lstrip().startswith("#"):
            continue
        line = line.rstrip("\r\n").translate(_BRACKETS_AND_QUOTES).replace("->", " ").replace("→", " ")
        label, rest = match.groups() if (match := _ROW_LABEL.fullmatch(line)) else (None, line)
        delimiter = next((one for one in ";\t|" if one in rest.strip(" \t;|")), None)
        if delimiter is None and "," in rest and not re.search(r"\d +\d", rest):
            delimiter = ","
        cells = (
            [cell.strip() for cell in rest.strip(" |").split(delimiter)]
            if delimiter
            else _CELL_AMONG_SPACES.findall(rest)
        )
        yield number, cells if label is None else [label, *cells]


def block_of(rows: Iterable[_NumberedCells], unit: str) -> CellBlock | None:
    """The rows from the first to the last that holds only values after its first cell."""
    body: list[_NumberedCells] = []
    above: Sequence[object] = ()
    cells = passed = 0
    for number, row in _under_jobs_and_machines(rows):
        row = _trimmed(row)
        if passed > HEADER_WITHIN:
            return None
        if _holds_values(row):
            if (cells := cells + len(row)) > _MOST_CELLS:
                raise LimitError(f"{unit} {number}: this is past the limit of {MAX_OPERATIONS:,} operations")
            body.append((number, row))
        elif row:
            passed += 1
            above = above if body or all(set(str(cell)) <= set("-:=+ ") for cell in row) else row
    if not body:
        return None
    # A sheet may leave its first columns empty.
    margin = min(next(place for place, cell in enumerate(row) if not is_blank(cell)) for _, row in body)
    values = [list(row[margin:]) for _, row in body]
    numbers = [number for number, _ in body]
    above = [cell for cell in above if not is_blank(cell)]
    labelled = [not _is_value(row[0]) or (_is_job(row[0]) and not all(map(_is_job, row))) for row in values]
    if all(labelled[1:]) and labelled[-1]:
        return CellBlock([row[1:] for row in values], numbers, unit, [row[0] for row in values], above)
    return CellBlock(values, numbers, unit, None, above)


def _under_jobs_and_machines(rows: Iterable[_NumberedCells]) -> Iterator[_NumberedCells]:
    """Below a header such as `job,M1,M2,remarks`, only the columns of the job and of the machines."""
    kept: list[int] = []
    for position, (number, row) in enumerate(rows):
        if not kept and position < _TITLE_ROWS:
            words = [label_in(cell).words for cell in row]
            jobs = [place for place, one in enumerate(words) if len(one) == 1 and one[0] in JOB_WORDS]
            machines = [place for place, one in enumerate(words) if len(one) == 2 and one[0] in MACHINE_WORDS]
            kept = [*jobs, *machines] if len(jobs) == 1 and len(machines) > 1 else []
        yield number, [row[place] if place < len(row) else None for place in kept] if kept else row


def _trimmed(row: Sequence[object]) -> Sequence[object]:
    end = len(row)
    while end and is_blank(row[end - 1]):
        end -= 1
    return row[:end]


def _holds_values(row: Sequence[object]) -> bool:
    filled = [cell for cell in row if not has_no_value(cell)]
    if not filled or "".join(label_in(filled[0]).words) in _SUMMARIES:
        return False
    return _is_value(filled[-1]) and all(map(_is_value, islice(filled, 1, None)))


def _is_value(cell: object) -> bool:
    return is_number(cell) or has_no_value(cell) or _is_job(cell)


def _is_job(cell: object) -> bool:
    """Whether a cell is the label of a job or an operation, such as `J1`, `J1-2` or `O12`."""
    words = label_in(cell).words if isinstance(cell, str) else ()
    return len(words) in (2, 3) and (words[0] in JOB_WORDS or words[0] in STEP_WORDS)


def with_and_without_index(block: CellBlock) -> Iterator[CellBlock]:
    """The block, and the block without a first row or column that only counts, as pandas writes them."""
    parts = [block]
    top = [cell for cell in block.rows[0] if cell not in ("", None)]
    if len(block.rows) > 1 and (only_counts(top) or len(top) <= 2 < len(block.rows[1])):
        labels = block.row_labels and block.row_labels[1:]
        parts.append(CellBlock(block.rows[1:], block.numbers[1:], block.unit, labels))
    for part in parts:
        yield part
        if part.row_labels is None and only_counts(labels := [row[0] for row in part.rows]):
            yield part._replace(rows=[row[1:] for row in part.rows], row_labels=labels)


def places_of(labels: Sequence[object], ids: Sequence[str], kind: str) -> list[int] | None:
    """Where the thing that each label names or numbers stands in `ids`, if the labels are one for each."""
    known = Ids(ids, kind)
    places = {name: place for place, name in enumerate(ids)}
    named = [places.get(known.spelt(label) or "") for label in labels]
    words = usual_words([cell_text(label) for label in labels])
    numbers = numbers_in(labels, words) if len(words) == 2 else []
    for found in (named, *([None if n is None else n - first for n in numbers] for first in (0, 1))):
        if len(found) == len(ids) and set(found) == set(range(len(ids))):
            return found  # type: ignore[return-value]
    return None


def block_in(data: Any) -> CellBlock | None:
    """A DataFrame, lists by label, or a list of lists."""
    if hasattr(data, "itertuples"):
        rows = [list(row) for row in islice(data.itertuples(name=None), MAX_OPERATIONS)]
        labels, values = [row[0] for row in rows], [row[1:] for row in rows]
        return CellBlock(values, range(1, len(rows) + 1), "row", labels, list(data.columns))
    if isinstance(data, Mapping) and all(isinstance(row, list | tuple) for row in data.values()):
        return CellBlock(list(map(list, data.values())), range(1, len(data) + 1), "entry", list(data))
    if isinstance(data, list | tuple) and all(isinstance(row, list | tuple) for row in data):
        return block_of(enumerate(data, 1), "entry")
    return None


def sheet_block(sheet: Sheet) -> CellBlock | None:
    """The block on a workbook's sheet, if it has one."""
    sheet.check_formulas()
    return block_of(((row.number, row.as_list()) for row in sheet.rows), sheet.row_name)
