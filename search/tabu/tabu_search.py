"""One thread's tabu search, driven from Python in short slices."""

import numpy as np

from ...engine.plan import Plan, earliest_plan
from ...engine.randomness import Random
from ...engine.shop import Ints, Shop
from .graph import load, new_graph
from .loop import run_tabu
from .memory import new_memory

# A move's work grows with the number of options. This many visits take about 20 ms.
_VISITS_A_SLICE = 2_000_000


class TabuSearch:
    """The arrays of a tabu search, used again from one start to the next."""

    def __init__(self, shop: Shop, random: Random) -> None:
        self._shop = shop
        self._graph = new_graph(shop)
        self._memory = new_memory(shop, random)
        self._state = self._memory.state[0]
        self._patience = _patience(len(shop.order))
        options_in_window = len(shop.machine) * int(self._state["width"]) // len(shop.order)
        self.slice_moves = max(1, _VISITS_A_SLICE // (options_in_window + len(shop.order) // 10 + 200))
        self.has_stalled = False

    def begin(self, sequence: Ints, option: Ints, work_weight: float, trial_makespan: int) -> None:
        """Start a new search for a schedule that ends by `trial_makespan`, and then for shorter ones.

        `work_weight` is what a tick of work or setup counts beside one of makespan.
        """
        load(self._shop, self._graph, sequence, option, trial_makespan)
        self._memory.option_free_at.fill(0)
        self._memory.pair_free_at.fill(0)
        self._state["leaves_at"] = 0
        self._state["best_overload"] = np.iinfo(np.int64).max
        self._state["work_weight"], self._state["overload_weight"] = work_weight, 1.0
        self.has_stalled = False

    def advance(self, moves: int, target: int) -> int:
        """Make up to this many moves, or fewer if the search stalls or meets `target`. Returns how many."""
        before = int(self._state["iteration"])
        self.has_stalled = run_tabu(self._shop, self._graph, self._memory, moves, self._patience, target)
        return int(self._state["iteration"]) - before

    @property
    def standing(self) -> tuple[int, int, int]:
        """The best plan's overload, makespan and work. One that misses a date exceeds the trial makespan."""
        state = self._state
        return int(state["best_overload"]), int(state["best_makespan"]), int(state["best_work"])

    def best(self) -> Plan:
        return earliest_plan(self._shop, self._memory.best_sequence, self._memory.best_option)


def _patience(operations: int) -> int:
    """The fruitless moves after which a search has stalled.

    A small shop gains more from a new start. In a large one there is no time for another.
    """
    return max(200, min(5 * operations, operations**2 // 40), operations**2 // 200)
