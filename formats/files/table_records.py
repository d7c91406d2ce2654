"""A table from parsed JSON or from a program: records, columns, plain rows or a DataFrame."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, zip_longest
from typing import Any

from ...problem import InputError
from ...problem.limits import MAX_OPERATIONS, check_size
from .sheet import Sheet, SheetRow
from .table import Columns, NoHeaderError, Table, shown, title_key

Rows = tuple[Sequence[object], Iterable[Sequence[object]]]

_MOST_KEYS = 1000


def table_from_records(data: Any, wanted: Columns, untitled: Sequence[str]) -> Table:
    """The wanted columns. Plain rows without a header are taken to hold the `untitled` ones, in turn."""
    header, rows = _rows(data, wanted, untitled)
    if wanted.lacking(header):
        raise NoHeaderError(wanted.refusal(header))
    sheet = Sheet([SheetRow(number, dict(enumerate(row))) for number, row in enumerate(rows, 1)])
    return sheet.table(wanted, SheetRow(0, dict(enumerate(header))))


def _rows(data: Any, wanted: Columns, untitled: Sequence[str]) -> Rows:
    if hasattr(data, "itertuples"):  # pandas, whose index may hold ids too
        index = [name or "" for name in data.index.names]
        repeated = [name in data.columns for name in index]
        frame = data.reset_index(drop=any(repeated), allow_duplicates=True)
        header = [*([] if any(repeated) else index), *data.columns]
        return header, frame.itertuples(index=False, name=None)
    if hasattr(data, "iter_rows") and hasattr(data, "columns"):  # Polars
        return data.columns, data.iter_rows()
    if isinstance(data, Mapping):
        return _from_mapping(data, wanted)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise InputError(f"expected a list of operations, not {_kind(data)}")
    entries = [_as_record(entry) for entry in islice(data, MAX_OPERATIONS + 1)]
    check_size(operations=len(entries))
    if not entries:
        return untitled, []
    if isinstance(entries[0], Mapping):
        return _from_records(entries)
    return _from_plain_rows(entries, wanted, untitled)


def _as_record(entry: Any) -> Any:
    if type(entry) is dict:
        return entry
    if dataclasses.is_dataclass(entry) and not isinstance(entry, type):
        return {field.name: getattr(entry, field.name) for field in dataclasses.fields(entry)}
    if hasattr(entry, "_asdict"):
        return entry._asdict()
    return entry.tolist() if hasattr(entry, "tolist") else entry


def _from_records(records: Sequence[Any]) -> Rows:
    """Records need not all have the same keys, nor spell them alike."""
    spellings: dict[object, None] = {}
    for number, record in enumerate(records, 1):
        if type(record) is not dict and not isinstance(record, Mapping):
            raise InputError(f"entry {number}: expected named fields, as in entry 1, not {_kind(record)}")
        if not record.keys() <= spellings.keys():
            spellings |= dict.fromkeys(record)
            if len(spellings) > _MOST_KEYS:
                raise InputError(f"entry {number}: the entries have more than {_MOST_KEYS} different keys")
    header = list(spellings)
    if all(len(record) == len(header) for record in records):
        return header, (list(map(record.get, header)) for record in records)
    titles = {title_key(str(key)): key for key in header}
    keyed = ({title_key(str(key)): value for key, value in record.items()} for record in records)
    return list(titles.values()), (list(map(record.get, titles)) for record in keyed)


def _from_plain_rows(rows: Sequence[Any], wanted: Columns, untitled: Sequence[str]) -> Rows:
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple):
            raise InputError(
                f"entry {number}: expected an operation, a machine and a start, not {_kind(row)}"
            )
    if not wanted.lacking(rows[0]):
        return rows[0], rows  # the header is passed over among the rows, but counted
    for number, row in enumerate(rows, 1):
        # Four bare numbers could as well begin with a job.
        if len(row) > len(untitled) or (len(row) == len(untitled) and not isinstance(row[0], str)):
            raise InputError(f"entry {number}: it is unclear what its {len(row)} values are; name the fields")
    return untitled, rows


def _from_mapping(data: Mapping[Any, Any], wanted: Columns) -> Rows:
    """The shapes of `DataFrame.to_dict` and `to_json`, and records by id."""
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        if wanted.lacking(data["columns"]):
            raise NoHeaderError(wanted.refusal(data["columns"]))
        header, rows = _from_plain_rows([data["columns"], *data["data"]], wanted, ())
        body = list(rows)[1:]
        if isinstance(index := data.get("index"), list) and len(index) == len(body):
            return ["", *header], ([label, *row] for label, row in zip(index, body, strict=True))
        return header, body
    values = [_as_record(value) for value in data.values()]
    if values and all(isinstance(value, Mapping) for value in values):
        if wanted.lacking(list(data)):
            header, rows = _from_records(values)
            return ["", *header], ([key, *row] for key, row in zip(data, rows, strict=True))
        labels = {label: None for column in values for label in column}
        return ["", *data], ([label, *(column.get(label) for column in values)] for label in labels)
    columns = {key: value for key, value in zip(data, values, strict=True) if isinstance(value, list | tuple)}
    if wanted.lacking(list(columns)):
        keys = ", ".join(shown(key) for key in islice(data, 10)) or "none"
        raise NoHeaderError(f"expected a list under the key 'operations'; the keys are {keys}")
    return list(columns), zip_longest(*columns.values())


def _kind(value: object) -> str:
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list | tuple) else shown(value)
