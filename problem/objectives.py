"""What a schedule can be judged by. Each objective is minimised."""

from typing import Literal, get_args

from .errors import check_choice

Objective = Literal["makespan", "tardiness", "max-tardiness", "tardy-orders", "flow-time", "max-load"]

OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
NEED_DUE_DATES: tuple[Objective, ...] = ("tardiness", "max-tardiness", "tardy-orders")
WEIGHTED: tuple[Objective, ...] = (*NEED_DUE_DATES, "flow-time")


def objective_named(name: object) -> Objective:
    """Raises `InputError` for anything but one of `OBJECTIVES`."""
    return check_choice(name, OBJECTIVES, "objective")
