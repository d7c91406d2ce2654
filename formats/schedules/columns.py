"""The columns of a schedule: their titles, and what they really hold."""

import re
from collections.abc import Iterable, Sequence

from ...problem import InputError, Instance
from ..files.table import Columns, Table, has_no_value, is_blank, shown, title_key
from .matching.ids import Ids, cell_text, is_count
from .matching.labels import (
    JOB_WORDS,
    MACHINE_WORDS,
    STEP_WORDS,
    counts_with,
    mostly,
    numbers_in,
    usual_words,
)
from .matching.readings import tasks_in_turn


def _titles(words: str, endings: str, others: str) -> list[str]:
    """Each word alone and with each ending, then the other titles. Of two in a header, the earlier wins."""
    return [word + ending for ending in ("", *endings.split()) for word in words.split()] + others.split()


_ID = "id name index idx no nr num number"
_TITLES = {
    "operation": _titles("operation op task activity", _ID, "operations tasks positioninjob step oper 工序"),
    "machine": _titles(
        "machine resource mach mch workstation workcenter workcentre",
        _ID,
        "resources machines assignedmachine selectedmachine mc 机器",
    ),
    "start": _titles(
        "start begin starting starts",
        "time at",
        "tstart timestart startdatetime plannedstart scheduledstart startdate 开始时间 st",
    ),
    "end": _titles(
        "end finish completion ending finishing ends stop",
        "time at",
        "tend timeend enddatetime plannedend scheduledend enddate finishdate 结束时间 et",
    ),
    "job": _titles("job order", _ID, "jobs 工件"),
    "worker": _titles("worker operator", _ID, "workers assignedworker"),
    "label": ["id", "name", "index", "idx", ""],
    "duration": ["duration", "dur", "processingtime", "proctime"],
    "start day": ["startdate", "date"],
    "end day": ["enddate", "finishdate", "date"],
    "makespan": ["makespan", "cmax"],
    "priority": ["priority"],
    "position": ["position", "positiononmachine", "sequence", "seq", "rank"],
    # PyJobShop's
    "mode": ["mode"],
    "present": ["present"],
}
_MAIN = ("operation", "job", "machine", "start", "end")
_EXTRAS = ("worker", "duration", "start day", "end day", "makespan")


class _ScheduleColumns(Columns):
    def find(self, header: Sequence[object]) -> dict[str, list[int]]:
        """An optional column is ignored if two columns have its title."""
        found = super().find(header)
        return {name: places for name, places in found.items() if len(places) == 1 or name not in _EXTRAS}

    def refusal(self, header: Sequence[object]) -> str:
        found = self.find(header).items()
        understood = [f"{shown(header[at])} as the {name}" for name, (at, *_) in found if name in _MAIN]
        return super().refusal(header) + (f" (understood: {', '.join(understood)})" if understood else "")


class _AnyTwoColumns(_ScheduleColumns):
    def lacking(self, header: Sequence[object]) -> list[str]:
        essential = self.find(header).keys() & {"operation", "job", "machine", "start", "priority"}
        return [] if len(essential) > 1 else super().lacking(header)


COLUMNS = _ScheduleColumns(_TITLES, required=("machine", "start"), amid_prose=True)
FEWER_COLUMNS = _AnyTwoColumns(_TITLES, required=("machine", "start"), amid_prose=True)
"""Tried if the usual header is not found: a plan has no starts, and a job shop needs no machines."""
NAMED_INTERVALS = _ScheduleColumns(_TITLES, required=("label", "start"))
"""A constraint solver's interval variables, whose names must then hold the machines."""

_WORDS = {"job": JOB_WORDS, "operation": STEP_WORDS, "machine": MACHINE_WORDS}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words}
_NO_OPERATIONS = "no column is named 'operation' (or 'op' or 'task'), and none 'job'"
_LIST_OF_ONE = re.compile(r"""\s*[\[(]\s*(?:np\.int\d+\((\d+)\)|'([^']*)'|"([^"]*)"|(\d+))\s*,?\s*[])]\s*""")


def table_of_rows(names: Sequence[str], rows: Iterable[tuple[int, Sequence[object]]], unit: str) -> Table:
    """A table for a layout without a header. Each row comes with the number of its line or entry."""
    table = Table({name: [] for name in names}, {name: name for name in names}, [], unit)
    for number, cells in rows:
        table.numbers.append(number)
        for column, cell in zip(table.columns.values(), cells, strict=True):
            column.append(cell)
    return table


def roles_in_names(table: Table, instance: Instance) -> list[str]:
    """What the numbers are in names such as `J1O2M3` or `job1_machine3`. Empty for any other names."""
    source = "operation" if "operation" in table.columns else "label"
    words = usual_words(table.columns.get(source, ()))
    roles = [_ROLE_OF_WORD.get(word, "") for word in words[:-1]]
    has_every_role = sorted(roles) == ["job", "machine", "operation"]
    supplies_machines = sorted(roles) == ["job", "machine"] and "machine" not in table.columns
    ids = [operation.id for operation in instance.operations]
    return roles if (has_every_role or supplies_machines) and not _holds_ids(table, source, ids) else []


def split_names(table: Table, instance: Instance) -> list[str]:
    """Give each number in such names a column of its own. Returns a note."""
    if not (roles := roles_in_names(table, instance)):
        return []
    source = "operation" if "operation" in table.columns else "label"
    cells, title = table.columns.pop(source), table.titles.pop(source)
    words = usual_words(cells)
    for place, role in enumerate(roles):
        # A row with any other name, such as `makespan`, keeps that name and has no machine.
        others = [None] * len(cells) if role == "machine" else cells
        numbers = zip(numbers_in(cells, words, place), others, strict=True)
        labels = [other if number is None else f"{words[place].upper()}{number}" for number, other in numbers]
        table.columns.setdefault(role, labels)
        table.titles.setdefault(role, title)
    return [f"the column {shown(title)} was read as {', '.join(roles[:-1])} and {roles[-1]}"]


def assign_roles(table: Table, instance: Instance) -> list[str]:
    """Rename each column after what it really holds. Returns notes on that."""
    notes = _supply_operations(table, instance) if "operation" not in table.columns else []
    if "present" in table.columns and "mode" in table.columns:
        table.drop(row for row, cell in enumerate(table.columns["present"]) if str(cell).lower() == "false")
    notes = notes or _correct_gantt_titles(table, instance)
    if not table.columns.keys() & {"operation", "job"}:
        raise InputError(f"{notes[0]}, and {_NO_OPERATIONS}")
    return notes


def _correct_gantt_titles(table: Table, instance: Instance) -> list[str]:
    """A frame for a Gantt chart calls its rows `Task` and its colours `Resource`, whatever they are."""
    cells = table.columns.get("operation")
    if cells is None or _holds_ids(table, "operation", [op.id for op in instance.operations]):
        return []

    def holds_machines(name: str) -> bool:
        ids = [machine.id for machine in instance.machines]
        return counts_with(MACHINE_WORDS, table.columns.get(name, ())) or _holds_ids(table, name, ids)

    notes = []
    repeats = len(set(map(cell_text, cells))) <= len(instance.machines) + 1
    bare = mostly(is_count, cells)
    if repeats and not bare and holds_machines("operation") and not holds_machines("machine"):
        _swap(table, "operation", "machine")
        notes.append(f"the column {shown(table.titles['machine'])} holds the machines")
    if "operation" in table.columns and "job" not in table.columns and _holds_jobs(table, instance):
        _swap(table, "operation", "job")
        notes.append(f"the column {shown(table.titles['job'])} holds the jobs")
    return notes


def _holds_jobs(table: Table, instance: Instance) -> bool:
    cells = table.columns["operation"]
    ids = [order.id for order in instance.orders]
    if counts_with(JOB_WORDS, cells) or (_holds_ids(table, "operation", ids) and not mostly(is_count, cells)):
        return True
    # Bare numbers that repeat under `op` are steps, but a `task` or a `resource` may be a whole job.
    may_be_job = title_key(table.titles["operation"]).startswith(("task", "resource"))
    return may_be_job and len(set(map(cell_text, cells))) == len(instance.orders) <= len(cells) / 2


def _holds_ids(table: Table, name: str, ids: Sequence[str]) -> bool:
    known = Ids(ids, name)
    return mostly(lambda cell: known.spelt(cell) is not None, table.columns.get(name, ()))


def _swap(table: Table, one: str, other: str) -> None:
    moved = {one: other, other: one}
    table.columns = {moved.get(name, name): cells for name, cells in table.columns.items()}
    table.titles = {moved.get(name, name): title for name, title in table.titles.items()}


def _supply_operations(table: Table, instance: Instance) -> list[str]:
    """Without a column of operations, use an index of ids, or the positions of PyJobShop's tasks."""
    labels = table.columns.get("label")
    from_pyjobshop = "mode" in table.columns or title_key(table.titles.get("machine", "")) == "resources"
    if labels is not None and not all(map(is_blank, labels)):
        named = any(Ids((op.id for op in instance.operations), "operation").column(table, "label"))
        # Beside a column of jobs, an index of bare numbers only counts the rows.
        bare = mostly(is_count, labels)
        if named or from_pyjobshop or not (bare or "job" in table.columns):
            table.columns["operation"], table.titles["operation"] = labels, table.titles["label"]
            numbered = bare and not named
            return ["no column names the operations, so the index was taken to number them"] * numbered
    if "job" in table.columns and not (from_pyjobshop and "mode" in table.columns):
        return []
    if not from_pyjobshop:
        raise InputError(_NO_OPERATIONS)
    if len(table) != len(instance.operations):
        raise InputError(
            f"no column names the operations, and the {len(table)} rows cannot be "
            f"the instance's {len(instance.operations)} in their order; add a column 'task'"
        )
    table.columns["operation"] = list(tasks_in_turn(instance))
    return ["no column names the operations, so the rows were taken as the instance's tasks in turn"]


def unpack_machine_lists(table: Table) -> None:
    """PyJobShop lists the resources of a task, and a CSV file then holds the list as text."""
    has_plural_title = title_key(table.titles.get("machine", "")) in ("resources", "machines")
    if "machine" in table.columns and ("mode" in table.columns or has_plural_title):
        table.columns["machine"] = [_only_machine(table, row) for row in range(len(table))]


def _only_machine(table: Table, row: int) -> object:
    cell = table.columns["machine"][row]
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if isinstance(cell, list | tuple) and len(cell) == 1:
        return cell[0]
    if isinstance(cell, str) and (match := _LIST_OF_ONE.fullmatch(cell)):
        return match[match.lastindex or 0]
    if isinstance(cell, list | tuple) or (isinstance(cell, str) and cell.startswith("[")):
        raise InputError(f"{table.place(row)}: an operation runs on one machine, not on {shown(cell)}")
    return cell


def require(table: Table, name: str, values: Sequence[object] | None = None) -> None:
    """Refuse an empty cell, or one whose value is None. As an id, text such as NA is not empty."""
    for row, cell in enumerate(table.columns[name] if values is None else values):
        if not cell.strip() if type(cell) is str else has_no_value(cell):
            cell = table.columns[name][row]
            if not is_blank(cell):
                raise InputError(f"{table.place(row)}: the {name} is {shown(cell)}, which is no value")
            formula = "; if it is a formula, open and save the workbook to store its value"
            raise InputError(
                f"{table.place(row)}: the {name} is missing{formula if 'sheet' in table.unit else ''}"
            )
