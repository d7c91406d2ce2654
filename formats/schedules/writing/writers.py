"""A schedule as the content of a file. Ids stay text, and read back as they were."""

import datetime as dt
import re
from collections.abc import Callable
from functools import partial

from ....problem import Instance, Schedule
from ....problem.times import exact, time_text
from ...files.escape import csv_cell
from ...files.json_text import dump_json
from .rows import Cell, schedule_rows
from .workbook import schedule_workbook

_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^[\s#]|\s$')


def _delimited(delimiter: str, schedule: Schedule, instance: Instance | None) -> str:
    content = "".join(f"{delimiter.join(map(_text, row))}\n" for row in schedule_rows(schedule, instance))
    # Without a byte-order mark, Excel reads UTF-8 in the local code page.
    return content if content.isascii() else f"\ufeff{content}"


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        text = csv_cell(cell)
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ")
    return "" if cell is None else time_text(exact(cell))


def _json(schedule: Schedule, _: Instance | None) -> str:
    claims = {"makespan": schedule.makespan, "rules": schedule.rules and schedule.rules.to_dict()}
    head = "".join(f'  "{key}": {dump_json(value)},\n' for key, value in claims.items() if value is not None)
    operations = ",\n".join(
        "    " + dump_json({key: value for key, value in row.items() if value is not None})
        for row in schedule.rows()
    )
    return f'{{\n{head}  "operations": [\n{operations}\n  ]\n}}\n'


WRITERS: dict[str, Callable[[Schedule, Instance | None], str | bytes]] = {
    ".csv": partial(_delimited, ","),
    ".tsv": partial(_delimited, "\t"),
    ".xlsx": schedule_workbook,
    ".json": _json,
}
