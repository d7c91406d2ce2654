"""A schedule as it was given. Only the verifier says whether it is feasible."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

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
    `Decimal`. `makespan` and `rules` are claims that the verifier compares with what it finds.
    """

    operations: Sequence[Placement]
    _: KW_ONLY
    makespan: Number | None = None
    rules: Rules | None = None

    def __post_init__(self) -> None:
        placements = tuple(_placement(entry, number) for number, entry in enumerate(self.operations, 1))
        object.__setattr__(self, "operations", placements)
        if self.makespan is not None:
            object.__setattr__(self, "makespan", exact(self.makespan))

    def __iter__(self) -> Iterator[Placement]:
        return iter(self.operations)

    def __len__(self) -> int:
        return len(self.operations)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self)} operations, makespan {self.makespan}>"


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
