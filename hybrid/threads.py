"""Running a search on all its threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ..engine.search import Search


def on_all_workers(search: Search, work: Callable[[int], None]) -> None:
    """Call `work` with each worker's number, in a thread of its own."""

    def guarded(number: int) -> None:
        try:
            work(number)
        except BaseException:
            search.stop()  # So that the other threads end, and the fault shows at once.
            raise

    with ThreadPoolExecutor(search.budget.workers, thread_name_prefix="apsbench-hybrid") as pool:
        list(pool.map(guarded, range(search.budget.workers)))
