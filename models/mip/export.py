"""The big-M model as an MPS or LP file, for other solvers.

OR-Tools' writers round every number to six digits, which changes the optimum, so these are our own.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...formats.files.output import PathLike, check_output, write_file
from ...problem import InputError, Instance
from ...problem.times import from_ticks, time_text
from .linear import LinearModel, Row

if TYPE_CHECKING:
    from ...engine.shop import Shop

MOST_TERMS = 2_000_000
_LONGEST_LABEL = 24
_TERMS_A_LINE = 4  # CPLEX reads lines of at most 560 characters.


def export_model(instance: Instance, path: PathLike) -> None:
    """Write equations 1 to 14, under the instance's rules and in its unit of time, to a .mps or .lp file."""
    from ...engine.shop import build_shop
    from ..structure import check_terms
    from .big_m import BigM, big_m_size

    writer = {".mps": _mps_lines, ".lp": _lp_lines}.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"{path}: a model is written as .mps or .lp")
    check_output(path)
    shop = build_shop(instance)
    check_terms("big-M", big_m_size(shop), MOST_TERMS)
    labels = _labels([op.id for op in instance.operations]), _labels([each.id for each in instance.machines])
    model = BigM(shop, _horizon(shop), labels=labels).model
    title = f"apsbench: equations 1 to 14 of Zhang and Gen (2006), {instance.rules}"
    write_file(path, "\n".join(writer(model, shop.scale, title)) + "\n")


def _horizon(shop: "Shop") -> int:
    """Any one schedule's makespan will do, and gives a smaller big-M than the worst case."""
    import numpy as np

    from ...engine.plan import earliest_plan
    from ..bounds.least_times import operation_of_option
    from ..structure import keeps_capacities, safe_horizon

    fastest = np.lexsort((shop.duration, operation_of_option(shop)))
    option = fastest[shop.option_start[:-1]]
    if keeps_capacities(shop, option):
        return earliest_plan(shop, shop.topological, option).makespan
    return safe_horizon(shop)


def _labels(ids: Sequence[str]) -> list[str]:
    """The ids in letters, digits and dots. If that would confuse two of them, their numbers from 1."""
    labels = [re.sub(r"[^A-Za-z0-9]", ".", name) for name in ids]
    distinct = len({label.lower() for label in labels}) == len(labels)
    if distinct and all(name.isascii() and len(name) <= _LONGEST_LABEL for name in ids):
        return labels
    return [str(number) for number in range(1, len(ids) + 1)]


def _number(value: int, scale: int, is_time: bool) -> str:
    return time_text(from_ticks(value, scale)) if is_time else str(value)


def _terms(model: LinearModel, row: Row, scale: int) -> Iterator[tuple[int, str]]:
    for column, value in row.terms.items():
        yield column, _number(value, scale, row.timed and model.columns[column].kind == "binary")


def _lp_lines(model: LinearModel, scale: int, title: str) -> Iterator[str]:
    yield from (f"\\ {title}", "Minimize", f" objective: {model.columns[0].name}", "Subject To")
    for row in model.rows:
        terms = [
            f"{'- ' + value[1:] if value[0] == '-' else '+ ' + value} {model.columns[column].name}"
            for column, value in _terms(model, row, scale)
        ]
        lines = (" ".join(terms[at : at + _TERMS_A_LINE]) for at in range(0, len(terms), _TERMS_A_LINE))
        left = "\n   ".join(lines)
        yield f" {row.name}: {left} {row.sense} {_number(row.right, scale, row.timed)}"
    yield "Bounds"
    for name, most, kind in model.columns:
        if kind != "binary":
            yield f" 0 <= {name} <= {_number(most, scale, kind == 'time')}"
    yield "Binaries"
    yield from (f" {column.name}" for column in model.columns if column.kind == "binary")
    yield "End"


def _mps_lines(model: LinearModel, scale: int, title: str) -> Iterator[str]:
    """Free MPS: fields are parted by blanks, and names may be longer than eight characters."""
    entries: list[list[str]] = [[] for _ in model.columns]
    entries[0].append("objective 1")
    yield from (f"* {title}", "NAME apsbench FREE", "ROWS", " N objective")
    for row in model.rows:
        yield f" {({'>=': 'G', '<=': 'L', '=': 'E'})[row.sense]} {row.name}"
        for column, value in _terms(model, row, scale):
            entries[column].append(f"{row.name} {value}")
    yield "COLUMNS"
    for binary in (False, True):
        if binary:
            yield " binaries 'MARKER' 'INTORG'"
        for (name, _, kind), listed in zip(model.columns, entries, strict=True):
            if (kind == "binary") == binary:
                yield from (f" {name} {entry}" for entry in listed or ["objective 0"])
    yield from (" binaries.end 'MARKER' 'INTEND'", "RHS")
    yield from (
        f" right {row.name} {_number(row.right, scale, row.timed)}" for row in model.rows if row.right
    )
    yield "BOUNDS"
    for name, most, kind in model.columns:
        yield f" UP bound {name} {_number(most, scale, kind == 'time')}"
    yield "ENDATA"
