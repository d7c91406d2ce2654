"""`apsbench freeze`."""

from pathlib import Path
from typing import Annotated

import typer

from ...formats.files.output import check_output
from ...formats.instances.loading import instance_path, load, save_instance
from ...formats.schedules.dates import time_of
from ...formats.schedules.loading import read_schedule
from ...formats.schedules.options import ReadOptions
from ...problem.clock import TimeWords
from ...runner.freeze import FreezeError, freeze
from ...verify import DEFAULT_TOLERANCE
from .. import options, schedule_options
from ..console import say, say_json, warn

_AT = "--at"


@schedule_options.reads_schedules
def command(
    source: options.InstanceArgument,
    schedule: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="The schedule that has been followed.")
    ],
    moment: Annotated[
        str, typer.Option(_AT, metavar="T", help="From when to plan again: a number or a date.")
    ],
    output: Annotated[Path, options.output(help="The instance to write: .json or .xlsx.")],
    redo: Annotated[
        list[str] | None,
        typer.Option(
            "--redo", metavar="OPERATION", help="Leave it, and all that it feeds, free. Repeatable."
        ),
    ] = None,
    tolerance: schedule_options.Tolerance = DEFAULT_TOLERANCE,
    *,
    reading: ReadOptions,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Fix what a schedule has started, to plan the rest again."""
    check_output(output, [instance_path(source), schedule])
    instance = load(source, **loading)
    at, words = time_of(moment, instance, _AT, reading.date_order), TimeWords.of(instance)
    followed = read_schedule(schedule, instance, reading)
    for note in followed.notes:
        warn(f"note: {note}")
    fields = {"instance": instance.name, "rules": instance.rules.to_dict(), "objective": instance.objective}
    try:
        frozen = freeze(instance, followed.schedule, at, redo=redo or (), tolerance=tolerance)
    except FreezeError as error:
        faults = error.violations
        if as_json:
            say_json(fields | {"now": at, "output": None, "violations": [each.to_dict() for each in faults]})
        else:
            say(
                f"nothing was written: the operations fixed at {words.moment(at)} "
                f"break a rule under {instance.rules}",
                *(f"  {fault}" for fault in faults),
                f"  --redo OPERATION leaves one free, such as --redo {faults[0].operations[-1]}",
            )
        raise typer.Exit(1) from None
    save_instance(frozen, output)
    fixed = [operation.id for operation in frozen.operations if operation.fixed is not None]
    if as_json:
        say_json(fields | {"now": frozen.now, "output": output, "fixed": fixed})
    else:
        counts = f"{len(fixed):,} of {len(frozen.operations):,} operations are fixed"
        say(f"wrote {output}: now is {words.moment(at)}, and {counts} ({frozen.rules})")
