"""One attempt to refute a ceiling by learning clauses, in short slices of time."""

import time
from typing import Any

import numpy as np

from ....engine.arrays import Ints, ints
from ....engine.plan import Plan, earliest_plan, excess
from ....engine.search import Search
from ....engine.shop import Shop
from ....engine.warming import smallest_shop
from ....problem import Budget, LimitError, SolverError
from ....verify.proof import Facts, Instance, ProofLimitError
from ....verify.proof.encoding import Encoding
from ...bounds.least_times import operation_of_option
from . import search as kernel
from .state import LEARNT_CLAUSES, build_constraints, new_state

_SLICE_EFFORT = 3_000_000  # about 20 ms
_FIRST_CLAUSES, _MORE_CLAUSES = 4000, 300  # learnt clauses before the first reduction, and more after each
_FEW_LEVELS = 3  # A clause over so few decision levels is kept longest.
_MOST_LOG_BYTES = 1_000_000_000


def warm_up() -> None:
    operation = {"id": "o", "unit_times": {"M": 1}}
    parts = {"machines": [{"id": "M"}], "orders": [{"id": "K", "operations": [operation]}]}
    facts = Facts(Instance({"format": "apsbench-instance/1", **parts}))
    ClauseSearch(ClauseModel(smallest_shop(), facts), Search(Budget()), 0).grow(0)


class ClauseModel:
    """What all attempts on one instance share. Raises `LimitError` if it or its numbers are too large."""

    def __init__(self, shop: Shop, facts: Facts) -> None:
        try:
            self.shop, self.encoding = shop, Encoding(facts)
        except ProofLimitError as error:
            raise LimitError(f"a proof would be too large: {error}") from None
        self.constraints = build_constraints(self.encoding)
        encoding, operation = self.encoding, operation_of_option(shop)
        options = (
            facts.options_of[j][m] for j, m in zip(operation.tolist(), shop.machine.tolist(), strict=True)
        )
        self._used = ints(map(encoding.used.__getitem__, options))
        self._start = ints(encoding.start)
        self._rank = ints(encoding.rank.get(j, 0) for j in range(len(shop.order)))
        self._pairs = np.array([(*pair, literal) for pair, literal in encoding.before.items()], np.int64)

    def plan(self, low: Ints) -> Plan:
        """The plan of a solution, whose least starts keep all constraints."""
        option = np.flatnonzero(low[self._used] + self._used % 2 > 0)
        sequence = np.lexsort((low[self._rank], self.shop.duration[option], low[self._start]))
        return earliest_plan(self.shop, sequence, option)

    def literals(self, plan: Plan) -> Ints:
        """The choices of machine and of order that hold in a plan."""
        first, second, before = self._pairs.reshape(-1, 3).T
        machine, place = self.shop.machine[plan.option], np.argsort(plan.sequence)
        in_order = (machine[first] == machine[second]) & (place[first] < place[second])
        is_unused = ~np.isin(np.arange(len(self._used)), plan.option)
        return np.concatenate([before ^ ~in_order, self._used ^ is_unused])


class ClauseSearch:
    """A schedule that meets the ceiling goes to `search`, and the ceiling falls below its value.

    The clauses learnt until then still hold, since a lower ceiling only rules out more.
    """

    done = 0.0  # Unlike a tree, it cannot tell how far it has come.

    def __init__(self, model: ClauseModel, search: Search, ceiling: int) -> None:
        self._model, self._search = model, search
        self._state = new_state(model.encoding, model.constraints)
        self._counts = self._state.counts[0]
        self._counts["most_clauses"] = self._counts["given"] + _FIRST_CLAUSES
        self.ceiling, self.seconds = ceiling, 0.0
        self.refuted = self.stuck = False
        self._guide: Plan | None = None
        self._log: list[tuple[bytes, Ints, Ints]] = []  # text, premises, and where each line's premises end
        self._log_bytes = 0

    @property
    def conflicts(self) -> int:
        return int(self._counts["conflicts"])

    def grow(self, seconds: float) -> None:
        """Go on for about so long, and for at least one slice."""
        began = time.monotonic()
        while not (self.refuted or self.stuck or self._search.stopped):
            self._follow_best()
            outcome = kernel.search(self._state, self.ceiling, _SLICE_EFFORT)
            self._collect()
            self.refuted = outcome == kernel.REFUTED
            self.stuck = outcome == kernel.FULL or self._log_bytes > _MOST_LOG_BYTES
            if outcome == kernel.CROWDED:
                self._drop_clauses()
            elif outcome == kernel.SOLVED:
                self._offer(self._model.plan(self._state.low))
            if time.monotonic() - began >= seconds:
                break
        self.seconds += time.monotonic() - began

    def _follow_best(self) -> None:
        if (best := self._search.best) is not self._guide and best is not None:
            self._guide, self.ceiling = best, min(self.ceiling, best.value - 1)
            literals = self._model.literals(best)
            self._state.guide[literals // 2] = self._state.phase[literals // 2] = literals % 2

    def _offer(self, plan: Plan) -> None:
        if plan.value > self.ceiling or excess(self._model.shop, plan) > 0:
            raise SolverError(
                "a solution of the proof's constraints is no schedule; please report this instance"
            )
        self._search.offer(plan)
        self.ceiling = plan.value - 1

    def _drop_clauses(self) -> None:
        """Keep the half of the learnt clauses that were used last, or that span few levels."""
        state, counts = self._state, self._counts
        given = counts["given"]
        learnt = state.clauses[given : counts["clauses"]]
        by_worth = np.lexsort((learnt["used_at"], learnt["levels"] <= _FEW_LEVELS))
        kept = learnt[np.sort(by_worth[len(learnt) // 2 :])]
        first, offsets = learnt["begin"][0], np.cumsum(kept["size"]) - kept["size"]
        places = np.repeat(kept["begin"] - offsets, kept["size"]) + np.arange(kept["size"].sum())
        state.bounds[first : first + len(places)] = state.bounds[places]
        kept["begin"] = first + offsets
        state.clauses[given : given + len(kept)] = kept
        state.watch_lists[:] = 0
        counts["clauses"], counts["bounds"] = given + len(kept), first + len(places)
        counts["attached"] = counts["watches"] = 0
        counts["most_clauses"] = min(counts["most_clauses"] + _MORE_CLAUSES, given + LEARNT_CLAUSES // 2)

    def _collect(self) -> None:
        state, counts = self._state, self._counts
        text, premises = state.text[: counts["text"]].tobytes(), state.premises[: counts["premises"]].copy()
        self._log.append((text, premises, state.line_ends[: counts["lines"]].copy()))
        self._log_bytes += len(text) + premises.nbytes
        counts["text"] = counts["premises"] = counts["lines"] = 0

    def proof(self) -> dict[str, Any]:
        """The lines that the contradiction needs, in the form that a certificate holds."""
        number = sum(len(ends) for *_, ends in self._log)
        is_needed, lines = np.zeros(number, np.bool_), []
        is_needed[-1] = True
        for text, premises, ends in reversed(self._log):
            written, starts = text.split(b"\n"), [0, *ends.tolist()]
            for place in reversed(range(len(ends))):
                number -= 1
                if is_needed[number]:
                    is_needed[premises[starts[place] : starts[place + 1]]] = True
                    lines.append(written[place].decode())
        return {"scale": self._model.shop.scale, "ceiling": self.ceiling, "lines": lines[::-1]}
