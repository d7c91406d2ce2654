"""Delimited text: commas, semicolons, tabs, bars or spaces, under a header that may follow a title."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, starmap

from ...problem import InputError, LimitError
from ...problem.limits import MAX_OPERATIONS
from .sheet import Sheet, SheetRow
from .table import HEADER_WITHIN, Columns, NoHeaderError, Table, title_key
from .table_numbers import is_number

_DELIMITERS = ",;\t|， "
# Twice the rows of a spreadsheet, which may save all its empty ones.
_MOST_LINES = 2**21
_LONGEST_LINE = 2**20
# A quoted title can hold line breaks.
_HEADER_LINES = 8
_END = "\0"
_WHOLE_LINE_QUOTED = re.compile(r'(?m)^"((?>[^"\r\n]|"")*+)"[,;\t]*+(?=\r*$)')
# Two neighbouring cells, with a NUL between them, that are parts of one.
_INSIDE_BRACKETS = re.compile(r"\w{0,20}[(\[{]\d{1,9},?\0\d{1,9}[)\]}]")
_AFTER_A_SPACE = (
    re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\0\d\d?:[\d:.+]{2,24}"),
    re.compile(r"(?i)(?:job|order|machine|op|operation|task|step|resource)\0\d{1,9}"),
)
_SECOND_WORD_OF_A_TITLE = re.compile(r"(?i)time|id|no\.?|\(\w+\)")


def table_from_text(text: str, wanted: Columns) -> Table:
    """The wanted columns."""
    sheet = sheet_from_text(text, wanted)
    return sheet.table(wanted, sheet.rows[0])


def sheet_from_text(text: str, wanted: Columns, *, limited: bool = True) -> Sheet:
    """The header and the rows below it. Unless `limited`, an operation may have any number of rows."""
    header, rows, delimiter = rows_from_text(text, wanted)
    # A ruled line, or a row for the order, may stand above each operation.
    most = 2 * MAX_OPERATIONS + HEADER_WITHIN if limited else _MOST_LINES
    sheet = Sheet([header, *islice(rows, most)], delimiter=delimiter)
    sheet.check_length(sheet.rows, most)
    return sheet


def grid_from_text(text: str, titles: Iterable[str]) -> Sheet:
    """Every row of a table that may have no header, under the delimiter that sets most titles apart."""
    known = set(map(title_key, titles))
    lines = list(islice(text_lines(text if "\n" in text else text.replace("\r", "\n")), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise LimitError(f"the file is past the limit of {_MOST_LINES:,} lines")

    def fit(delimiter: str) -> tuple[int, int]:
        rows = (_first_row([line], delimiter) for line in lines[:HEADER_WITHIN])
        return max(
            ((sum(title_key(cell) in known for cell in row), len(row)) for row in rows), default=(0, 0)
        )

    delimiter = max(";\t,|", key=fit)
    rows = (row for row in _rows(lines, delimiter, 0) if not row[1][0].startswith(("# ", "sep=")))
    return Sheet([row for row in starmap(SheetRow.of, rows) if row.cells], delimiter=delimiter)


def rows_from_text(text: str, wanted: Columns) -> tuple[SheetRow, Iterator[SheetRow], str]:
    """The header, the rows below it, and the delimiter: the one that makes a header of some line."""
    if max(text.count("\n"), text.count("\r") // 2) > _MOST_LINES:
        raise LimitError(f"the file is past the limit of {_MOST_LINES:,} lines")
    if "\n" not in text:
        text = text.replace("\r", "\n")
    try:
        skipped, delimiter = _find_header(text, wanted)
    except InputError:
        # A spreadsheet that expects another delimiter puts each line into one cell, and saves it so.
        # A table from a web page is aligned by no-break spaces.
        text = _WHOLE_LINE_QUOTED.sub(lambda match: match[1].replace('""', '"'), text).replace("\xa0", " ")
        skipped, delimiter = _find_header(text, wanted)
    rows = _rows(islice(text_lines(text), skipped, None), delimiter, skipped)
    header = _aligned_header(next(rows)[1], list(islice(text_lines(text), skipped, skipped + 2)), delimiter)
    if wanted.amid_prose and delimiter == " ":
        rows = _without_prose(rows, len([title for title in header[1:] if title]) + 1)
    return SheetRow.of(skipped + 1, header), _checked_rows(header, rows, delimiter), delimiter


def text_lines(text: str) -> Iterator[str]:
    """Each line with its end, within the limit of length."""
    for number, match in enumerate(re.finditer(r"[^\n]*+\n|[^\n]++", text), 1):
        if match.end() - match.start() > _LONGEST_LINE:
            raise LimitError(f"line {number} is past the limit of {_LONGEST_LINE:,} characters")
        yield match[0]


def _find_header(text: str, wanted: Columns) -> tuple[int, str]:
    """How many lines stand above the header, and its delimiter."""
    filled = (
        (index, line) for index, line in enumerate(text_lines(text)) if line.strip(f"{_DELIMITERS}\r\n")
    )
    top = list(islice(filled, HEADER_WITHIN))
    if not top:
        raise InputError("the file is empty")
    nearest: tuple[tuple[int, int, int], list[str]] | None = None
    # NumPy writes the header as a comment, but a comment may also describe the header below it.
    for position, (index, _) in sorted(enumerate(top), key=lambda entry: entry[1][1].startswith("#")):
        lines = [line[:20_000] for _, line in top[position : position + _HEADER_LINES]]
        for delimiter in _DELIMITERS:
            header = _first_row(lines, delimiter)
            lacking = len(wanted.lacking(header))
            if not lacking and (delimiter != " " or _is_spaced(header, lines)):
                return index, delimiter
            rank = (lacking or len(wanted.required), index, -len(header) if delimiter != " " else 0)
            if nearest is None or rank < nearest[0]:
                nearest = rank, header
    assert nearest is not None
    raise NoHeaderError(f"line {nearest[0][1] + 1}: {wanted.refusal(nearest[1])}")


def _first_row(lines: Sequence[str], delimiter: str) -> list[str]:
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _aligned_header(header: list[str], lines: Sequence[str], delimiter: str) -> list[str]:
    """R and pandas can leave the column of row labels without a title, and NumPy opens the header with #."""
    if len(lines) < 2:
        return header
    titles, cells = (_first_row([line.strip(" \r\n")], delimiter) for line in lines[:2])
    if delimiter == " ":
        cells = _rejoined(cells, " ", len(cells) // 4 + 1)
        if len(cells) < len(titles):
            header, titles = _whole_titles(header), _whole_titles(titles)
    if delimiter == " " and titles[:1] == ["#"] and len(cells) == len(titles) - 1:
        return header[1:]
    from_pandas = delimiter == " " and lines[0].startswith(" ")
    from_r = lines[0].startswith('"') and re.match(r'"\d+"', lines[1])
    return (
        ["", *header] if (from_pandas or from_r) and len(cells) == len(titles) + 1 and cells[-1] else header
    )


def _whole_titles(words: Sequence[str]) -> list[str]:
    """Among spaces, `Start time` is one title."""
    titles: list[str] = []
    for word in words:
        if titles and _SECOND_WORD_OF_A_TITLE.fullmatch(word):
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return titles


def _is_spaced(header: list[str], lines: Sequence[str]) -> bool:
    """A sentence can contain the names of the columns too, but has no rows of its width below it."""
    titles = _aligned_header([title for title in header if title], lines, " ")
    if len(lines) == 1:
        return not re.search(r"\d", lines[0])
    return any(
        len(_rejoined(line.split(), " ", len(titles))) == len(titles) and re.search(r"\d", line)
        for line in lines[1:3]
    )


def _rows(lines: Iterable[str], delimiter: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line. An added end mark reveals a quotation mark that is never closed."""
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = skipped + 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                raise InputError(f"line {number}: a quotation mark is never closed")
            if any(row):
                yield number, row
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long; is a quotation mark not closed?" if "limit" in str(error) else None
        raise InputError(f"line {number}: {cause or 'a stray carriage return splits the line'}") from None


def _checked_rows(
    header: Sequence[str], rows: Iterable[tuple[int, list[str]]], delimiter: str
) -> Iterator[SheetRow]:
    """Without comments. A row wider than the header is refused, as its cells may be in wrong columns."""
    width = len(header)
    for number, row in rows:
        if row[0].startswith("#") and _is_comment(row, width):
            continue
        if len(row) > width:
            row = _rejoined(row, delimiter, width)
        if len(row) > width and "".join(row[width:]).strip():
            advice = (
                "; a number or an id with a comma in it needs quotation marks" if delimiter == "," else ""
            )
            raise InputError(f"line {number}: there are {len(row)} cells, but the header has {width}{advice}")
        if (filled := SheetRow.of(number, row)).cells:
            yield filled


def _without_prose(rows: Iterable[tuple[int, list[str]]], width: int) -> Iterator[tuple[int, list[str]]]:
    """Below a line of words that is wider than the table, only rows of its width count, and `makespan 74`."""
    in_prose = False
    for number, row in rows:
        cells = [cell for cell in _rejoined(row, " ", width) if cell]
        is_wordy = not re.search(r"\d", "".join(cells[:width]))
        in_prose |= len(cells) > width and is_wordy
        if not in_prose or len(cells) in (2, width):
            yield number, row


def _rejoined(row: list[str], delimiter: str, width: int) -> list[str]:
    """`O(1,2)` among commas, and `Job 0` or a date with its time among spaces, are one cell each."""
    filled = len(row) - (not row[-1] if row else 0)
    for belongs in (_INSIDE_BRACKETS, *(_AFTER_A_SPACE if delimiter == " " else ())):
        if not width < filled <= 4 * width:
            break
        cells = row[:1]
        for cell in row[1:]:
            if belongs.fullmatch(f"{cells[-1]}\0{cell}"):
                cells[-1] += delimiter + cell
            else:
                cells.append(cell)
        row, filled = cells, filled - len(row) + len(cells)
    return row


def _is_comment(row: Sequence[str], width: int) -> bool:
    """An id may start with # too, but then it goes on as a number, or its row has numbers."""
    if len(row) in (1, width) and re.fullmatch(r"#\d\S*", row[0]):
        return False
    if len(row) != width and row[0].startswith("# "):
        return True
    return not any(map(is_number, row[1:]))
