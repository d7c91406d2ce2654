"""Proving a makespan optimal: the hybrid finds the schedule, and CP-SAT rules out every shorter one."""

import dataclasses
from collections.abc import Callable
from importlib.metadata import version
from typing import TYPE_CHECKING

from ..problem import InputError, Instance, Interrupted, Progress, Result, Schedule
from ..problem.fingerprint import fingerprint
from .certificate import Certificate
from .solve import make_budget, run_method

if TYPE_CHECKING:
    from ..engine.search import Search
    from ..engine.shop import Shop

DEFAULT_TIME_LIMIT = 60.0
# The part of the time limit that the proof leaves to the second opinions, at least.
_CROSS_CHECK_SHARE = 1 / 3


def certify(
    instance: Instance,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    cross_check: bool = False,
    start: Schedule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Certificate:
    """The best schedule and the best lower bound that `time_limit` seconds give; `optimal` if they meet.

    `cross_check` puts the bound to two more solvers within the same limit, and raises `SolverError` if one
    refutes it. The rest is as in `solve`. Ctrl-C raises `Interrupted`, which holds the certificate so far.
    """
    from .cross_check import CrossChecker

    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {type(instance).__name__}; `load` reads one")
    budget = make_budget(
        "hybrid", DEFAULT_TIME_LIMIT if time_limit is None else time_limit, seed, workers, None, {}
    )
    libraries = ("apsbench", "ortools", *(["scipy"] if cross_check else []))
    versions, instance_hash = {name: version(name) for name in libraries}, fingerprint(instance)
    checker = CrossChecker() if cross_check else None

    def solver(shop: "Shop", search: "Search") -> None:
        _prove(shop, search, search.remaining * (1 - _CROSS_CHECK_SHARE * cross_check))
        if checker is not None:
            checker.run(shop, search)

    def certificate(result: Result, interrupted: bool) -> Certificate:
        return Certificate(
            **vars(dataclasses.replace(result, method="certify")),
            instance_hash=instance_hash,
            versions=versions,
            cross_checks=() if checker is None else checker.answers(interrupted),
        )

    try:
        return certificate(run_method(instance, "hybrid", budget, start, on_progress, solver=solver), False)
    except Interrupted as interruption:
        raise Interrupted(certificate(interruption.result, True)) from None


def _prove(shop: "Shop", search: "Search", seconds: float) -> None:
    from ..hybrid import method as hybrid
    from ..models.cp import method as cpsat
    from ..models.cp.closing import prove
    from ..models.stage import Stage

    stage = Stage(search, seconds)
    if not stage.proved:
        cpsat.check_size(shop)
    hybrid.solve(shop, Stage(stage, min(seconds / 2, _search_seconds(len(shop.order)))))
    prove(shop, stage)


def _search_seconds(operations: int) -> float:
    """About how long the hybrid goes on improving a schedule of this size."""
    return 0.1 + (operations / 36) ** 4
