"""The verifier's answer."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..problem import Instance, LateOrder, Objective, Placement, Rules, Time
from ..problem.modes import routes_run
from ..problem.times import exact, exact_arithmetic
from .long_operations import past_the_last_break
from .objectives import late_orders, objective_values
from .runs import Runs
from .summaries import MachineSummary, OrderSummary, summarise
from .tolerance import Tolerance
from .violations import Violation


class Evidence(NamedTuple):
    """What was checked. A verdict works out its details from this only when asked for them."""

    instance: Instance
    ordered: Runs
    tolerance: Tolerance


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict:
    """Whether a schedule holds under `rules`, and if not, every reason why. True if it holds."""

    rules: Rules
    makespan: Time | None
    """The latest end. None if the schedule places no known operation on a known machine."""
    violations: tuple[Violation, ...]
    feasible_under: tuple[Rules, ...] = ()
    """For an infeasible schedule, the other rule sets under which it holds."""
    stated_rules: Rules | None = None
    """The rules that the schedule names, if they are not those it was judged by."""
    _evidence: Evidence = field(compare=False)

    @property
    def feasible(self) -> bool:
        """Whether there is no violation."""
        return not self.violations

    @property
    def objective(self) -> Objective:
        """The instance's objective."""
        return self._evidence.instance.objective

    @property
    def value(self) -> Time | None:
        """The schedule's value under that objective. None if the makespan is."""
        return self.makespan if self.objective == "makespan" else self.objectives[self.objective]

    @cached_property
    def objectives(self) -> dict[Objective, Time | None]:
        """The value under each of the six objectives. Like the makespan, they count what is placed."""
        with exact_arithmetic():
            values = objective_values(*self._evidence)
        return {name: None if self.makespan is None else value for name, value in values.items()}

    @cached_property
    def late_orders(self) -> tuple[LateOrder, ...]:
        """The orders that end after their due dates, and by how much."""
        with exact_arithmetic():
            return late_orders(*self._evidence)

    @cached_property
    def placements(self) -> tuple[Placement, ...]:
        """The known operations on known machines, in time order, each once and with its true end."""
        with exact_arithmetic():
            return tuple(
                Placement(run.operation.id, run.machine.id, run.start, exact(run.end))
                for run in self._evidence.ordered
            )

    @cached_property
    def workers(self) -> dict[str, str]:
        """The worker of each placed operation that has one."""
        return {run.id: run.worker for run in self._evidence.ordered if run.worker is not None}

    @cached_property
    def routes(self) -> dict[str, str]:
        """The route of each order that has routes and follows one."""
        return routes_run(self._evidence.instance, (run.id for run in self._evidence.ordered))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What breaks no rule, but suggests that the instance does not say what was meant."""
        with exact_arithmetic():
            return past_the_last_break(*self._evidence[:2])

    @property
    def machines(self) -> tuple[MachineSummary, ...]:
        """Each machine's busy time, setup time and utilisation."""
        return self._summaries[0]

    @property
    def orders(self) -> tuple[OrderSummary, ...]:
        """Each order's end, trips, plant changes and lateness."""
        return self._summaries[1]

    @cached_property
    def _summaries(self) -> tuple[tuple[MachineSummary, ...], tuple[OrderSummary, ...]]:
        instance, ordered, tolerance = self._evidence
        with exact_arithmetic():
            return summarise(instance, ordered, self.makespan, tolerance)

    def to_dict(self) -> dict[str, Any]:
        """The object that `verify --json` prints. Only a feasible schedule has summaries."""
        fields: dict[str, Any] = {
            "feasible": self.feasible,
            "makespan": self.makespan,
            "rules": self.rules.to_dict(),
            "objective": self.objective,
            "value": self.value,
            "objectives": dict(self.objectives),
            "violations": [violation.to_dict() for violation in self.violations],
        }
        if self.routes:
            fields["routes"] = dict(self.routes)
        if self.stated_rules is not None:
            fields["stated_rules"] = self.stated_rules.to_dict()
        if self.feasible:
            fields["machines"] = [machine._asdict() for machine in self.machines]
            fields["orders"] = [order._asdict() for order in self.orders]
            fields["late_orders"] = [order._asdict() for order in self.late_orders]
        else:
            fields["feasible_under"] = [rules.to_dict() for rules in self.feasible_under]
        return fields

    def __bool__(self) -> bool:
        return self.feasible

    def __repr__(self) -> str:
        answer = "feasible" if self.feasible else "infeasible"
        detail = f"makespan {self.makespan}" if self.feasible else f"violations: {len(self.violations)}"
        if self.feasible and self.objective != "makespan":
            detail = f"{self.objective} {self.value}, {detail}"
        return f"<Verdict: {answer} under {self.rules}; {detail}>"
