"""Which of a run's claims hold despite rounding, and why a run has no schedule."""

from typing import TYPE_CHECKING

from ..problem import Instance
from ..problem.features import used_features
from ..problem.instance import unchecked_copy
from ..problem.phrases import listed
from ..verify.enforced import as_enforced, delayable_by_rounding
from ..verify.infeasibility import infeasibility_reasons

if TYPE_CHECKING:
    from ..engine.search import Search

_LEAST_SECONDS = 1.0  # For solving the orders one by one, or as long as the run has taken.
_ROUNDING_NOTE = (
    "no claim rests on the solver: times were rounded, so work that ends just in time for the fixed {} "
    "may seem too long; give the times in at most six decimal places, if need be in another unit"
)


class Diagnosis:
    """Names the order or the fixed operations that make an instance infeasible by themselves.

    Where rounding errors may delay a fixed operation, it withholds the solver's claims.
    """

    def __init__(self, instance: Instance, search: "Search") -> None:
        self._instance, self._search = instance, search
        self._sought: set[bool] = set()
        self._delayable = delayable_by_rounding(instance)
        self.quick_bound = 0
        """It takes a fixed start only as an earliest start, so it holds despite rounding."""
        self.reasons: tuple[str, ...] = ()

    def seek(self) -> None:
        """Look for reasons if a method has come back without a plan, and again once that is proved."""
        search, proved = self._search, self.infeasible
        if self.reasons or search.best is not None or proved in self._sought:
            return
        if proved or {"deadline", "fixed", "calendar"} & set(used_features(self._instance)):
            self._sought.add(proved)
            self.reasons = infeasibility_reasons(self._instance, lambda: search.stopped, infeasible=proved)
            if self.reasons:
                search.prove_infeasible()
            elif proved:
                self.reasons = self._solved_alone()

    def _solved_alone(self) -> tuple[str, ...]:
        """Solve each order alone with CP-SAT. The longest go first, as the verifier's search skips those."""
        enforced = as_enforced(self._instance)
        held = [
            order
            for order in enforced.orders
            if order.deadline is not None or any(each.fixed for each in order.operations)
        ]
        if not held:
            return ()
        from ..engine.shop import build_shop
        from ..models.cp.method import secure_a_plan
        from ..models.stage import IndependentStage

        clock = IndependentStage(self._search, max(_LEAST_SECONDS, self._search.elapsed))
        for order in sorted(held, key=lambda order: -len(order.operations)):
            if clock.stopped:
                break
            trial = IndependentStage(clock, clock.remaining / 2)
            secure_a_plan(
                build_shop(unchecked_copy(enforced, orders=(order,), operations=order.operations)), trial
            )
            if trial.infeasible:
                return (f"order {order.id} has no schedule, even if it were the only one",)
        return ()

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that the verifier passes no schedule."""
        return bool(self.reasons) or (self._search.infeasible and not self._delayable)

    @property
    def bound(self) -> int:
        """The run's lower bound, as far as it holds despite rounding."""
        return self.quick_bound if self._delayable else self._search.bound

    def rounding_note(self, *, has_schedule: bool) -> str | None:
        """Why a claim was withheld, or the run's plan fails with the fixed operations at their own starts."""
        search = self._search
        lost = search.infeasible or self.bound < search.bound or (search.best and not has_schedule)
        is_cause = lost and self._delayable and not self.reasons
        return _ROUNDING_NOTE.format(listed(self._delayable)) if is_cause else None
