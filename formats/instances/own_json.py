"""The project's own instance format, `apsbench-instance/1`."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from ...problem import (
    Fixed,
    InputError,
    InputWarning,
    Instance,
    LimitError,
    Machine,
    Operation,
    Order,
    Rules,
    Transport,
)
from ...problem.limits import MAX_MACHINES, MAX_OPERATIONS, check_size
from ...problem.times import Rounded
from ..files.json_fields import as_list, as_object, as_text, describe, fields, number_if_text
from ..files.json_text import dump_json, parse_json, without_comment_lines

FORMAT = "apsbench-instance/1"


def instance_from_json(text: str, *, name: str = "instance") -> Instance:
    """Read the format. `name` serves if the text gives none."""
    return instance_from_document(parse_instance_json(text), name=name)


def parse_instance_json(text: str) -> Any:
    """Parse JSON, unless its keys already show too much: parsing 256 MB takes gigabytes."""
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
    top = fields(
        document,
        "top level",
        ("machines", "orders", "format"),
        ("name", "description", "rules", "objective", "now", "transport", "setups"),
    )
    transport = fields(top.get("transport", {}), "transport", (), ("between_plants", "times"))
    instance = Instance(
        [_machine(entry, f"machines[{i}]") for i, entry in enumerate(as_list(top["machines"], "machines"))],
        [_order(entry, f"orders[{i}]") for i, entry in enumerate(as_list(top["orders"], "orders"))],
        transport=Transport(**_numbers(transport)),
        setups=_numbers(top.get("setups", {})),
        rules=Rules(**fields(top.get("rules", {}), "rules", (), ("setup", "flow"))),
        name=as_text(top.get("name", ""), "name") or name,
        description=as_text(top.get("description", ""), "description"),
        now=number_if_text(top.get("now")),
        objective=top.get("objective", "makespan"),
    )
    warn_of_lookalikes(instance)
    return instance


def warn_of_lookalikes(instance: Instance, **others: Iterable[str | None]) -> None:
    """Plants and families are not declared, so a slip of the pen makes a new one instead of an error."""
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


def _machine(entry: object, place: str) -> Machine:
    found = fields(entry, place, ("id",), ("plant", "capacity", "setups", "breaks", "initial_family"))
    return Machine(**_with_text(found, place, "id", "plant", "initial_family"))


def _order(entry: object, place: str) -> Order:
    found = fields(
        entry,
        place,
        ("id", "operations"),
        ("lot_size", "unit_load", "release_date", "due_date", "deadline", "weight"),
    )
    members = as_list(found["operations"], f"{place}.operations")
    found["operations"] = [_operation(member, f"{place}.operations[{i}]") for i, member in enumerate(members)]
    return Order(**_with_text(found, place, "id"))


def _operation(entry: object, place: str) -> Operation:
    found = fields(entry, place, ("id", "unit_times"), ("after", "family", "unit_load_from", "fixed"))
    if "after" in found:
        at = f"{place}.after"
        found["after"] = [as_text(name, at) for name in as_list(found["after"], at)]
    if "fixed" in found:
        at = f"{place}.fixed"
        found["fixed"] = Fixed(**_with_text(fields(found["fixed"], at, Fixed._fields, ()), at, "machine"))
    return Operation(**_with_text(found, place, "id", "family"))


def _with_text(found: dict[str, Any], place: str, *keys: str) -> dict[str, Any]:
    """The values of these keys as text. The others hold numbers, or parts that have been read."""
    for key, value in found.items():
        if key in keys:
            found[key] = value if type(value) is str else as_text(value, f"{place}.{key}")
        elif key not in ("after", "operations"):
            found[key] = _numbers(value)
    return found


def _numbers(value: Any) -> Any:
    """Numbers that are kept as text as numbers, at any depth."""
    if type(value) is dict:
        return {key: entry if type(entry) is int else _numbers(entry) for key, entry in value.items()}
    return list(map(_numbers, value)) if type(value) is list else number_if_text(value)


def instance_to_json(instance: Instance) -> str:
    """The whole instance, with a line for each machine, operation and table row. Defaults are left out."""
    top = _stated(format=FORMAT, name=instance.name, description=instance.description or None)
    objective = None if instance.objective == "makespan" else instance.objective
    parts = _members(top | _stated(rules=instance.rules.to_dict(), objective=objective, now=instance.now))
    parts.append(_block('"machines": [', map(_machine_text, instance.machines), "]"))
    transport = _members(_stated(between_plants=_unless(0, instance.transport.between_plants)))
    if instance.transport.times:
        transport.append(_block('"times": {', _members(instance.transport.times), "}"))
    if transport:
        parts.append(_block('"transport": {', transport, "}"))
    parts.append(_block('"orders": [', map(_order_text, instance.orders), "]"))
    if instance.setups:
        parts.append(_block('"setups": {', _members(instance.setups), "}"))
    # Half a surrogate pair, which UTF-8 cannot hold, becomes its JSON escape.
    return _block("{", parts, "}").encode(errors="backslashreplace").decode() + "\n"


def _machine_text(machine: Machine) -> str:
    stated = _stated(
        id=machine.id,
        plant=machine.plant,
        capacity=machine.capacity,
        breaks=machine.breaks or None,
        initial_family=machine.initial_family,
    )
    if machine.setups is None:
        return _line(stated)
    return _block("{", [*_members(stated), _block('"setups": {', _members(machine.setups), "}")], "}")


def _order_text(order: Order) -> str:
    stated = _stated(
        id=order.id,
        lot_size=_unless(1, order.lot_size),
        unit_load=order.unit_load,
        release_date=_unless(0, order.release_date),
        due_date=order.due_date,
        deadline=order.deadline,
        weight=_unless(1, order.weight),
    )
    operations = _block('"operations": [', map(_operation_text, order.operations), "]")
    return _block("{", [*_members(stated), operations], "}")


def _operation_text(operation: Operation) -> str:
    return _line(
        _stated(
            id=operation.id,
            unit_times=operation.unit_times,
            after=operation.after or None,
            family=operation.family,
            unit_load_from=operation.unit_load_from or None,
            fixed=operation.fixed and operation.fixed._asdict(),
        )
    )


def _stated(**values: object) -> dict[str, object]:
    return {key: value for key, value in values.items() if value is not None}


def _unless(default: int, value: object) -> object:
    return None if value == default and not isinstance(value, Rounded) else value


def _line(value: object) -> str:
    return dump_json(_unrounded(value), ascii_only=False)


def _unrounded(value: object) -> object:
    if isinstance(value, dict):
        return {key: entry if type(entry) is int else _unrounded(entry) for key, entry in value.items()}
    if isinstance(value, tuple):
        return list(map(_unrounded, value))
    return value.written if isinstance(value, Rounded) else value


def _members(values: Mapping[str, object]) -> list[str]:
    return [_line({key: value})[1:-1] for key, value in values.items()]


def _block(opening: str, parts: Iterable[str], closing: str) -> str:
    body = ",\n".join(parts).replace("\n", "\n  ")
    return f"{opening}\n  {body}\n{closing}" if body else opening + closing
