"""`apsbench download`"""

from pathlib import Path
from typing import Annotated

import typer

from ...formats.catalogue.download import BEST_KNOWN, DEFAULT_TIMEOUT, chosen_sets, download
from ...formats.catalogue.public_sets import REPOSITORY
from .. import options
from ..console import counter, exit_interrupted, say, say_json, warn


def command(
    sets: Annotated[
        list[str], typer.Argument(metavar="SET...", help="Sets that `apsbench list` names, or all.")
    ],
    out: Annotated[Path, options.out(help="The folder to fill or complete.")],
    source: Annotated[
        str | None,
        typer.Option(
            options.FROM,
            metavar="PLACE",
            help=f"A URL, or a folder that holds a copy of the repository {REPOSITORY}.",
            show_default="GitHub",
        ),
    ] = None,
    timeout: Annotated[
        float, typer.Option("--timeout", help="The seconds that one file may take.")
    ] = DEFAULT_TIMEOUT,
    as_json: options.Json = False,
) -> None:
    """Fetch public sets of instances and their best-known values. The same command resumes."""
    chosen = chosen_sets(sets)
    # The terms come first, since files stay in the folder even if the download stops half way.
    for each in chosen:
        if as_json:
            say_json({**each._asdict(), "folder": out / each.name})
        else:
            terms = f"licence {each.licence}, as collected in {REPOSITORY}"
            say(f"{each.name}: {len(each.instances)} instances by {each.authors}; {terms}")
    try:
        with counter("files") as on_progress:
            files = download(sets, out, source=source, timeout=timeout, on_progress=on_progress)
    except KeyboardInterrupt:
        warn(f"the same command goes on from the files that are in {out}")
        exit_interrupted()
    warn(f"{len(files)} instances are in {out}, checked, and their best-known values in {out / BEST_KNOWN}")
