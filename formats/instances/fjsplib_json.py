"""Reading FJSPLib's JSON layout: a list of options and a list of arcs."""

from typing import Any

from ...problem import InputError, Instance
from ...problem.limits import check_size
from ..files.json_fields import as_index, as_list, describing_keys, fields, number_if_text
from ..files.text_file import naming
from .numbered import Options, graph_shop, machine_ids


def instance_from_fjsplib(document: dict[str, Any], *, name: str) -> Instance:
    """The orders are the connected parts of the graph."""
    fields(document, "top level", ("operations", "precedences"), describing_keys(document))
    options = _read_options(as_list(document["operations"], "operations"))
    first = 0 if 0 in options else 1
    for number in range(first, first + len(options)):
        if number not in options:
            raise InputError(f"operations: operation {number} has no machine: no entry names it")
    arcs = [
        _read_arc(entry, f"precedences[{index}]", options)
        for index, entry in enumerate(as_list(document["precedences"], "precedences"))
    ]
    operations = [options[number] for number in sorted(options)]
    ids = machine_ids(operations, None, usual_first=first)
    return graph_shop(operations, [(earlier - first, later - first) for earlier, later in arcs], ids, name)


def _read_options(entries: list[Any]) -> dict[int, Options]:
    if not entries:
        raise InputError("operations: there must be at least one")
    options: dict[int, Options] = {}
    jobs: dict[int, object] = {}
    for index, entry in enumerate(entries):
        place = f"operations[{index}]"
        found = fields(entry, place, ("operation", "machine", "duration"), ("option", "job"))
        operation, machine = (as_index(found[key], f"{place}.{key}") for key in ("operation", "machine"))
        with naming(place):
            check_size(operations=operation, machines=machine)
        if "job" in found and jobs.setdefault(operation, job := number_if_text(found["job"])) != job:
            raise InputError(
                f"{place}: operation {operation} stands in two jobs; "
                "this layout counts the operations through the instance, and not within each job"
            )
        if machine in options.setdefault(operation, {}):
            raise InputError(f"{place}: operation {operation} lists machine {machine} twice")
        options[operation][machine] = number_if_text(found["duration"])
    return options


def _read_arc(entry: object, place: str, options: dict[int, Options]) -> tuple[int, int]:
    found = fields(entry, place, ("before", "after"), ("job",))
    arc = as_index(found["before"], f"{place}.before"), as_index(found["after"], f"{place}.after")
    for operation in arc:
        if operation not in options:
            raise InputError(f"{place}: unknown operation {operation}")
    return arc
