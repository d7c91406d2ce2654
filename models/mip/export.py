"""The big-M model as an MPS or LP file, for other solvers.

OR-Tools' writers round every number to six digits, which changes the optimum, so these are our own.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...engine.objectives import overload_of
from ...engine.plan import earliest_plan
from ...engine.shop import Shop, build_shop
from ...formats.files.output import PathLike, check_output, write_file
from ...problem import InputError, Instance
from ...problem.times import from_ticks, time_text
from ..bounds.least_times import operation_of_option
from ..horizon import latest_ends
from ..structure import check_terms
from .big_m import BigM, big_m_size
from .dates import add_dates
from .linear import Constraint, Kind, LinearModel
from .objective import add_value

MOST_TERMS = 2_000_000
_LONGEST_LABEL = 24
_TERMS_A_LINE = 4  # CPLEX reads lines of at most 560 characters.

Units = Mapping[Kind, int]  # How many of the model's whole numbers make one of the user's units.


def export_model(instance: Instance, path: PathLike) -> None:
    """Write the instance under its rules and objective, in its own units, to a .mps or .lp file."""

    writer = {".mps": _mps_lines, ".lp": _lp_lines}.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"{path}: a model is written as .mps or .lp")
    check_output(path)
    shop = build_shop(instance)
    check_terms("big-M", big_m_size(shop), MOST_TERMS)
    labels = _labels([op.id for op in instance.operations]), _labels([each.id for each in instance.machines])
    latest = latest_ends(shop, _ceiling(shop))
    big_m = BigM(shop, int(latest.max()), labels=labels)
    add_dates(big_m, latest)
    add_value(big_m, latest, None)
    title = f"apsbench: equations 1 to 14 of Zhang and Gen (2006), {instance.rules}"
    if instance.objective != "makespan":
        title += f", objective {instance.objective}"
    units: Units = {"binary": 1, "rank": 1, "time": shop.scale, "value": shop.value_scale}
    write_file(path, "\n".join(writer(big_m.model, units, title)) + "\n")


def _ceiling(shop: Shop) -> int | None:
    """Any one schedule's value will do, and gives a smaller big-M than the worst case."""

    fastest = np.lexsort((shop.duration, operation_of_option(shop)))
    option = fastest[shop.option_start[:-1]]
    plan = earliest_plan(shop, shop.topological, option)
    return None if plan.breach or overload_of(shop, option) else plan.value


def _labels(ids: Sequence[str]) -> list[str]:
    """The ids in letters, digits and dots. If that would confuse two of them, their numbers from 1."""
    labels = [re.sub(r"[^A-Za-z0-9]", ".", name) for name in ids]
    distinct = len({label.lower() for label in labels}) == len(labels)
    if distinct and all(name.isascii() and len(name) <= _LONGEST_LABEL for name in ids):
        return labels
    return [str(number) for number in range(1, len(ids) + 1)]


def _in_users_units(model: LinearModel, row: Constraint, units: Units) -> tuple[list[tuple[int, str]], str]:
    """A row's terms and its right side."""
    kinds = [model.columns[column].kind for column in row.terms]
    unit = units["value" if "value" in kinds else "time" if row.timed else "rank"]
    terms = [
        (column, _number(value * units[kind], unit))
        for (column, value), kind in zip(row.terms.items(), kinds, strict=True)
    ]
    return terms, _number(row.right, unit)


def _number(value: int, unit: int) -> str:
    return str(value) if unit == 1 else time_text(from_ticks(value, unit))


def _lp_lines(model: LinearModel, units: Units, title: str) -> Iterator[str]:
    yield from (f"\\ {title}", "Minimize", f" objective: {model.columns[model.objective].name}", "Subject To")
    for row in model.rows:
        left_side, right = _in_users_units(model, row, units)
        terms = [
            f"{'- ' + value[1:] if value[0] == '-' else '+ ' + value} {model.columns[column].name}"
            for column, value in left_side
        ]
        lines = (" ".join(terms[at : at + _TERMS_A_LINE]) for at in range(0, len(terms), _TERMS_A_LINE))
        left = "\n   ".join(lines)
        yield f" {row.name}: {left} {row.sense} {right}"
    yield "Bounds"
    for name, most, kind in model.columns:
        if kind != "binary":
            yield f" 0 <= {name} <= {_number(most, units[kind])}"
    yield "Binaries"
    yield from (f" {column.name}" for column in model.columns if column.kind == "binary")
    yield "End"


def _mps_lines(model: LinearModel, units: Units, title: str) -> Iterator[str]:
    """Free MPS: fields are parted by blanks, and names may be longer than eight characters."""
    entries: list[list[str]] = [[] for _ in model.columns]
    entries[model.objective].append("objective 1")
    right_sides = []
    yield from (f"* {title}", "NAME apsbench FREE", "ROWS", " N objective")
    for row in model.rows:
        yield f" {({'>=': 'G', '<=': 'L', '=': 'E'})[row.sense]} {row.name}"
        left_side, right = _in_users_units(model, row, units)
        if row.right:
            right_sides.append(f" right {row.name} {right}")
        for column, value in left_side:
            entries[column].append(f"{row.name} {value}")
    yield "COLUMNS"
    for binary in (False, True):
        if binary:
            yield " binaries 'MARKER' 'INTORG'"
        for (name, _, kind), listed in zip(model.columns, entries, strict=True):
            if (kind == "binary") == binary:
                yield from (f" {name} {entry}" for entry in listed or ["objective 0"])
    yield from (" binaries.end 'MARKER' 'INTEND'", "RHS", *right_sides, "BOUNDS")
    for name, most, kind in model.columns:
        yield f" UP bound {name} {_number(most, units[kind])}"
    yield "ENDATA"
