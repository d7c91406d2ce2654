"""Results go to standard output; progress and warnings go to standard error."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from ..formats.files.escape import terminal_text
from ..formats.files.json_text import dump_json
from ..problem import Progress
from ..problem.result import relative_gap
from ..problem.times import time_text


def say(*lines: str) -> None:
    """Print lines of a result. Control characters in them, line breaks too, are shown and not obeyed."""
    print("\n".join(map(terminal_text, lines)), flush=True)


def say_json(fields: object) -> None:
    """Print one JSON object on one line."""
    print(dump_json(fields), flush=True)


def warn(line: str) -> None:
    """Print one line to standard error."""
    print(terminal_text(line), file=sys.stderr, flush=True)


@contextmanager
def search_status() -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, a callback that shows the best value, the bound and the gap as they move."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(
        console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    ) as live:
        yield lambda progress: live.update(Text(_status_line(progress)), refresh=True)


def _status_line(progress: Progress) -> str:
    best, bound = ("-" if time is None else time_text(time) for time in progress[1:])
    gap = relative_gap(progress.makespan, progress.lower_bound)
    return (
        f"{progress.seconds:6.1f} s  best {best}  bound {bound}  gap {'-' if gap is None else f'{gap:.2%}'}"
    )


@contextmanager
def counter(title: str) -> Iterator[Callable[[int, int], None]]:
    """A callback of (done, total): a bar on a terminal, and elsewhere a line at every tenth."""
    if not sys.stderr.isatty():
        tenths_shown: set[int] = set()

        def line(done: int, total: int) -> None:
            if (tenth := 10 * done // max(total, 1)) not in tenths_shown:
                tenths_shown.add(tenth)
                warn(f"{title}: {done} of {total}")

        yield line
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def exit_interrupted() -> NoReturn:
    """Exit with 130 at once. An orderly exit would wait for a solver's thread, or crash beside it."""
    warn("interrupted")
    sys.stdout.flush()
    os._exit(130)
