"""An instance from delimited text, or from the sheets of a workbook."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial

from ....problem import InputError, Instance
from ....problem.errors import nearly_spells
from ...files.folder import FURTHER_SHEETS, kind_of_sheet
from ...files.sheet import Sheet, SheetRow
from ...files.table import HEADER_WITHIN, Columns, shown, title_key
from ...files.table_text import rows_from_text, sheet_from_text
from ...files.workbook import read_sheets
from ..request import SWAPPED, Part, Request
from .assembly import instance_from_sheets
from .layout import incomplete_header
from .orders import ROUTINGS
from .titles import HEADER, REMARKS
from .two_sheets import instance_from_two_sheets

_OF_THE_FLOOR = ("workers", "shifts", "holidays")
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
    return instance_from_sheets({"operations": sheet}, request)


def parts_of_workbook(data: bytes) -> list[Part]:
    """One for each table of operations and for Orders with Routings, or else a job shop in two sheets."""
    sheets = [sheet for sheet in read_sheets(data) if sheet.rows]
    visible = [sheet for sheet in sheets if sheet.is_visible and title_key(sheet.title) not in _NEVER_READ]
    further = {
        kind: sheet
        for sheet in reversed(sheets)
        if (kind := kind_of_sheet(sheet.title)) in FURTHER_SHEETS
        and not (kind in _OF_THE_FLOOR and sheet.header(HEADER))
    }
    joined = _orders_and_routings(sheets)
    others = [sheet for sheet in visible if sheet not in (*further.values(), *joined.values())]
    headers = {sheet: header for sheet in others if (header := sheet.header(HEADER))}
    tables = [sheet for sheet in headers if not sheet.header(_SCHEDULE)]
    # Beside Orders and Routings, the template's sheet of operations may be left empty.
    tables = [each for each in tables if each.below(headers[each])] if joined else tables or list(headers)[:1]
    mains = [{"operations": sheet} for sheet in tables] + ([joined] if joined else [])
    if not mains:
        return [Part(partial(_without_a_table, visible))]
    unread = [sheet for sheet in others if sheet not in tables]
    return [
        Part(partial(_from_sheets, {**main, **further}, unread), next(iter(main.values())).title)
        for main in mains
    ]


def _orders_and_routings(sheets: Sequence[Sheet]) -> dict[str, Sheet]:
    """Both or neither. A sheet of either title that is itself a table of operations does not count."""
    by_kind = {kind_of_sheet(sheet.title): sheet for sheet in reversed(sheets)}
    pair: dict[str, Sheet] = {kind: by_kind[kind] for kind in ("orders", "routings") if kind in by_kind}
    if len(pair) < 2 or any(sheet.header(HEADER) for sheet in pair.values()):
        return {}
    return (
        pair if pair["routings"].header(ROUTINGS) or not any(each.header(HEADER) for each in sheets) else {}
    )


def may_hold_an_instance(data: bytes) -> bool:
    """Whether a workbook has a table of operations, valid or not, or the two sheets of a job shop."""
    sheets = [sheet for sheet in read_sheets(data, HEADER_WITHIN) if sheet.is_visible and sheet.rows]
    if any(sheet.header(HEADER) and not sheet.header(_SCHEDULE) for sheet in sheets):
        return True
    titles = [title_key(sheet.title) for sheet in sheets]
    return (
        "operations" in titles
        or {"orders", "routings"} <= set(titles)
        or all(any(word in title for title in titles) for word in ("time", "machine"))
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


def _from_sheets(sheets: Mapping[str, Sheet], unread: Sequence[Sheet], request: Request) -> Instance:
    note_unread(unread, sheets, request)
    for kind, sheet in sheets.items():
        request.notes.extend(f"{sheet.label}: {note}" for note in sheet.notes)
        if kind in (*_OF_THE_FLOOR, "orders", "routings") and len(sheet.rows) > 1:
            request.notes.append(f"the {sheet.label} is read")
    return instance_from_sheets(sheets, request)


def note_unread(unread: Sequence[Sheet], found: Collection[str], request: Request) -> None:
    """Tell of each sheet that is not read, but refuse one that nearly spells a kind that was not found."""
    for sheet in unread:
        title = sheet.title or sheet.file[: -len(".csv")]
        near = next((kind for kind in FURTHER_SHEETS if nearly_spells(title, kind)), None)
        if near and near not in found:
            raise InputError(
                f"unknown sheet {shown(sheet.file or title)}; did you mean {near.capitalize()!r}?"
            )
        request.notes.append(f"{'the ' * (not sheet.file)}{sheet.label} is not read")
