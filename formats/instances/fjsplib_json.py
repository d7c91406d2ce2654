"""Reading FJSPLib's JSON layout: a list of options and a list of arcs."""

from typing import Any

from ...problem import InputError, Instance, Machine
from ...problem.limits import check_size
from ...problem.times import exact
from ..files.json_fields import as_list, describe, fields
from ..files.text_file import naming
from .numbered import Options, graph_orders, machine_ids


def instance_from_fjsplib(document: dict[str, Any], *, name: str) -> Instance:
    """Other keys may describe the file. They may not hold tables, which could be constraints."""
    labels = [key for key, value in document.items() if not value or not isinstance(value, list | dict)]
    fields(document, "top level", ("operations", "precedences"), labels)
    options = _read_options(as_list(document["operations"], "operations"))
    first = 0 if 0 in options else 1
    for number in range(first, first + len(options)):
        if number not in options:
            raise InputError(f"operations: operation {number} has no machine: no entry names it")
    arcs = [
        _read_arc(entry, f"precedences[{index}]", options)
        for index, entry in enumerate(as_list(document["precedences"], "precedences"))
    ]
    used = {machine for times in options.values() for machine in times}
    first_machine = 0 if 0 in used else first
    ids = machine_ids(max(used) + 1 - first_machine, first_machine)
    operations = [options[number] for number in sorted(options)]
    orders = graph_orders(operations, [(earlier - first, later - first) for earlier, later in arcs], ids)
    machines = [Machine(machine) for machine in ids.values()]
    return Instance(machines, orders, name=name)


def _read_options(entries: list[Any]) -> dict[int, Options]:
    if not entries:
        raise InputError("operations: there must be at least one")
    options: dict[int, Options] = {}
    for index, entry in enumerate(entries):
        place = f"operations[{index}]"
        found = fields(entry, place, ("operation", "machine", "duration"), ("option", "job"))
        operation, machine = _index(found, "operation", place), _index(found, "machine", place)
        with naming(place):
            check_size(operations=operation, machines=machine)
        if machine in options.setdefault(operation, {}):
            raise InputError(f"{place}: operation {operation} lists machine {machine} twice")
        options[operation][machine] = found["duration"]
    return options


def _read_arc(entry: object, place: str, options: dict[int, Options]) -> tuple[int, int]:
    found = fields(entry, place, ("before", "after"), ("job",))
    arc = _index(found, "before", place), _index(found, "after", place)
    for operation in arc:
        if operation not in options:
            raise InputError(f"{place}: unknown operation {operation}")
    return arc


def _index(found: dict[str, Any], key: str, place: str) -> int:
    with naming(f"{place}.{key}"):
        number = exact(found[key])
        if not isinstance(number, int) or number < 0:
            raise InputError(f"expected a whole number of 0 or more, not {describe(number)}")
    return number
