"""The parts that an instance is built from. `Instance` checks them and makes their numbers exact."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple

from .pickling import with_later_fields
from .times import Number

SetupTable = Mapping[str, Mapping[str, Number]]
BreakRule = Literal["avoid", "pause", "continue"]
TimeUnit = Literal["seconds", "minutes", "hours", "days"]


class Shift(NamedTuple):
    """Working time on each of the `days`, such as "Mon", from `begin` to `end`, such as "06:00".

    It belongs to the day on which it begins, and runs past midnight if `end` is not after `begin`.
    """

    days: Sequence[str]
    begin: str
    end: str


@dataclass(frozen=True, slots=True)
class Calendar:
    """The shifts of every week. A holiday, such as "2027-03-29", removes the shifts that begin on it."""

    shifts: Sequence[Shift]
    holidays: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Worker:
    """Runs one operation at a time, on any of these machines. A machine that nobody lists needs no worker."""

    id: str
    machines: Sequence[str]


class Fixed(NamedTuple):
    """The machine and the start that an operation must have."""

    machine: str
    start: Number


@with_later_fields
@dataclass(frozen=True, slots=True)
class Machine:
    """Machines without a plant share one. `setups` replaces the instance's table on this machine.

    It does not work during its `breaks`, each a pair (from, to), nor outside the shifts of its `calendar`.
    `on_break` says whether an operation must avoid a break, pauses for it, or continues through it. The first
    operation needs the setup from `initial_family`.
    """

    id: str
    _: KW_ONLY
    plant: str | None = None
    capacity: Number | None = None
    setups: SetupTable | None = None
    breaks: Sequence[tuple[Number, Number]] = ()
    initial_family: str | None = None
    calendar: str | None = None
    on_break: BreakRule | None = None

    @property
    def break_rule(self) -> BreakRule:
        """`on_break`, or else its default: pause with a calendar, and avoid without one."""
        return self.on_break or ("avoid" if self.calendar is None else "pause")


@with_later_fields
@dataclass(frozen=True, slots=True)
class Operation:
    """`unit_times` maps each eligible machine to the time that one unit of the lot takes on it.

    On a machine in `worker_times`, only the workers there may run it, each in a unit time of their own. With
    `per_lot` the times are for the whole lot. `fixed_worker` adds a worker to `fixed`.
    """

    id: str
    unit_times: Mapping[str, Number]
    _: KW_ONLY
    after: Sequence[str] = ()
    family: str | None = None
    unit_load_from: Mapping[str, int] = field(default_factory=dict)
    fixed: Fixed | None = None
    worker_times: Mapping[str, Mapping[str, Number]] = field(default_factory=dict)
    fixed_worker: str | None = None
    per_lot: bool = False

    @property
    def setup_family(self) -> str:
        """The key of this operation in setup tables."""
        return self.id if self.family is None else self.family


@with_later_fields
@dataclass(frozen=True, slots=True)
class Order:
    """A lot of identical units. Without `unit_load` the lot moves whole.

    It runs between `release_date` and `deadline`. `due_date` is not a constraint: like `weight`, it counts
    only in an objective. Exactly one of its `routes` runs, together with the operations that are in none.
    `labels`, such as the customer, are only carried into written schedules.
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
    routes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Transport:
    """A trip takes `times[from][to]` if listed, else `between_plants` across plants, else no time."""

    between_plants: Number = 0
    times: Mapping[str, Mapping[str, Number]] = field(default_factory=dict)
