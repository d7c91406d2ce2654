"""Release dates, `now`, fixed starts, deadlines and breaks as rows of the big-M model."""

import numpy as np

from ...engine.dates import FREE
from ...engine.shop import Ints
from ..bounds.least_times import earliest_dates
from .big_m import BigM
from .linear import Literal01


def add_dates(big_m: BigM, latest_ends: Ints) -> None:
    """Each row is named after the verifier's rule. Initial setups are part of equation 2."""
    _starts(big_m)
    _ends(big_m, latest_ends)
    earliest = earliest_dates(big_m.shop).tolist()
    for machine, options in enumerate(big_m.structure.options_on):
        for number, (begin, end) in enumerate(big_m.structure.breaks(machine, int(latest_ends.max())), 1):
            for option in options:
                if end > earliest[big_m.structure.operation[option]]:
                    _break(big_m, option, number, *big_m.steps(np.array([begin, end])).tolist())


def _starts(big_m: BigM) -> None:
    dates, row = big_m.shop.dates, big_m.model.row
    release = big_m.steps(dates.release[big_m.shop.order]).tolist()
    own = big_m.steps(np.where(dates.fixed_start == FREE, dates.now, dates.fixed_start)).tolist()
    for j, start in enumerate(big_m.start):
        if release[j]:
            row(big_m.name("release", j), big_m.material_needed(j), ">=", release[j])
        if dates.fixed_start[j] != FREE:
            row(big_m.name("fixed", j), [(start, 1)], "=", own[j])
        elif own[j]:
            row(big_m.name("now", j), [(start, 1)], ">=", own[j])


def _ends(big_m: BigM, latest_ends: Ints) -> None:
    """The deadlines, and the ends past which one order alone would cost more than a known schedule."""
    s = big_m.structure
    limits = zip(
        s.orders, big_m.steps(latest_ends).tolist(), latest_ends == s.shop.dates.deadline, strict=True
    )
    for order, latest, is_deadline in limits:
        for j in order if latest < big_m.horizon or is_deadline else ():
            big_m.model.row(
                big_m.name("deadline" if is_deadline else "latest", j), big_m.end(j), "<=", latest
            )


def _break(big_m: BigM, option: int, number: int, begin: int, end: int) -> None:
    """On this machine, the operation ends by the break's beginning, or starts at its end or later."""
    model, j, machine = big_m.model, big_m.structure.operation[option], big_m.structure.machine[option]
    chosen, start, duration = Literal01(big_m.chosen[option]), big_m.start[j], big_m.duration[option]
    after = model.column(big_m.name(f"b{number}", j, on=machine))
    name = big_m.name(f"break{number}.before", j, on=machine)
    slack = big_m.horizon + duration - begin
    model.at_least_if(name, [(start, -1)], duration - begin, [chosen, Literal01(after, False)], slack)
    model.row(big_m.name(f"break{number}.after", j, on=machine), [(start, 1), (after, -end)], ">=", 0)
