"""The options that say how to read an ambiguous schedule file."""

import datetime
from dataclasses import dataclass
from typing import Literal, get_args

from ...problem import InputError
from ..files.calendar_cells import DateOrder as DateOrder
from ..files.table_numbers import DecimalMark

MatrixShape = Literal["job-machine", "job-step", "machine-job"]
OperationOrder = Literal["job", "step"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each is as in `load_schedule`."""

    jobs_from: int | None = None
    operations_from: int | None = None
    machines_from: int | None = None
    workers_from: int | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
    sequence: bool = False
    origin: str | datetime.date | None = None
    time_unit: str | datetime.timedelta | None = None
    date_order: DateOrder | None = None
    matrix: MatrixShape | None = None
    operations_by: OperationOrder | None = None
    outdated: bool = False

    def __post_init__(self) -> None:
        for name, choices in (
            *((f"{what}_from", (0, 1)) for what in ("jobs", "operations", "machines", "workers")),
            ("date_order", get_args(DateOrder)),
            ("matrix", get_args(MatrixShape)),
            ("operations_by", get_args(OperationOrder)),
        ):
            if (given := getattr(self, name)) not in (None, *choices):
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} must be {' or '.join(map(str, choices))}, not {given!r}")
