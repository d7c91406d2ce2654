"""An instance from delimited text, or from the sheets of a workbook."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from ....problem import InputError, Instance, LimitError, Machine, Rules, Transport
from ....problem.errors import nearly_spells
from ....problem.limits import MAX_OPERATIONS
from ...files.table import HEADER_WITHIN, is_layout, shown, title_key
from ...files.table_text import rows_from_text
from ...files.workbook import Cells, cells_from_workbook, merged_across
from ..own_json import warn_of_lookalikes
from ..request import SWAPPED, Part, Request
from .further_sheets import breaks_in, machines_in, pairs_in, rules_in
from .operations import OperationsTable
from .sheet import Sheet
from .titles import HEADER, REMARKS, layout_of, near_header
from .two_sheets import instance_from_two_sheets

_FURTHER = {
    "machines": ("machines", "machine", "resources"),
    "breaks": ("breaks", "break"),
    "setups": ("setups", "setup", "setuptimes", "changeovers"),
    "trips": ("trips", "transport", "transporttimes", "traveltimes"),
    "rules": ("rules", "settings"),
}
_FOR_PEOPLE = ("help", "readme", *REMARKS)
_NEAR_THE_TOP = 20
_HAS_BOTH_WORDS = re.compile(r"(?i)(?:\A|[\r\n])(?![ \t]*#)(?=[^\r\n]*(?:order|job))[^\r\n]*(?:op|task|step)")


def is_table(top: str) -> bool:
    """Whether the top of a text has a header with `order` and `operation`."""
    if _HAS_BOTH_WORDS.search(top):
        with suppress(InputError):
            return bool(rows_from_text(top, HEADER))
    return False


def fault_of_header(top: str) -> InputError | None:
    """Why delimited text that nearly has such a header is no table."""
    lines = top.splitlines()[:_NEAR_THE_TOP]
    near = near_header([] if line.startswith("#") else re.split("[,;\t]", line) for line in lines)
    return InputError(f"line {near[0] + 1}: {near[1]}") if near else None


def instance_from_table(text: str, request: Request) -> Instance:
    """Read the table of operations from CSV or TSV."""
    header, rows, delimiter = rows_from_text(text, HEADER)
    sheet = Sheet(None, [], delimiter=delimiter)
    row_for_each_machine = "machine" in HEADER.find(header[1])
    for number, row in chain([header], rows):
        cells: dict[int, object] = {place: cell for place, cell in enumerate(row) if cell.strip()}
        if cells:
            sheet.rows.append((number, cells))
        # An order may have a row of its own above its operations.
        if len(sheet.rows) > 2 * MAX_OPERATIONS + HEADER_WITHIN and not row_for_each_machine:
            raise LimitError(f"line {number}: the rows are past the limit of {MAX_OPERATIONS:,} operations")
    return _instance(sheet, 0, {}, request)


def parts_of_workbook(data: bytes) -> list[Part]:
    """An instance for each table of operations, or else the one of Taillard's two sheets."""
    found = [(Sheet(title, rows), visible) for title, visible, rows in cells_from_workbook(data) if rows]
    shown_sheets = [
        sheet for sheet, visible in found if visible and title_key(sheet.title or "") not in _FOR_PEOPLE
    ]
    further = {
        kind: sheet
        for sheet, _ in reversed(found)
        for kind, titles in _FURTHER.items()
        if title_key(sheet.title or "") in titles
    }
    others = [sheet for sheet in shown_sheets if not any(sheet is each for each in further.values())]
    tables = [(sheet, header) for sheet in others if (header := _header_index(sheet)) is not None]
    tables = [table for table in tables if not _is_schedule(table[0])] or tables[:1]
    if not tables:
        return [Part(partial(_without_a_table, shown_sheets))]
    for sheet, _ in tables:
        sheet.merged_across = merged_across(data, sheet.title or "")
    unread = [sheet for sheet in others if not any(sheet is table for table, _ in tables)]
    return [
        Part(partial(_from_sheets, sheet, header, further, unread), sheet.title) for sheet, header in tables
    ]


def may_hold_an_instance(data: bytes) -> bool:
    """Whether a workbook has a table of operations, sound or not, or the two sheets of a job shop."""
    sheets = [Sheet(title, rows) for title, visible, rows in cells_from_workbook(data) if visible and rows]
    if any(_header_index(sheet) is not None and not _is_schedule(sheet) for sheet in sheets):
        return True
    titles = [title_key(sheet.title or "") for sheet in sheets]
    return "operations" in titles or all(
        any(word in title for title in titles) for word in ("time", "machine")
    )


def _header_index(sheet: Sheet) -> int | None:
    top = enumerate(sheet.rows[:HEADER_WITHIN])
    return next((index for index, (_, cells) in top if not HEADER.lacking(list(cells.values()))), None)


def _is_schedule(sheet: Sheet) -> bool:
    rows = ({title_key(str(cell)) for cell in cells.values()} for _, cells in sheet.rows[:HEADER_WITHIN])
    return any(
        titles & {"machine", "resource"} and titles & {"start", "starttime", "begin"} for titles in rows
    )


def _without_a_table(sheets: Sequence[Sheet], request: Request) -> Instance:
    if not sheets:
        raise InputError("the workbook is empty")
    if any(map(_is_schedule, sheets)):
        raise InputError(SWAPPED)
    if instance := instance_from_two_sheets(sheets, request):
        return instance
    # A spreadsheet that expects another delimiter puts each line of a CSV file into one cell.
    lines = {number: " ".join(str(cells.get(0, "")).splitlines()) for number, cells in sheets[0].rows}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines) + 1))
    if all(len(cells) == 1 for _, cells in sheets[0].rows) and is_table(text):
        request.notes.extend(f"the sheet {shown(other.title)} is not read" for other in sheets[1:])
        return instance_from_table(text, request)
    _check_headers(sheets)
    raise InputError(
        "no sheet has a header with the columns `order` and `operation`, nor do two sheets hold a job shop's "
        "times and machines; `apsbench convert zg17 shop.xlsx` writes a template"
    )


def _check_headers(sheets: Sequence[Sheet]) -> None:
    for sheet in sheets:
        if near := near_header(list(cells.values()) for _, cells in sheet.rows[:_NEAR_THE_TOP]):
            raise sheet.fault(sheet.rows[near[0]], None, near[1])


def _from_sheets(
    sheet: Sheet, header: int, further: Mapping[str, Sheet], unread: Sequence[Sheet], request: Request
) -> Instance:
    for other in unread:
        near = next((kind for kind in _FURTHER if nearly_spells(other.title or "", kind)), None)
        if near and near not in further:
            raise InputError(f"unknown sheet {shown(other.title)}; did you mean {near.capitalize()!r}?")
        request.notes.append(f"the sheet {shown(other.title)} is not read")
    return _instance(sheet, header, further, request)


def _instance(sheet: Sheet, header_index: int, further: Mapping[str, Sheet], request: Request) -> Instance:
    header = sheet.rows[header_index]
    rows = [row for row in sheet.rows[header_index + 1 :] if not _is_decoration(row, header)]
    sheet = Sheet(sheet.title, rows, request.notes, sheet.delimiter, merged_across=sheet.merged_across)
    rules = rules_in(further["rules"]) if "rules" in further else {}
    listed = machines_in(further["machines"]) or None if "machines" in further else None
    layout = layout_of(sheet, header, listed)
    if not rows:
        raise sheet.fault(header, None, "there is no operation below this header")
    stated = rules.get("ineligible")
    if request.ineligible is not None and stated not in (None, "none", request.ineligible):
        request.notes.append(f"--ineligible replaces the workbook's own mark, so {stated} is read as a time")
    table = OperationsTable(sheet, layout, stated if request.ineligible is None else request.ineligible)
    machines: dict[str, dict[str, Any]] = listed or {name: {} for name in table.machines}

    if "breaks" in further:
        for name, pause in breaks_in(further["breaks"], machines):
            machines[name].setdefault("breaks", []).append(pause)
    families = {each.setup_family for order in table.orders for each in order.operations}
    families |= {keys["initial_family"] for keys in machines.values() if keys.get("initial_family")}
    setups = pairs_in(further["setups"], families, "family", machines) if "setups" in further else {}
    trips = pairs_in(further["trips"], machines, "machine") if "trips" in further else {}
    instance = Instance(
        [Machine(name, setups=setups.get(name), **keys) for name, keys in machines.items()],
        table.orders,
        transport=Transport(between_plants=rules.get("between plants", 0), times=trips.get(None, {})),
        setups=setups.get(None, {}),
        rules=Rules(**{key: rules[key] for key in ("setup", "flow") if key in rules}),
        name=rules.get("name", request.name),
        **{key: rules[key] for key in ("description", "now", "objective") if key in rules},
    )
    undeclared = {
        "orders": [order.id for order in table.orders],
        "machines": [] if listed else list(machines),
    }
    warn_of_lookalikes(instance, **undeclared)
    return instance


def _is_decoration(row: Cells, header: Cells) -> bool:
    """A ruled line, or the header once more."""
    return all(is_layout(cell, header[1].get(column)) for column, cell in row[1].items())
