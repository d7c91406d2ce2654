"""Certifying an optimum: the best schedule, the best bound, and a proof of it that has been replayed."""

import dataclasses
from collections.abc import Callable
from importlib.metadata import version
from typing import TYPE_CHECKING

from ..problem import Instance, Interrupted, Objective, Progress, Result, Schedule
from ..problem.fingerprint import fingerprint
from ..problem.instance import require_instance
from .certificate import Certificate, with_proof
from .solve import make_budget, run_method

if TYPE_CHECKING:
    from ..engine.search import Search
    from ..engine.shop import Shop

DEFAULT_TIME_LIMIT = 60.0
# The part of the time limit that is kept for the cross-check, at least.
_CROSS_CHECK_SHARE = 1 / 3


def certify(
    instance: Instance,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    cross_check: bool = False,
    proof: bool = False,
    objective: Objective | None = None,
    start: Schedule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Certificate:
    """The best schedule and the best lower bound that `time_limit` seconds give; `optimal` if they meet.

    A proof that needs no solver is sought too, and replayed: for a few seconds more or as long as the solvers
    took, or with `proof` for all the time that is left. `checked` tells whether it covers the whole claim.
    `cross_check` tests the bound with two more solvers within the same limit, and raises `SolverError` if one
    refutes it. The rest is as in `solve`. Ctrl-C raises `Interrupted`, which holds the certificate so far.
    """
    from .cross_check import CrossChecker
    from .proving import Proving

    require_instance(instance)
    instance = instance.with_objective(objective)
    proving = Proving(instance, insist=proof)
    budget = make_budget(
        "hybrid", DEFAULT_TIME_LIMIT if time_limit is None else time_limit, seed, workers, None, {}
    )
    libraries = ("apsbench", "ortools", *(["scipy"] if cross_check else []))
    versions, instance_hash = {name: version(name) for name in libraries}, fingerprint(instance)
    checker = CrossChecker() if cross_check else None

    def solver(shop: "Shop", search: "Search") -> None:
        proving.run(shop, search, search.remaining * (1 - _CROSS_CHECK_SHARE * cross_check))
        if checker is not None:
            checker.run(shop, search)

    def certificate(result: Result, interrupted: bool) -> Certificate:
        unproved = Certificate(
            **vars(dataclasses.replace(result, method="certify")),
            instance_hash=instance_hash,
            versions=versions,
            cross_checks=() if checker is None else checker.answers(interrupted),
            rounded=instance.rounded,
        )
        return unproved if proving.replayed is None else with_proof(unproved, instance, *proving.replayed)

    try:
        result = run_method(
            instance,
            proving.method,
            budget,
            start,
            on_progress,
            solver=solver,
            warm_up_solver=proving.warm_up,
        )
    except Interrupted as interruption:
        raise Interrupted(certificate(interruption.result, True)) from None
    return certificate(result, False)
