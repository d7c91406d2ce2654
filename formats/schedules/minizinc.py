"""What MiniZinc prints for its benchmark models `jobshop` and `flexible-jobshop`: as text, data or JSON."""

import re
from itertools import islice

from ...problem import InputError, Instance, Time
from ..files.table import Table
from ..files.table_numbers import number_in
from .columns import table_of_rows
from .matching.numbering import refuse_routes
from .matching.workers import refuse_workers
from .matrix import is_job_shop

_ASSIGNS = r'"?\s{0,9}[=:]\s{0,99}'
_OPENS_AN_ARRAY = rf"{_ASSIGNS}(?:array[12]d\([^\[]{{0,99}})?\["
_JOB_SHOP = re.compile(f"job_task_start{_OPENS_AN_ARRAY}")
_FLEXIBLE = [re.compile(rf"{name}(?<!\w{name}){_OPENS_AN_ARRAY}") for name in ("dur", "b", "start")]
_ARRAY = re.compile(r"[\d\s,:|\[\]truefals]*]")
# A two-dimensional array may be printed with the indices of its rows and columns, as in `0:`.
_VALUE = re.compile(r"\b\w+\b(?!:)")
_MAKESPAN = re.compile(rf"\b(?:t_end|objective){_ASSIGNS}(\d{{1,30}})")
_END_OF_A_SOLUTION = "\n----------"


def is_minizinc_output(text: str) -> bool:
    """Whether the text assigns the arrays of one of the two models."""
    return _JOB_SHOP.search(text) is not None or all(array.search(text) for array in _FLEXIBLE)


def read_minizinc_output(text: str, instance: Instance) -> tuple[Table, Time | None, list[str]]:
    """The operations of the last solution, which is the best, the makespan that it claims, and a note."""
    refuse_routes(instance, "MiniZinc's output")
    refuse_workers(instance, "MiniZinc's output")
    solutions = [part for part in text.split(_END_OF_A_SOLUTION) if is_minizinc_output(part)]
    solution, operations = solutions[-1] if solutions else text, instance.operations
    options = [(op.id, machine, time) for op in operations for machine, time in op.unit_times.items()]
    if "job_task_start" in solution:
        model, starts = "jobshop", _array(solution, "job_task_start", len(operations))
        if not is_job_shop(instance):
            raise InputError("job_task_start names no machines, and the instance leaves a choice of them")
    else:
        model, starts = "flexible-jobshop", _array(solution, "start", len(operations))
        is_chosen = _array(solution, "b", len(options))
        options = [option for option, chosen in zip(options, is_chosen, strict=True) if chosen == "true"]
        # The durations show whether the model's data listed the machines in the instance's order.
        durations = zip(operations, _array(solution, "dur", len(operations)), strict=True)
        if [(name, time) for name, _, time in options] != [(op.id, number_in(one)) for op, one in durations]:
            raise InputError(
                "b and dur do not fit the instance's machines; give the model's data as the instance"
            )
    rows = [(name, machine, start) for (name, machine, _), start in zip(options, starts, strict=True)]
    claim = _MAKESPAN.search(solution)
    which = f"the last of {len(solutions):,} solutions" if len(solutions) > 1 else "a solution"
    table = table_of_rows(("operation", "machine", "start"), enumerate(rows, 1), "entry")
    return table, number_in(claim[1]) if claim else None, [f"read as {which} of MiniZinc's model {model}"]


def _array(solution: str, name: str, length: int) -> list[str]:
    opening = re.search(rf"\b{name}{_OPENS_AN_ARRAY}", solution)
    array = _ARRAY.match(solution, opening.end()) if opening else None
    if array is None:
        raise InputError(f"MiniZinc's array {name} is missing or not closed; is the file cut short?")
    values = [match[0] for match in islice(_VALUE.finditer(array[0]), length + 1)]
    if len(values) != length:
        raise InputError(f"MiniZinc's array {name} does not have {length:,} values; is it for this instance?")
    return values
