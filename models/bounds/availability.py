"""How long machines and workers need for some work, given breaks and shifts."""

from itertools import repeat

import numpy as np

from ...engine.calendars import CONTINUE, worked_by
from ...engine.compiled import inner_kernel, kernel
from ...engine.shop import Ints, Shop


def end_of_work(shop: Shop, machines: list[int], head: int, work: int) -> int:
    """When these machines can have done this much work, from `head` on and between their breaks."""
    if shop.calendars.is_used:
        return _end_on_calendars(shop, np.array(machines, np.int64), head, work)
    dates, time, running = shop.dates, head, len(machines)
    breaks = [index for m in machines for index in range(dates.break_start[m], dates.break_start[m + 1])]
    stops = zip(dates.break_from[breaks].tolist(), repeat(-1))
    for moment, change in sorted([*stops, *zip(dates.break_to[breaks].tolist(), repeat(1))]):
        done = running * max(0, moment - time)
        if done >= work:
            break
        time, work, running = max(time, moment), work - done, running + change
    return time + (work and -(-work // running))


def end_on_any_shifts(shop: Shop, head: int, work: int) -> int:
    """When one machine or worker, whichever it is, can have done this much work from `head` on."""
    used = np.unique(shop.machine)
    rows = shop.calendars.machines[used]
    if not rows["weekly"].all() or (rows["rule"] == CONTINUE).any():
        return head + work
    # A worker may go from one calendar's shifts to another's, and to another machine during a break.
    without_breaks = shop._replace(dates=shop.dates._replace(break_start=0 * shop.dates.break_start))
    one_of_each = used[np.unique(rows["first"], return_index=True)[1]]
    return max(head + work, _end_on_calendars(without_breaks, one_of_each, head, work))


def warm_up_calendars(shop: Shop) -> None:
    """Compile or load the kernel that only calendars need. Any shop will do."""
    _end_on_calendars(shop, shop.machine, 0, 0)


@inner_kernel
def _is_time_enough(shop: Shop, machines: Ints, begin: int, end: int, work: int) -> bool:
    calendars, dates = shop.calendars, shop.dates
    for machine in machines:
        if calendars.machines[machine].rule == CONTINUE:
            work -= end - begin
        else:
            work -= worked_by(calendars, dates, machine, end) - worked_by(calendars, dates, machine, begin)
        if work <= 0:
            return True
    return False


@kernel
def _end_on_calendars(shop: Shop, machines: Ints, head: int, work: int) -> int:
    low, high = head, shop.horizon
    while low < high:
        middle = (low + high) >> 1
        if _is_time_enough(shop, machines, head, middle, work):
            high = middle
        else:
            low = middle + 1
    return low
