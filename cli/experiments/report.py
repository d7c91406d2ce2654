"""`apsbench report`: tables, tests and figures from a campaign's folder."""

from pathlib import Path
from typing import Annotated

import typer

from ...reports.campaign.report import report
from .. import options
from ..console import say, say_json, warn


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="One or more folders written by `apsbench bench`.")
    ],
    out: Annotated[
        Path | None,
        options.out(
            help="The folder for the tables, figures and page.", show_default="report in the first DIR"
        ),
    ] = None,
    methods: Annotated[
        list[str] | None,
        options.methods(help="Only these methods, in this order.", show_default="all"),
    ] = None,
    instances: Annotated[
        list[str] | None,
        typer.Option(
            "--instances",
            metavar="I,I",
            help="Only these instances, or patterns such as 'aps64-*'.",
            show_default="all",
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            "--against",
            metavar="M",
            help="The method that the rank-sum tests compare with.",
            show_default="the first",
        ),
    ] = None,
    x: Annotated[
        str, typer.Option("--x", metavar="seconds|evaluations", help="What convergence is plotted against.")
    ] = "seconds",
    best_known: options.BestKnown = None,
    as_json: options.Json = False,
) -> None:
    """Summarise campaigns, finished or not: tables, significance tests, figures and an HTML page."""

    result = report(
        folders,
        out or folders[0] / "report",
        best_known=best_known,
        methods=methods or None,
        instances=instances or None,
        against=against,
        x=x,
    )
    if as_json:
        say_json(result.to_dict())
    else:
        say(*str(result).split("\n"))
    warn(f"wrote {result.files[0]}, and {len(result.files) - 1} more files beside it")
