"""Writing an instance as a workbook that reads back unchanged, and that a planner can fill in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ....problem import Instance, Operation, Order, SetupTable
from ....problem.clock import Clock
from ....problem.features import (
    CALENDARS,
    DATES,
    OTHER_OBJECTIVES,
    PAPER,
    ROUTES,
    TEXT_KINDS,
    WORKERS,
    Owner,
    columns_of,
    require_support,
)
from ....problem.times import Number, as_written
from ...files.names import list_entry, quoted
from ...files.sheet import LAST_COLUMN
from ...files.table import title_key
from ...files.workbook import check_archive, check_area
from ...files.workbook_writer import workbook_of
from . import guide
from .floor_sheets import floor_sheets, moment_cell
from .further_sheets import ALL_MACHINES, CHOICES, PAIR_TITLES
from .styled import LONGEST_CELL, Cell, StyledTable, Values
from .titles import LISTS, is_moment, is_total, key_of, label_in

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS
_USUAL = 2  # How many of an order's columns stand before the times: the lot size and the unit load.


def instance_to_workbook(instance: Instance) -> bytes:
    """Raises `LimitError` for what no spreadsheet could hold."""
    require_support(instance, SUPPORTED, "a workbook", advice="write .json instead")
    machines, clock = instance.machines, Clock.of(instance)
    check_area(len(instance.operations) * len(machines))
    setups = {ALL_MACHINES: instance.setups} if instance.setups else {}
    setups |= {quoted(m.id, always=m.id == ALL_MACHINES): m.setups for m in machines if m.setups is not None}
    families = [each.setup_family for each in instance.operations]
    described = ([quoted(m.id), *_cells(m, "machine", clock)] for m in machines)
    breaks = (
        [quoted(m.id), *(moment_cell(time, clock) for time in pause)] for m in machines for pause in m.breaks
    )
    sheets = {
        "Operations": _operations(instance, clock),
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
        **floor_sheets(instance),
        "Rules": StyledTable(["key", "value", "meaning"], _rules(instance), prose=True, menus=CHOICES),
        "Help": StyledTable(["sheet", "about", "what to fill in"], _help(), prose=True),
    }
    content = workbook_of({title: table.write for title, table in sheets.items()})
    check_archive(content)
    return content


def _cells(part: object, owner: Owner, clock: Clock | None) -> list[Cell]:
    """A cell for each optional key that has a column. A default is left empty, unless it is a count."""
    cells: list[Cell] = []
    for feature in columns_of(owner).values():
        value = getattr(part, feature.key)
        if as_written(value) == feature.default and feature.kind != "count":
            value = None
        if is_moment(feature):
            cells.append(moment_cell(value, clock))
        else:
            cells.append("yes" if value is True else quoted(value) if isinstance(value, str) else value)
    return cells


def _text_columns(owner: Owner) -> list[str]:
    return [title for title, feature in columns_of(owner).items() if feature.kind in TEXT_KINDS]


def _operations(instance: Instance, clock: Clock | None) -> StyledTable:
    lists = {each.id: _lists(order, each) for order in instance.orders for each in order.operations}
    spans = {title: max(1, *(len(each[title]) for each in lists.values())) for title in LISTS}
    order_titles = list(columns_of("order"))
    labels = list(dict.fromkeys(label for order in instance.orders for label in order.labels))
    keys = ["order", "operation", *["after"] * spans["after"], *order_titles[:_USUAL]]
    # Columns that most shops leave empty stand last, so that the times are visible without scrolling.
    rarer = [*order_titles[_USUAL:], *columns_of("operation"), *["unit load from"] * spans["unit load from"]]
    rarer += ["fixed machine", "fixed start", "worker", *["route"] * spans["route"]]
    label_titles = [f"label: {quoted(label)}" for label in labels]
    machines = [machine.id for machine in instance.machines]
    titles = [quoted(name, always=bool(key_of(name) or label_in(name))) for name in machines]
    header = [*keys, *titles, *rarer, *label_titles]
    first_column = {title: place for place, title in reversed(list(enumerate(header)))}
    title_of = dict(zip(machines, titles, strict=True))

    def line(cells: Mapping[str, Cell], listed: Mapping[str, Sequence[str]] | None = None) -> Values:
        values: list[Cell] = [None] * len(header)
        for title, cell in cells.items():
            values[first_column[title]] = cell
        for title, parts in (listed or {}).items():
            values[first_column[title] : first_column[title] + len(parts)] = parts
        return values

    def lines(order: Order) -> Iterator[Values]:
        own: dict[str, Cell] = dict(zip(order_titles, _cells(order, "order", clock), strict=True))
        own |= {f"label: {quoted(label)}": quoted(text) for label, text in order.labels.items()}
        # A route that is empty, or is the only one, needs a row without an operation.
        for route, members in order.routes.items():
            if not members or len(order.routes) == 1:
                yield line({"order": quoted(order.id), "route": list_entry(route)})
        for operation in order.operations:
            names = {
                "order": quoted(order.id),
                "operation": quoted(operation.id, always=is_total(operation.id)),
            }
            cells = dict(zip(columns_of("operation"), _cells(operation, "operation", clock), strict=True))
            if fixed := operation.fixed:
                cells |= {
                    "fixed machine": quoted(fixed.machine),
                    "fixed start": moment_cell(fixed.start, clock),
                }
            for worker, times in _times_by_worker(operation).items():
                timed = {title_of[machine]: time for machine, time in times.items()}
                listed = {"route": lists[operation.id]["route"]} if worker else lists[operation.id]
                yield line({**names, **own, **cells, **timed, "worker": worker and quoted(worker)}, listed)
                own, cells = {}, {}

    names = ("order", "operation", "fixed machine", "worker", *label_titles)
    return StyledTable(
        header,
        (each for order in instance.orders for each in lines(order)),
        names=range(len(keys), len(keys) + len(machines)),
        text=(*names, *LISTS, *_text_columns("order"), *_text_columns("operation")),
    )


def _times_by_worker(operation: Operation) -> dict[str | None, dict[str, Number]]:
    """The times of an operation's first row, under None, and those of a further row for each worker."""
    rows: dict[str | None, dict[str, Number]] = {None: dict(operation.unit_times)}
    for machine, times in operation.worker_times.items():
        if as_written(min(times.values())) == as_written(operation.unit_times[machine]):
            del rows[None][machine]
        for worker, time in times.items():
            rows.setdefault(worker, {})[machine] = time
    return rows


def _lists(order: Order, operation: Operation) -> dict[str, list[str]]:
    loads = (f"{list_entry(feeder, ':=@{} ')}: {load}" for feeder, load in operation.unit_load_from.items())
    routes = (name for name, members in order.routes.items() if operation.id in members)
    return {
        "after": _in_cells(map(list_entry, operation.after)),
        "unit load from": _in_cells(loads),
        "route": _in_cells(map(list_entry, routes)),
    }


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
        "origin": instance.origin and instance.origin.replace("T", " "),
        "time unit": instance.time_unit,
        "now": moment_cell(instance.now, Clock.of(instance)),
        "between plants": instance.transport.between_plants,
        "ineligible": "none",
    }
    return [[key, value, guide.RULES[key]] for key, value in values.items()]
