"""What a certificate states. Unlike other tools' files, it is read exactly as spelt: nothing is guessed."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, get_args

from ...problem import OBJECTIVES, InputError, LateOrder, Placement, Rules, Schedule, Status, Time
from ...problem.times import exact
from ..files.json_fields import as_list, as_object, as_text, describe, fields
from ..files.table import title_key
from ..files.text_file import naming

CERTIFICATE_FORMAT = "apsbench-certificate/1"
RUN_KEYS = ("format", "instance", "method", "seconds", "seed", "versions", "parameters", "cross_checks")
# These tell how the certificate was made, or explain it. They claim nothing that could be checked.
_DESCRIBING_KEYS = (*RUN_KEYS, "reasons")


def is_certificate(document: object) -> bool:
    """Whether parsed JSON is meant as a certificate, of any version and however its keys are spelt."""
    items = document.items() if isinstance(document, Mapping) else ()
    kinds = (value for key, value in items if isinstance(value, str) and title_key(str(key)) == "format")
    return any(kind.startswith("apsbench-certificate") for kind in kinds)


def stated_in(certificate: object) -> dict[str, Any]:
    """The keys that claim something, with values of the right types. Unknown keys stay as they are."""
    document = as_object(certificate, "top level")
    spellings = {title_key(key): key for key in (*_DESCRIBING_KEYS, *CLAIMING_KEYS)}
    for key in document:
        if (right := spellings.get(title_key(key), key)) != key:
            raise InputError(f"the key {key!r} must be spelt {right!r} in a certificate, and given only once")
    if (kind := document.get("format")) != CERTIFICATE_FORMAT:
        raise InputError(f"format: this version reads {CERTIFICATE_FORMAT!r}, not {describe(kind)}")
    stated = {
        key: CLAIMING_KEYS[key](value, key) if key in CLAIMING_KEYS else value
        for key, value in document.items()
        if value is not None and key not in _DESCRIBING_KEYS
    }
    return {"objective": "makespan", **stated}  # The certificates of release 1.0 name no objective.


def as_number(value: object, place: str) -> Time:
    """The value, if it is a number that is read without losing a digit."""
    with naming(place):
        if (number := exact(value)) != value and not isinstance(value, float):
            raise InputError(f"{describe(value)} has too many digits")
        return number


def one_of(words: Collection[str], value: object, place: str) -> Any:
    """The value, if it is one of these words."""
    if not isinstance(value, str) or value not in words:
        raise InputError(f"{place}: expected one of {', '.join(words)}, not {describe(value)}")
    return value


def _boolean(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, not {describe(value)}")
    return value


def _rows(value: object, place: str, row_type: Any) -> tuple[Any, ...]:
    """Named tuples of ids and numbers. Each is an object, or a list of its values in their order."""
    required = [key for key in row_type._fields if key not in row_type._field_defaults]
    rows = []
    for number, entry in enumerate(as_list(value, place)):
        if isinstance(entry, list) and len(entry) <= len(row_type._fields):
            entry = dict(zip(row_type._fields, entry, strict=False))
        cells = fields(entry, where := f"{place}[{number}]", required, row_type._field_defaults)
        read = {key: as_text if key in ("id", "operation", "machine") else as_number for key in cells}
        rows.append(row_type(**{key: read[key](cell, f"{where}.{key}") for key, cell in cells.items()}))
    return tuple(rows)


def _schedule(value: object, place: str) -> Schedule:
    entries, workers = list(as_list(value, place)), {}
    for number, entry in enumerate(entries):
        if isinstance(entry, Mapping) and "worker" in entry:
            entries[number] = {key: cell for key, cell in entry.items() if key != "worker"}
            if entry["worker"] is not None:
                workers[number] = as_text(entry["worker"], f"{place}[{number}].worker")
    placements = _rows(entries, place, Placement)
    return Schedule(
        placements, workers={placements[number].operation: name for number, name in workers.items()}
    )


def _routes(value: object, place: str) -> dict[str, str]:
    return {order: as_text(route, f"{place}.{order}") for order, route in as_object(value, place).items()}


def schedule_in(stated: Mapping[str, Any]) -> Schedule:
    """The schedule among what a certificate states, without its claims."""
    return stated.get("operations") or Schedule(())


CLAIMING_KEYS: Mapping[str, Callable[[object, str], object]] = {
    "instance_hash": as_text,
    "rules": lambda value, place: Rules(**fields(value, place, ("setup", "flow"), ())),
    "objective": lambda value, place: one_of(OBJECTIVES, value, place),
    "status": lambda value, place: one_of(get_args(Status), value, place),
    **dict.fromkeys(("makespan", "value", "lower_bound", "checked_bound"), as_number),
    **dict.fromkeys(("checked", "rounded"), _boolean),
    "operations": _schedule,
    "routes": _routes,
    "late_orders": lambda value, place: _rows(value, place, LateOrder),
    "proof": lambda value, _: value,  # The checker of proofs reads it.
}
