"""What an instance holds, in a few figures."""

from collections.abc import Sequence
from typing import Any

from ...problem import Instance, Order, SetupTable
from ...problem.features import FEATURES, used_features
from ...problem.fingerprint import fingerprint
from ...problem.precedence import is_chain
from ...problem.times import time_text

_EXTENSIONS = [feature for feature in FEATURES if feature.role in ("extension", "clock")]
FEATURE_TITLES = {
    "lots": "lot sizes",
    "unit_loads": "unit loads",
    "precedence_graphs": "precedence graphs that are not chains",
    "plants": "plants",
    "transport": "transport times",
    "setups": "setups",
    "machine_setups": "setups by machine",
    "capacities": "capacities",
    "due_dates": "due dates",
    "decimal_times": "decimal times",
    **{feature.key: feature.title or feature.key for feature in _EXTENSIONS},
}


def features(instance: Instance) -> list[str]:
    """The keys of `FEATURE_TITLES` that apply: what the instance has beyond a classic flexible job shop."""
    machines, orders, transport = instance.machines, instance.orders, instance.transport
    present = {
        "lots": any(order.lot_size > 1 for order in orders),
        "unit_loads": any(map(_splits_its_lot, orders)),
        "precedence_graphs": not all(is_chain(order.operations) for order in orders),
        "plants": len({machine.plant for machine in machines}) > 1,
        "transport": bool(transport.between_plants) or _has_times(transport.times),
        "setups": _has_times(instance.setups),
        "machine_setups": any(_has_times(machine.setups or {}) for machine in machines),
        "capacities": any(machine.capacity is not None for machine in machines),
        "due_dates": any(order.due_date is not None for order in orders),
        "decimal_times": instance.scale > 1,
    }
    extensions = {feature.key for feature in FEATURES if feature.role == "extension"}
    used = (name.partition(" ")[0] for name in used_features(instance))
    present |= {key: True for key in used if key in extensions}
    present |= {"origin": instance.origin is not None, "time_unit": instance.time_unit is not None}
    return [feature for feature, applies in present.items() if applies]


def summarise(instance: Instance) -> dict[str, Any]:
    """The fields of `info --json`. Flexibility is the mean number of eligible machines of an operation."""
    operations = instance.operations
    later_keys = {
        "workers": len(instance.workers),
        "routes": sum(len(order.routes) for order in instance.orders),
        "calendars": len(instance.calendars),
        "origin": instance.origin,
        "time_unit": instance.time_unit,
    }
    return {
        "instance": instance.name,
        "description": instance.description,
        "orders": len(instance.orders),
        "operations": len(operations),
        "machines": len(instance.machines),
        "plants": len({machine.plant for machine in instance.machines}),
        **{key: value for key, value in later_keys.items() if value},
        "arcs": sum(len(operation.after) for operation in operations),
        "flexibility": flexibility(instance),
        "rules": instance.rules.to_dict(),
        "objective": instance.objective,
        "features": features(instance),
        "instance_hash": fingerprint(instance),
    }


def summary_lines(instance: Instance) -> list[str]:
    """The summary as `info` prints it."""
    summary = summarise(instance)
    rows = {
        "description": instance.description,
        **{key: str(summary[key]) for key in ("orders", "operations", "machines", "plants", "arcs")},
        **{key: str(summary.get(key, "")) for key in ("workers", "routes", "calendars", "origin")},
        "time unit": instance.time_unit,
        "flexibility": f"{summary['flexibility']:.2f} eligible machines an operation",
        "rules": str(instance.rules),
        "objective": instance.objective,
        "now": time_text(instance.now) if instance.now else "",
        "features": ", ".join(FEATURE_TITLES[feature] for feature in summary["features"]) or "none",
        "fingerprint": summary["instance_hash"],
    }
    return [instance.name, *(f"  {label:<12} {value}" for label, value in rows.items() if value)]


def listing_lines(instances: Sequence[Instance], file: str) -> list[str]:
    """A line for each instance of a file that holds several."""
    width = max(len(instance.name) for instance in instances)
    rows = (
        f"  {f'#{number}':<5} {each.name:<{width}}  {len(each.orders)} orders, "
        f"{len(each.operations)} operations, {len(each.machines)} machines"
        for number, each in enumerate(instances, 1)
    )
    return [
        f"{file} holds {len(instances)} instances; pick one by its name or place, as in '{file}#1'",
        *rows,
    ]


def flexibility(instance: Instance) -> float:
    """The mean number of eligible machines of an operation, to two places."""
    options = sum(len(operation.unit_times) for operation in instance.operations)
    return round(options / len(instance.operations), 2)


def _splits_its_lot(order: Order) -> bool:
    loads = [load for operation in order.operations for load in operation.unit_load_from.values()]
    return min([order.unit_load or order.lot_size, *loads]) < order.lot_size


def _has_times(table: SetupTable) -> bool:
    return any(any(row.values()) for row in table.values())
