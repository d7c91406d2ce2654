"""The parts that an instance is built from. `Instance` checks them and makes their numbers exact."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from .pickling import with_later_fields
from .times import Number

SetupTable = Mapping[str, Mapping[str, Number]]


class Fixed(NamedTuple):
    """The machine and the start that an operation must have."""

    machine: str
    start: Number


@with_later_fields
@dataclass(frozen=True, slots=True)
class Machine:
    """Machines without a plant share one. `setups` replaces the instance's table on this machine.

    No operation runs during one of the `breaks`, each a pair (from, to). The first operation needs the setup
    from `initial_family`.
    """

    id: str
    _: KW_ONLY
    plant: str | None = None
    capacity: Number | None = None
    setups: SetupTable | None = None
    breaks: Sequence[tuple[Number, Number]] = ()
    initial_family: str | None = None


@with_later_fields
@dataclass(frozen=True, slots=True)
class Operation:
    """`unit_times` maps each eligible machine to the time that one unit of the lot takes on it."""

    id: str
    unit_times: Mapping[str, Number]
    _: KW_ONLY
    after: Sequence[str] = ()
    family: str | None = None
    unit_load_from: Mapping[str, int] = field(default_factory=dict)
    fixed: Fixed | None = None

    @property
    def setup_family(self) -> str:
        """The key of this operation in setup tables."""
        return self.id if self.family is None else self.family


@with_later_fields
@dataclass(frozen=True, slots=True)
class Order:
    """A lot of identical units. Without `unit_load` the lot moves whole.

    It runs between `release_date` and `deadline`. `due_date` is not a constraint: like `weight`, it counts
    only in an objective.
    """

    id: str
    operations: Sequence[Operation]
    _: KW_ONLY
    lot_size: int = 1
    unit_load: int | None = None
    due_date: Number | None = None
    release_date: Number = 0
    deadline: Number | None = None
    weight: Number = 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Transport:
    """A trip takes `times[from][to]` if listed, else `between_plants` across plants, else no time."""

    between_plants: Number = 0
    times: Mapping[str, Mapping[str, Number]] = field(default_factory=dict)
