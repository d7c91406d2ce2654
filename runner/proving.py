"""The work of `certify`: the solvers close the gap, while beside them a proof is sought and replayed."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..engine.search import Search
from ..engine.shop import Shop
from ..hybrid import method as hybrid
from ..models.cp import method as cpsat
from ..models.cp.closing import prove
from ..models.proofs import ladder
from ..models.stage import Stage, leave_note
from ..problem import InputError, Instance, LimitError, SolverError
from ..problem.features import PAPER, require_support
from ..problem.times import exact_arithmetic
from ..verify.proof import ProofError, Proved, replay

# Up to this size the exact searches find the optimum at once, and the hybrid need not be compiled.
_MOST_OPERATIONS_WITHOUT_HYBRID = 20
_LEAST_PROOF_SECONDS = 3.0


class _OutOfTime(Exception):
    pass


class Proving:
    def __init__(self, instance: Instance, *, insist: bool) -> None:
        """Raises `InputError` if a proof is insisted on, but cannot express the instance."""
        self._instance, self._insist = instance, insist
        self.replayed: tuple[dict[str, Any], Proved] | None = None
        self._record: dict[str, Any] = {}
        self.method = "hybrid" if len(instance.operations) > _MOST_OPERATIONS_WITHOUT_HYBRID else "cpsat"
        try:
            require_support(
                instance,
                PAPER,
                "a proof",
                advice="without --proof, certify gives a solver's word" * insist,
            )
        except InputError as error:
            if insist:
                raise
            self._record["notes"] = [str(error)]

    def warm_up(self) -> None:
        if "notes" not in self._record:
            operations = self._instance.operations
            ladder.warm_up(len(operations), sum(len(operation.unit_times) for operation in operations))

    def run(self, shop: Shop, search: Search, seconds: float) -> None:
        search.parameters["proof"] = self._record
        search.parameters["cpsat"] = cpsat.solver_parameters(1, "proof")
        stage = Stage(search, seconds)
        climber = self._ladder(shop, stage)
        workers = search.budget.workers
        if climber is None:
            if not stage.proved:
                cpsat.check_size(shop)
            self._solve(shop, stage)
        elif workers == 1:
            self._in_turn(shop, stage, climber)
        else:
            self._side_by_side(shop, stage, climber)

    def _ladder(self, shop: Shop, search: Search) -> ladder.Ladder | None:
        try:
            return (
                None if "notes" in self._record else ladder.Ladder(shop, search, self._replay, self._insist)
            )
        except LimitError as error:
            self._record["notes"] = [str(error)]
            return None

    def _in_turn(self, shop: Shop, stage: Stage, climber: ladder.Ladder) -> None:
        """Either may need a moment where the other needs hours, so each first gets a short turn."""
        self._find_schedule(shop, Stage(stage, stage.remaining / 3))
        for ladders_share, solvers_share in ((1 / 20, 1 / 8), (1 if self._insist else 1 / 2, 1)):
            if not stage.proved:
                climber.climb(Stage(stage, ladders_share * stage.remaining))
            self._close_gap(shop, Stage(stage, solvers_share * stage.remaining))
        climber.climb(Stage(stage, self._extra_seconds(stage)))

    def _side_by_side(self, shop: Shop, stage: Stage, climber: ladder.Ladder) -> None:
        climbing = Stage(stage, stage.remaining)

        def climb() -> None:
            try:
                climber.climb(climbing)
            except BaseException:
                stage.stop()  # Or else the fault would not show until the solvers' time is up.
                raise

        with ThreadPoolExecutor(1, thread_name_prefix="apsbench-proof") as pool:
            climbed = pool.submit(climb)
            try:
                self._solve(shop, Stage(stage, stage.remaining, stage.budget.workers - 1))
            except BaseException:
                climbing.stop()
                raise
            climbing.end_within(self._extra_seconds(stage))
            climbed.result()

    def _extra_seconds(self, stage: Stage) -> float:
        if self._insist or not stage.proved:
            return stage.remaining
        return max(_LEAST_PROOF_SECONDS, stage.elapsed)

    def _solve(self, shop: Shop, search: Search) -> None:
        self._find_schedule(shop, search)
        self._close_gap(shop, search)

    def _find_schedule(self, shop: Shop, search: Search) -> None:
        if self.method == "hybrid":
            # About how long the hybrid goes on improving a schedule of this size.
            enough = 0.1 + (len(shop.order) / 28) ** 4
            fits = cpsat.model_size(shop) <= cpsat.MOST_TERMS
            hybrid.solve(
                shop, Stage(search, min(enough, search.remaining * 2 / 3) if fits else search.remaining)
            )

    def _close_gap(self, shop: Shop, search: Search) -> None:
        try:
            prove(shop, search)
        except LimitError as error:
            leave_note(search, str(error).partition(";")[0])

    @exact_arithmetic()
    def _replay(self, proof: dict[str, Any], stopped: Callable[[], bool], found_after: float) -> bool:
        """Returns whether it was replayed to its end. Raises `SolverError` if it does not hold."""

        def checkpoint() -> None:
            if stopped():
                raise _OutOfTime

        began = time.monotonic()
        try:
            proved = replay(self._instance, proof, checkpoint)
        except _OutOfTime:
            return False
        except LimitError as error:
            self._record["notes"] = [f"a proof was found, but is too large to check: {error}"]
            return False
        except ProofError as error:
            raise SolverError(
                f"the proof that was found fails its replay, at {error}; please report this instance"
            ) from None
        self.replayed = proof, proved
        self._record.update(
            search_seconds=round(found_after, 3), replay_seconds=round(time.monotonic() - began, 3)
        )
        return True
