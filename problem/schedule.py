"""A schedule as it was given. Only the verifier says whether it is feasible."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from .errors import InputError
from .rules import Rules
from .times import Number, exact


class Placement(NamedTuple):
    """Where and when one operation runs. `end` may be left out, as it follows from the rest."""

    operation: str
    machine: str
    start: Number
    end: Number | None = None


@dataclass(frozen=True, repr=False)
class Schedule:
    """Placements in the order listed, which breaks ties between operations that take no time.

    Plain tuples serve as placements. The schedule keeps copies in which every number is an `int` or a
    `Decimal`. `makespan` and `rules` are claims that the verifier compares with what it finds. `workers`
    maps each operation that has a worker to that worker.
    """

    operations: Sequence[Placement]
    _: KW_ONLY
    makespan: Number | None = None
    rules: Rules | None = None
    workers: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        placements = tuple(_placement(entry, number) for number, entry in enumerate(self.operations, 1))
        object.__setattr__(self, "operations", placements)
        if self.makespan is not None:
            object.__setattr__(self, "makespan", exact(self.makespan))
        object.__setattr__(self, "workers", _workers(self.workers))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"workers": {}, **state})

    def rows(self) -> list[dict[str, Any]]:
        """The placements as the objects of a JSON file, with `worker` where there is one."""
        rows = [placement._asdict() for placement in self.operations]
        for row in rows if self.workers else ():
            if row["operation"] in self.workers:
                row["worker"] = self.workers[row["operation"]]
        return rows

    def __iter__(self) -> Iterator[Placement]:
        return iter(self.operations)

    def __len__(self) -> int:
        return len(self.operations)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self)} operations, makespan {self.makespan}>"


def _workers(workers: object) -> dict[str, str]:
    if not isinstance(workers, Mapping):
        raise InputError(
            f"workers: expected a mapping from operation to worker, not {type(workers).__name__}"
        )
    for operation, worker in workers.items():
        if not isinstance(operation, str) or not isinstance(worker, str | None):
            raise InputError(f"workers: {operation!r} and {worker!r} must be ids, which are text")
    return {operation: worker for operation, worker in workers.items() if worker is not None}


def _placement(entry: Placement, number: int) -> Placement:
    try:
        operation, machine, start, end = entry if type(entry) is Placement else Placement(*entry)
        if not isinstance(operation, str) or not isinstance(machine, str):
            raise InputError("the operation and the machine must be ids, which are text")
        return Placement(operation, machine, exact(start), None if end is None else exact(end))
    except TypeError:
        raise InputError(f"placement {number}: expected (operation, machine, start), not {entry!r}") from None
    except InputError as error:
        raise InputError(f"placement {number}: {error}") from None
