"""`apsbench report`: tables, tests and figures from a campaign's folder."""

from pathlib import Path
from typing import Annotated

import typer

from ...reports.campaign.report import report
from .. import options
from ..console import say, say_json, warn


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder written by `apsbench bench`.")],
    out: Annotated[
        Path | None,
        options.out(help="The folder for the tables, figures and page.", show_default="DIR/report"),
    ] = None,
    best_known: options.BestKnown = None,
    as_json: options.Json = False,
) -> None:
    """Summarise a campaign, finished or not: tables, significance tests, figures and an HTML page."""

    result = report(folder, out or folder / "report", best_known=best_known)
    if as_json:
        say_json(result.to_dict())
    else:
        say(*str(result).split("\n"))
    warn(f"wrote {result.files[0]}, and {len(result.files) - 1} more files beside it")
