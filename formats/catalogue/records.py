"""The best schedule and the best bound known for each bundled instance.

A record's file has three lines of JSON: its values, then the machines and the starts of the schedule, by
operation in the instance's order. So the values can be read without the schedule.
"""

import dataclasses
import functools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...problem import InputError, Instance, Placement, Rules, Schedule
from ...problem.bundled import bundled_names, bundled_path, name_hint
from ...problem.fingerprint import fingerprint
from ...problem.generator.suite import SUITE, suite_instance
from ..best_known import BestKnown
from ..instances.loading import load

RECORDS = Path(__file__).parent / "records"


@dataclass(frozen=True, kw_only=True)
class Record:
    """A bundled instance, and what is known of its least makespan under its own rules.

    `upper_bound` is the makespan of the stored schedule. `checked_bound` is what a stored proof gives when
    it is replayed, or None. A higher `lower_bound` is unverified, and comes from `bound_by`.
    """

    name: str
    orders: int
    operations: int
    plants: int
    machines: int
    rules: Rules
    instance_hash: str
    lower_bound: int
    checked_bound: int | None
    upper_bound: int
    bound_by: str
    schedule_by: str

    @property
    def checked(self) -> bool:
        """Whether the lower bound was replayed, so that it does not rest on a solver."""
        return self.checked_bound == self.lower_bound

    @property
    def optimal(self) -> bool:
        """Whether the bounds meet."""
        return self.lower_bound == self.upper_bound

    @property
    def evidence(self) -> str:
        """What the lower bound rests on, in words."""
        return "a checked proof" if self.checked else "an unverified bound"

    def to_dict(self) -> dict[str, Any]:
        """The object that `list --json` prints."""
        return {**dataclasses.asdict(self), "checked": self.checked, "optimal": self.optimal}


def list_instances() -> list[Record]:
    """The bundled instances with their sizes and bounds: the paper's, the stand-ins, and the suite."""
    return [read_record(record_path(name)) for name in bundled_names()]


def best(name: str) -> Schedule:
    """The best schedule known for a bundled instance, under the instance's own rules."""
    instance = bundled_instance(name)
    return read_schedule(record_path(instance.name), instance)


def record_of(name: str) -> Record:
    """Raises `InputError` for a name that is not bundled."""
    return read_record(record_path(_bundled_name(name)))


def bundled_instance(name: str) -> Instance:
    """Unlike `load`, never a file of the user's that has the same name."""
    path = bundled_path(name := _bundled_name(name))
    return suite_instance(name) if path is None else load(path)


def _bundled_name(name: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"expected the name of a bundled instance, not {type(name).__name__}")
    if name.lower() not in bundled_names():
        raise InputError(f"{name or repr(name)}: no bundled instance has this name{name_hint(name)}")
    return name.lower()


def recorded_values(instance_hash: str, rules: Rules, objective: str) -> BestKnown | None:
    """The bounds of the bundled instance with this content, whatever its name, if they apply."""
    return _recorded_values().get((instance_hash, rules)) if objective == "makespan" else None


def suite_values_of(instance: Instance) -> BestKnown | None:
    """The same for an instance of the suite. Any other is hashed only if one of the suite has its size."""
    size = {key: len(getattr(instance, key)) for key in ("orders", "operations", "machines")}
    if not any(size.items() <= arguments.items() for arguments in SUITE.values()):
        return None
    return recorded_values(fingerprint(instance), instance.rules, instance.objective)


@functools.cache
def _recorded_values() -> dict[tuple[str, Rules], BestKnown]:
    records = list_instances()
    return {
        (each.instance_hash, each.rules): BestKnown(each.lower_bound, each.upper_bound) for each in records
    }


def record_path(name: str, folder: Path = RECORDS) -> Path:
    return folder / f"{name}.jsonl"


def proof_path(name: str, folder: Path = RECORDS) -> Path:
    return folder / f"{name}.proof.xz"


def read_proof(path: Path) -> dict[str, Any] | None:
    """None if there is no such file. Only the small proofs are part of the package."""
    import lzma  # Some builds of Python lack it, and nothing else needs it.

    return dict(json.loads(lzma.decompress(path.read_bytes()))) if path.exists() else None


def read_record(path: Path) -> Record:
    with path.open(encoding="utf-8") as file:
        values = json.loads(file.readline())
    return Record(**values | {"rules": Rules(**values["rules"])})


def read_schedule(path: Path, instance: Instance) -> Schedule:
    """The schedule of a record, in the order of its starts."""
    values, machines, starts = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    lots = (order.lot_size for order in instance.orders for _ in order.operations)
    placements = [
        Placement(operation.id, machine, start, start + lot * operation.unit_times[machine])
        for operation, lot, machine, start in zip(instance.operations, lots, machines, starts, strict=True)
    ]
    placements.sort(key=lambda placement: float(placement.start))
    return Schedule(placements, makespan=values["upper_bound"], rules=instance.rules)
