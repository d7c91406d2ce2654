"""`apsbench convert`"""

from pathlib import Path
from typing import Annotated

import typer

from ...formats.files.output import check_output
from ...formats.instances.loading import instance_path, load, save_instance
from ...problem import InputError
from .. import options
from ..console import say, say_json


@options.reads_instances
def command(
    instance: options.InstanceArgument,
    output: Annotated[
        Path,
        typer.Argument(
            metavar="OUTPUT",
            help="The file to write: .json, .xlsx (also a template to fill in), .fjs (refused if data would "
            "be lost), .mps or .lp (the MILP).",
        ),
    ],
    *,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Write an instance in another layout, or as a model for a MILP solver."""

    suffix = output.suffix.lower()
    if suffix not in (".json", ".xlsx", ".fjs", ".mps", ".lp"):
        raise InputError(
            f"{output}: the name must end in .json, .xlsx, .fjs, .mps or .lp, which says what to write"
        )
    check_output(output, [instance_path(instance)])
    loaded = load(instance, **loading)
    if suffix in (".mps", ".lp"):
        from ...models.mip.export import export_model
        from ...verify.enforced import as_enforced

        export_model(as_enforced(loaded), output)
    else:
        save_instance(loaded, output)
    if as_json:
        say_json({"instance": loaded.name, "rules": loaded.rules.to_dict(), "output": output})
    else:
        say(f"wrote {loaded.name} to {output} ({loaded.rules})")
