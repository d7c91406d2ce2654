"""What OR-Tools' job shop examples print, and the many programs that began as those."""

import re
from collections.abc import Iterator

from ...problem.limits import MAX_OPERATIONS, check_size
from ..files.table import Table

_NUMBER = r"-?\d{1,30}(?:\.\d{1,30})?"
_MACHINE_LINE = re.compile(r"(?im)^[ \t]{0,99}(machine[ _]?\d{1,9}) ?:([^\n]*)\n([^\n]*)")
_SIGN = re.compile(r"\d ?:| starts at ")
_TASK = re.compile(r"(?i)job[ _]?\d{1,9}[ _]{1,3}(?:task[ _]?)?\d{1,9}")
_INTERVAL = re.compile(rf"[\[(] {{0,9}}({_NUMBER}), {{0,9}}({_NUMBER}) {{0,9}}[])]")
_FLEXIBLE_LINE = re.compile(
    rf"(?i)(task_\d{{1,9}}_\d{{1,9}}) starts at ({_NUMBER}) "
    rf"\(alt \d{{1,9}}, (machine \d{{1,9}}), duration ({_NUMBER})\)"
)


def table_from_printout(text: str) -> Table | None:
    """`Machine 0: job_0_task_0 ...` above `[0,3] ...`, or `task_0_0 starts at 0 (alt 1, machine 2, ...)`."""
    if not _SIGN.search(text):
        return None
    for rows, names in ((_by_machine, ("end",)), (_by_job, ("duration",))):
        table = Table({name: [] for name in ("operation", "machine", "start", *names)}, {})
        table.titles.update((name, name) for name in table.columns)
        line = 1
        counted_to = 0
        for position, cells in rows(text):
            line, counted_to = line + text.count("\n", counted_to, position), position
            table.numbers.append(line)
            for column, cell in zip(table.columns.values(), cells, strict=True):
                column.append(cell)
            if len(table) > MAX_OPERATIONS:
                check_size(operations=len(table))
        if len(table):
            return table
    return None


def _by_machine(text: str) -> Iterator[tuple[int, tuple[str | None, ...]]]:
    position = 0
    while match := _MACHINE_LINE.search(text, position):
        intervals = _INTERVAL.finditer(match[3])
        for task in _TASK.finditer(match[2]):
            interval = next(intervals, None)
            yield match.start(), (task[0], match[1], *(interval.groups() if interval else (None, None)))
        position = match.start(3)


def _by_job(text: str) -> Iterator[tuple[int, tuple[str | None, ...]]]:
    for match in _FLEXIBLE_LINE.finditer(text):
        yield match.start(), match.group(1, 3, 2, 4)
