"""Reading the sheets beside the table of operations: machines, workers, breaks, setups, trips and rules."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, dropwhile, islice
from typing import Any, get_args

from ....problem import OBJECTIVES, FlowRule, SetupRule, Time, Worker
from ....problem.clock import SECONDS
from ....problem.entities import BreakRule
from ....problem.errors import did_you_mean, nearly_spells
from ....problem.features import columns_of
from ....problem.phrases import listed
from ...files.calendar_cells import has_time_of_day
from ...files.names import entries, is_quoted, unquoted
from ...files.sheet import Sheet, SheetRow, is_decoration
from ...files.table import HEADER_WITHIN, has_no_value, shown, title_key
from ...files.table_numbers import is_number, number_in
from .time_cells import TimeCells
from .titles import REMARKS, cell_reader, number_columns, time_columns
from .units import unit_named, unit_of

PairTable = dict[str, dict[str, Time]]

ALL_MACHINES = "(all)"
CHOICES: Mapping[str, Sequence[str]] = {
    "setup": get_args(SetupRule),
    "flow": get_args(FlowRule),
    "objective": OBJECTIVES,
    "time unit": tuple(SECONDS),
}
RULE_KEYS = ("name", "description", *CHOICES, "origin", "now", "between plants", "ineligible")
_MOST_COMPARED = 300  # keeps the search for misspelt families quick
_ALIASES = {"id": "machine", "machineid": "machine", "name": "machine", "fromto": "from", "duration": "time"}
_ALIASES |= {"machines": "machine", "operator": "worker", "day": "days"}
PAIR_TITLES = ("machine", "from", "to", "time", "tofrom", *_ALIASES)


def machines_in(sheet: Sheet, calendars: Collection[str], times: TimeCells) -> dict[str, dict[str, Any]]:
    """The keywords of each `Machine`, by its id."""
    optional = columns_of("machine")
    columns, rows = small_table(sheet, ("machine",), list(optional), times)
    sheet.name_columns = [column for key, column in columns.items() if key not in number_columns("machine")]
    machines: dict[str, dict[str, Any]] = {}
    for row in rows:
        name = sheet.name(row, columns["machine"])
        if name is None or name in machines:
            cause = "the machine is missing" if name is None else f"the machine {shown(name)} is repeated"
            raise sheet.fault(row, columns["machine"], cause)
        machines[name] = {
            feature.key: cell_reader(feature, times)(sheet, row, columns.get(title))
            for title, feature in optional.items()
        }
        machines[name]["calendar"] = calendar_name(sheet, row, columns.get("calendar"), calendars)
        if machines[name]["on_break"] is not None:
            machines[name]["on_break"] = _choice(
                sheet, row, columns["on break"], get_args(BreakRule), "on break"
            )
    return machines


def calendar_name(sheet: Sheet, row: SheetRow, column: int | None, known: Collection[str]) -> str | None:
    """The calendar that a cell names, if any."""
    name = sheet.name(row, column)
    if name is None or name in known:
        return name
    hint = (
        did_you_mean(name, known) or "; give it one on a sheet Shifts (or in shifts.csv), or clear this cell"
    )
    raise sheet.fault(row, column, f"the calendar {shown(name)} has no shift{hint}")


def workers_in(sheet: Sheet, machines: Collection[str] | None, times: TimeCells) -> list[Worker]:
    """A row names one machine or several. A row without a worker continues the one above."""
    columns, rows = small_table(sheet, ("worker", "machine"), (), times)
    runs: dict[str, list[str]] = {}
    worker = None
    for row in rows:
        if (worker := sheet.name(row, columns["worker"]) or worker) is None:
            raise sheet.fault(row, columns["worker"], "the worker is missing")
        runs.setdefault(worker, []).extend(machines_named(sheet, row, columns["machine"], machines))
    return [Worker(name, ids) for name, ids in runs.items()]


def machines_named(sheet: Sheet, row: SheetRow, column: int, known: Collection[str] | None) -> list[str]:
    """The machines that a cell lists. If `known` is None, any name is allowed."""
    text = sheet.text(row, column)
    names = [] if text in (None, "-", "–", "—") else list(map(unquoted, entries(text or "")))
    for name in names:
        if known is not None and name not in known:
            raise sheet.fault(row, column, f"unknown machine {shown(name)}{did_you_mean(name, known)}")
    return names


def breaks_in(
    sheet: Sheet, machines: Collection[str], times: TimeCells
) -> Iterator[tuple[str, tuple[Time, Time]]]:
    """Each break with its machine."""
    columns, rows = small_table(sheet, ("machine", "from", "to"), (), times)
    sheet.name_columns = [columns["machine"]]
    for row in rows:
        begins, ends = (times.moment(sheet, row, columns[key], "earliest") for key in ("from", "to"))
        if begins is None or ends is None or ends < begins:
            raise sheet.fault(row, None, "a break needs a `from`, and a `to` that is not earlier")
        if not is_number(last := row.cells[columns["to"]]) and not has_time_of_day(last):
            times.note(sheet, row, columns["to"], "is read as the start of that day; add the time of day")
        yield sheet.known_name(row, columns["machine"], machines, "machine"), (begins, ends)


def pairs_in(
    sheet: Sheet,
    known: Collection[str] | None,
    kind: str,
    time_cells: TimeCells,
    machines: Collection[str] | None = None,
) -> dict[str | None, PairTable]:
    """Setup or transport times from → to, written as a matrix or as a list.

    A machine's own table stands under its id, and the shared table under None. If `known` is None, any name
    is allowed.
    """
    header = _header(sheet, ("from",)) or next(
        (row for row in sheet.rows if max(row.cells) > 0), sheet.rows[0]
    )
    columns = _keys(header, ("machine", "from", "to", "time"))
    if "to" in columns:
        columns, rows = small_table(
            sheet, ("from", "to", "time"), () if machines is None else ("machine",), time_cells
        )
        targets = {}
    else:
        for column in _keys(header, ("to from",)).values():
            raise sheet.fault(
                header, column, "a matrix runs from its rows to its columns; transpose this one"
            )
        rows = sheet.below(header)
        corner = header.cells[columns["from"]] if "from" in columns else ""
        time_cells.read_unit(
            sheet, sheet.place(header), corner if unit_of(str(corner)) else sheet.title or sheet.file
        )
        if "from" not in columns or machines is None:
            columns = {"from": columns.get("from", min(min(cells) for _, cells in [header, *rows]))}
        filled = {column for _, cells in rows for column in cells if column in header.cells}
        targets = {
            column: sheet.known_name(header, column, known, kind)
            for column in sorted(filled - set(columns.values()))
        }
    sheet.name_columns = [column for key, column in columns.items() if key != "time"]
    sheet.check_titles(header, rows, labels=columns["from"])
    tables: dict[str | None, PairTable] = {}
    for row in rows:
        owner = _owner(sheet, row, columns.get("machine"), machines or (), any_own=any(tables))
        table = tables.setdefault(owner, {})
        if owner is not None and len(row.cells) == 1:
            continue
        times = table.setdefault(sheet.known_name(row, columns["from"], known, kind), {})
        sheet.check_not_merged(row, (c for c in targets if not has_no_value(row.cells.get(c))), kind)
        for column in row.cells:
            if (column in targets or column == columns.get("time")) and (
                time := time_cells.duration(sheet, row, column)
            ) is not None:
                target = targets.get(column) or sheet.known_name(row, columns["to"], known, kind)
                if times.setdefault(target, time) != time:
                    raise sheet.fault(row, column, f"an earlier row gives this pair the time {times[target]}")
    return tables


def among(table: PairTable, names: Collection[str]) -> PairTable:
    """The part of a table that is between these names."""
    return {
        earlier: {later: time for later, time in row.items() if later in names}
        for earlier, row in table.items()
        if earlier in names
    }


def notes_on_families(setups: Iterable[PairTable], used: Collection[str]) -> Iterator[str]:
    """A setup table may hold families that no order uses, but such a family may also be a misspelling."""
    pairs = [(earlier, later) for table in setups for earlier, row in table.items() for later in row]
    unused = [name for name in dict.fromkeys(chain.from_iterable(pairs)) if name not in used]
    for name in unused[:_MOST_COMPARED]:
        if near := next((each for each in islice(used, _MOST_COMPARED) if nearly_spells(name, each)), None):
            yield f"no order uses the setup table's family {shown(name)}; did you mean {shown(near)}?"
    if pairs and not any(earlier in used and later in used for earlier, later in pairs):
        yield (
            f"no setup time applies: the setup table has the families {listed(unused)}, "
            f"but the operations have {listed(used)}"
        )


def _owner(
    sheet: Sheet, row: SheetRow, column: int | None, machines: Collection[str], *, any_own: bool
) -> str | None:
    text = sheet.text(row, column)
    if column is None or text == ALL_MACHINES or (text is None and not any_own):
        return None
    if text is None:
        raise sheet.fault(row, column, f"name the machine, or write {ALL_MACHINES}")
    return (
        None
        if text.casefold() == "all" and text not in machines
        else sheet.known_name(row, column, machines, "machine")
    )


def rules_in(sheet: Sheet, times: TimeCells) -> dict[str, Any]:
    """The values that are filled in. `times` is given the origin and the unit, which the others may need."""
    places = _places_of_rules(sheet)
    found: dict[str, Any] = {}
    for key in sorted(places, key=lambda key: key not in ("origin", "time unit")):
        row, column = places[key]
        if has_no_value(sheet.cell(row, column)) and key not in ("name", "description", "ineligible"):
            continue
        if key == "origin":
            times.origin = times.date(sheet, row, column)
            found[key] = times.origin.isoformat()
        elif key == "time unit":
            unit = unit_named(sheet.name(row, column) or "")
            times.unit = found[key] = (
                unit if unit in SECONDS else _choice(sheet, row, column, CHOICES[key], key)
            )
        else:
            found[key] = _rule(sheet, row, column, key, times)
    return {key: value for key, value in found.items() if value is not None}


def _places_of_rules(sheet: Sheet) -> dict[str, tuple[SheetRow, int]]:
    """Where each value stands. A row has a key and its value; what follows them is a remark."""
    by_spelling = {title_key(key): key for key in RULE_KEYS} | {"setuprule": "setup", "flowrule": "flow"}
    header = _header(sheet, ("value",))
    places: dict[str, tuple[SheetRow, int]] = {}
    for row in sheet.below(header) if header else dropwhile(_is_heading, sheet.rows):
        column = _keys(header, ("value",))["value"] - 1 if header else min(row.cells)
        title = sheet.text(row, column) or ""
        if (key := by_spelling.get(title_key(title))) is None or key in places:
            hint = did_you_mean(title, RULE_KEYS) or f"; the keys are {', '.join(RULE_KEYS)}"
            raise sheet.fault(row, None, f"{key} is repeated" if key else f"unknown key {shown(title)}{hint}")
        if sheet.delimiter == "," and re.match(r"\d", str(row.cells.get(column + 2, ""))):
            raise sheet.fault(row, column + 1, "a value with a comma in it needs quotation marks")
        places[key] = row, column + 1
    return places


def _is_heading(row: SheetRow) -> bool:
    """A single cell above the rules, unless it may be a key and its value in one."""
    [first, *others] = row.cells.values()
    return not others and not title_key(str(first)).startswith(tuple(map(title_key, RULE_KEYS)))


def _rule(sheet: Sheet, row: SheetRow, column: int, key: str, times: TimeCells) -> Time | str | None:
    if key in ("now", "between plants"):
        times.read_unit(sheet, sheet.place(row, column - 1), row.cells[column - 1], column)
        return (
            times.moment(sheet, row, column, "earliest")
            if key == "now"
            else times.duration(sheet, row, column)
        )
    value = sheet.name(row, column)
    if value is None or key in ("name", "description"):
        return value
    if key == "ineligible":
        return value.casefold() if (number := number_in(value)) is None else number
    return _choice(sheet, row, column, CHOICES[key], key)


def _choice(sheet: Sheet, row: SheetRow, column: int, choices: Sequence[str], key: str) -> str:
    value = sheet.name(row, column) or ""
    if (choice := "-".join(value.casefold().split())) not in choices:
        raise sheet.fault(row, column, f"{key} must be one of {', '.join(choices)}, not {shown(value)}")
    return choice


def small_table(
    sheet: Sheet, required: Sequence[str], optional: Sequence[str], times: TimeCells
) -> tuple[dict[str, int], list[SheetRow]]:
    """The column of each key, and the rows below the header. Any other column is an error."""
    header = _header(sheet, required)
    if header is None:
        raise sheet.fault(
            sheet.rows[0], None, f"expected a header with {', '.join(f'`{key}`' for key in required)}"
        )
    keys = [*required, *optional]
    columns, rows = _keys(header, keys), sheet.below(header)
    for column, title in header.cells.items():
        if column not in columns.values() and title_key(str(title)) not in REMARKS:
            hint = did_you_mean(str(title), keys) or f"; the columns are {', '.join(keys)}"
            raise sheet.fault(header, column, f"unknown or repeated column {shown(title)}{hint}")
    rows = [row for row in rows if not is_decoration(row, header, row.cells)]
    sheet.check_titles(header, rows)
    times.read_unit(sheet, sheet.label, sheet.title or sheet.file)
    times.read_units(sheet, header, map(columns.get, ("from", "to", "time", *time_columns("machine"))))
    return columns, [
        row for row in rows if not all(has_no_value(row.cells.get(each)) for each in columns.values())
    ]


def _header(sheet: Sheet, required: Sequence[str]) -> SheetRow | None:
    return next(
        (row for row in sheet.rows[:HEADER_WITHIN] if len(_keys(row, required)) == len(required)), None
    )


def _keys(row: SheetRow, keys: Sequence[str]) -> dict[str, int]:
    wanted = {title_key(key): key for key in keys}
    spelled = {title_key(str(cell)): column for column, cell in row.cells.items() if not is_quoted(cell)}
    spelled = {_ALIASES[title]: column for title, column in spelled.items() if title in _ALIASES} | spelled
    return {key: spelled[title] for title, key in wanted.items() if title in spelled}
