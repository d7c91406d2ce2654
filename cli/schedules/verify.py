"""`apsbench verify`."""

from typing import Annotated

import typer

from ...formats.files.garbage import garbage_collection_paused
from ...formats.instances.loading import load
from ...formats.schedules.options import ReadOptions
from ...problem import InputError
from ...reports.verdict_text import judgement_lines
from ...runner.verification import Judge, Judgement
from ...verify import DEFAULT_TOLERANCE
from .. import options, schedule_options
from ..console import say, say_json, warn


@schedule_options.reads_schedules
def command(
    source: options.InstanceArgument,
    schedules: schedule_options.Schedules,
    tolerance: schedule_options.Tolerance = DEFAULT_TOLERANCE,
    best_known: options.BestKnown = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every violation, machine and order of every schedule.")
    ] = False,
    proof: Annotated[
        bool, options.proof(help="Exit 0 only if a certificate's whole claim has been replayed.")
    ] = False,
    *,
    reading: ReadOptions,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Check schedules against every constraint, and replay the proofs of certificates."""

    instance = load(source, **loading)
    judge = Judge(instance, tolerance, reading)
    if best_known is not None:
        judge.compare_with(best_known, source)

    def report(outcome: Judgement | InputError) -> int:
        if isinstance(outcome, InputError):
            warn(f"error: {outcome}")
            return 2
        if as_json:
            say_json(outcome.to_dict())
        else:
            say(*judgement_lines(outcome, summaries=len(schedules) == 1, everything=everything, proof=proof))
        return 0 if (outcome.checked if proof else outcome.verdict.feasible) else 1

    with garbage_collection_paused():
        code = max(map(report, judge.judge_all(schedules)))
    raise typer.Exit(code)
