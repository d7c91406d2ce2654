"""Files of best-known makespans and bounds."""

import os
import re
import unicodedata
import warnings
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from ..problem import InputError, InputWarning, Time
from ..problem.times import time_text
from .files.escape import from_csv_cell
from .files.json_text import parse_json, starts_as_json, without_comment_lines
from .files.output import PathLike
from .files.table import Columns, Table, is_blank, title_key
from .files.table_numbers import first_difference, number_readings
from .files.table_records import table_from_records
from .files.table_text import table_from_text
from .files.text_file import decode, naming, read_bytes
from .files.workbook import chosen_sheets, is_workbook, table_from_sheets

_BOUNDS = ("lower_bound", "upper_bound", "optimum")
_TITLES = {
    "instance": ("instance", "instancename", "name", "problem", "filename", "file", "instanceid", "id"),
    "lower_bound": ("lowerbound", "lb", "bestlowerbound", "bestlb", "bestbound", "lower", "optboundlower"),
    "upper_bound": (
        *("upperbound", "ub", "bestupperbound", "bestub", "upper"),
        *("bestknown", "bks", "bestmakespan", "best", "makespan"),
    ),
    "optimum": ("optimum", "optimalmakespan", "opt"),
}
# Objects of JSON that group the values. A table made from such JSON has titles such as `bounds.lower`.
_GROUPS = ("inst", "bounds", "metadata")
_COLUMNS = Columns(
    {
        column: [
            f"{group}{title}{end}" for group in ("", *_GROUPS) for end in ("", "value") for title in titles
        ]
        for column, titles in _TITLES.items()
    },
    required=("instance",),
)


class BestKnown(NamedTuple):
    """A proved lower bound, and the makespan of the best schedule known. Either may be missing."""

    lower_bound: Time | None
    upper_bound: Time | None


def load_best_known(path: PathLike, *, encoding: str | None = None) -> dict[str, BestKnown]:
    """The values by instance name, from a table `instance,lower_bound,upper_bound` or FJSPLib's JSON list."""
    data = read_bytes(path)
    with naming(path):
        table = _read_table(data, encoding, path)
        if not table.columns.keys() & set(_BOUNDS):
            raise InputError("no column is named lower_bound, upper_bound or optimum")
        return _entries(table, _without_flags(_numbers(table, path)))


def given_best_known(
    source: PathLike | Mapping[str, BestKnown], encoding: str | None = None
) -> Mapping[str, BestKnown]:
    """The values of an argument `best_known`."""
    if isinstance(source, str | os.PathLike):
        return load_best_known(source, encoding=encoding)
    if isinstance(source, Mapping) and all(isinstance(each, BestKnown) for each in source.values()):
        return source
    raise InputError("best_known must be the path of a file, or what `load_best_known` returns")


def find_best_known(best_known: Mapping[str, BestKnown], name: str) -> BestKnown | None:
    """The entry for an instance. If its exact name is not listed, case and a file's suffix are ignored."""
    if name in best_known:
        return best_known[name]
    key = _loose_name(name)
    matches = {known for listed, known in best_known.items() if _loose_name(listed) == key}
    return matches.pop() if len(matches) == 1 else None


def _loose_name(name: str) -> str:
    return re.sub(r"\.(fjs|jsp|txt|dat|json)$", "", unicodedata.normalize("NFKC", name).strip().casefold())


def _read_table(data: bytes, encoding: str | None, path: PathLike) -> Table:
    if is_workbook(data):
        return table_from_sheets(chosen_sheets(data), _COLUMNS)
    # The code page matters only for the names, not for a column of remarks.
    table = _table_from_json_or_text(decode(data, encoding=encoding, expected=()))
    if all(str(name).isascii() for name in table.columns["instance"]):
        return table
    return _table_from_json_or_text(decode(data, encoding=encoding, source=path))


def _table_from_json_or_text(text: str) -> Table:
    if not starts_as_json(text):
        return table_from_text(text, _COLUMNS)
    document = parse_json(without_comment_lines(text))
    if isinstance(document, dict) and _COLUMNS.lacking(list(document)):
        document = _records_by_name(document)
    if not isinstance(document, list) or not all(isinstance(entry, dict) for entry in document):
        raise InputError("expected a list of objects with the keys instance, lower_bound and upper_bound")
    return table_from_records(list(map(_flattened, document)), _COLUMNS, ("instance", *_BOUNDS))


def _flattened(record: dict[str, object]) -> dict[str, object]:
    """`{"bounds": {"lower": 5}}` as `{"lower": 5}`, and `{"lb": {"value": 5, ...}}` as `{"lb": 5}`."""
    flat: dict[str, object] = {}
    for key, entry in record.items():
        if isinstance(entry, dict) and key in _GROUPS:
            flat = _flattened(entry) | flat
        elif entry is not None or key not in flat:
            flat[key] = entry.get("value", entry) if isinstance(entry, dict) else entry
    return flat


def _records_by_name(document: dict[str, object]) -> list[object]:
    """`{name: makespan}` or `{name: {"lower_bound": ...}}`."""
    if not any(isinstance(entry, dict) for entry in document.values()):
        return [{"instance": name, "upper_bound": entry} for name, entry in document.items()]
    return [
        {**entry, "instance": name} if isinstance(entry, dict) else entry for name, entry in document.items()
    ]


def _numbers(table: Table, path: PathLike) -> dict[str, list[Time | None]]:
    """In an ambiguous number such as 2,505, the comma is decimal only if semicolons divide the cells."""
    readings = number_readings(table, _BOUNDS)
    chosen = readings[-1] if table.delimiter == ";" else readings[0]
    if len(readings) > 1:
        cell, by_point, by_comma = first_difference(table, readings)
        value, other = (by_point, by_comma) if chosen.mark == "point" else (by_comma, by_point)
        is_plain_decimal = chosen.mark == "point" and "," not in cell
        if not is_plain_decimal:
            message = f"{path}: {cell} was read as {value}; if it means {other}, write it as that"
            warnings.warn(message, InputWarning, stacklevel=3)
    return chosen.columns


def _without_flags(numbers: dict[str, list[Time | None]]) -> dict[str, list[Time | None]]:
    """Beside upper bounds, a column `opt` of 0 and 1 says which of them are optimal."""
    flags, uppers = numbers.get("optimum"), numbers.get("upper_bound")
    if not flags or not uppers or not set(flags) <= {0, 1, None} or set(uppers) <= {0, 1, None}:
        return numbers
    return {
        **numbers,
        "optimum": [upper if flag else None for flag, upper in zip(flags, uppers, strict=True)],
    }


def _entries(table: Table, numbers: dict[str, list[Time | None]]) -> dict[str, BestKnown]:
    entries: dict[str, BestKnown] = {}
    for row, cell in enumerate(table.columns["instance"]):
        values = {column: value for column in numbers if (value := numbers[column][row]) is not None}
        if not values or title_key(str(cell)) == "total":
            continue
        with naming(table.place(row)):
            if is_blank(cell):
                raise InputError("the instance has no name")
            name = from_csv_cell(str(cell).strip())
            known = _known(values)
            if entries.setdefault(name, known) != known:
                raise InputError(f"{name!r} is listed again, with other values")
    if not entries:
        raise InputError("no instance has a value")
    return entries


def _known(values: dict[str, Time]) -> BestKnown:
    ascending = [column for column in ("lower_bound", "optimum", "upper_bound") if column in values]
    if values[ascending[0]] < 0:
        raise InputError(f"the {ascending[0]} is negative")
    for low, high in pairwise(ascending):
        if values[low] > values[high]:
            raise InputError(
                f"the {low} {time_text(values[low])} is above the {high} {time_text(values[high])}"
            )
    if "optimum" in values:
        return BestKnown(values["optimum"], values["optimum"])
    return BestKnown(values.get("lower_bound"), values.get("upper_bound"))
