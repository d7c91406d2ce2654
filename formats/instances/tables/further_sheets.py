"""Reading the sheets beside the table of operations: machines, breaks, setups, trips and rules."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, get_args

from ....problem import OBJECTIVES, FlowRule, SetupRule, Time
from ....problem.errors import did_you_mean, nearly_spells
from ....problem.features import columns_of
from ....problem.phrases import listed
from ...files.names import is_quoted
from ...files.sheet import Sheet, SheetRow
from ...files.table import HEADER_WITHIN, has_no_value, shown, title_key
from ...files.table_numbers import number_in
from .titles import REMARKS, cell_reader, number_columns

PairTable = dict[str, dict[str, Time]]

ALL_MACHINES = "(all)"
CHOICES: Mapping[str, Sequence[str]] = {
    "setup": get_args(SetupRule),
    "flow": get_args(FlowRule),
    "objective": OBJECTIVES,
}
RULE_KEYS = ("name", "description", *CHOICES, "now", "between plants", "ineligible")
_MOST_COMPARED = 300  # keeps the search for misspelt families quick
_ALIASES = {"id": "machine", "machineid": "machine", "name": "machine", "fromto": "from", "duration": "time"}
PAIR_TITLES = ("machine", "from", "to", "time", "tofrom", *_ALIASES)


def machines_in(sheet: Sheet) -> dict[str, dict[str, Any]]:
    """The keywords of each `Machine`, by its id."""
    optional = columns_of("machine")
    columns, rows = _table(sheet, ("machine",), list(optional))
    sheet.name_columns = [column for key, column in columns.items() if key not in number_columns("machine")]
    machines: dict[str, dict[str, Any]] = {}
    for row in rows:
        name = sheet.name(row, columns["machine"])
        if name is None or name in machines:
            cause = "the machine is missing" if name is None else f"the machine {shown(name)} is repeated"
            raise sheet.fault(row, columns["machine"], cause)
        machines[name] = {
            feature.key: cell_reader(feature)(sheet, row, columns.get(title))
            for title, feature in optional.items()
        }
    return machines


def breaks_in(sheet: Sheet, machines: Collection[str]) -> Iterator[tuple[str, tuple[Time, Time]]]:
    """Each break with its machine."""
    columns, rows = _table(sheet, ("machine", "from", "to"))
    sheet.name_columns = [columns["machine"]]
    for row in rows:
        begins, ends = (sheet.time(row, columns[key]) for key in ("from", "to"))
        if begins is None or ends is None or ends < begins:
            raise sheet.fault(row, None, "a break needs a `from`, and a `to` that is not earlier")
        yield sheet.known_name(row, columns["machine"], machines, "machine"), (begins, ends)


def pairs_in(
    sheet: Sheet, known: Collection[str] | None, kind: str, machines: Collection[str] | None = None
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
        columns, rows = _table(sheet, ("from", "to", "time"), () if machines is None else ("machine",))
        targets = {}
    else:
        for column in _keys(header, ("to from",)).values():
            raise sheet.fault(
                header, column, "a matrix runs from its rows to its columns; transpose this one"
            )
        rows = sheet.below(header)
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
                time := sheet.time(row, column)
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


def rules_in(sheet: Sheet) -> dict[str, Any]:
    """The values that are filled in. A row has a key and its value; what follows them is a remark."""
    by_spelling = {title_key(key): key for key in RULE_KEYS} | {"setuprule": "setup", "flowrule": "flow"}
    header = _header(sheet, ("value",))
    found: dict[str, Any] = {}
    for row in sheet.below(header) if header else sheet.rows:
        column = _keys(header, ("value",))["value"] - 1 if header else min(row.cells)
        title = sheet.text(row, column) or ""
        if (key := by_spelling.get(title_key(title))) is None or key in found:
            hint = did_you_mean(title, RULE_KEYS) or f"; the keys are {', '.join(RULE_KEYS)}"
            raise sheet.fault(row, None, f"{key} is repeated" if key else f"unknown key {shown(title)}{hint}")
        found[key] = _rule(sheet, row, column + 1, key)
    return {key: value for key, value in found.items() if value is not None}


def _rule(sheet: Sheet, row: SheetRow, column: int, key: str) -> Time | str | None:
    if key in ("now", "between plants"):
        return sheet.time(row, column)
    value = sheet.name(row, column)
    if value is None or key in ("name", "description"):
        return value
    if key == "ineligible":
        return value.casefold() if (number := number_in(value)) is None else number
    if (choice := "-".join(value.casefold().split())) not in CHOICES[key]:
        raise sheet.fault(row, column, f"{key} must be one of {', '.join(CHOICES[key])}, not {shown(value)}")
    return choice


def _table(
    sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()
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
    sheet.check_titles(header, rows)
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
