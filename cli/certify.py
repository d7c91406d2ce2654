"""`apsbench certify`."""

from pathlib import Path
from typing import Annotated, cast

import typer

from ..formats.files.output import check_output
from ..formats.instances.loading import instance_path, load
from ..formats.schedules.loading import ReadOptions, load_schedule
from ..problem import InputError, Interrupted
from ..reports.result_text import result_lines, schedule_lines
from ..runner.certificate import Certificate
from ..runner.certify import DEFAULT_TIME_LIMIT, certify
from . import options, schedule_options
from .console import exit_interrupted, say, say_json, search_status


@schedule_options.reads_schedules
def command(
    source: options.InstanceArgument,
    time_limit: Annotated[
        float, options.time_limit(help="Seconds, the cross-check included.")
    ] = DEFAULT_TIME_LIMIT,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Put the bound to HiGHS, and to CP-SAT without presolve.")
    ] = False,
    output: Annotated[Path | None, options.output(help="Save the certificate: .json.")] = None,
    start: Annotated[Path | None, options.start(help="A feasible schedule to begin from.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    *,
    reading: ReadOptions,
    setup: options.Setup = None,
    flow: options.Flow = None,
    layout: options.Layout = None,
    ineligible: options.Ineligible = None,
    encoding: options.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Find the shortest schedule, and prove that there is no shorter one."""
    if output is not None:
        check_output(output, [instance_path(source), *([] if start is None else [start])])
        if output.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise InputError(f"{output}: a certificate is a JSON file, not a table; end its name in .json")
    instance = load(source, setup=setup, flow=flow, format=layout, ineligible=ineligible, encoding=encoding)
    given = None if start is None else load_schedule(start, instance, **vars(reading))
    interrupted = False
    try:
        with search_status() as on_progress:
            certificate = certify(
                instance,
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                cross_check=cross_check,
                start=given,
                on_progress=on_progress,
            )
    except Interrupted as interruption:
        certificate, interrupted = cast(Certificate, interruption.result), True

    try:
        if output is not None:
            certificate.save(output)
    finally:  # A certificate that could not be saved is still printed.
        if as_json:
            say_json(certificate.to_dict())
        else:
            say(*result_lines(certificate), *_proof_lines(certificate), *schedule_lines(certificate.schedule))
    if interrupted:
        exit_interrupted()
    raise typer.Exit(0 if certificate.status == "optimal" else 1)


def _proof_lines(certificate: Certificate) -> list[str]:
    solver = f"the solver (OR-Tools {certificate.versions['ortools']})"
    basis = {
        "optimal": f"the schedule is verified; that none is shorter rests on {solver}",
        "feasible": f"not proved optimal: the schedule is verified, and the lower bound rests on {solver}",
        "infeasible": f"that no schedule exists rests on {solver}",
        "unknown": "neither was it proved that none exists",
    }
    checks = (
        f"  cross-check by {name}: {answer}, {seconds:.2f} s"
        for name, answer, seconds in certificate.cross_checks
    )
    return [f"  {basis[certificate.status]}", *checks]
