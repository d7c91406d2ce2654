"""What programs print: OR-Tools' job shop examples, and lines such as `Job 0, Machine 2, Start 5`."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ...problem import InputError
from ...problem.limits import MAX_OPERATIONS, check_size
from ..files.table import HEADER_WITHIN, Table
from ..files.table_text import text_lines
from .columns import COLUMNS, FEWER_COLUMNS, table_of_rows

_Row = tuple[int, tuple[str | None, ...]]

_NUMBER = r"-?\d{1,30}(?:\.\d{1,30})?(?:[eE][-+]?\d{1,3})?"
_MACHINE_LINE = re.compile(r"(?im)^[ \t]{0,99}(machine[ _]?\d{1,9}) ?:([^\n]*)\n([^\n]*)")
_SIGN = re.compile(r"\d ?:| starts at ")
_TASK = re.compile(r"(?i)job[ _]?\d{1,9}[ _]{1,3}(?:task[ _]?)?\d{1,9}")
_INTERVAL = re.compile(rf"[\[(] {{0,9}}({_NUMBER}), {{0,9}}({_NUMBER}) {{0,9}}[])]")
_FLEXIBLE_LINE = re.compile(
    rf"(?i)(task_\d{{1,9}}_\d{{1,9}}) starts at ({_NUMBER}) "
    rf"\(alt \d{{1,9}}, (machine \d{{1,9}}), duration ({_NUMBER})\)"
)
_NAMED_START = re.compile(r"(?i)(?:start|begin)(?:s|[ _]?time)?(?: at)?[ :=]{1,9}(?:np\.\w{1,9}\()?-?\d")
_NAMES_A_VALUE = re.compile(r"(?i)\b(?:job|task|step|op|operation|machine|start)[ :=]{1,9}[a-z]{0,2}\d")
_NAMED_VALUE = re.compile(
    rf"(?i)\b([a-z_]{{2,20}}(?: (?:time|id|at))?)[ :=]{{1,9}}"
    rf"(?:np\.\w{{1,9}}\()?([a-z]{{0,2}}{_NUMBER}(?:[-_]\d{{1,9}})?)(?![\w:/-]|[.,]\d)"
)


def table_from_printout(text: str) -> Table | None:
    """`Machine 0: job_0_task_0 ...` above `[0,3] ...`, or `task_0_0 starts at 0 (alt 1, machine 2, ...)`."""
    for find_rows, last in ((_by_machine, "end"), (_by_job, "duration")) if _SIGN.search(text) else ():
        if rows := list(islice(find_rows(text), MAX_OPERATIONS + 1)):
            check_size(operations=len(rows))
            return table_of_rows(("operation", "machine", "start", last), _with_lines(text, rows), "line")
    return _named_values(text) if _NAMED_START.search(text) else None


def is_unknown_printout(text: str) -> bool:
    """Whether lines name their own values, as in `Job 3`, and no other line has the titles of a table."""
    lines = list(islice(filter(str.strip, text_lines(text)), HEADER_WITHIN))
    others = [line[:20_000] for line in lines if not _NAMES_A_VALUE.search(line)]
    return len(others) < len(lines) and not any(map(_may_be_a_header, others))


def _may_be_a_header(line: str) -> bool:
    cells = re.split("[,;\t|，]", line)
    has_a_known_title = len(cells) > 1 and COLUMNS.find(cells).keys() - {"label", "makespan"}
    return bool(has_a_known_title) or not FEWER_COLUMNS.lacking(line.split())


def _with_lines(text: str, rows: Iterable[_Row]) -> Iterator[_Row]:
    """Turn each row's position in the text into the number of its line."""
    line, counted_to = 1, 0
    for position, cells in rows:
        line, counted_to = line + text.count("\n", counted_to, position), position
        yield line, cells


def _named_values(text: str) -> Table | None:
    """The lines that name a job or an operation, a machine and a start. One alone may be a title."""
    table, unread = Table({}, {}), []
    for number, line in enumerate(text_lines(text), 1):
        pairs = _NAMED_VALUE.findall(line) if _NAMED_START.search(line) and line[0] != "#" else []
        found = COLUMNS.find([title for title, _ in pairs])
        if found.keys() >= {"machine", "start"} and found.keys() & {"job", "operation"}:
            if table.columns and found.keys() != table.columns.keys():
                raise InputError(f"line {number}: it names other values than {table.place(0)}")
            table.numbers.append(number)
            check_size(operations=len(table))
            for name, (place, *_) in found.items():
                table.titles.setdefault(name, pairs[place][0])
                table.columns.setdefault(name, []).append(pairs[place][1])
        elif "machine" in found and found.keys() & {"job", "operation"}:
            unread.append(number)
    if unread and len(table) > 1:
        raise InputError(f"line {unread[0]}: its start is no plain number, as that of {table.place(0)} is")
    return table if len(table) > 1 else None


def _by_machine(text: str) -> Iterator[_Row]:
    position = 0
    while match := _MACHINE_LINE.search(text, position):
        intervals = _INTERVAL.finditer(match[3])
        for task in _TASK.finditer(match[2]):
            interval = next(intervals, None)
            yield match.start(), (task[0], match[1], *(interval.groups() if interval else (None, None)))
        position = match.start(3)


def _by_job(text: str) -> Iterator[_Row]:
    return ((match.start(), match.group(1, 3, 2, 4)) for match in _FLEXIBLE_LINE.finditer(text))
