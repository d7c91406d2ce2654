"""`apsbench bundle`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...formats.instances.loading import instance_path, load
from ...runner.bundle import bundle, check_bundle
from .. import options
from ..console import say, say_json


@options.reads_instances
def command(
    source: options.InstanceArgument,
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE", help="A file that certify wrote.")],
    out: Annotated[Path, options.out(help="The folder to write. An earlier bundle there is replaced.")],
    *,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Write a folder in which a referee can check a certificate with nothing but Python."""
    instance = load(source, **loading)
    check_bundle(instance, out, [instance_path(source), certificate])
    bundle(instance, certificate, out)
    if as_json:
        problem = {"instance": instance.name, "rules": instance.rules.to_dict()}
        say_json({**problem, "objective": instance.objective, "output": str(out)})
    else:
        say(how_to_check(out))


def how_to_check(folder: Path) -> str:
    """The line that follows the writing of a bundle."""
    return f"wrote a bundle; to check it, run: python3 -I -S {shlex.quote(str(folder / 'check.py'))}"
