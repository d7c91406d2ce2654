"""Running a method. Every schedule goes through the verification step here before a user gets it."""

import dataclasses
import warnings
from collections.abc import Callable, Set
from typing import TYPE_CHECKING, Any

from ..formats.files.garbage import garbage_collection_paused
from ..problem import (
    Budget,
    GeneticSettings,
    InputError,
    InputWarning,
    Instance,
    Interrupted,
    Objective,
    Progress,
    Result,
    Schedule,
    SolverError,
    Status,
    Time,
)
from ..problem.budget import Fitness, available_cores
from ..problem.features import used_features
from ..problem.instance import require_instance
from ..problem.modes import routes_run
from ..problem.times import Number, exact_arithmetic, from_ticks
from ..verify import Verdict, check
from ..verify.enforced import as_enforced, at_fixed_starts
from .diagnosis import Diagnosis
from .methods import (
    DEFAULT_METHOD,
    DEFAULT_TIME_LIMIT,
    FIRST_SCHEDULE,
    METHODS,
    Method,
    method_named,
    require_method_support,
)
from .replanning import Replan, changes_of, replanning_from
from .watch import watch

if TYPE_CHECKING:
    from ..engine.search import Search
    from ..engine.shop import Shop

# Listing and verifying a schedule takes about this many times as long as building the arrays.
_FINISHING_COST = 6.0
# A large setup table or a pause slows only the building, so the estimate is capped by the operations.
_MOST_FINISHING_SECONDS_AN_OPERATION = 60e-6


class RejectedScheduleError(SolverError):
    """A method offered a schedule that fails the verifier."""


def solve(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    objective: Objective | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    iterations: int | None = None,
    start: Schedule | None = None,
    generations: int | None = None,
    population: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
    fitness: Fitness | None = None,
    evaluations: int | None = None,
    previous: Schedule | None = None,
    change_penalty: Number | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve an instance under its rules, and return a result whose schedule the verifier has passed.

    `objective` overrides the instance's.
    Without `time_limit`, a run takes at most 10 s, unless it counts iterations, generations or evaluations.
    `workers` is the number of threads, by default one for each core. The result is never worse than a
    feasible `start`. `on_progress` is called about ten times a second. Ctrl-C raises `Interrupted`, which
    holds the result so far.

    `previous` is an earlier plan, which need not fit any more. Among equal values, fewer changes to it are
    preferred, and `change_penalty` adds so much for each change to what the search minimises.
    """
    require_instance(instance)
    replanning = replanning_from(method, previous, change_penalty)
    genetic = {
        "generations": generations,
        "population": population,
        "crossover": crossover,
        "mutation": mutation,
        "fitness": fitness,
        "evaluations": evaluations,
    }
    budget = make_budget(method, time_limit, seed, workers, iterations, genetic)
    return run_method(
        instance.with_objective(objective), method, budget, start, on_progress, replanning=replanning
    )


def make_budget(
    method: str,
    time_limit: float | None,
    seed: int,
    workers: int | None,
    iterations: int | None,
    genetic: dict[str, Any],
) -> Budget:
    """Fill in a method's defaults, and refuse a setting that it would ignore."""
    chosen = method_named(method)
    given = {name: value for name, value in genetic.items() if value is not None}
    if given and chosen.kind != "genetic":
        raise InputError(f"{next(iter(given))} is a setting of moga, mkg and mkg-load, not of {method}")
    if iterations is not None and chosen.kind != "search":
        raise InputError(f"iterations is a setting of hybrid, not of {method}")
    if time_limit is None and iterations is None and chosen.kind != "genetic":
        time_limit = DEFAULT_TIME_LIMIT
    budget = Budget(
        time_limit=time_limit,
        iterations=iterations,
        workers=available_cores() if workers is None else workers,
        seed=seed,
        genetic=GeneticSettings(**given),
    )
    return budget if chosen.parallel else dataclasses.replace(budget, workers=1)


@exact_arithmetic()
def run_method(
    instance: Instance,
    name: str,
    budget: Budget,
    start: Schedule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    *,
    solver: "Callable[[Shop, Search], None] | None" = None,
    warm_up_solver: Callable[[], None] = lambda: None,
    replanning: Replan | None = None,
) -> Result:
    """Run a method within its budget, and verify what it finds.

    `solver` stands in for the named method's own function, to chain several methods in one run.
    """
    # These load NumPy and Numba, which commands that solve nothing must not wait for.
    from ..engine.plan import from_schedule
    from ..engine.search import Search
    from ..engine.shop import build_shop
    from ..models.bounds.quick import lower_bound

    method = method_named(name)
    require_method_support(name, instance)
    ordered_start = None if start is None else _ordered_start(instance, name, start)
    features = frozenset([*used_features(instance), *(["previous"] if replanning else [])])
    solvers = warm_up(method, features, warm_up_solver)
    if solver is not None:
        solvers[-1] = solver
    search = Search(budget)
    enforced = as_enforced(instance)
    shop = build_shop(enforced)
    search.scale = shop.value_scale
    if replanning is not None:
        replanning.prepare(instance, shop, search)
    most_finishing = _MOST_FINISHING_SECONDS_AN_OPERATION * len(instance.operations)
    search.reserve(min(_FINISHING_COST * search.elapsed, most_finishing))
    if ordered_start is not None and not search.offer(from_schedule(instance, shop, ordered_start)):
        search.parameters["start_note"] = "the start schedule was not used: only the tolerance lets it pass"
    given = search.best

    diagnosis = Diagnosis(instance, search)

    def work() -> None:
        *preliminaries, main = solvers
        for preliminary in preliminaries:
            preliminary(shop, search)
            diagnosis.seek()
        if given is not None and search.best is not given:
            search.parameters["start_note"] = "the start schedule was not used: the dispatch rule's is better"
        diagnosis.quick_bound = lower_bound(shop)
        search.raise_bound(diagnosis.quick_bound)
        if solver is not None or not diagnosis.reasons:
            main(shop, search)
        diagnosis.seek()

    interrupted = watch(work, search, on_progress)
    result = _verified_result(instance, enforced, name, shop, search, diagnosis)
    if interrupted:
        raise Interrupted(result)
    return result


def warm_up(
    method: Method, features: Set[str] = frozenset(), also: Callable[[], None] = lambda: None
) -> "list[Callable[[Shop, Search], None]]":
    """The functions that a run of this method calls in turn, compiled before any clock starts."""
    from ..engine.compiled import announcing_compilation
    from ..models.bounds import quick as bounds

    with announcing_compilation(), garbage_collection_paused():  # Collecting takes a tenth of the time.
        bounds.warm_up()
        also()
        in_turn = [FIRST_SCHEDULE, method] if method.improves_a_start else [method]
        return [each.load(features) for each in in_turn]


def _ordered_start(instance: Instance, name: str, start: Schedule) -> Schedule:
    if not METHODS[name].improves_a_start:
        raise InputError(f"a start schedule is a setting of hybrid, cpsat and milp, not of {name}")
    verdict = check(instance, start)
    if not verdict.feasible:
        fault = verdict.violations[0].message
        raise InputError(f"the start schedule is infeasible under {instance.rules}: {fault}")
    return Schedule(verdict.placements, workers=start.workers)


def _verified(enforced: Instance, name: str, schedule: Schedule, value: Time) -> Verdict:
    # No tolerance is allowed. The limits of a rounded instance are widened already, as the method saw them.
    verdict = check(enforced, schedule, tolerance=0)
    if not verdict.feasible:
        fault = verdict.violations[0].message
    elif verdict.value != value:
        fault = f"its {enforced.objective} is {verdict.value}, not {value}"
    else:
        return verdict
    raise RejectedScheduleError(f"{name} made a schedule that fails the verifier: {fault}")


def _verified_result(
    instance: Instance, enforced: Instance, name: str, shop: "Shop", search: "Search", diagnosis: Diagnosis
) -> Result:
    from ..engine.plan import to_schedule

    bound, infeasible, plan = diagnosis.bound, diagnosis.infeasible, search.best
    lower_bound = from_ticks(bound, shop.value_scale)
    schedule = verdict = None
    status: Status = "infeasible" if infeasible else "unknown"
    if plan is not None:
        found = to_schedule(instance, shop, plan)
        passed = _verified(enforced, name, found, from_ticks(plan.value, shop.value_scale))
        if search.infeasible or search.bound > plan.value:
            raise SolverError(f"{name} gave a proof that its own verified schedule refutes")
        restored = at_fixed_starts(instance, found)
        if passed := (passed if restored is found else check(instance, restored)):
            schedule, verdict, status = restored, passed, "optimal" if bound == plan.value else "feasible"
            lower_bound = min(lower_bound, passed.value or 0)
    for message in () if verdict is None else verdict.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    if note := diagnosis.rounding_note(has_schedule=schedule is not None):
        search.parameters.setdefault("notes", []).append(note)
    trace = (each._replace(lower_bound=min(each.lower_bound or 0, lower_bound)) for each in search.trace)
    budget = search.budget
    return Result(
        instance=instance.name,
        method=name,
        rules=instance.rules,
        status=status,
        makespan=None if verdict is None else verdict.makespan,
        objective=instance.objective,
        value=None if verdict is None else verdict.value,
        late_orders=() if verdict is None else verdict.late_orders,
        reasons=diagnosis.reasons,
        changes=None if schedule is None else changes_of(instance, shop, search),
        routes=routes_run(instance, (row.operation for row in schedule)) if schedule else {},
        lower_bound=None if infeasible else lower_bound,
        seconds=search.elapsed,
        seed=budget.seed,
        schedule=schedule,
        evaluations=search.evaluations,
        parameters={"time_limit": budget.time_limit, "workers": budget.workers, **search.parameters},
        trace=tuple(trace),
        generations=tuple(search.generations),
        convergence=tuple(search.convergence),
        chromosome=search.chromosome,
    )
