"""An instance from a folder with a CSV file for each sheet."""

from dataclasses import replace
from pathlib import Path

from ....problem import InputError, Instance
from ...files.folder import csv_files, is_folder_of_tables, kind_of_sheet
from ...files.sheet import Sheet
from ...files.table import Columns
from ...files.table_text import grid_from_text, sheet_from_text
from ...files.text_file import naming, read_text
from ..request import Request
from .assembly import instance_from_sheets
from .further_sheets import PAIR_TITLES, RULE_KEYS
from .orders import ORDERS, ROUTINGS
from .reading import note_unread
from .titles import HEADER

_MAIN = {"operations": HEADER, "orders": ORDERS, "routings": ROUTINGS}
_FURTHER_TITLES = (*PAIR_TITLES, *RULE_KEYS, "value", "worker", "calendar", "date")


def instance_from_folder(folder: Path, encoding: str | None, request: Request) -> Instance:
    """Files of other names are not read, and a note says so."""
    if not is_folder_of_tables(folder):
        raise InputError(
            "cannot be read: it is a folder, and has neither orders.csv and routings.csv, "
            "nor operations.csv and machines.csv"
        )
    files, unread = dict[str, Path](), []
    for path in csv_files(folder):
        if (kind := kind_of_sheet(path.stem)) is None:
            unread.append(path)
        elif files.setdefault(kind, path) != path:
            raise InputError(f"both {files[kind].name} and {path.name} hold the {kind}; remove one")
    if files.keys() >= _MAIN.keys():
        raise InputError("there are both operations.csv and routings.csv with orders.csv; remove one kind")
    if "operations" in files:
        unread += [files.pop(kind) for kind in ("orders", "routings") if kind in files]
    note_unread([Sheet([], file=path.name) for path in unread], files, request)
    sheets = {kind: _sheet(path, _MAIN.get(kind), encoding) for kind, path in files.items()}
    empty = (sheet.file for sheet in sheets.values() if not sheet.rows)
    request.notes.extend(f"{file} is empty" for file in empty)
    return instance_from_sheets({kind: sheet for kind, sheet in sheets.items() if sheet.rows}, request)


def _sheet(path: Path, wanted: Columns | None, encoding: str | None) -> Sheet:
    text = read_text(path, encoding=encoding)
    with naming(path.name):
        if wanted is None:
            return replace(grid_from_text(text, _FURTHER_TITLES), file=path.name)
        return replace(sheet_from_text(text, wanted, limited=False), file=path.name)
