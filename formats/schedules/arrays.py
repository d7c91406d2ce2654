"""Parallel arrays, such as `{"machine": [...], "start": [...]}`, with one entry for each operation."""

from collections.abc import Mapping

from ...problem import InputError, Instance, Schedule
from ...verify import check
from ..files.table import title_key
from .ambiguity import has_one_fault
from .columns import COLUMNS

_PLURALS = {"starttimes": "start", "endtimes": "end", "finishtimes": "end", "durations": "duration"}


def with_operation_numbers(data: object, instance: Instance) -> dict[str, object] | None:
    """The arrays and one more, which numbers the operations from 0. None if the data is anything else."""
    if not isinstance(data, Mapping):
        return None
    count = len(instance.operations)
    arrays = {
        _PLURALS.get(title_key(str(key)), str(key)): value.tolist() if hasattr(value, "tolist") else value
        for key, value in data.items()
    }
    arrays = {key: value for key, value in arrays.items() if isinstance(value, list | tuple)}
    columns = [list(arrays.values())[places[0]] for places in COLUMNS.find(list(arrays)).values()]
    names = COLUMNS.find(list(arrays)).keys()
    is_from_pyjobshop = "mode" in names or "resources" in arrays
    if "start" not in names or names & {"operation", "job", "label"} or is_from_pyjobshop:
        return None
    if any(len(column) != count or isinstance(column[0], list | tuple | Mapping) for column in columns):
        return None
    return {**arrays, "operation": list(range(count))}


def refuse_another_order(instance: Instance, schedule: Schedule) -> None:
    """Nothing in the file says that the arrays follow the instance, so many violations are no verdict."""
    verdict = check(instance, schedule)
    if not verdict.feasible and not has_one_fault(verdict):
        raise InputError(
            "its arrays name no operations, and in the instance's order they make no feasible schedule; "
            "if they do go job by job, pass --operations-by job, and otherwise add an array 'operation'"
        )
