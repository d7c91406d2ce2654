"""What a method found, after its schedule has been verified."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .objectives import NEED_DUE_DATES, Objective
from .rules import Rules
from .schedule import Schedule
from .times import Time, exact_arithmetic

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The best value and its lower bound at one moment of a run. `makespan` holds the objective's value."""

    seconds: float
    makespan: Time | None
    lower_bound: Time | None


class Generation(NamedTuple):
    """A genetic population's best and mean makespan; None while no member satisfies the capacities."""

    best: Time | None
    mean: float | None


class Improvement(NamedTuple):
    """A better feasible value, and the number of the evaluation that found it, counted from 1."""

    evaluations: int
    value: Time


class Chromosome(NamedTuple):
    """As the paper prints it: each operation's priority and the number of its machine, both from 1."""

    v1: tuple[int, ...]
    v2: tuple[int, ...]

    def to_dict(self) -> dict[str, list[int]]:
        return {"v1": list(self.v1), "v2": list(self.v2)}


class LateOrder(NamedTuple):
    """An order that ends `tardiness` after its due date."""

    id: str
    end: Time
    due_date: Time
    tardiness: Time
    weight: Time


@dataclass(frozen=True, kw_only=True)
class Result:
    """`optimal` and `infeasible` are proved. `unknown` means that no schedule was found."""

    instance: str
    method: str
    rules: Rules
    status: Status
    makespan: Time | None
    lower_bound: Time | None
    seconds: float
    seed: int
    schedule: Schedule | None = field(repr=False)
    evaluations: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    generations: tuple[Generation, ...] = field(default=(), repr=False)
    objective: Objective = "makespan"
    value: Time | None = None
    """The schedule's value under the objective. `lower_bound`, `gap` and `optimal` refer to this."""
    late_orders: tuple[LateOrder, ...] = field(default=(), repr=False)
    reasons: tuple[str, ...] = field(default=(), repr=False)
    """Why there is no schedule, where one order or a few fixed operations are the cause by themselves."""
    convergence: tuple[Improvement, ...] = field(default=(), repr=False)
    chromosome: Chromosome | None = field(default=None, repr=False)
    routes: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The route that the schedule takes, for each order that has routes."""
    changes: tuple[str, ...] | None = field(default=None, repr=False)
    """The operations that differ from a previous plan, if one was given."""

    def __post_init__(self) -> None:
        if self.objective == "makespan":
            object.__setattr__(self, "value", self.makespan)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"objective": "makespan", "value": state["makespan"], "routes": {}, **state})

    @property
    def gap(self) -> float | None:
        """How far the value is above the lower bound, as a fraction of the bound."""
        return relative_gap(self.value, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that `solve --json` prints, which is also a schedule file."""
        fields: dict[str, Any] = {
            "instance": self.instance,
            "method": self.method,
            "rules": self.rules.to_dict(),
            "objective": self.objective,
            "status": self.status,
            "value": self.value,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "seconds": round(self.seconds, 3),
            "seed": self.seed,
            "parameters": dict(self.parameters),
            "operations": [] if self.schedule is None else self.schedule.rows(),
        }
        if self.routes:
            fields["routes"] = dict(self.routes)
        if self.changes is not None:
            fields["changes"] = list(self.changes)
        if self.late_orders or self.objective in NEED_DUE_DATES:
            fields["late_orders"] = [order._asdict() for order in self.late_orders]
        if self.reasons:
            fields["reasons"] = list(self.reasons)
        if self.evaluations is not None:
            fields["evaluations"] = self.evaluations
            fields["generations"] = [generation._asdict() for generation in self.generations]
            fields["convergence"] = [point._asdict() for point in self.convergence]
        if self.chromosome is not None:
            fields["chromosome"] = self.chromosome.to_dict()
        return fields


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the best verified schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


@exact_arithmetic()
def relative_gap(makespan: Time | None, reference: Time | None) -> float | None:
    """(makespan − reference) / reference, or None where that has no meaning."""
    if makespan is None or reference is None:
        return None
    if reference == 0:
        return 0.0 if makespan == 0 else None
    return float(makespan - reference) / float(reference)
