"""One finished run of a campaign, and the JSON object that holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self, get_args

from ..formats.files.json_text import with_floats
from ..problem import (
    Chromosome,
    Generation,
    Improvement,
    Objective,
    Placement,
    Progress,
    Rules,
    Schedule,
    Time,
)
from ..problem.objectives import objective_named
from ..problem.times import exact

Outcome = Literal["solved", "no schedule", "infeasible", "unsupported", "invalid", "crashed", "hung"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
FAILURES: tuple[Outcome, ...] = ("invalid", "crashed", "hung")


class RunKey(NamedTuple):
    """What tells a run from the others of its campaign. `method` is the label."""

    instance: str
    method: str
    seed: int


@dataclass(frozen=True, kw_only=True)
class Run:
    """Only a `solved` run has a value and a makespan, and its schedule has passed the verifier.

    `infeasible` means proved so. An `invalid` run keeps the schedule that the verifier rejected, if it
    could be read. `settings` are what the run was given, and `parameters` what the method put on record.
    `value` is the schedule's under `objective`; `lower_bound`, the trace and `convergence` refer to it.
    """

    instance: str
    instance_hash: str
    rules: Rules
    method: str
    seed: int
    outcome: Outcome
    makespan: Time | None = None
    lower_bound: Time | None = None
    seconds: float = 0.0
    error: str | None = None
    evaluations: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)
    versions: Mapping[str, str] = field(default_factory=dict, repr=False)
    hardware: Mapping[str, Any] = field(default_factory=dict, repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    generations: tuple[Generation, ...] = field(default=(), repr=False)
    schedule: Schedule | None = field(default=None, repr=False)
    objective: Objective = "makespan"
    value: Time | None = None
    convergence: tuple[Improvement, ...] = field(default=(), repr=False)
    chromosome: Chromosome | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.objective == "makespan":
            object.__setattr__(self, "value", self.makespan)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_with_objective(state))

    @property
    def key(self) -> RunKey:
        return RunKey(self.instance, self.method, self.seed)

    @property
    def optimal(self) -> bool:
        """Whether the value meets the run's own lower bound. Users' solvers never have one."""
        return self.value is not None and self.value == self.lower_bound

    @property
    def failed(self) -> bool:
        """Whether the run crashed, hung or gave an invalid schedule."""
        return self.outcome in FAILURES

    @property
    def overran(self) -> bool:
        """Whether the run ended later than its time limit plus 5% and half a second."""
        limit = self.settings.get("time_limit")
        return limit is not None and self.outcome != "hung" and self.seconds > 1.05 * limit + 0.5

    @property
    def time_to_best(self) -> float | None:
        """The seconds after which the run first had its final value."""
        if self.value is None:
            return None
        return next((point.seconds for point in self.trace if point.makespan == self.value), self.seconds)

    def to_dict(self) -> dict[str, Any]:
        """The stored object, which is also a schedule file."""
        stored = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "schedule"}
        return stored | {
            "rules": self.rules.to_dict(),
            "trace": [[round(seconds, 6), best, bound] for seconds, best, bound in self.trace],
            "generations": [list(generation) for generation in self.generations],
            "convergence": [list(point) for point in self.convergence],
            "chromosome": None if self.chromosome is None else self.chromosome.to_dict(),
            "operations": None if self.schedule is None else self.schedule.rows(),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Raises KeyError, TypeError or ValueError for any other object."""
        stored = {"convergence": (), "chromosome": None, **_with_objective(stored)}
        values = {each.name: stored[each.name] for each in fields(cls) if each.name != "schedule"}
        rules, makespan = Rules(**stored["rules"]), optional_time(stored["makespan"])
        if stored["outcome"] not in OUTCOMES or (stored["outcome"] == "solved") != (makespan is not None):
            raise ValueError(f"the outcome {stored['outcome']!r} does not go with the makespan {makespan}")
        if (stored["value"] is None) != (makespan is None):
            raise ValueError(f"the value {stored['value']} does not go with the makespan {makespan}")
        if stored["operations"] is not None:
            rows = [dict(row) for row in stored["operations"]]
            workers = {row["operation"]: row.pop("worker") for row in rows if "worker" in row}
            placements = [Placement(**row) for row in rows]
            values["schedule"] = Schedule(placements, makespan=makespan, rules=rules, workers=workers)
        if (genes := stored["chromosome"]) is not None:
            values["chromosome"] = Chromosome(tuple(genes["v1"]), tuple(genes["v2"]))
        values |= {
            "convergence": tuple(Improvement(int(at), exact(value)) for at, value in stored["convergence"]),
            "rules": rules,
            "objective": objective_named(stored["objective"]),
            "value": optional_time(stored["value"]),
            "makespan": makespan,
            "lower_bound": optional_time(stored["lower_bound"]),
            "seconds": float(stored["seconds"]),
            "settings": with_floats(stored["settings"]),
            "parameters": with_floats(stored["parameters"]),
            "trace": tuple(
                Progress(float(seconds), optional_time(best), optional_time(bound))
                for seconds, best, bound in stored["trace"]
            ),
            "generations": tuple(
                Generation(optional_time(best), None if mean is None else float(mean))
                for best, mean in stored["generations"]
            ),
        }
        return cls(**values)


def _with_objective(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    """A run that names no objective was made for the makespan."""
    return (
        stored if "objective" in stored else {**stored, "objective": "makespan", "value": stored["makespan"]}
    )


def optional_time(value: object) -> Time | None:
    return None if value is None else exact(value)
