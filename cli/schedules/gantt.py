"""`apsbench gantt`"""

from pathlib import Path
from typing import Annotated

import typer

from ...formats.files.output import check_output
from ...formats.instances.loading import instance_path, load
from ...formats.schedules.dates import time_of
from ...formats.schedules.loading import load_schedule
from ...formats.schedules.options import ReadOptions
from ...reports.gantt.chart import check_chart_suffix, gantt
from ...verify import DEFAULT_TOLERANCE
from .. import options, schedule_options
from ..console import say, say_json


@schedule_options.reads_schedules
def command(
    source: options.InstanceArgument,
    schedules: schedule_options.Schedules,
    output: Annotated[Path, options.output(help="The chart: .png, .svg, .pdf or .html.")],
    title: Annotated[
        str | None, typer.Option("--title", help="The heading.", show_default="the instance and its rules")
    ] = None,
    width: Annotated[
        float | None, typer.Option("--width", help="In inches.", show_default="grows with the schedule")
    ] = None,
    critical_path: Annotated[bool, typer.Option(help="Outline the critical path.")] = True,
    moves: Annotated[bool, typer.Option(help="Mark the moves between plants.")] = True,
    transfers: Annotated[bool, typer.Option("--transfers", help="Draw the trip of each load.")] = False,
    from_time: Annotated[
        str | None,
        typer.Option(options.FROM, metavar="T", help="The first time to show: a number or a date."),
    ] = None,
    to_time: Annotated[
        str | None, typer.Option(options.TO, metavar="T", help="The last time to show. A day is shown whole.")
    ] = None,
    tolerance: schedule_options.Tolerance = DEFAULT_TOLERANCE,
    *,
    reading: ReadOptions,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Draw schedules on one time axis, with any violations in red."""
    check_output(output, [instance_path(source), *schedules])
    check_chart_suffix(output)
    instance = load(source, **loading)
    namesakes = len({path.name for path in schedules}) < len(schedules)
    gantt(
        instance,
        {
            str(path) if namesakes else path.name: load_schedule(path, instance, **vars(reading))
            for path in schedules
        },
        output,
        title=title,
        width=width,
        critical_path=critical_path,
        moves=moves,
        tolerance=tolerance,
        transfers=transfers,
        from_time=None
        if from_time is None
        else time_of(from_time, instance, options.FROM, reading.date_order),
        to_time=None
        if to_time is None
        else time_of(to_time, instance, options.TO, reading.date_order, whole_day=True),
    )
    if as_json:
        say_json({"instance": instance.name, "rules": instance.rules.to_dict(), "output": output})
    else:
        say(f"wrote {output} ({instance.rules})")
