"""What the gate can say of a run that has no schedule."""

from typing import TYPE_CHECKING

from ..problem import Instance
from ..problem.keys import dated_keys
from ..problem.rounding import forgiven
from ..verify.obstacles import obstacles

if TYPE_CHECKING:
    from ..engine.search import Search


class Diagnosis:
    """Names the order or the fixed operations that make an instance infeasible by themselves."""

    def __init__(self, instance: Instance, search: "Search") -> None:
        self._instance, self._search = instance, search
        self._sought: set[bool] = set()
        self.reasons: tuple[str, ...] = ()

    def seek(self) -> None:
        """Look for reasons if a method has come back without a plan, and again once that is proved."""
        search = self._search
        if self.reasons or search.best is not None or search.infeasible in self._sought:
            return
        if search.infeasible or {"deadline", "fixed"} & set(dated_keys(self._instance)):
            self._sought.add(search.infeasible)
            self.reasons = obstacles(self._instance, lambda: search.stopped, infeasible=search.infeasible)
            if self.reasons:
                search.prove_infeasible()

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that the verifier passes no schedule.

        A fixed start cannot be widened as a deadline is. So where times were rounded, a solver may miss
        one by no more than the verifier forgives, and its word is not enough.
        """
        if self.reasons or not self._search.infeasible:
            return bool(self.reasons)
        return not ("fixed" in dated_keys(self._instance) and forgiven(self._instance))
