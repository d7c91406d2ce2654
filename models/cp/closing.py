"""Closing the gap from both sides: one CP-SAT seeks a better plan while another raises the bound."""

from concurrent.futures import ThreadPoolExecutor

from ...engine.search import Search
from ...engine.shop import Shop
from ..stage import Stage, leave_note, seconds_before_ties, seconds_for_ties
from .assignment import raise_assignment_bound
from .limits import CANNOT_MODEL, can_model
from .method import run_cpsat, secure_a_plan, shorten_makespan, solver_parameters

# With a single worker, this share of the time goes to seeking a better plan, and the rest to the bound.
_PROOF_SHARE = 3 / 4


def prove(shop: Shop, search: Search) -> None:
    """Work until the best plan meets the bound or time is up."""
    _close_gap(shop, Stage(search, seconds_before_ties(shop, search)))
    shorten_makespan(shop, search, workers=search.budget.workers, seconds=seconds_for_ties(search))


def _close_gap(shop: Shop, search: Search) -> None:
    workers = max(1, search.budget.workers - 1)
    search.parameters["cpsat"] = solver_parameters(workers, "proof")
    secure_a_plan(shop, search)
    if not can_model(shop):
        raise_assignment_bound(shop, search, seconds=search.remaining)
        leave_note(search, CANNOT_MODEL)
        return
    if search.budget.workers == 1:
        run_cpsat(shop, search, workers=1, seconds=_PROOF_SHARE * search.remaining, improve_only=True)
        destructive_lower_bounding(shop, search)
        return
    with ThreadPoolExecutor(1, thread_name_prefix="apsbench-bound") as pool:
        bounding = pool.submit(destructive_lower_bounding, shop, search)
        try:
            run_cpsat(shop, search, workers=workers, seconds=search.remaining, improve_only=True)
        except BaseException:
            search.stop()  # Or else the fault would not show until the other thread's time is up.
            raise
        bounding.result()


def destructive_lower_bounding(shop: Shop, search: Search) -> None:
    """Refute ever higher trial values. On its own, CP-SAT raises no bound until its proof is complete.

    The cost of a refutation grows steeply with the value, so the steps shrink as they get slow.
    """
    raise_assignment_bound(shop, search, seconds=search.remaining / 20)
    share = 1 / 16
    while not search.finished and search.best is not None:
        trial = search.bound + int(share * (search.best.value - search.bound))
        began, allowed = search.elapsed, max(search.remaining / 2, search.elapsed / 4)
        run_cpsat(shop, search, workers=1, seconds=allowed, ceiling=trial)
        if search.bound <= trial < search.best.value and search.elapsed - began < allowed / 2:
            return  # CP-SAT finished, but its bound was withheld because the numbers are too large.
        if search.bound <= trial:
            share /= 4
        elif search.elapsed - began < allowed / 8:
            share = min(2 * share, 1 / 3)
        else:
            share /= 2
