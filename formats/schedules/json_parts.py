"""The parts of a JSON schedule: its operations, and what it claims about them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...problem import InputError, LimitError, Rules, Time
from ...problem.limits import MAX_OPERATIONS, check_size
from ..files.json_text import parse_json, without_comment_lines
from ..files.table import has_no_value, shown, title_key
from ..files.table_numbers import number_in
from ..files.text_file import naming
from .placements import COLUMNS

CERTIFICATE_FORMAT = "apsbench-certificate/1"

_OPERATION_KEYS = ("operations", "tasks", "schedule", "placements", "assignments", "solution", "best", "data")
_JSON_START = re.compile(r'\s*(?:/\*|\{\s*(?:["\'}/]|$)|\[\s*(?:[]\[{"/]|$))')
_OPENING = 2**16
_OBJECT_PER_LINE = re.compile(r"\s*\{[^\n]*}[ \t\r]*\n\s*\{")
# Far more than any schedule within the limit holds for each operation. Parsing 256 MB takes gigabytes.
_MOST_CONTAINERS = 8 * MAX_OPERATIONS
_MOST_VALUES = 40 * MAX_OPERATIONS


@dataclass(frozen=True, kw_only=True)
class Claims:
    """What a file says beyond its operations. None of it is taken on trust."""

    makespan: Time | None = None
    rules: Rules | None = None
    status: str | None = None
    lower_bound: Time | None = None
    instance_hash: str | None = None
    certificate: bool = False
    notes: tuple[str, ...] = ()


def is_json(text: str) -> bool:
    """Whether text opens as JSON does. A table's title may well begin with a bracket."""
    return _JSON_START.match(without_comment_lines(text[:_OPENING])) is not None


def parse_schedule_json(text: str) -> Any:
    """One JSON value, or a list of them from a file with a record on each line."""
    if text.count("{") + text.count("[") > _MOST_CONTAINERS or text.count(",") > _MOST_VALUES:
        raise LimitError(f"the file holds too much for the limit of {MAX_OPERATIONS:,} operations")
    text = without_comment_lines(text)
    if not _OBJECT_PER_LINE.match(text):
        return parse_json(text)
    records = []
    for line in re.finditer(r"\S[^\n]*", text):
        try:
            records.append(parse_json(line[0]))
        except InputError as error:
            number = text.count("\n", 0, line.start()) + 1
            raise type(error)(str(error).replace("line 1", f"line {number}", 1)) from None
        if len(records) > MAX_OPERATIONS:
            check_size(operations=len(records))
    if "operations" in records[0]:
        raise InputError(
            f"the file holds {len(records)} schedules, one a line; put each in a file of its own"
        )
    return records


def split_claims(document: Any, rules: Rules) -> tuple[Any, Claims]:
    """The operations and the claims. A switch that the document leaves out is as in `rules`."""
    if not isinstance(document, Mapping):
        return document, Claims()
    fields, key = _unwrapped(document)
    kind = fields.get("format")
    if (
        str(kind).startswith("apsbench-instance")
        or (key is None and "orders" in fields)
        or ("precedences" in fields and _records_lack(fields.get("operations"), "start"))
    ):
        raise InputError("this is an instance, not a schedule; the instance comes first, then the schedules")
    if str(kind).startswith("apsbench-certificate") and kind != CERTIFICATE_FORMAT:
        raise InputError(f"format: this version reads {CERTIFICATE_FORMAT!r}, not {shown(kind)}")
    if key is None or _is_table(fields):
        return _ungrouped(document), Claims(makespan=number_in(fields.get("makespan")))
    status, instance_hash = fields.get("status"), fields.get("instancehash")
    with naming("makespan"):
        makespan = _time(fields.get("makespan"))
    certificate = kind == CERTIFICATE_FORMAT
    with naming("lower_bound"):
        # Other tools' files may hold anything under this key.
        lower_bound = (_time if certificate else number_in)(fields.get("lowerbound"))
    stated_rules, notes = _rules(fields.get("rules"), rules)
    if notes and certificate:
        raise InputError(notes[0])
    return [] if fields[key] is None else _ungrouped(fields[key]), Claims(
        makespan=makespan,
        rules=stated_rules,
        status=status.strip().lower() if isinstance(status, str) else None,
        lower_bound=lower_bound,
        instance_hash=None if instance_hash is None else str(instance_hash).strip().lower(),
        certificate=certificate,
        notes=notes,
    )


def _unwrapped(document: Mapping[Any, Any]) -> tuple[dict[str, Any], str | None]:
    """The fields, with those of a wrapper such as `solution`, and the key of the operations among them."""
    fields = {title_key(str(key)): value for key, value in document.items()}
    keys = [key for key in _OPERATION_KEYS if key in fields]
    # Beside a list of tasks, `operations` may be their count.
    key = min(keys, key=lambda key: not isinstance(fields[key], Collection), default=None)
    if key is not None and isinstance(fields[key], Mapping):
        inner, inner_key = _unwrapped(fields[key])
        if inner_key is not None and isinstance(inner[inner_key], list) and not _is_table(inner):
            stated = {key: value for key, value in fields.items() if value is not None}
            return {**inner, **stated, inner_key: inner[inner_key]}, inner_key
    return fields, key


def _is_table(fields: Mapping[str, Any]) -> bool:
    """Whether the fields are the columns themselves, or pandas' `columns` and `data`."""
    tabular = [key for key, value in fields.items() if not isinstance(value, str | int | Decimal)]
    return "columns" in tabular or not COLUMNS.lacking(tabular)


def _records_lack(records: object, column: str) -> bool:
    first = records[0] if isinstance(records, list) and records else None
    return isinstance(first, Mapping) and column in COLUMNS.lacking(list(first))


def _ungrouped(operations: Any) -> Any:
    """`{machine: [operations]}` as one list. Anything else stays as it is."""
    if not isinstance(operations, Mapping) or not any(map(_is_sequence_of_machine, operations.values())):
        return operations
    if not all(group == [] or _is_sequence_of_machine(group) for group in operations.values()):
        return operations
    return [{**entry, "machine": machine} for machine, group in operations.items() for entry in group]


def _is_sequence_of_machine(group: Any) -> bool:
    return _records_lack(group, "machine") and all(isinstance(entry, Mapping) for entry in group)


def _time(value: object) -> Time | None:
    time = number_in(value)
    if time is None and not (value is None or (isinstance(value, str) and has_no_value(value))):
        raise InputError(f"{shown(value)} is not a finite number")
    return time


def _rules(stated: object, rules: Rules) -> tuple[Rules | None, tuple[str, ...]]:
    """The rules that a file names, and notes. Other tools use the key too, as for their dispatching rules."""
    if stated is None or isinstance(stated, Rules):
        return stated, ()
    if not isinstance(stated, Mapping):
        return None, (f"rules: {shown(stated)} names no setup or flow rule",)
    switches: dict[str, Any] = rules.to_dict()
    notes = []
    for key, value in stated.items():
        if (switch := title_key(str(key))) not in switches:
            notes.append(f"rules: the key {shown(key)} is neither setup nor flow")
        elif not has_no_value(value):
            switches[switch] = title_key(str(value))
    return Rules(**switches), tuple(notes[:1])
