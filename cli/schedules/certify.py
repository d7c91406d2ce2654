"""`apsbench certify`."""

from pathlib import Path
from typing import Annotated, cast

import typer

from ...formats.files.output import check_output, prepare_folder
from ...formats.instances.loading import instance_path, load
from ...formats.schedules.loading import load_schedule
from ...formats.schedules.options import ReadOptions
from ...problem import InputError, Instance, Interrupted
from ...reports.result_text import result_lines, schedule_lines, standing_lines
from ...runner.bundle import bundle, check_bundle
from ...runner.certificate import Certificate
from ...runner.certify import DEFAULT_TIME_LIMIT, certify
from ...runner.claims import Standing
from .. import options, schedule_options
from ..console import exit_interrupted, say, say_json, search_status, warn
from .bundle import how_to_check


@schedule_options.reads_schedules
def command(
    source: options.InstanceArgument,
    time_limit: Annotated[
        float, options.time_limit(help="Seconds, the cross-check included.")
    ] = DEFAULT_TIME_LIMIT,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Test the bound with HiGHS, and CP-SAT without presolve.")
    ] = False,
    proof: Annotated[
        bool,
        options.proof(help="Spend the whole limit on a proof if need be; exit 0 only if it is replayed."),
    ] = False,
    output: Annotated[Path | None, options.output(help="Save the certificate: .json.")] = None,
    folder: Annotated[
        Path | None,
        typer.Option("--bundle", metavar="DIR", help="Write a folder for a referee. It implies --proof."),
    ] = None,
    start: Annotated[Path | None, options.start(help="A feasible schedule to begin from.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    *,
    reading: ReadOptions,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Find the shortest schedule, and prove that there is no shorter one."""
    inputs, proof = [instance_path(source), *([] if start is None else [start])], proof or folder is not None
    if output is not None:
        check_output(output, inputs)
        if output.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise InputError(f"{output}: a certificate is a JSON file, not a table; end its name in .json")
    instance = load(source, **loading)
    given = None if start is None else load_schedule(start, instance, **vars(reading))
    if folder is not None:
        check_bundle(instance, folder, inputs)
        prepare_folder(folder)
    interrupted = False
    try:
        with search_status() as on_progress:
            certificate = certify(
                instance,
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                cross_check=cross_check,
                proof=proof,
                start=given,
                on_progress=on_progress,
            )
    except Interrupted as interruption:
        certificate, interrupted = cast(Certificate, interruption.result), True

    try:
        _save(instance, certificate, output, folder)
    finally:  # A certificate that could not be saved is still printed.
        if as_json:
            say_json(certificate.to_dict())
        else:
            say(
                *result_lines(instance, certificate),
                *_proof_lines(certificate, proof),
                *schedule_lines(instance, certificate.schedule),
            )
    if interrupted:
        exit_interrupted()
    raise typer.Exit(0 if certificate.status == "optimal" and (certificate.checked or not proof) else 1)


def _save(instance: Instance, certificate: Certificate, output: Path | None, folder: Path | None) -> None:
    """The bundle is first, since `output` may lie in its folder. If it fails, the file is still saved."""
    try:
        if folder is not None:
            warn(how_to_check(bundle(instance, certificate, folder)))
    finally:
        if output is not None:
            certificate.save(output)


def _proof_lines(certificate: Certificate, insisted: bool) -> list[str]:
    standing = Standing(
        certificate.status, certificate.lower_bound, certificate.checked_bound, certificate.checked
    )
    checks = (
        f"cross-check by {name}: {answer}, {seconds:.2f} s"
        for name, answer, seconds in certificate.cross_checks
    )
    why = () if certificate.checked else certificate.parameters.get("proof", {}).get("notes", ())
    if certificate.status in ("optimal", "infeasible") and not (certificate.checked or why or insisted):
        why = ["--proof spends the whole time limit on a proof that can be checked"]
    lines = [*standing_lines(standing, certificate.rounded), *(f"note: {note}" for note in why), *checks]
    return [f"  {line}" for line in lines]
