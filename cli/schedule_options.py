"""The arguments and flags of the commands that read schedule files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..formats.files.table_numbers import DecimalMark
from ..formats.schedules.options import DateOrder, MatrixShape, OperationOrder, ReadOptions
from .console import warn
from .options import Command, reads_instances, with_flags


def _counted_from(flag: str, what: str) -> Any:
    return typer.Option(
        flag, min=0, max=1, metavar="0|1", help=f"The first number of {what}.", show_default="inferred"
    )


Schedules = Annotated[
    list[Path], typer.Argument(metavar="SCHEDULE...", help="CSV, TSV, xlsx or JSON files, or certificates.")
]
Tolerance = Annotated[
    float, typer.Option("--tolerance", help="How much too early a start may be. 0 forgives nothing.")
]

_READING_FLAGS = {
    "sequence": Annotated[
        bool, typer.Option("--sequence", help="A table without starts is a plan: time it at the earliest.")
    ],
    "origin": Annotated[
        str | None,
        typer.Option(
            "--origin",
            metavar="DATE",
            help="The date of time 0.",
            show_default="the instance's, or else the earliest start",
        ),
    ],
    "time_unit": Annotated[
        str | None,
        typer.Option(
            "--time-unit",
            metavar="UNIT",
            help="The instance's unit, for starts that are dates: minutes, hours, 15min.",
            show_default="the instance's, or else from the ends",
        ),
    ],
    "date_order": Annotated[
        DateOrder | None, typer.Option("--date-order", help="How to read a date such as 02/03/2026.")
    ],
    "matrix": Annotated[
        MatrixShape | None,
        typer.Option("--matrix", help="The rows and columns of a matrix of starts, where they are unclear."),
    ],
    "jobs_from": Annotated[int | None, _counted_from("--jobs-from", "numbered jobs")],
    "operations_from": Annotated[
        int | None, _counted_from("--operations-from", "numbered operations or tasks")
    ],
    "operations_by": Annotated[
        OperationOrder | None,
        typer.Option(
            "--operations-by",
            help="Whether operations numbered through the instance go job by job, or all first steps first.",
        ),
    ],
    "machines_from": Annotated[int | None, _counted_from("--machines-from", "numbered machines")],
    "workers_from": Annotated[int | None, _counted_from("--workers-from", "the shop's numbered workers")],
    "decimal": Annotated[
        DecimalMark | None, typer.Option("--decimal", help="A schedule's decimal mark, where it is unclear.")
    ],
    "sheet": Annotated[
        str | None, typer.Option("--sheet", help="The sheet of a workbook in which several hold a schedule.")
    ],
}


def reads_schedules(command: Command) -> Command:
    """As `reads_instances`, with the flags for a schedule too, in place of the parameter `reading`."""

    def gather(values: dict[str, Any], others: dict[str, Any]) -> ReadOptions:
        # Was the command given no schedule to read?
        if "start" in others and others["start"] is None and others.get("previous") is None:
            for name in (name for name, value in values.items() if value != getattr(ReadOptions, name)):
                flag = f"--{name.replace('_', '-')}"
                warn(f"warning: {flag} has no effect without --start: it says how to read that schedule")
        return ReadOptions(**values, encoding=others["loading"]["encoding"])

    return reads_instances(with_flags(command, "reading", _READING_FLAGS, ReadOptions, gather))
