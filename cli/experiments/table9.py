"""`apsbench table9`"""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..console import counter, exit_interrupted, say, say_json, warn


def command(
    out: Annotated[
        Path, options.out(help="The folder for the table and its runs. Stored runs are reused.")
    ] = Path("results/table9"),
    quick: options.Quick = False,
    as_json: options.Json = False,
) -> None:
    """Regenerate Table 9 of the paper: moGA beside Moon-Kim-Gen, the hybrid and the certified optimum."""
    from ...reports.table9 import table9

    try:
        with counter("Table 9") as on_progress:
            result = table9(out, quick=quick, on_progress=on_progress)
    except KeyboardInterrupt:
        warn(f"the finished runs are in {out}, and the same command goes on from there")
        exit_interrupted()
    if as_json:
        say_json(result.to_dict())
    else:
        say(*str(result).split("\n"))
    warn(f"wrote table9.md, table9.csv, table9.tex, schedules/ and a bundle for each checked row in {out}")
    for run in result.failures:
        warn(f"error: {run.method} on {run.instance}, seed {run.seed}: {run.outcome}: {run.error}")
    if result.failures:
        raise typer.Exit(1)
