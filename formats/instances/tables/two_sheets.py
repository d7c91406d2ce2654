"""Reading Taillard's job shop from two sheets: one of times and one of machines, with a row for each job."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ....problem import InputError, Instance, Time
from ....problem.limits import check_size
from ...files.sheet import Sheet, SheetRow
from ...files.table import shown
from ...files.table_numbers import number_in, only_counts
from ..numbered import chain_shop, visit_each_machine_once
from ..request import Request
from .titles import is_total

_MACHINE = re.compile(r"(?i)\s*+m(?:achine|c)?[ _-]?(\d{1,9})\s*+")
_OF_TIMES = re.compile(r"(?i)time|duration|minute|hour")
_OF_MACHINES = re.compile(r"(?i)(?!.*(?:time|price|cost)).*(?:machine|rout|sequence)")


class _SheetBlock(NamedTuple):
    sheet: Sheet
    header: SheetRow | None
    rows: list[SheetRow]
    columns: range

    def numbers(self) -> list[list[Time | None]]:
        return [[_number(cells.get(column)) for column in self.columns] for _, cells in self.rows]


def instance_from_two_sheets(sheets: Sequence[Sheet], request: Request) -> Instance | None:
    """None if no two sheets hold a job shop. Labels above and beside the numbers are skipped."""
    titled = [[sheet for sheet in sheets if kind.search(sheet.title)] for kind in (_OF_TIMES, _OF_MACHINES)]
    pair = sheets if len(sheets) == 2 else [found[0] for found in titled if found]
    if len(pair) != 2 or pair[0] is pair[1] or not all(any(map(_has_number, sheet.rows)) for sheet in pair):
        return None
    times, routes = _blocks(pair, request)
    hold_machines = _hold_machines([times, routes])
    if not any(hold_machines) or None in times.numbers()[-1] + routes.numbers()[-1]:
        return None
    if all(hold_machines) and times.numbers() != routes.numbers():
        raise InputError(
            "either sheet could hold the machines; name one of them Times and the other Machines"
        )
    if hold_machines[0]:
        times, routes = routes, times
    _check_shapes(times, routes)
    _note_a_job_above(times, routes, request)
    jobs = [
        [
            {_machine(routes.sheet, route, column): _time(times.sheet, row, place)}
            for place, column in zip(times.columns, routes.columns, strict=True)
        ]
        for row, route in zip(times.rows, routes.rows, strict=True)
    ]
    if not visit_each_machine_once(routes.numbers()):
        request.notes.append(f"in sheet {shown(routes.sheet.title)}, jobs skip or revisit machines")
    request.notes.extend(f"sheet {shown(each.title)}: {note}" for each in pair for note in each.notes)
    request.notes.extend(f"the sheet {shown(each.title)} is not read" for each in sheets if each not in pair)
    return chain_shop(jobs, request.name)


def _hold_machines(blocks: Sequence[_SheetBlock]) -> list[bool]:
    """Whether each sheet may be that of the machines, judging by its title or else by its numbers."""
    titles = [block.sheet.title for block in blocks]
    for hold_machines in (
        [bool(_OF_MACHINES.match(t)) for t in titles],
        [not _OF_TIMES.search(t) for t in titles],
    ):
        if hold_machines[0] != hold_machines[1]:
            return hold_machines
    return [visit_each_machine_once(block.numbers()) for block in blocks]


def _blocks(pair: Sequence[Sheet], request: Request) -> list[_SheetBlock]:
    blocks = [_block_of_numbers(sheet) for sheet in pair]
    if all(len(block.rows) > 1 and only_counts(block.numbers()[0]) and not block.header for block in blocks):
        if re.search(r"\d", str(blocks[0].rows[0].cells.get(blocks[0].columns[0] - 1, 0))):
            request.notes.append("the first row of both sheets counts up, and is taken for titles")
        blocks = [block._replace(header=block.rows[0], rows=block.rows[1:]) for block in blocks]
    if all(len(block.columns) > 1 and _has_job_numbers(block) for block in blocks):
        blocks = [block._replace(columns=block.columns[1:]) for block in blocks]
    return blocks


def _block_of_numbers(sheet: Sheet) -> _SheetBlock:
    """The rows from the first that is as wide as the last and has numbers only, but for a label."""
    last = next(row for row in reversed(sheet.rows) if _has_number(row)).cells
    left, right = min(last), max(max(cells) for _, cells in sheet.rows if len(cells) >= len(last))
    columns = range(left + (_number(last[left]) is None), right + 1)
    check_size(operations=(len(sheet.rows) - 5) * (len(columns) - 1))
    first = next((index for index, row in enumerate(sheet.rows) if _is_job(row, left, last)), 0)
    above = sheet.rows[first - 1] if first and len(sheet.rows[first - 1].cells) >= len(columns) - 1 else None
    rows = [row for row in sheet.rows[first:] if not is_total(row.cells.get(left))]
    return _SheetBlock(sheet, above, rows or sheet.rows, columns)


def _is_job(row: SheetRow, left: int, last: dict[int, object]) -> bool:
    """A job's row is like the last. A header lacks its label, or has another kind of label or of cell."""
    cells = row.cells
    if left not in cells or max(cells) < max(last) or _shape(cells[max(cells)]) != _shape(last[max(last)]):
        return False
    return (_number(cells[left]) is None) == (_number(last[left]) is None)


def _shape(cell: object) -> tuple[bool, bool]:
    return _number(cell) is None, _MACHINE.fullmatch(str(cell)) is None


def _has_job_numbers(block: _SheetBlock) -> bool:
    """A first column of 1, 2, 3 could be data too, but then it would have a title like the others."""
    if not only_counts([job[0] for job in block.numbers()]):
        return False
    if block.header is None:
        return len(block.rows) > 2
    return not re.search(r"\d", str(block.header.cells.get(block.columns[0], "")))


def _check_shapes(times: _SheetBlock, routes: _SheetBlock) -> None:
    shapes = [f"{len(block.rows)} × {len(block.columns)}" for block in (times, routes)]
    if shapes[0] != shapes[1]:
        titles = [shown(block.sheet.title) for block in (times, routes)]
        raise InputError(
            f"sheet {titles[0]} has {shapes[0]} times, but sheet {titles[1]} has {shapes[1]} machines"
        )
    check_size(operations=len(times.rows) * len(times.columns))
    by_machine = [
        block.header is not None and bool(_MACHINE.fullmatch(str(block.header.cells.get(block.columns[-1]))))
        for block in (times, routes)
    ]
    if times.header and by_machine[0] and not by_machine[1]:
        cause = "the times seem to have a column for each machine, but the other sheet one for each step"
        raise times.sheet.fault(times.header, None, cause)


def _note_a_job_above(times: _SheetBlock, routes: _SheetBlock, request: Request) -> None:
    """A row above the jobs is a short job, and no title, if its numbers differ between the sheets."""
    above = (
        [row for row in block.sheet.rows if row.number < block.rows[0].number and _has_number(row)]
        for block in (times, routes)
    )
    for rows in zip(*map(reversed, above), strict=False):
        one, other = ([n for n in map(_number, cells.values()) if n is not None] for _, cells in rows)
        if one != other and not (only_counts(one) and only_counts(other)):
            request.notes.append(
                f"{times.sheet.place(rows[0])} is taken for a title, and is not read; "
                "if it is a job, it must be as long as the others"
            )
            return


def _has_number(row: SheetRow) -> bool:
    return any(_number(cell) is not None for cell in row.cells.values())


def _number(cell: object) -> Time | None:
    if isinstance(cell, str) and (machine := _MACHINE.fullmatch(cell)):
        return int(machine[1])
    return number_in(cell, "comma") if (number := number_in(cell)) is None else number


def _machine(sheet: Sheet, row: SheetRow, column: int) -> int:
    number = _number(row.cells.get(column))
    if not isinstance(number, int) or number < 0:
        raise sheet.fault(
            row, column, f"expected the number of a machine, not {shown(row.cells.get(column, ''))}"
        )
    return number


def _time(sheet: Sheet, row: SheetRow, column: int) -> Time:
    if (time := sheet.time(row, column)) is None:
        raise sheet.fault(row, column, "the time is missing")
    return time
