"""`apsbench paper`"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..console import counter, exit_interrupted, say, say_json, warn


def command(
    out: Annotated[
        Path,
        options.out(help="The folder for the page, its tables and figures. Stored runs are reused."),
    ] = Path("results/paper"),
    quick: options.Quick = False,
    as_json: options.Json = False,
) -> None:
    """Regenerate the paper's tables and figures on one page, with a verdict on each of its claims."""
    from ...reports.paper.reproduction import paper

    try:
        with _counters() as on_progress:
            result = paper(out, quick=quick, on_progress=on_progress)
    except KeyboardInterrupt:
        warn(f"the same command goes on from the runs that are stored in {out}")
        exit_interrupted()
    if as_json:
        say_json(result.to_dict())
    else:
        say(*str(result).split("\n"))
    warn(f"wrote {result.page}, and its tables and figures beside it")
    if result.failures:
        first = result.failures[0]
        warn(f"error: failed runs: {len(result.failures)}; {first.method} on {first.instance}: {first.error}")
        raise typer.Exit(1)


@contextmanager
def _counters() -> Iterator[Callable[[str, int, int], None]]:
    """A counter for each title, one after the other."""
    shown: dict[str, Callable[[int, int], None]] = {}
    with ExitStack() as current:

        def on_progress(title: str, done: int, total: int) -> None:
            if title not in shown:
                current.close()
                shown[title] = current.enter_context(counter(title))
            shown[title](done, total)

        yield on_progress
