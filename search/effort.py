"""How much of its budget a search has spent."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ..engine.search import Search


class Effort:
    """Shared by the threads. With a limit on iterations, nothing here depends on the clock."""

    def __init__(self, search: Search) -> None:
        self.moves = 0
        self.improved_at = 0  # the count of moves at the last better plan
        self._search = search

    @property
    def finished(self) -> bool:
        return self._search.finished or self._affordable(1) == 0

    def _affordable(self, moves: int) -> int:
        """As many of these moves as the limit on iterations leaves."""
        limit = self._search.budget.iterations
        return moves if limit is None else max(0, min(moves, limit - self.moves))

    def _progress(self) -> float:
        """The share of the budget that is spent."""
        search = self._search
        if search.budget.iterations is not None:
            return self.moves / max(1, search.budget.iterations)
        return search.elapsed / (search.elapsed + search.remaining)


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
