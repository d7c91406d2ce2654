"""`apsbench bench`"""

import os
import platform
import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...campaigns.bench import bench, labelled
from ...campaigns.summary import summary_lines
from ...runner.methods import DEFAULT_METHOD
from .. import options
from ..console import counter, say, say_json, warn

_METHODS = (
    "Methods, separated by commas: built-in ones, pyjobshop, or your own function as module:function."
    " LABEL=METHOD gives one a label, and METHOD(NAME=VALUE, ...) settings of its own."
)
_PROGRAM = (
    "A program as a method; may be repeated. The command runs without a shell, with {instance} or {fjs},"
    " {schedule}, {seed}, {time_limit} and {workers} filled in."
)


@options.reads_instances
@options.flag_group("genetic", options.Genetic)
def command(
    instances: Annotated[
        list[str],
        typer.Argument(
            metavar="INSTANCE_OR_FOLDER...",
            help="Instance files, folders, bundled names, patterns such as 'aps64-*', or suite.",
        ),
    ],
    out: Annotated[Path, options.out(help="The folder to store or resume.")],
    methods: Annotated[list[str] | None, options.methods(help=_METHODS, show_default="hybrid")] = None,
    programs: Annotated[
        list[str] | None, typer.Option("--program", metavar="LABEL=COMMAND", help=_PROGRAM)
    ] = None,
    seeds: Annotated[int, typer.Option("--seeds", metavar="N", help="Run the seeds 0 to N - 1.")] = 1,
    time_limit: Annotated[
        float | None,
        options.time_limit(
            help="Seconds for each run.", show_default="10; none for genetic methods or --evaluations"
        ),
    ] = None,
    workers: Annotated[int, options.workers(help="CPU threads for each run, not the shop's workers.")] = 1,
    jobs: Annotated[
        int | None, typer.Option("--jobs", help="The most runs at once.", show_default="cores / threads")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    best_known: options.BestKnown = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat the runs that crashed, hung or were invalid.")
    ] = False,
    kill_after: Annotated[
        float | None,
        typer.Option(
            "--kill-after", help="Seconds after which a run counts as hung.", show_default="1.5 x limit + 10"
        ),
    ] = None,
    iterations: options.Iterations = None,
    *,
    genetic: options.Genetic,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Run instances x methods x seeds, and verify and store each run. The same command resumes."""

    try:
        with counter("runs") as on_progress:
            campaign = bench(
                instances,
                labelled(methods or ([] if programs else [DEFAULT_METHOD]), programs or ()),
                out=out,
                seeds=seeds,
                time_limit=time_limit,
                workers=workers,
                jobs=jobs,
                scheduler=scheduler,
                best_known=best_known,
                retry_failed=retry_failed,
                kill_after=kill_after,
                iterations=iterations,
                **genetic,
                **loading,
                on_progress=on_progress,
            )
    except KeyboardInterrupt:
        warn("Interrupted. The finished runs are stored, and the same command resumes.")
        raise typer.Exit(130) from None
    if as_json:
        say_json(campaign.to_dict())
        return
    say(*summary_lines(campaign))
    if any(run.failed for run in campaign.runs):
        say("To repeat the failed runs, add --retry-failed.")
    say(f"For tables and statistics: apsbench report {_as_typed(out)}")


def _as_typed(path: Path) -> str:
    """For the user's shell. Double quotes are what cmd and PowerShell have in common."""
    text = f"{os.curdir}{os.sep}{path}" if str(path).startswith("-") else str(path)
    if platform.system() != "Windows":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:\\/-]+", text) else f'"{text}"'
