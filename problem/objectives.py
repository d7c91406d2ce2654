"""What a schedule can be judged by. Each objective is minimised."""

from typing import Literal, get_args

from .errors import InputError, did_you_mean

Objective = Literal["makespan", "tardiness", "max-tardiness", "tardy-orders", "flow-time", "max-load"]

OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
NEED_DUE_DATES: tuple[Objective, ...] = ("tardiness", "max-tardiness", "tardy-orders")
WEIGHTED: tuple[Objective, ...] = (*NEED_DUE_DATES, "flow-time")


def objective_named(name: object) -> Objective:
    """Raises `InputError` for anything but one of `OBJECTIVES`."""
    for objective in OBJECTIVES:
        if isinstance(name, str) and name == objective:
            return objective
    hint = did_you_mean(str(name), OBJECTIVES)
    raise InputError(f"objective: expected one of {', '.join(OBJECTIVES)}, not {name!r}{hint}")
