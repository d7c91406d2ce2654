"""The rows of an order's operations, and the ids, routes and chains that follow from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from ....problem import Time
from ...files.sheet import SheetRow


@dataclass(eq=False)
class OperationRows:
    """An operation's rows: one, or one for each machine and worker. Without `routes` it always runs."""

    name: str
    routes: tuple[str, ...]
    rows: list[SheetRow] = field(default_factory=list)
    times: dict[str, dict[str | None, Time]] = field(default_factory=dict)
    """By machine and worker. The time of a row without a worker stands under None."""
    per_lot: bool | None = None
    """Whether the times stand in the column `time per lot`. Times of 0 leave it open."""

    def unit_times(self) -> dict[str, Time]:
        """A machine that has only workers' times has the least of them."""
        return {name: row[None] if None in row else min(row.values()) for name, row in self.times.items()}

    def worker_times(self) -> dict[str, dict[str, Time]]:
        """For the machines that have any."""
        named = (name for name, row in self.times.items() if len(row) > (None in row))
        return {name: {key: time for key, time in self.times[name].items() if key} for name in named}


@dataclass
class OrderRows:
    """The rows of an order, or of a product. Two routes may each have an operation of the same name."""

    rows: list[SheetRow] = field(default_factory=list)
    steps: list[OperationRows] = field(default_factory=list)
    by_name: dict[str, list[OperationRows]] = field(default_factory=dict)
    stated_routes: list[str] = field(default_factory=list)
    """Those named on a row without an operation."""

    def step(self, name: str, routes: tuple[str, ...]) -> OperationRows:
        """The operation of this name in these routes, which is added if it is new."""
        namesakes = self.by_name.setdefault(name, [])
        if (step := next((each for each in namesakes if each.routes == routes), None)) is None:
            namesakes.append(step := OperationRows(name, routes))
            self.steps.append(step)
        return step

    def routes(self) -> dict[str, list[OperationRows]]:
        """The operations of each route. A single route is no choice, so it is kept only if it is stated."""
        routes: dict[str, list[OperationRows]] = {name: [] for name in self.stated_routes}
        for step in self.steps:
            for name in step.routes:
                routes.setdefault(name, []).append(step)
        return routes if len(routes) > 1 or self.stated_routes else {}

    def chains(self) -> list[list[OperationRows]]:
        """Each route together with the operations that are in none, in the order of the rows."""
        chains = [[s for s in self.steps if not s.routes or name in s.routes] for name in self.routes()]
        return chains or [self.steps]

    def chained_predecessors(self) -> dict[OperationRows, list[OperationRows]]:
        """What each operation follows in some chain."""
        after: dict[OperationRows, list[OperationRows]] = {step: [] for step in self.steps}
        for earlier, later in dict.fromkeys(arc for chain in self.chains() for arc in pairwise(chain)):
            after[later].append(earlier)
        return after

    def meant_by(self, name: str, step: OperationRows) -> Iterable[OperationRows]:
        """The operations that a name in one of `step`'s lists stands for: those of its routes, if any."""
        namesakes = self.by_name[name]
        return [each for each in namesakes if set(each.routes) & set(step.routes)] or namesakes

    def ids(self, order: str | None, *, by_route: bool) -> dict[OperationRows, str]:
        """`operation`, `order-operation`, or `order-route-operation` where routes need to be told apart."""
        if order is None:
            return {step: step.name for step in self.steps}
        by_route = len(self.routes()) > 1 and (by_route or len(self.by_name) < len(self.steps))
        return {step: "-".join([order, *step.routes[:by_route], step.name]) for step in self.steps}
