"""An instance's dates, machine states and weights as arrays."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..problem.errors import LimitError
from ..problem.instance import Instance
from ..problem.limits import MAX_HORIZON
from ..problem.objectives import WEIGHTED
from ..problem.times import Number, exact, to_ticks
from .arrays import Ints, ints, run_starts, ticks

NEVER = MAX_HORIZON  # The due date or deadline of an order that has none: no schedule reaches it.
FREE = -1  # The fixed start of an operation that has none.


class Dates(NamedTuple):
    """Times are in ticks. An instance without these keys has the values that restrict nothing."""

    now: int
    # By order.
    release: Ints
    due: Ints
    deadline: Ints
    weight: Ints  # whole: the user's times `weight_scale`; all 1 if the objective weighs nothing
    weight_scale: int
    # By operation.
    fixed_start: Ints
    # By machine.
    initial_family: Ints  # 0, like any family without setups, if it has none
    break_start: Ints  # cuts the two lists below into runs
    # By break. Those of a machine are in the order of time, and do not overlap. Where times were rounded, a
    # short one may begin after it ends: see `widened`.
    break_from: Ints
    break_to: Ints


def build_dates(
    instance: Instance, family_number: Mapping[str | None, int], holidays: Mapping[str, list[tuple[int, int]]]
) -> Dates:
    """`holidays` are further breaks, by calendar."""
    orders, machines, scale = instance.orders, instance.machines, instance.scale
    weights = [order.weight if instance.objective in WEIGHTED else 1 for order in orders]
    weight_scale = _whole_scale(weights)
    if max(weights) * weight_scale >= MAX_HORIZON:
        raise LimitError(
            f"a weight of {max(weights)}, × {weight_scale:,} to make all whole, is past the limit of 2^53"
        )
    breaks = [
        merged(
            [(to_ticks(begin, scale), to_ticks(end, scale)) for begin, end in machine.breaks]
            + holidays.get(machine.calendar or "", [])
        )
        for machine in machines
    ]
    return Dates(
        now=to_ticks(instance.now or 0, scale),
        release=ticks((order.release_date or 0 for order in orders), scale),
        due=limits((order.due_date for order in orders), scale),
        deadline=limits((order.deadline for order in orders), scale),
        weight=ticks(weights, weight_scale),
        weight_scale=weight_scale,
        fixed_start=ints(
            FREE if operation.fixed is None else to_ticks(operation.fixed.start, scale)
            for operation in instance.operations
        ),
        initial_family=ints(family_number.get(machine.initial_family, 0) for machine in machines),
        break_start=run_starts(map(len, breaks)),
        break_from=ints(begin for listed in breaks for begin, _ in listed),
        break_to=ints(end for listed in breaks for _, end in listed),
    )


def has_limits(dates: Dates) -> bool:
    """Whether there are deadlines or fixed starts, which some sequences miss."""
    return bool((dates.deadline != NEVER).any() or (dates.fixed_start != FREE).any())


def _whole_scale(numbers: Iterable[Number]) -> int:
    """The least power of ten that makes all these numbers whole."""
    scale = 1
    for number in map(exact, numbers):
        while number * scale != int(number * scale):
            scale *= 10
    return scale


def limits(times: Iterable[Number | None], scale: int) -> Ints:
    """Upper limits in ticks, rounded down, with NEVER for none."""
    return ints(NEVER if time is None else min(to_ticks(time, scale), NEVER) for time in times)


def merged(spans: Iterable[tuple[int, int]], *, touching: bool = False) -> list[list[int]]:
    """Breaks that only touch usually stay apart, since an operation that takes no time fits between them."""
    joined: list[list[int]] = []
    for begin, end in sorted(spans):
        if joined and (begin < joined[-1][1] + touching or end <= joined[-1][1]):
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([begin, end])
    return joined
