"""Writing an instance as a workbook that reads back whole, and that a planner can fill in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from ....problem import InputError, Instance, LimitError, Operation, Order, SetupTable, Time
from ....problem.times import Number, as_written, exact
from ...files.table import shown, title_key
from ...files.workbook import LAST_COLUMN, LAST_ROW, check_archive, check_area
from ...files.workbook_writer import safe_cell, saved
from . import guide
from .further_sheets import ALL_MACHINES, CHOICES, PAIR_TITLES
from .sheet import SEPARATORS, quoted
from .titles import LISTS, is_reserved

Cell = str | Number | None
Row = Sequence[Cell]

_LONGEST_CELL = 32_000
_NAME_TITLES = ("order", "operation", *LISTS, "family", "fixed machine", "machine", "plant", "initial family")
_KEY_COLOUR, _NAME_COLOUR = "DDE3EA", "CFE8D5"


def instance_to_workbook(instance: Instance) -> bytes:
    """Raises `LimitError` for what no spreadsheet could hold."""
    from openpyxl import Workbook

    machines = instance.machines
    check_area(len(instance.operations) * len(machines))
    setups = {ALL_MACHINES: instance.setups} if instance.setups else {}
    setups |= {quoted(m.id, always=m.id == ALL_MACHINES): m.setups for m in machines if m.setups is not None}
    families = [each.setup_family for each in instance.operations]
    described = ([quoted(m.id), _name(m.plant), m.capacity, _name(m.initial_family)] for m in machines)
    breaks = ([quoted(machine.id), *pause] for machine in machines for pause in machine.breaks)
    sheets = {
        "Operations": _operations(instance),
        "Machines": _Table(["machine", "plant", "capacity", "initial family"], [], described),
        "Setups": _pairs(setups, families, by_machine=True),
        "Trips": _pairs(
            {"": instance.transport.times}, [machine.id for machine in machines], by_machine=False
        ),
        "Breaks": _Table(["machine", "from", "to"], [], breaks, name_titles=["machine"]),
        "Rules": _Table(["key", "value", "meaning"], [], _rules(instance), prose=True),
        "Help": _Table(["sheet", "about", "what to fill in"], [], _help(), prose=True),
    }
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        table.write(book.create_sheet(title))
    content = saved(book)
    check_archive(content)
    return content


class _Table:
    """A sheet's header, which has keys and then names of the shop, and its rows."""

    def __init__(
        self,
        keys: Row,
        names: Row,
        rows: Iterable[Row],
        *,
        name_titles: Sequence[str] = _NAME_TITLES,
        prose: bool = False,
    ) -> None:
        self._keys, self._header, self._name_titles, self._prose = keys, [*keys, *names], name_titles, prose
        self._rows = [{place: cell for place, cell in enumerate(row) if cell is not None} for row in rows]
        if len(self._rows) >= LAST_ROW or len(self._header) > LAST_COLUMN:
            raise LimitError("a table has more rows or columns than a sheet can hold; write .json instead")
        self._widths = [
            min(len(str(title)), 8) if title in keys else len(str(title)) for title in self._header
        ]
        for row in chain(self._rows, [dict(enumerate(self._header))] if names else []):
            for place, cell in row.items():
                if isinstance(cell, str) and len(cell) > _LONGEST_CELL:
                    raise InputError(f"{shown(cell)} is too long for a cell; write .json instead")
                if isinstance(cell, str) and cell not in keys:
                    self._widths[place] = max(self._widths[place], len(cell))

    def write(self, sheet: Any) -> None:
        from openpyxl.styles import Alignment, Font, PatternFill

        self._lay_out(sheet)
        header = [safe_cell(sheet, str(title)) for title in self._header]
        for place, cell in enumerate(header):
            is_text = self._prose or self._is_name(place)
            cell.font = Font(bold=True, name="Calibri", size=11)
            cell.fill = PatternFill("solid", fgColor=_KEY_COLOUR if place < len(self._keys) else _NAME_COLOUR)
            cell.alignment = Alignment(
                horizontal="left" if is_text else "right", vertical="center", wrap_text=True
            )
        sheet.append(header)
        for row in self._rows:
            cells: list[Any] = [None] * (max(row, default=0) + 1)
            for place, value in row.items():
                cells[place] = safe_cell(sheet, value if isinstance(value, str) else _as_written(value))
                if self._prose and isinstance(value, str):
                    cells[place].alignment = Alignment(vertical="top", wrap_text=True)
            sheet.append(cells)

    def _is_name(self, place: int) -> bool:
        return place < len(self._keys) and self._header[place] in self._name_titles

    def _lay_out(self, sheet: Any) -> None:
        from openpyxl.utils import get_column_letter
        from openpyxl.worksheet.datavalidation import DataValidation

        has_names = len(self._header) > len(self._keys)
        sheet.freeze_panes = f"{get_column_letter(min(len(self._keys), 2) + 1) if has_names else 'A'}2"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        for place, width in enumerate(self._widths):
            column = sheet.column_dimensions[get_column_letter(place + 1)]
            column.width = min(max(width + 3, 8), 90 if self._prose and place == 2 else 32)
            # Otherwise a spreadsheet makes a date of a name such as 1-2.
            if self._is_name(place):
                column.number_format = "@"
        for number, row in enumerate(self._rows if sheet.title == "Rules" else (), 2):
            if choices := CHOICES.get(str(row[0])):
                menu = DataValidation(type="list", formula1=f'"{",".join(choices)}"', sqref=f"B{number}")
                sheet.data_validations.append(menu)


def _as_written(number: Number) -> Time:
    return exact(as_written(number))


def _name(name: str | None) -> str | None:
    return None if name is None else quoted(name)


def _unless(default: int, number: Number) -> Number | None:
    return None if as_written(number) == default else number


def _operations(instance: Instance) -> _Table:
    lists = {each.id: _lists(each) for each in instance.operations}
    spans = [max(1, *(len(each[index]) for each in lists.values())) for index in (0, 1)]
    keys = [
        *("order", "operation", *["after"] * spans[0]),
        *("lot size", "unit load", "release date", "due date", "deadline", "weight", "family"),
        *(*["unit load from"] * spans[1], "fixed machine", "fixed start"),
    ]
    places = {machine.id: place for place, machine in enumerate(instance.machines)}

    def row(order: Order, operation: Operation) -> Row:
        after, loads = (
            [*cells, *[None] * (span - len(cells))]
            for cells, span in zip(lists[operation.id], spans, strict=True)
        )
        values = _order_values(order) if operation is order.operations[0] else [None] * 6
        fixed = [quoted(operation.fixed.machine), operation.fixed.start] if operation.fixed else [None, None]
        times: list[Cell] = [None] * len(places)
        for machine, time in operation.unit_times.items():
            times[places[machine]] = time
        return [
            quoted(order.id),
            quoted(operation.id),
            *after,
            *values,
            _name(operation.family),
            *loads,
            *fixed,
            *times,
        ]

    names = [quoted(machine, always=is_reserved(machine)) for machine in places]
    return _Table(keys, names, (row(order, each) for order in instance.orders for each in order.operations))


def _order_values(order: Order) -> Row:
    dates = [_unless(0, order.release_date), order.due_date, order.deadline]
    return [order.lot_size, order.unit_load, *dates, _unless(1, order.weight)]


def _lists(operation: Operation) -> tuple[list[str], list[str]]:
    loads = (f"{_entry(feeder, ':=@{} ')}: {load}" for feeder, load in operation.unit_load_from.items())
    return _in_cells(map(_entry, operation.after)), _in_cells(loads)


def _entry(name: str, also: str = "") -> str:
    return quoted(name, always=len(name) > 100 or any(sign in name for sign in SEPARATORS + also))


def _in_cells(entries: Iterable[str]) -> list[str]:
    """A list that is too long for one cell goes on in another column of the same title."""
    cells: list[str] = []
    for entry in entries:
        if cells and len(cells[-1]) + len(entry) + 2 <= _LONGEST_CELL:
            cells[-1] += f", {entry}"
        else:
            cells.append(entry)
    return cells


def _pairs(tables: Mapping[str, SetupTable], known: Sequence[str], *, by_machine: bool) -> _Table:
    """A matrix if a fair share of it is filled, and else a row for each pair."""
    rows = [row for table in tables.values() for row in table.values()]
    used = {name for row in rows for name in row}
    targets = [name for name in dict.fromkeys([*known, *sorted(used)]) if name in used]
    as_matrix = 1 < len(targets) <= LAST_COLUMN - 2 and len(rows) * len(targets) <= 4 * sum(map(len, rows))

    def lines() -> Iterator[Row]:
        for owner, table in tables.items():
            start = [owner] if by_machine else []
            if by_machine and not table:
                yield start
            for origin, row in table.items():
                if as_matrix or not row:
                    yield [*start, quoted(origin), *(map(row.get, targets) if row else ())]
                else:
                    yield from (
                        [*start, quoted(origin), quoted(target), time] for target, time in row.items()
                    )

    keys = ["machine"] * by_machine + (["from \\ to"] if as_matrix else ["from", "to", "time"])
    names = [quoted(name, always=title_key(name) in PAIR_TITLES) for name in targets if as_matrix]
    return _Table(keys, names, lines(), name_titles=[key for key in keys if key != "time"])


def _help() -> Iterator[Row]:
    for sheet, topics in guide.HELP.items():
        for number, (topic, words) in enumerate(topics.items()):
            yield [None if number else sheet, topic, words]


def _rules(instance: Instance) -> list[Row]:
    values: dict[str, Cell] = {
        "name": quoted(instance.name),
        "description": quoted(instance.description) if instance.description else None,
        **instance.rules.to_dict(),
        "objective": instance.objective,
        "now": instance.now,
        "between plants": instance.transport.between_plants,
        "ineligible": "none",
    }
    return [[key, value, guide.RULES[key]] for key, value in values.items()]
