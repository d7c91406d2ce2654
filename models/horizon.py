"""Upper limits on the ends and the value of a model's plans. They give the variables' domains and big-M."""

import numpy as np

from ..engine.compiled import kernel
from ..engine.dates import NEVER
from ..engine.shop import Ints, Shop
from ..engine.timing import after_setup, end_of, first_start
from ..problem.objectives import WEIGHTED
from .bounds.least_times import earliest_dates
from .bounds.orders import charged_from


def latest_ends(shop: Shop, ceiling: int | None) -> Ints:
    """By order: its latest end in any semi-active schedule with a value of at most `ceiling`.

    No objective gains by waiting, so these schedules include a best one.
    """
    latest = _affordable_ends(shop, ceiling)
    horizon = horizon_on_calendars(shop, int(latest.max())) if shop.calendars.is_used else _horizon(shop)
    return np.minimum(latest, horizon)


def _affordable_ends(shop: Shop, ceiling: int | None) -> Ints:
    dates = shop.dates
    latest = np.minimum(dates.deadline, shop.horizon)
    if ceiling is None or shop.objective == "max-load":
        return latest
    if shop.objective == "makespan":
        return np.minimum(latest, ceiling)
    if shop.objective == "tardy-orders":
        return np.minimum(latest, np.where(dates.weight > ceiling, dates.due, NEVER))
    affordable: Ints = charged_from(shop) + ceiling // np.maximum(dates.weight, 1)
    return np.minimum(latest, affordable)


def highest_value(shop: Shop, latest: Ints, ceiling: int | None) -> int:
    """A value that no plan exceeds whose orders end by `latest`, or `ceiling` if that is less."""
    value = int(latest.max())
    if shop.objective in WEIGHTED:
        late_by = np.maximum(latest - charged_from(shop), 0)
        value = int(shop.dates.weight @ (late_by > 0 if shop.objective == "tardy-orders" else late_by))
    return value if ceiling is None else min(value, ceiling)


def _horizon(shop: Shop) -> int:
    """A break that begins before the last end delays that by at most its own length and one operation."""
    dates = shop.dates
    if len(dates.break_to) == 0:
        return shop.horizon
    reach = shop.horizon - max(0, int(dates.break_to.max() - earliest_dates(shop).max()))
    longest = int(shop.duration.max())
    for begin, end in sorted(zip(dates.break_from.tolist(), dates.break_to.tolist(), strict=True)):
        if begin < reach:
            reach += max(0, end - begin) + longest
    return min(reach, shop.horizon)


def horizon_on_calendars(shop: Shop, enough: int) -> int:
    """Each operation of a semi-active schedule ends at most one worst case after all the earlier ones.

    The worst case is the longest trip, setup and operation on some machine. The answer is cut to `enough`.
    """
    by_length = np.argsort(-shop.duration)
    by_length = by_length[~shop.is_unfit[by_length]]
    longest = by_length[np.unique(shop.machine[by_length], return_index=True)[1]]
    trip, setup = max(int(shop.trip_times.max()), shop.between_plants), int(shop.setup_times.max())
    return _after_worst_cases(shop, longest, int(earliest_dates(shop).max()), trip, setup, enough)


@kernel
def _after_worst_cases(shop: Shop, options: Ints, time: int, trip: int, setup: int, enough: int) -> int:
    for _ in range(len(shop.order)):
        if time >= enough:
            break
        arrival = time + trip
        for option in options:
            ready = after_setup(shop, shop.machine[option], arrival, setup)
            time = max(time, end_of(shop, option, first_start(shop, option, ready)))
    return min(time, enough)
