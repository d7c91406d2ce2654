"""Which shops the CP-SAT model can hold."""

import numpy as np

from ...engine.shop import Shop
from ...problem import InputError
from ..bounds.least_times import operation_of_option
from ..horizon import latest_ends
from ..structure import (
    check_terms,
    count_terms,
    in_batches,
    in_working_time,
    machines_with_setups,
    pausing_machines,
)

MOST_TERMS = 1_000_000
CANNOT_MODEL = (
    "CP-SAT cannot express an order that has both pauses (on_break) and transfer batches (unit_load)"
)
_TERMS_A_BREAK = 3  # for each of an operation's moments that is tied to working time


def can_model(shop: Shop) -> bool:
    """False if an order can both pause and move in batches, since any of its batches may then be binding."""
    pausing = shop.order[operation_of_option(shop)[pausing_machines(shop)[shop.machine]]]
    return not in_batches(shop)[pausing].any()


def fits(shop: Shop, ceiling: int | None = None) -> bool:
    """Whether the model can be built."""
    return can_model(shop) and model_size(shop, ceiling) <= MOST_TERMS


def model_size(shop: Shop, ceiling: int | None = None) -> int:
    """About how many literals and conditions the model holds, for plans with a value of at most `ceiling`."""
    terms = count_terms(shop, machines_with_setups(shop))
    return terms + _calendar_terms(shop, ceiling) if shop.calendars.is_used else terms


def check_size(shop: Shop, ceiling: int | None = None) -> None:
    """Raises `LimitError` if the model would not fit in memory."""
    check_terms("CP-SAT", model_size(shop, ceiling), MOST_TERMS)


def require_model(shop: Shop) -> None:
    """Raises `InputError` unless `can_model`."""
    if not can_model(shop):
        raise InputError(f"{CANNOT_MODEL}; use hybrid, or let the lots move whole")


def _calendar_terms(shop: Shop, ceiling: int | None) -> int:
    """Each machine lists its breaks, and each operation meets those of its machines until its latest end."""
    rows, dates, latest = shop.calendars.machines, shop.dates, latest_ends(shop, ceiling)
    weekly, own = rows["end"] - rows["first"], np.diff(dates.break_start)
    weeks = latest / shop.calendars.week + 1
    # Machines with the same shifts, rule and breaks share an operation's variables.
    kinds = np.stack(
        [
            rows["first"],
            weekly,
            rows["rule"],
            np.diff(np.append(0, dates.break_to.cumsum())[dates.break_start]),
        ]
    )
    kind = np.unique(kinds, axis=1, return_inverse=True)[1].ravel()
    operation = operation_of_option(shop)
    options = np.unique(operation * len(kind) + kind[shop.machine], return_index=True)[1]
    machine = shop.machine[options]
    breaks = weekly[machine] * weeks[shop.order[operation[options]]] + own[machine]
    moments = np.where(in_working_time(shop), 3 if shop.attached else 2, 0)[machine]
    return int(_TERMS_A_BREAK * (moments @ breaks) + weekly.sum() * weeks.max() + own.sum())
