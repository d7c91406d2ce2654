"""Writing an instance as a workbook that reads back unchanged, and that a planner can fill in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ....problem import Instance, Operation, Order, SetupTable
from ....problem.features import (
    DATES,
    OTHER_OBJECTIVES,
    PAPER,
    TEXT_KINDS,
    Owner,
    columns_of,
    require_support,
)
from ....problem.times import as_written
from ...files.names import SEPARATORS, quoted
from ...files.sheet import LAST_COLUMN
from ...files.table import title_key
from ...files.workbook import check_archive, check_area
from ...files.workbook_writer import workbook_of
from . import guide
from .further_sheets import ALL_MACHINES, CHOICES, PAIR_TITLES
from .styled import LONGEST_CELL, Cell, StyledTable, Values
from .titles import LISTS, is_total, key_of

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES
_USUAL = 2  # How many of an order's columns stand before the times: the lot size and the unit load.


def instance_to_workbook(instance: Instance) -> bytes:
    """Raises `LimitError` for what no spreadsheet could hold."""
    require_support(instance, SUPPORTED, "a workbook", advice="write .json instead")
    machines = instance.machines
    check_area(len(instance.operations) * len(machines))
    setups = {ALL_MACHINES: instance.setups} if instance.setups else {}
    setups |= {quoted(m.id, always=m.id == ALL_MACHINES): m.setups for m in machines if m.setups is not None}
    families = [each.setup_family for each in instance.operations]
    described = ([quoted(m.id), *_cells(m, "machine")] for m in machines)
    breaks = ([quoted(machine.id), *pause] for machine in machines for pause in machine.breaks)
    sheets = {
        "Operations": _operations(instance),
        "Machines": StyledTable(
            ["machine", *columns_of("machine")],
            described,
            text=("machine", *_text_columns("machine")),
        ),
        "Setups": _pairs(setups, families, by_machine=True),
        "Trips": _pairs(
            {"": instance.transport.times}, [machine.id for machine in machines], by_machine=False
        ),
        "Breaks": StyledTable(["machine", "from", "to"], breaks, text=["machine"]),
        "Rules": StyledTable(["key", "value", "meaning"], _rules(instance), prose=True, menus=CHOICES),
        "Help": StyledTable(["sheet", "about", "what to fill in"], _help(), prose=True),
    }
    content = workbook_of({title: table.write for title, table in sheets.items()})
    check_archive(content)
    return content


def _cells(part: object, owner: Owner) -> list[Cell]:
    """A cell for each optional key that has a column. A default is left empty, unless it is a count."""
    cells: list[Cell] = []
    for feature in columns_of(owner).values():
        value = getattr(part, feature.key)
        if as_written(value) == feature.default and feature.kind != "count":
            value = None
        cells.append(quoted(value) if isinstance(value, str) else value)
    return cells


def _text_columns(owner: Owner) -> list[str]:
    return [title for title, feature in columns_of(owner).items() if feature.kind in TEXT_KINDS]


def _operations(instance: Instance) -> StyledTable:
    lists = {each.id: _lists(each) for each in instance.operations}
    spans = [max(1, *(len(each[index]) for each in lists.values())) for index in (0, 1)]
    order_titles = list(columns_of("order"))
    keys = ["order", "operation", *["after"] * spans[0], *order_titles[:_USUAL]]
    # Columns that most shops leave empty stand last, so that the times are visible without scrolling.
    rarer = [*order_titles[_USUAL:], *columns_of("operation")]
    rarer += [*["unit load from"] * spans[1], "fixed machine", "fixed start"]
    places = {machine.id: place for place, machine in enumerate(instance.machines)}

    def row(order: Order, operation: Operation) -> Values:
        after, loads = (
            [*cells, *[None] * (span - len(cells))]
            for cells, span in zip(lists[operation.id], spans, strict=True)
        )
        values = _cells(order, "order") if operation is order.operations[0] else [None] * len(order_titles)
        fixed = [quoted(operation.fixed.machine), operation.fixed.start] if operation.fixed else [None, None]
        times: list[Cell] = [None] * len(places)
        for machine, time in operation.unit_times.items():
            times[places[machine]] = time
        name = quoted(operation.id, always=is_total(operation.id))
        usual = [quoted(order.id), name, *after, *values[:_USUAL], *times]
        return [*usual, *values[_USUAL:], *_cells(operation, "operation"), *loads, *fixed]

    return StyledTable(
        [*keys, *(quoted(machine, always=key_of(machine) is not None) for machine in places), *rarer],
        (row(order, each) for order in instance.orders for each in order.operations),
        names=range(len(keys), len(keys) + len(places)),
        text=(
            "order",
            "operation",
            *LISTS,
            *_text_columns("order"),
            *_text_columns("operation"),
            "fixed machine",
        ),
    )


def _lists(operation: Operation) -> tuple[list[str], list[str]]:
    loads = (f"{_entry(feeder, ':=@{} ')}: {load}" for feeder, load in operation.unit_load_from.items())
    return _in_cells(map(_entry, operation.after)), _in_cells(loads)


def _entry(name: str, also: str = "") -> str:
    return quoted(name, always=len(name) > 100 or any(sign in name for sign in SEPARATORS + also))


def _in_cells(entries: Iterable[str]) -> list[str]:
    """A list that is too long for one cell goes on in another column of the same title."""
    cells: list[str] = []
    for entry in entries:
        if cells and len(cells[-1]) + len(entry) + 2 <= LONGEST_CELL:
            cells[-1] += f", {entry}"
        else:
            cells.append(entry)
    return cells


def _pairs(tables: Mapping[str, SetupTable], known: Sequence[str], *, by_machine: bool) -> StyledTable:
    """A matrix if a fair share of it is filled, and else a row for each pair."""
    rows = [row for table in tables.values() for row in table.values()]
    used = {name for row in rows for name in row}
    targets = [name for name in dict.fromkeys([*known, *sorted(used)]) if name in used]
    as_matrix = 1 < len(targets) <= LAST_COLUMN - 2 and len(rows) * len(targets) <= 4 * sum(map(len, rows))

    def lines() -> Iterator[Values]:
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
    return StyledTable(
        [*keys, *names], lines(), names=range(len(keys), len(keys) + len(names)), text=set(keys) - {"time"}
    )


def _help() -> Iterator[Values]:
    for sheet, topics in guide.HELP.items():
        for number, (topic, words) in enumerate(topics.items()):
            yield [None if number else sheet, topic, words]


def _rules(instance: Instance) -> list[Values]:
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
