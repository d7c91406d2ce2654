"""The project's own instance format, `apsbench-instance/1`."""

import dataclasses
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from ...problem import (
    Calendar,
    Fixed,
    InputError,
    InputWarning,
    Instance,
    LimitError,
    Machine,
    Operation,
    Order,
    Rules,
    Shift,
    Transport,
    Worker,
)
from ...problem.features import Feature, Owner, features_of
from ...problem.limits import MAX_MACHINES, MAX_OPERATIONS, check_size
from ...problem.times import Rounded
from ..files.json_fields import as_list, as_object, as_text, describe, fields, number_if_text
from ..files.json_text import dump_json, parse_json, without_comment_lines

FORMAT = "apsbench-instance/1"
_SHIFT_KEYS = ("days", "from", "to")


def instance_from_json(text: str, *, name: str = "instance") -> Instance:
    """Read the format. `name` serves if the text gives none."""
    return instance_from_document(parse_instance_json(text), name=name)


def parse_instance_json(text: str) -> Any:
    """Parse JSON, but first refuse a text whose keys show it to be too large: parsing takes much memory."""
    if text.count("{") > MAX_OPERATIONS:
        check_size(operations=_count_key(text, "unit_times"))
        if '"duration"' in text and (numbered := re.search(r'"operation" ?: ?([2-9]\d{5}|\d{7,18})\b', text)):
            check_size(operations=int(numbered[1]))
        if (ids := _count_key(text, "id")) > 2 * MAX_OPERATIONS + MAX_MACHINES:
            limits = f"{MAX_OPERATIONS:,} operations and {MAX_MACHINES:,} machines"
            raise LimitError(f"{ids:,} ids are past the limits of {limits}")
    return parse_json(without_comment_lines(text))


def _count_key(text: str, key: str) -> int:
    return text.count(f'"{key}":') + text.count(f'"{key}" :')


def instance_from_document(document: object, *, name: str) -> Instance:
    """Read the format from parsed JSON."""
    # A later version may have other keys, so the version is the first thing to judge.
    stated = as_object(document, "top level").get("format")
    if stated not in (FORMAT, None):
        raise InputError(f"format: this version of apsbench reads {FORMAT!r}, not {describe(stated)}")
    required, optional = ("machines", "orders", "format"), features_of("instance")
    top = fields(document, "top level", required, ["rules", "transport", *optional])
    machines, orders = (enumerate(as_list(top[key], key)) for key in ("machines", "orders"))
    values = {key: _converted(optional[key], top[key], key) for key in optional if key in top}
    values["name"] = values.get("name") or name
    instance = Instance(
        [Machine(**_keywords(entry, "machine", f"machines[{i}]", "id")) for i, entry in machines],
        [_order(entry, f"orders[{i}]") for i, entry in orders],
        transport=Transport(**_keywords(top.get("transport", {}), "transport", "transport")),
        rules=Rules(**_keywords(top.get("rules", {}), "rules", "rules")),
        **values,
    )
    warn_of_lookalikes(instance)
    return instance


def warn_of_lookalikes(instance: Instance, **others: Iterable[str | None]) -> None:
    """Plants and families are not declared, so a typing error makes a new one instead of an error."""
    families = [each.family for each in instance.operations] + [m.initial_family for m in instance.machines]
    plants = [machine.plant for machine in instance.machines]
    for kind, names in {"plants": plants, "families": families, **others}.items():
        first_by_key: dict[str, str] = {}
        for name in filter(None, dict.fromkeys(names)):
            key = unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".")
            if (first := first_by_key.setdefault(key, name)) != name:
                message = f"{instance.name}: the {kind} {first!r} and {name!r} look alike, but count as two"
                warnings.warn(message, InputWarning, stacklevel=3)
                break


def _order(entry: object, place: str) -> Order:
    found = _keywords(entry, "order", place, "id", "operations")
    members = as_list(found["operations"], f"{place}.operations")
    found["operations"] = [_operation(member, f"{place}.operations[{i}]") for i, member in enumerate(members)]
    return Order(**found)


def _operation(entry: object, place: str) -> Operation:
    found = _keywords(entry, "operation", place, "id", "unit_times")
    found["unit_times"] = _numbers(found["unit_times"])
    if "fixed_worker" in found:
        raise InputError(f"{place}: in JSON, a fixed worker is the key 'worker' inside 'fixed'")
    if "fixed" in found:
        fixed = fields(found["fixed"], f"{place}.fixed", Fixed._fields, ["worker"])
        found["fixed"] = Fixed(as_text(fixed["machine"], f"{place}.fixed.machine"), _numbers(fixed["start"]))
        if "worker" in fixed:
            found["fixed_worker"] = as_text(fixed["worker"], f"{place}.fixed.worker")
    return Operation(**found)


def _keywords(entry: object, owner: Owner, place: str, *required: str) -> dict[str, Any]:
    """The arguments of the owner's class. Of the required keys, only the id is converted."""
    optional = features_of(owner)
    found = fields(entry, place, required, optional)
    for key, value in found.items():
        if key in optional:
            found[key] = _converted(optional[key], value, f"{place}.{key}")
        elif key == "id" and type(value) is not str:
            found[key] = as_text(value, f"{place}.id")
    return found


def _converted(feature: Feature, value: object, place: str) -> Any:
    """Names may be written as numbers, and numbers as text. `Instance` checks the rest."""
    if feature.kind in ("name", "text"):
        return as_text(value, place)
    if feature.kind == "names":
        return _names(value, place)
    if feature.key == "workers":
        return [_worker(entry, f"{place}[{i}]") for i, entry in enumerate(as_list(value, place))]
    if member := {"routes": _names, "labels": as_text, "calendars": _calendar}.get(feature.key):
        return {name: member(entry, f"{place}.{name}") for name, entry in as_object(value, place).items()}
    return value if feature.kind == "choice" or feature.key in ("fixed", "origin") else _numbers(value)


def _names(value: object, place: str) -> list[str]:
    return [as_text(name, place) for name in as_list(value, place)]


def _worker(entry: object, place: str) -> Worker:
    found = fields(entry, place, ("id", "machines"), ())
    return Worker(as_text(found["id"], f"{place}.id"), _names(found["machines"], f"{place}.machines"))


def _calendar(entry: object, place: str) -> Calendar:
    found = fields(entry, place, ["shifts"], ["holidays"])
    entries = enumerate(as_list(found["shifts"], f"{place}.shifts"))
    shifts = (fields(shift, f"{place}.shifts[{i}]", _SHIFT_KEYS, ()) for i, shift in entries)
    return Calendar(
        [Shift(*(shift[key] for key in _SHIFT_KEYS)) for shift in shifts], found.get("holidays", ())
    )


def _numbers(value: Any) -> Any:
    """The value with each number that is written as text, such as "12", converted, at any depth."""
    if type(value) is dict:
        return {key: entry if type(entry) is int else _numbers(entry) for key, entry in value.items()}
    return list(map(_numbers, value)) if type(value) is list else number_if_text(value)


def instance_to_json(instance: Instance) -> str:
    """The whole instance, with a line for each machine, operation and table row. Defaults are left out."""
    top = {"format": FORMAT, "name": instance.name} | _stated(instance, "instance")
    # The rules are stated even at their defaults, and the long table of setups goes last.
    setups = {"setups": top.pop("setups")} if instance.setups else {}
    top.pop("workers", None)
    remarks = {key: top.pop(key) for key in ("format", "name", "description") if key in top}
    parts = _members(remarks | {"rules": instance.rules.to_dict()} | top, table="calendars")
    parts.append(_block('"machines": [', map(_machine_text, instance.machines), "]"))
    if instance.workers:
        parts.append(_block('"workers": [', map(_line, instance.workers), "]"))
    if transport := _stated(instance.transport, "transport"):
        parts.append(_block('"transport": {', _members(transport, table="times"), "}"))
    parts.append(_block('"orders": [', map(_order_text, instance.orders), "]"))
    parts += _members(setups, table="setups")
    # Half a surrogate pair, which UTF-8 cannot hold, becomes its JSON escape.
    return _block("{", parts, "}").encode(errors="backslashreplace").decode() + "\n"


def _machine_text(machine: Machine) -> str:
    stated = {"id": machine.id} | _stated(machine, "machine")
    return _line(stated) if machine.setups is None else _block("{", _members(stated, table="setups"), "}")


def _order_text(order: Order) -> str:
    operations = _block('"operations": [', map(_operation_text, order.operations), "]")
    return _block("{", [*_members({"id": order.id} | _stated(order, "order")), operations], "}")


def _operation_text(operation: Operation) -> str:
    stated = _stated(operation, "operation")
    if worker := stated.pop("fixed_worker", None):
        stated["fixed"] = stated["fixed"]._asdict() | {"worker": worker}
    return _line({"id": operation.id, "unit_times": operation.unit_times} | stated)


def _stated(part: object, owner: Owner) -> dict[str, Any]:
    """The optional keys that are not at their defaults. A number that was rounded to its default is kept."""
    return {
        key: value
        for key, feature in features_of(owner).items()
        if (value := getattr(part, key)) != feature.default or isinstance(value, Rounded)
    }


def _line(value: object) -> str:
    return dump_json(_unrounded(value), ascii_only=False)


def _unrounded(value: object) -> object:
    if isinstance(value, dict):
        return {key: entry if type(entry) is int else _unrounded(entry) for key, entry in value.items()}
    if isinstance(value, Fixed):
        return _unrounded(value._asdict())
    if isinstance(value, Shift):
        return _unrounded(dict(zip(_SHIFT_KEYS, value, strict=True)))
    if isinstance(value, Worker | Calendar):
        return _unrounded(dataclasses.asdict(value))
    if isinstance(value, tuple):
        return list(map(_unrounded, value))
    return value.written if isinstance(value, Rounded) else value


def _members(values: Mapping[str, Any], table: str | None = None) -> list[str]:
    """A line for each key, but a line for each row of the key `table`."""
    return [
        _block(f'"{key}": {{', _members(value), "}") if key == table else _line({key: value})[1:-1]
        for key, value in values.items()
    ]


def _block(opening: str, parts: Iterable[str], closing: str) -> str:
    body = ",\n".join(parts).replace("\n", "\n  ")
    return f"{opening}\n  {body}\n{closing}" if body else opening + closing
