"""An instance from delimited text, or from the sheets of a workbook."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ....problem import InputError, Instance, Machine, Rules, Transport
from ....problem.errors import nearly_spells
from ...files.sheet import Sheet, SheetRow, is_decoration
from ...files.table import HEADER_WITHIN, Columns, shown, title_key
from ...files.table_text import rows_from_text, sheet_from_text
from ...files.workbook import read_sheets
from ..own_json import warn_of_lookalikes
from ..request import SWAPPED, Part, Request
from .further_sheets import among, breaks_in, machines_in, notes_on_families, pairs_in, rules_in
from .layout import HeaderReader, incomplete_header
from .operations import OperationsTable
from .titles import HEADER, REMARKS
from .two_sheets import instance_from_two_sheets
from .units import check_units, note_on_unit_times

_FURTHER = {
    "machines": ("machines", "machine", "resources"),
    "breaks": ("breaks", "break"),
    "setups": ("setups", "setup", "setuptimes", "changeovers"),
    "trips": ("trips", "transport", "transporttimes", "traveltimes"),
    "rules": ("rules", "settings"),
}
_NEVER_READ = ("help", "readme", *REMARKS)
_SCHEDULE = Columns(
    {"machine": ("machine", "resource"), "start": ("start", "starttime", "begin")}, ("machine", "start")
)
_HAS_BOTH_WORDS = re.compile(r"(?i)(?:\A|[\r\n])(?![ \t]*#)(?=[^\r\n]*(?:order|job))[^\r\n]*(?:op|task|step)")


def is_table(top: str) -> bool:
    """Whether the top of a text has a header with `order` and `operation`."""
    if _HAS_BOTH_WORDS.search(top):
        with suppress(InputError):
            return bool(rows_from_text(top, HEADER))
    return False


def fault_of_header(top: str) -> InputError | None:
    """The error for delimited text whose header has only one of `order` and `operation`."""
    lines = [(number, line) for number, line in enumerate(top.splitlines(), 1) if not line.startswith("#")]
    return incomplete_header(
        Sheet([SheetRow.of(number, re.split("[,;\t]", line)) for number, line in lines], delimiter=",")
    )


def instance_from_table(text: str, request: Request) -> Instance:
    """Read the table of operations from CSV or TSV."""
    header, *_ = rows_from_text(text, HEADER)
    sheet = sheet_from_text(text, HEADER, limited="machine" not in HEADER.find(header.as_list()))
    return _instance(sheet, header, {}, request)


def parts_of_workbook(data: bytes) -> list[Part]:
    """An instance for each table of operations, or else a job shop in two sheets of times and machines."""
    sheets = [sheet for sheet in read_sheets(data) if sheet.rows]
    visible = [sheet for sheet in sheets if sheet.is_visible and title_key(sheet.title) not in _NEVER_READ]
    further = {
        kind: sheet
        for sheet in reversed(sheets)
        for kind, titles in _FURTHER.items()
        if title_key(sheet.title) in titles
    }
    others = [sheet for sheet in visible if sheet not in further.values()]
    headers = {sheet: header for sheet in others if (header := sheet.header(HEADER))}
    tables = [sheet for sheet in headers if not sheet.header(_SCHEDULE)] or list(headers)[:1]
    if not tables:
        return [Part(partial(_without_a_table, visible))]
    unread = [sheet for sheet in others if sheet not in tables]
    return [
        Part(partial(_from_sheets, sheet, headers[sheet], further, unread), sheet.title) for sheet in tables
    ]


def may_hold_an_instance(data: bytes) -> bool:
    """Whether a workbook has a table of operations, valid or not, or the two sheets of a job shop."""
    sheets = [sheet for sheet in read_sheets(data, HEADER_WITHIN) if sheet.is_visible and sheet.rows]
    if any(sheet.header(HEADER) and not sheet.header(_SCHEDULE) for sheet in sheets):
        return True
    titles = [title_key(sheet.title) for sheet in sheets]
    return "operations" in titles or all(
        any(word in title for title in titles) for word in ("time", "machine")
    )


def _without_a_table(sheets: Sequence[Sheet], request: Request) -> Instance:
    if not sheets:
        raise InputError("the workbook is empty")
    if any(sheet.header(_SCHEDULE) for sheet in sheets):
        raise InputError(SWAPPED)
    for sheet in sheets:
        sheet.check_formulas()
    if instance := instance_from_two_sheets(sheets, request):
        return instance
    text = sheets[0].first_column_as_text()
    if all(len(cells) == 1 for _, cells in sheets[0].rows) and is_table(text):
        request.notes.extend(f"the sheet {shown(other.title)} is not read" for other in sheets[1:])
        return instance_from_table(text, request)
    for fault in filter(None, map(incomplete_header, sheets)):
        raise fault
    raise InputError(
        "no sheet has a header with the columns `order` and `operation`, nor do two sheets hold a job shop's "
        "times and machines; `apsbench convert zg17 shop.xlsx` writes a template"
    )


def _from_sheets(
    sheet: Sheet, header: SheetRow, further: Mapping[str, Sheet], unread: Sequence[Sheet], request: Request
) -> Instance:
    for other in unread:
        near = next((kind for kind in _FURTHER if nearly_spells(other.title, kind)), None)
        if near and near not in further:
            raise InputError(f"unknown sheet {shown(other.title)}; did you mean {near.capitalize()!r}?")
        request.notes.append(f"the sheet {shown(other.title)} is not read")
    for each in (sheet, *further.values()):
        request.notes.extend(f"sheet {shown(each.title)}: {note}" for note in each.notes)
    return _instance(sheet, header, further, request)


def _instance(sheet: Sheet, header: SheetRow, further: Mapping[str, Sheet], request: Request) -> Instance:
    rows = [row for row in sheet.below(header) if not is_decoration(row, header, row.cells)]
    sheet = replace(sheet, rows=rows)
    rules = rules_in(further["rules"]) if "rules" in further else {}
    listed = machines_in(further["machines"]) or None if "machines" in further else None
    layout = HeaderReader(sheet, header, listed, request).read()
    check_units(sheet, header, layout, further.values(), listed is not None)
    if not rows:
        raise sheet.fault(header, None, "there is no operation below this header")
    stated = rules.get("ineligible")
    if request.ineligible is not None and stated not in (None, "none", request.ineligible):
        request.notes.append(f"--ineligible replaces the workbook's own mark, so {stated} is read as a time")
    ineligible = stated if request.ineligible is None else request.ineligible
    table = OperationsTable(sheet, layout, ineligible, request.notes)
    request.notes.extend(filter(None, [note_on_unit_times(header, layout, table.orders)]))
    machines: dict[str, dict[str, Any]] = listed or {name: {} for name in table.machines}

    if "breaks" in further:
        for name, pause in breaks_in(further["breaks"], machines):
            machines[name].setdefault("breaks", []).append(pause)
    families = [each.setup_family for order in table.orders for each in order.operations]
    families += [keys["initial_family"] for keys in machines.values() if keys.get("initial_family")]
    setups = pairs_in(further["setups"], None, "family", machines) if "setups" in further else {}
    used = dict.fromkeys(families)
    request.notes.extend(notes_on_families(setups.values(), used))
    setups = {machine: among(times, used) for machine, times in setups.items()}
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
