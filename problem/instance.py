"""A checked problem instance."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self, TypeVar

from .entities import Calendar, Machine, Operation, Order, SetupTable, TimeUnit, Transport, Worker
from .errors import InputError, InputWarning
from .features import features_of
from .objectives import NEED_DUE_DATES, Objective, objective_named
from .rules import FlowRule, Rules, SetupRule
from .times import MAX_PLACES, Number, exact_arithmetic
from .validation.validator import Validator, as_if_rounded


@dataclass(frozen=True, repr=False)
class Instance:
    """Machines, orders and the rules to schedule them by. Raises `InputError` if they are not valid.

    The instance keeps copies of its parts, in which every number is an `int` or a `Decimal`.
    """

    machines: Sequence[Machine]
    orders: Sequence[Order]
    _: KW_ONLY
    transport: Transport = field(default_factory=Transport)
    setups: SetupTable = field(default_factory=dict)
    rules: Rules = field(default_factory=Rules)
    name: str = "instance"
    description: str = ""
    now: Number | None = None
    """Only fixed operations start before this moment."""
    objective: Objective = "makespan"
    workers: Sequence[Worker] = ()
    origin: str | None = None
    """The local date and time of time 0, such as "2027-03-22T06:00"."""
    time_unit: TimeUnit | None = None
    calendars: Mapping[str, Calendar] = field(default_factory=dict)

    operations: tuple[Operation, ...] = field(init=False, compare=False)
    """The operations of all orders, in the order given."""
    scale: int = field(init=False, compare=False)
    """The least power of ten that turns into a whole number each time on which a start or the value depends.

    That leaves out capacities, deadlines, and due dates unless the objective is one of tardiness.
    """
    rounded: bool = field(init=False, compare=False)
    """Whether a number had more than six decimal places."""

    def __post_init__(self) -> None:
        if not isinstance(self.rules, Rules):
            raise InputError(f"rules: expected Rules, not {self.rules!r}")
        if not isinstance(self.name, str) or not isinstance(self.description, str):
            raise InputError("the name and the description must be text")
        objective_named(self.objective)
        with exact_arithmetic():
            checked = Validator(self)
        parts = ("machines", "orders", "transport", "operations", "scale", "rounded")
        vars(self).update({name: getattr(checked, name) for name in parts} | checked.optional)
        self._check_objective()
        if checked.first_rounded is not None:
            kind = "weights" if checked.first_rounded.endswith(", weight") else "times"
            message = f"{self.name}: {kind} were rounded to {MAX_PLACES} decimal places"
            warnings.warn(f"{message}, the first at {checked.first_rounded}", InputWarning, stacklevel=3)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["rounded"] and "objective" not in state:  # Release 1.0 did not mark the rounded numbers.
            state = as_if_rounded(state)
        later_keys = {key: copy.copy(feature.default) for key, feature in features_of("instance").items()}
        vars(self).update(later_keys | state)

    def __repr__(self) -> str:
        sizes = f"{len(self.orders)} orders, {len(self.operations)} operations, {len(self.machines)} machines"
        objective = "" if self.objective == "makespan" else f", objective={self.objective}"
        return f"<Instance {self.name!r}: {sizes}, {self.rules}{objective}>"

    def with_rules(self, setup: SetupRule | None = None, flow: FlowRule | None = None) -> Self:
        """The same instance under other rules. A switch that is not given stays as it is."""
        return unchecked_copy(self, rules=Rules(setup or self.rules.setup, flow or self.rules.flow))

    def with_objective(self, objective: Objective | None) -> Self:
        """The same instance under another objective, or under its own if none is given."""
        if objective is None or objective_named(objective) == self.objective:
            return self
        if any(order.due_date is not None and type(order.due_date) is not int for order in self.orders):
            return replace(self, objective=objective)  # The scale may change with it.
        changed = unchecked_copy(self, objective=objective)
        changed._check_objective()
        return changed

    def _check_objective(self) -> None:
        if self.objective in NEED_DUE_DATES and all(order.due_date is None for order in self.orders):
            raise InputError(
                f"objective: {self.objective} needs a due_date, and no order of {self.name} has one"
            )


def require_instance(given: object) -> None:
    """Refuse a first argument that is a name, a path or a schedule."""
    if not isinstance(given, Instance):
        raise InputError(f"expected an Instance first, not {type(given).__name__}; `load` reads one")


_Instance = TypeVar("_Instance", bound=Instance)


def unchecked_copy(instance: _Instance, **parts: object) -> _Instance:
    """The instance with other parts. Nothing is checked, or worked out from them, again."""
    changed = copy.copy(instance)
    vars(changed).update(parts)
    return changed
