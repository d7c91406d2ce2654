"""A hash that tells whether two instances are the same problem."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from .entities import Calendar, SetupTable
from .features import FEATURES, Feature
from .instance import Instance
from .times import Number, exact, time_text


def fingerprint(instance: Instance) -> str:
    """SHA-256 of everything but the settings (the rules and the objective) and the remarks, such as the name.

    Certificates and campaigns store this value, so what is hashed must never change.
    """
    content: dict[str, object] = {
        "machines": [
            [machine.id, machine.plant, _text(machine.capacity), _table(machine.setups)]
            for machine in instance.machines
        ],
        "between_plants": _text(instance.transport.between_plants),
        "trips": _table(instance.transport.times),
        "setups": _table(instance.setups),
        "orders": [
            [
                order.id,
                order.lot_size,
                order.unit_load or order.lot_size,
                _text(order.due_date),
                [
                    [op.id, _row(op.unit_times), sorted(op.after), op.setup_family, _row(op.unit_load_from)]
                    for op in order.operations
                ],
            ]
            for order in instance.orders
        ],
    }
    for feature in FEATURES:
        if feature.role in ("extension", "clock") and (values := _values_in_use(feature, instance)):
            content[feature.key] = values
    text = json.dumps(content, sort_keys=True, check_circular=False)
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _values_in_use(feature: Feature, instance: Instance) -> object:
    """The instance's own value, or else the values by the id of their owner. Empty if none is used."""
    used = (holder for holder in feature.holders(instance) if feature.is_used(getattr(holder, feature.key)))
    by_id = {getattr(holder, "id", None): _hashed(feature, getattr(holder, feature.key)) for holder in used}
    return by_id.get(None, by_id)


def _hashed(feature: Feature, value: Any) -> object:
    """Lists whose order has no meaning are sorted."""
    if feature.key == "workers":
        return {worker.id: sorted(worker.machines) for worker in value}
    if feature.key == "routes":
        return {name: sorted(route) for name, route in value.items()}
    if feature.key == "calendars":
        return {name: _calendar(calendar) for name, calendar in value.items()}
    return _canonical(sorted(set(value)) if feature.kind == "intervals" else value)


def _calendar(calendar: Calendar) -> object:
    shifts = {(day, shift.begin, shift.end) for shift in calendar.shifts for day in shift.days}
    return [sorted(shifts), sorted(calendar.holidays)]


def _canonical(value: object) -> object:
    """A value as JSON, with each number in the one way to write it."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Mapping):
        return {key: _canonical(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return list(map(_canonical, value))
    return time_text(exact(value))


def _text(value: Number | None) -> str | None:
    return None if value is None else time_text(value)


def _row(row: Mapping[str, Number]) -> dict[str, str]:
    return {name: time_text(value) for name, value in row.items()} if row else {}


def _table(table: SetupTable | None) -> dict[str, dict[str, str]] | None:
    return None if table is None else {name: _row(row) for name, row in table.items()}
