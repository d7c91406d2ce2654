"""`apsbench solve`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ...formats.files.output import check_output
from ...formats.instances.loading import instance_path, load
from ...formats.schedules.loading import check_schedule_suffix, load_schedule
from ...formats.schedules.options import ReadOptions
from ...problem import Interrupted
from ...reports.gantt.chart import check_chart_suffix, gantt
from ...reports.result_text import result_lines, schedule_lines
from ...runner.methods import DEFAULT_METHOD, METHODS, method_named
from ...runner.result_file import save_result
from ...runner.solve import solve
from .. import options, schedule_options
from ..console import exit_interrupted, say, say_json, search_status, warn


@schedule_options.reads_schedules
@options.flag_group("genetic", options.Genetic)
def command(
    source: options.InstanceArgument,
    method: Annotated[str, typer.Option("--method", help=f"One of {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    time_limit: Annotated[
        float | None,
        options.time_limit(help="Seconds.", show_default="10, unless iterations or generations count"),
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    output: Annotated[
        Path | None, options.output(help="Save the schedule: .json, .csv, .tsv or .xlsx.")
    ] = None,
    chart: Annotated[
        Path | None, typer.Option("--gantt", help="Draw the schedule: .png, .svg, .pdf or .html.")
    ] = None,
    iterations: options.Iterations = None,
    start: Annotated[
        Path | None, options.start(help="A feasible schedule to improve on (hybrid, cpsat, milp).")
    ] = None,
    previous: Annotated[
        Path | None,
        typer.Option(
            "--previous", help="An earlier plan to change little. It need not fit any more (hybrid)."
        ),
    ] = None,
    change_penalty: Annotated[
        float | None,
        typer.Option("--change-penalty", help="What each change to --previous adds to the objective."),
    ] = None,
    *,
    genetic: options.Genetic,
    reading: ReadOptions,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Find a good schedule, and verify it."""
    inputs = [instance_path(source), *filter(None, (start, previous))]
    for path, check_suffix in ((output, check_schedule_suffix), (chart, check_chart_suffix)):
        if path is not None:
            check_output(path, inputs)
            check_suffix(path)
    if workers is not None and workers > 1 and not method_named(method).parallel:
        warn(f"warning: --workers has no effect: {method} runs on one core")
    instance = load(source, **loading)
    given = None if start is None else load_schedule(start, instance, **vars(reading))
    as_outdated = vars(replace(reading, outdated=True))
    earlier = None if previous is None else load_schedule(previous, instance, **as_outdated)
    interrupted = False
    try:
        with search_status() as on_progress:
            result = solve(
                instance,
                method,
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                iterations=iterations,
                start=given,
                previous=earlier,
                change_penalty=change_penalty,
                **genetic,
                on_progress=on_progress,
            )
    except Interrupted as interruption:
        result, interrupted = interruption.result, True

    try:
        if output is not None and result.schedule is not None:
            save_result(result, output, instance)
    finally:  # A schedule that could not be saved is still printed, and a closed pipe loses no file.
        if as_json:
            say_json(result.to_dict())
        else:
            say(*result_lines(instance, result), *schedule_lines(instance, result.schedule))
    if chart is not None and result.schedule is not None:
        gantt(instance, result, chart)
    for unwritten in filter(None, (output, chart) if result.schedule is None else ()):
        warn(f"warning: {unwritten} was not written, as there is no schedule")
    if interrupted:
        exit_interrupted()
    raise typer.Exit(1 if result.schedule is None else 0)
