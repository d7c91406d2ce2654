"""The settings and the result of a run that plans again."""

import functools
import warnings
from typing import TYPE_CHECKING, NamedTuple

from ..problem import InputError, InputWarning, Instance, Schedule
from ..problem.limits import MAX_HORIZON
from ..problem.times import Number, exact_at

if TYPE_CHECKING:
    from ..engine.search import Search
    from ..engine.shop import Shop


class Replan(NamedTuple):
    previous: Schedule
    change_penalty: float

    def prepare(self, instance: Instance, shop: "Shop", search: "Search") -> None:
        """Make the search rank plans by their changes too."""
        from ..engine.previous import build_previous
        from ..search.annealing.replanning import ranking

        search.previous = build_previous(instance, shop, self.previous, self.change_penalty)
        if not search.previous.operations["is_listed"].any():
            message = "the previous plan has none of the instance's operations, so nothing counts as a change"
            warnings.warn(message, InputWarning, stacklevel=2)
        search.ranking = functools.partial(ranking, shop, search.previous)


def replanning_from(method: str, previous: Schedule | None, change_penalty: Number | None) -> Replan | None:
    """Raises `InputError` for settings that would have no effect, or make no sense."""
    if previous is None:
        if change_penalty is not None:
            raise InputError("a change penalty needs a previous plan (--previous)")
        return None
    if method != "hybrid":
        raise InputError(f"a previous plan is a setting of hybrid, not of {method}")
    if not isinstance(previous, Schedule):
        raise InputError(
            f"previous: expected a Schedule, not {type(previous).__name__}; `load_schedule` reads one"
        )
    penalty = exact_at(change_penalty or 0, "the change penalty")
    if not 0 <= penalty <= MAX_HORIZON:
        raise InputError(f"the change penalty must be from 0 to 2^53, not {change_penalty}")
    return Replan(previous, float(penalty))


def changes_of(instance: Instance, shop: "Shop", search: "Search") -> tuple[str, ...] | None:
    """The ids of the operations that the best plan changes, in the order of their starts."""
    from ..engine.previous import changed_operations

    if search.previous is None or (plan := search.best) is None:
        return None
    changed = sorted(changed_operations(shop, search.previous, plan).tolist(), key=plan.start.__getitem__)
    return tuple(instance.operations[number].id for number in changed)
