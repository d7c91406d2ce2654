"""A schedule as the content of a file. Ids stay text, and read back as they were."""

import re
from collections.abc import Callable
from functools import partial

from ...problem import Placement, Schedule
from ...problem.times import exact, time_text
from ..files.escape import csv_cell
from ..files.json_text import dump_json
from ..files.workbook_writer import workbook_bytes

_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^[\s#]|\s$')


def _delimited(delimiter: str, schedule: Schedule) -> str:
    def text(name: str) -> str:
        cell = csv_cell(name)
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

    rows = [
        (text(operation), text(machine), time_text(start), "" if end is None else time_text(end))
        for operation, machine, start, end in schedule
    ]
    content = "".join(f"{delimiter.join(row)}\n" for row in (Placement._fields, *rows))
    # Without a byte-order mark, Excel reads UTF-8 in the local code page.
    return content if content.isascii() else f"\ufeff{content}"


def _workbook(schedule: Schedule) -> bytes:
    rows = [
        (name, machine, exact(start), None if end is None else exact(end))
        for name, machine, start, end in schedule
    ]
    return workbook_bytes("schedule", [Placement._fields, *rows])


def _json(schedule: Schedule) -> str:
    claims = {"makespan": schedule.makespan, "rules": schedule.rules and schedule.rules.to_dict()}
    head = "".join(f'  "{key}": {dump_json(value)},\n' for key, value in claims.items() if value is not None)
    operations = ",\n".join(
        "    " + dump_json({key: value for key, value in placement._asdict().items() if value is not None})
        for placement in schedule
    )
    return f'{{\n{head}  "operations": [\n{operations}\n  ]\n}}\n'


WRITERS: dict[str, Callable[[Schedule], str | bytes]] = {
    ".csv": partial(_delimited, ","),
    ".tsv": partial(_delimited, "\t"),
    ".xlsx": _workbook,
    ".json": _json,
}
