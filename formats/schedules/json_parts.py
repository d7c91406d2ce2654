"""The parts of a JSON schedule: its operations, and what it claims about them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from ...problem import OBJECTIVES, InputError, LimitError, Objective, Rules, Time
from ...problem.limits import MAX_OPERATIONS, check_size
from ..files.json_text import outside_strings, parse_json, without_comment_lines
from ..files.table import has_no_value, shown, title_key
from ..files.table_numbers import number_in
from ..files.text_file import naming
from .columns import COLUMNS, FEWER_COLUMNS
from .nesting import flattened
from .remarks import MAKESPAN_KEYS, conflicting_makespans

_OPERATION_KEYS = ("operations", "tasks", "schedule", "placements", "assignments", "solution", "best", "data")
# Other tools' keys, tried if none of those is there.
_GROUP_KEYS = ("jobs", "orders", "machines", "scheduledoperations", "gantt", "result", "results", "plan")
_MATRIX_KEYS = ("starttimes", "starts", "start")
SEQUENCE_KEYS = ("jobsequences", "machinesequences")
_JSON_START = re.compile(r'\s*(?:/\*|\{\s*(?:["\'}/]|$)|\[\s*(?:[]\[{"/]|$))')
_OPENING = 2**16
_OBJECT_PER_LINE = re.compile(r"\s*\{[^\n]*}[ \t\r]*\n\s*\{")
# Far more than any schedule within the limit holds for each operation. Parsing 256 MB takes gigabytes.
_MOST_CONTAINERS = 8 * MAX_OPERATIONS
_MOST_VALUES = 45 * MAX_OPERATIONS  # This also admits the 8.4 million lines that a proof can have.


@dataclass(frozen=True, kw_only=True)
class Claims:
    """What a file says beyond its operations. None of it is taken on trust."""

    makespan: Time | None = None
    rules: Rules | None = None
    status: str | None = None
    lower_bound: Time | None = None
    instance_hash: str | None = None
    objective: Objective = "makespan"
    certificate: Mapping[str, Any] = field(default_factory=dict)
    """All that a certificate states, by key. It is empty for any other file."""
    notes: tuple[str, ...] = ()


class Sequences(NamedTuple):
    """job_shop_lib's plan: each machine's jobs in turn, and the instance that it was made for."""

    jobs: Any
    instance: Any


def is_json(text: str) -> bool:
    """Whether text opens as JSON does. A table's title may well begin with a bracket."""
    return _JSON_START.match(without_comment_lines(text[:_OPENING])) is not None


def parse_schedule_json(text: str) -> Any:
    """One JSON value, or a list of them from a file with a record on each line."""
    text = without_comment_lines(text)
    marks = outside_strings(text, b"[{,")
    if (commas := marks.count(b",")) > _MOST_VALUES or len(marks) - commas > _MOST_CONTAINERS:
        raise LimitError(f"the file holds too much for the limit of {MAX_OPERATIONS:,} operations")
    if not _OBJECT_PER_LINE.match(text):
        return parse_json(text)
    records = []
    for line in re.finditer(r"\S[^\n]*", text):
        try:
            records.append(parse_json(line[0]))
        except InputError as error:
            number = text.count("\n", 0, line.start()) + 1
            raise type(error)(str(error).replace("line 1", f"line {number}", 1)) from None
        check_size(operations=len(records))
    if "operations" in records[0]:
        raise InputError(
            f"the file holds {len(records)} schedules, one a line; put each in a file of its own"
        )
    return records


def split_claims(document: Any, rules: Rules) -> tuple[Any, Claims]:
    """The operations and the claims. A switch that the document leaves out is as in `rules`."""
    if isinstance(document, list) and document and _has_sequences(document[0]):
        if len(document) > 1:
            raise InputError(f"the file holds {len(document):,} schedules; put each in a file of its own")
        document = document[0]
    if not isinstance(document, Mapping):
        return flattened(document), Claims()
    fields, key = _unwrapped(document)
    kind = fields.get("format")
    if (
        str(kind).startswith("apsbench-instance")
        or (
            key in (None, *_GROUP_KEYS)
            and "orders" in fields
            and "start" not in str(fields["orders"])[:9999].lower()
        )
        or ("precedences" in fields and _records_lack(fields.get("operations"), "start"))
    ):
        raise InputError("this is an instance, not a schedule; the instance comes first, then the schedules")
    if key is None or _is_table(fields):
        groups = {
            name: value for name, value in document.items() if title_key(str(name)) not in MAKESPAN_KEYS
        }
        return flattened(groups), Claims(makespan=number_in(_makespan(fields)))
    status, instance_hash = fields.get("status"), fields.get("instancehash")
    with naming("makespan"):
        makespan = _time(_makespan(fields))
    stated_rules, notes = _rules(fields.get("rules"), rules)
    objective = fields.get("objective") or "makespan"
    operations = [] if fields[key] is None else flattened(fields[key], key)
    return Sequences(operations, fields.get("instance")) if key in SEQUENCE_KEYS else operations, Claims(
        makespan=makespan,
        rules=stated_rules,
        status=status.strip().lower() if isinstance(status, str) else None,
        lower_bound=number_in(fields.get("lowerbound")),
        instance_hash=None if instance_hash is None else str(instance_hash).strip().lower(),
        objective=objective if objective in OBJECTIVES else "makespan",
        notes=notes,
    )


def _has_sequences(entry: object) -> bool:
    return isinstance(entry, Mapping) and any(title_key(str(key)) in SEQUENCE_KEYS for key in entry)


def _unwrapped(document: Mapping[Any, Any]) -> tuple[dict[str, Any], str | None]:
    """The fields, with those of a wrapper such as `solution`, and the key of the operations among them."""
    fields = {title_key(str(key)): value for key, value in document.items()}
    keys = [key for key in _OPERATION_KEYS if key in fields]
    if not any(isinstance(fields[key], list | Mapping) for key in keys):
        others = (*SEQUENCE_KEYS, *_MATRIX_KEYS, *_GROUP_KEYS)
        keys = [key for key in others if _is_nested(fields.get(key))][:1] or keys
    # Beside a list of tasks, `operations` may be their count.
    key = min(keys, key=lambda key: not isinstance(fields[key], Collection), default=None)
    if key is not None and isinstance(fields[key], Mapping):
        inner, inner_key = _unwrapped(fields[key])
        if inner_key is not None and _holds_operations(inner[inner_key]) and not _is_table(inner):
            stated = {key: value for key, value in fields.items() if value is not None}
            return {**inner, **stated, inner_key: inner[inner_key]}, inner_key
    return fields, key


def _is_nested(value: object) -> bool:
    """Whether a value holds lists or records, and not merely names or numbers."""
    entries = value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    return isinstance(next(iter(entries), None), list | Mapping)


def _holds_operations(value: object) -> bool:
    return isinstance(value, list) or _is_nested(value)


def _makespan(fields: Mapping[str, Any]) -> Any:
    """job_shop_lib keeps it among the `metadata`."""
    metadata = fields.get("metadata")
    inner = metadata.get("makespan") if isinstance(metadata, Mapping) and "jobsequences" in fields else None
    stated = [one for one in (*map(fields.get, MAKESPAN_KEYS), inner) if one is not None]
    numbers = [number for number in map(number_in, stated) if number is not None]
    if len(set(numbers)) > 1:
        raise conflicting_makespans(min(numbers), max(numbers))
    return stated[0] if stated else None


def _is_table(fields: Mapping[str, Any]) -> bool:
    """Whether the fields are the columns themselves, or pandas' `columns` and `data`."""
    tabular = [key for key, value in fields.items() if not isinstance(value, str | int | Decimal)]
    plain = [key for key in tabular if not _is_nested(fields[key])]
    is_nested = any(_is_nested(fields.get(key)) for key in (*_MATRIX_KEYS[:2], "jobs", "schedule"))
    usual = not COLUMNS.lacking(tabular) and not is_nested
    return "columns" in tabular or usual or (plain == tabular and not FEWER_COLUMNS.lacking(plain))


def _records_lack(records: object, column: str) -> bool:
    first = records[0] if isinstance(records, list) and records else None
    return isinstance(first, Mapping) and column in COLUMNS.lacking(list(first))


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
