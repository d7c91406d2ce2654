"""The arguments and flags of the commands that read schedule files."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..formats.files.table_numbers import DecimalMark
from ..formats.schedules.options import DateOrder, MatrixShape, ReadOptions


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
            "--origin", metavar="DATE", help="The date of time 0.", show_default="the earliest start"
        ),
    ],
    "time_unit": Annotated[
        str | None,
        typer.Option(
            "--time-unit",
            metavar="UNIT",
            help="The instance's unit, for starts that are dates: minutes, hours, 15min.",
            show_default="from the ends",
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
    "machines_from": Annotated[int | None, _counted_from("--machines-from", "numbered machines")],
    "decimal": Annotated[
        DecimalMark | None, typer.Option("--decimal", help="A schedule's decimal mark, where it is unclear.")
    ],
    "sheet": Annotated[
        str | None, typer.Option("--sheet", help="The sheet of a workbook in which several hold a schedule.")
    ],
}


def reads_schedules(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags that say how to read a schedule, in place of its parameter `reading`.

    The command declares `encoding` itself, since that serves its instance too.
    """

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _READING_FLAGS}
        command(**arguments, reading=ReadOptions(**flags, encoding=arguments["encoding"]))

    parameters = []
    for own in inspect.signature(command).parameters.values():
        if own.name == "reading":
            parameters += [
                own.replace(name=name, annotation=flag, default=getattr(ReadOptions, name))
                for name, flag in _READING_FLAGS.items()
            ]
        else:
            parameters.append(own)
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
