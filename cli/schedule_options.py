"""The arguments and flags of the commands that read schedule files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..formats.files.table_numbers import DecimalMark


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
JobsFrom = Annotated[int | None, _counted_from("--jobs-from", "numbered jobs")]
OperationsFrom = Annotated[int | None, _counted_from("--operations-from", "numbered operations or tasks")]
MachinesFrom = Annotated[int | None, _counted_from("--machines-from", "numbered machines")]
Decimal = Annotated[
    DecimalMark | None, typer.Option("--decimal", help="The schedules' decimal mark, where it is unclear.")
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", help="The sheet of a workbook in which several hold a schedule.")
]
