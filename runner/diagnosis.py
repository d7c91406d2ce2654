"""What the gate can say of a run's claims, and of a run that has no schedule."""

from typing import TYPE_CHECKING

from ..problem import Instance
from ..problem.features import used_features
from ..problem.instance import unchecked_copy
from ..problem.phrases import listed
from ..verify.enforced import as_enforced, fixed_in_doubt
from ..verify.obstacles import obstacles

if TYPE_CHECKING:
    from ..engine.search import Search

_LEAST_SECONDS = 1.0  # For solving the orders one by one, or as long as the run has taken.
_IN_DOUBT = (
    "no claim rests on the solver: times were rounded, so work that ends just in time for the fixed {} "
    "may seem too long; give the times in at most six decimal places, if need be in another unit"
)


class Diagnosis:
    """Names the order or the fixed operations that make an instance infeasible by themselves.

    Where rounding may hold up a fixed operation, it withholds the solver's claims.
    """

    def __init__(self, instance: Instance, search: "Search") -> None:
        self._instance, self._search = instance, search
        self._sought: set[bool] = set()
        self._in_doubt = fixed_in_doubt(instance)
        self.quick_bound = 0
        """It takes a fixed start as the earliest only, so it stands in any case."""
        self.reasons: tuple[str, ...] = ()

    def seek(self) -> None:
        """Look for reasons if a method has come back without a plan, and again once that is proved."""
        search, proved = self._search, self.infeasible
        if self.reasons or search.best is not None or proved in self._sought:
            return
        if proved or {"deadline", "fixed"} & set(used_features(self._instance)):
            self._sought.add(proved)
            self.reasons = obstacles(self._instance, lambda: search.stopped, infeasible=proved)
            if self.reasons:
                search.prove_infeasible()
            elif proved:
                self.reasons = self._solved_alone()

    def _solved_alone(self) -> tuple[str, ...]:
        """Put each order to CP-SAT by itself, the longest first, as `obstacles` gives up on those."""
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
        from ..models.stage import Trial

        clock = Trial(self._search, max(_LEAST_SECONDS, self._search.elapsed))
        for order in sorted(held, key=lambda order: -len(order.operations)):
            if clock.stopped:
                break
            trial = Trial(clock, clock.remaining / 2)
            secure_a_plan(
                build_shop(unchecked_copy(enforced, orders=(order,), operations=order.operations)), trial
            )
            if trial.infeasible:
                return (f"order {order.id} has no schedule, even if it were the only one",)
        return ()

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that the verifier passes no schedule."""
        return bool(self.reasons) or (self._search.infeasible and not self._in_doubt)

    @property
    def bound(self) -> int:
        """The run's lower bound, as far as it stands."""
        return self.quick_bound if self._in_doubt else self._search.bound

    def doubt(self, *, has_schedule: bool) -> str | None:
        """Why a claim was withheld, or the run's plan fails with the fixed operations at their own starts."""
        search = self._search
        lost = search.infeasible or self.bound < search.bound or (search.best and not has_schedule)
        return (
            _IN_DOUBT.format(listed(self._in_doubt)) if lost and self._in_doubt and not self.reasons else None
        )
