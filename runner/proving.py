"""The work of `certify`: the solvers close the gap, while a proof is sought and replayed."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..engine.search import Search
from ..engine.shop import Shop
from ..hybrid import method as hybrid
from ..models.cp import limits
from ..models.cp import method as cpsat
from ..models.cp.closing import prove
from ..models.proofs.bounding import DestructiveBounding
from ..models.proofs.provers import Provers
from ..models.stage import Stage, leave_note
from ..problem import InputError, Instance, LimitError, SolverError
from ..problem.times import exact_arithmetic
from ..verify.proof import ProofError, Proved, packed
from .replaying import facts_of, replay, require_provable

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
        self._provers = Provers(instance, lambda: facts_of(instance))
        is_small = len(instance.operations) <= _MOST_OPERATIONS_WITHOUT_HYBRID
        may_pause = any(machine.break_rule == "pause" for machine in instance.machines)
        self.method = "cpsat" if is_small and not may_pause else "hybrid"
        advice = "without --proof, certify gives an unverified bound" if insist else ""
        try:
            require_provable(instance, advice)
        except InputError as error:
            if insist:
                raise
            self._record["notes"] = [str(error)]
        self._is_provable = "notes" not in self._record

    def warm_up(self) -> None:
        if self._is_provable:
            self._provers.warm_up()

    def run(self, shop: Shop, search: Search, seconds: float) -> None:
        search.parameters["proof"] = self._record
        search.parameters["cpsat"] = cpsat.solver_parameters(1, "proof")
        stage = Stage(search, seconds)
        bounding = self._bounding(shop, stage)
        workers = search.budget.workers
        if bounding is None:
            if not stage.proved and limits.can_model(shop):
                limits.check_size(shop, stage.best and stage.best.value)
            self._solve(shop, stage)
        elif workers == 1:
            self._in_turn(shop, stage, bounding)
        else:
            self._in_parallel(shop, stage, bounding)
        if self._is_provable and self.replayed is None:
            if stage.best is not None and stage.best.value == 0:  # No value is lower, which takes no step.
                proof = {"scale": shop.scale, "ceiling": -1, "lines": [""]}
                self._replay(proof, lambda: False, stage.elapsed)
            elif self._provers.refusal is not None:
                self._record.setdefault("notes", [self._provers.refusal])

    def _bounding(self, shop: Shop, search: Search) -> DestructiveBounding | None:
        if not self._is_provable:
            return None
        try:
            self._provers.prepare(shop, search)
        except LimitError as error:
            self._record["notes"] = [str(error)]
            return None
        return DestructiveBounding(self._provers, search, self._replay, self._insist)

    def _in_turn(self, shop: Shop, stage: Stage, bounding: DestructiveBounding) -> None:
        """Any of the three may be far quicker than the others, so each first gets a short turn."""
        short_turns, long_turns = (1 / 30, 1 / 12, 1 / 10), (1 / 3, 1 if self._insist else 1 / 2, 1)
        for hybrid_share, proof_share, solver_share in (short_turns, long_turns):
            if not stage.proved:
                self._find_schedule(shop, Stage(stage, hybrid_share * stage.remaining))
            if not stage.proved:
                bounding.run(Stage(stage, proof_share * stage.remaining))
            self._close_gap(shop, Stage(stage, solver_share * stage.remaining))
        bounding.run(Stage(stage, self._extra_seconds(stage)))

    def _in_parallel(self, shop: Shop, stage: Stage, bounding: DestructiveBounding) -> None:
        proof_stage = Stage(stage, stage.remaining)

        def seek_proof() -> None:
            try:
                bounding.run(proof_stage)
            except BaseException:
                stage.stop()  # Or else the fault would not show until the solvers' time is up.
                raise

        with ThreadPoolExecutor(1, thread_name_prefix="apsbench-proof") as pool:
            proof_search = pool.submit(seek_proof)
            try:
                self._solve(shop, Stage(stage, stage.remaining, stage.budget.workers - 1))
            except BaseException:
                proof_stage.stop()
                raise
            proof_stage.end_within(self._extra_seconds(stage))
            proof_search.result()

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
            fits = limits.fits(shop, search.best and search.best.value)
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

        began, proof = time.monotonic(), packed(proof)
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
