"""`apsbench best`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ...formats.catalogue.records import best, record_of
from ...formats.files.output import is_device
from ...formats.schedules.loading import save_schedule
from ...problem import InputError
from ...runner.recorded import best_certificate
from .. import options
from ..console import say, say_json, warn


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A bundled instance; see `apsbench list`.")],
    output: Annotated[Path, options.output(help="The schedule to write: .csv, .tsv, .xlsx or .json.")],
    certificate: Annotated[
        bool, typer.Option("--certificate", help="Write a certificate, with the bound and its stored proof.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write the best schedule known for a bundled instance."""
    record = record_of(name)
    if not certificate:
        save_schedule(best(name), output)
    elif output.suffix.lower() in (".json", ""):
        (written := best_certificate(name)).save(output)
        if written.proof is None and record.checked_bound is not None:
            warn(
                "warning: the certificate holds no proof, since the package leaves out large ones; "
                f"the repository has it as benchmarks/proofs/{record.name}.proof.xz"
            )
            record = replace(record, checked_bound=None)
    else:
        raise InputError(f"{output}: the name of a certificate must end in .json")
    if is_device(output):
        return  # Standard output may be the schedule itself.
    if as_json:
        say_json({**record.to_dict(), "output": output})
    else:
        verdict = ", so it is optimal" if record.checked else ", which the makespan meets"
        say(
            f"wrote {output}: {record.name} with makespan {record.upper_bound} under {record.rules}",
            f"lower bound {record.lower_bound} ({record.evidence}){verdict * record.optimal}",
        )
