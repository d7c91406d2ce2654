"""A hash that tells whether two instances are the same problem."""

import hashlib
import json
from collections.abc import Mapping

from .entities import SetupTable
from .instance import Instance
from .times import Number, time_text


def fingerprint(instance: Instance) -> str:
    """SHA-256 of everything but the name, the description, the rules and the objective.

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
    # Only what is used is hashed, so that an instance without these keys does not depend on them.
    content |= {key: values for key, values in _dated(instance).items() if values}
    text = json.dumps(content, sort_keys=True, check_circular=False)
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _dated(instance: Instance) -> dict[str, object]:
    machines, orders = instance.machines, instance.orders
    return {
        "now": _text(instance.now or None),
        "breaks": {
            m.id: [list(map(_text, pair)) for pair in sorted(set(m.breaks))] for m in machines if m.breaks
        },
        "initial_family": {m.id: m.initial_family for m in machines if m.initial_family is not None},
        "release_date": {order.id: _text(order.release_date) for order in orders if order.release_date},
        "deadline": {order.id: _text(order.deadline) for order in orders if order.deadline is not None},
        "weight": {order.id: _text(order.weight) for order in orders if order.weight != 1},
        "fixed": {op.id: [op.fixed.machine, _text(op.fixed.start)] for op in instance.operations if op.fixed},
    }


def _text(value: Number | None) -> str | None:
    return None if value is None else time_text(value)


def _row(row: Mapping[str, Number]) -> dict[str, str]:
    return {name: time_text(value) for name, value in row.items()} if row else {}


def _table(table: SetupTable | None) -> dict[str, dict[str, str]] | None:
    return None if table is None else {name: _row(row) for name, row in table.items()}
