"""The keys beyond the paper's equations, so that whatever cannot express one can say so by name."""

from collections.abc import Collection

from .errors import InputError
from .instance import Instance


def dated_keys(instance: Instance) -> list[str]:
    """Those that the instance uses, as its JSON spells them. A key at its default value is not used."""
    machines, orders = instance.machines, instance.orders
    used = {
        "release_date": any(order.release_date for order in orders),
        "deadline": any(order.deadline is not None for order in orders),
        "weight": any(order.weight != 1 for order in orders),
        "breaks": any(machine.breaks for machine in machines),
        "initial_family": any(machine.initial_family is not None for machine in machines),
        "fixed": any(operation.fixed is not None for operation in instance.operations),
        "now": bool(instance.now),
        "objective": instance.objective != "makespan",
    }
    return [key for key, is_used in used.items() if is_used]


def refuse_keys(instance: Instance, who: str, *, expressed: Collection[str] = (), advice: str = "") -> None:
    """Raise `InputError` if the instance uses a dated key that is not among those which `who` expresses."""
    names = [
        f"objective ({instance.objective})" if key == "objective" else key
        for key in dated_keys(instance)
        if key not in expressed
    ]
    if names:
        raise InputError(f"{who} cannot express the instance's {', '.join(names)}{advice and '; '}{advice}")
