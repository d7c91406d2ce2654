"""The suite: each size in each kind, made on demand. Records refer to them, so none may change."""

import dataclasses
import math
from typing import Any, NamedTuple

from ..instance import Instance
from .shops import generate


class Size(NamedTuple):
    orders: int
    operations: int
    plants: int
    machines: int
    families: int | None = None


SIZES = (
    Size(5, 20, 2, 6),
    Size(9, 40, 3, 9),
    Size(15, 64, 3, 9),
    Size(29, 124, 5, 15),
    Size(90, 400, 6, 30, families=20),
    Size(450, 2000, 8, 60, families=30),
    Size(2000, 10_000, 10, 100, families=40),
)
# The largest size comes only in the first kinds, which keeps a campaign on the whole suite short.
_KINDS_OF_THE_LARGEST = 4


def _kinds(size: Size) -> dict[str, dict[str, Any]]:
    """Each kind changes one thing of the paper's. Its place here is part of its seed."""
    return {
        "base": {},
        "setups": {"max_setup": 300},
        "deep": {"orders": math.isqrt(size.operations), "depth": size.operations},
        "tight": {"spare_capacity": 0.15},
        "trips": {"trip": 400},
        "shallow": {"depth": 2},
        "rigid": {"eligible": 1},
        "flexible": {"eligible": min(size.machines, 10)},
        "lots": {"unit_load": 70},
    }


SUITE = {
    f"aps{size.operations}-{kind}": size._asdict() | changes | {"seed": 100 * size.operations + place}
    for size in SIZES
    for place, (kind, changes) in enumerate(_kinds(size).items())
    if size != SIZES[-1] or place < _KINDS_OF_THE_LARGEST
}
"""The arguments of `generate`, by name."""


def suite_instance(name: str) -> Instance:
    """The instance with a name in `SUITE`, under the paper's equations."""
    return dataclasses.replace(generate(**SUITE[name]), name=name)
