"""Ordering an order's operations along their arcs."""

import graphlib
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import pairwise

from .entities import Operation
from .errors import InputError

_LONGEST_CYCLE_SHOWN = 20


def topological_order(operations: Sequence[Operation]) -> Sequence[Operation]:
    """The operations, each after its predecessors. Raises `InputError`, naming the cycle, if there is one."""
    seen: set[str] = set()
    for operation in operations:
        if not seen.issuperset(operation.after):
            break
        seen.add(operation.id)
    else:
        return operations

    by_id = {operation.id: operation for operation in operations}
    sorter = graphlib.TopologicalSorter({operation.id: operation.after for operation in operations})
    try:
        return [by_id[name] for name in sorter.static_order()]
    except graphlib.CycleError as error:
        cycle = error.args[1]
        if len(cycle) > _LONGEST_CYCLE_SHOWN:
            cycle = [*cycle[:_LONGEST_CYCLE_SHOWN], "...", cycle[-1]]
        raise InputError(f"the precedence arcs form a cycle: {' -> '.join(cycle)}") from None


def restricted(operations: Sequence[Operation], running: Container[str]) -> list[Operation]:
    """The operations that run, with the arcs between them. No arc passes through one that does not run."""
    kept = (operation for operation in operations if operation.id in running)
    return [replace(each, after=tuple(name for name in each.after if name in running)) for each in kept]


def is_chain(operations: Sequence[Operation]) -> bool:
    """Whether the arcs allow only one sequence of the operations."""
    return all(earlier.id in later.after for earlier, later in pairwise(topological_order(operations)))
