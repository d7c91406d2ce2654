"""Running a method in a thread of its own, so that the caller's is free to take Ctrl-C and to report."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..problem import Progress
from ..problem.times import exact_arithmetic

if TYPE_CHECKING:
    from ..engine.search import Search

_WATCH_SECONDS = 0.1
# A solver's own code can run on past its limit. After this long, its best plan is taken without it.
_GRACE_SECONDS = 0.3


def watch(work: Callable[[], None], search: "Search", on_progress: Callable[[Progress], None] | None) -> bool:
    """Run `work` until it ends, overruns its limit or is interrupted. Returns whether it was interrupted."""
    failures: list[BaseException] = []
    done = threading.Event()

    @exact_arithmetic()
    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    interrupted = False
    try:
        threading.Thread(target=guarded, name="apsbench-method", daemon=True).start()
        # A late schedule is better than none, so the wait for the first one may pass the limit.
        while not (search.stopped and search.best) and not done.wait(
            min(_WATCH_SECONDS, search.remaining + 0.01)
        ):
            if on_progress is not None:
                on_progress(search.progress())
    except KeyboardInterrupt:
        interrupted = True
    finally:
        search.stop()
    try:
        done.wait(_GRACE_SECONDS)
    except KeyboardInterrupt:
        interrupted = True
    if failures:
        raise failures[0]
    return interrupted
