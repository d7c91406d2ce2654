"""A run that is asked for, and its checked form."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from ..problem import Budget, GeneticSettings, InputError, Instance
from ..problem.budget import Fitness
from ..problem.features import used_features
from ..problem.fingerprint import fingerprint
from ..problem.instance import require_instance
from ..runner.methods import DEFAULT_TIME_LIMIT, METHODS
from ..runner.solve import make_budget
from .run import RunKey
from .settings import CAPTURED, UNSTORED
from .solvers.solver import MethodLike, Solver, solver_for
from .store import Identity

GENETIC_SETTINGS = tuple(each.name for each in dataclasses.fields(GeneticSettings))


@dataclass(frozen=True)
class Task:
    """One run. The settings are those of `solve`, but for `workers`, which defaults to 1.

    A campaign tells runs apart by `name` (default: the instance's), `label` (default: the method's name)
    and `seed`. So one instance under two rule sets or objectives needs two names, and a method with
    two settings on one instance needs two labels.
    """

    instance: Instance
    method: MethodLike
    _: KW_ONLY
    seed: int = 0
    label: str | None = None
    name: str | None = None
    time_limit: float | None = None
    workers: int = 1
    iterations: int | None = None
    generations: int | None = None
    population: int | None = None
    crossover: float | None = None
    mutation: float | None = None
    fitness: Fitness | None = None
    evaluations: int | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)  # further keywords for a user's function


class Job(NamedTuple):
    """A task that has been checked, with its defaults filled in."""

    key: RunKey
    instance: Instance
    identity: Identity
    solver: Solver
    budget: Budget

    @property
    def settings(self) -> dict[str, Any]:
        """All that must stay the same when the campaign is resumed, as plain JSON values."""
        budget, taken = self.budget, settings_taken(self.solver)
        genetic = dataclasses.asdict(budget.genetic)
        numbers = {"time_limit": budget.time_limit, "workers": budget.workers}
        numbers |= {name: genetic.get(name, budget.iterations) for name in taken}
        kept = {
            name: _plain(value) for name, value in numbers.items() if (name, value) not in UNSTORED.items()
        }
        captured = {CAPTURED: dict(self.solver.captured)} if self.solver.captured else {}
        return {"solver": self.solver.name_with_arguments, **kept, **captured}


def _plain(value: Any) -> int | float | str | None:
    """NumPy's numbers, and 10.0 for 10, would read back from JSON as something else."""
    if value is None or isinstance(value, str):
        return value
    return int(value) if value == int(value) else float(value)


def settings_taken(solver: Solver) -> tuple[str, ...]:
    """The settings that a method takes beside the time limit and the workers."""
    if solver.kind == "function":
        return ("evaluations",)
    kind = METHODS[solver.name].kind if solver.kind == "built-in" else None
    return GENETIC_SETTINGS if kind == "genetic" else ("iterations",) if kind == "search" else ()


def checked_jobs(tasks: Iterable[Task]) -> list[Job]:
    """Raises `InputError` for a wrong task. Work that many tasks share is done once."""
    listed = list(tasks)  # Keeps every object alive, so that its id stays its own.
    hashes: dict[int, str] = {}
    features: dict[int, frozenset[str]] = {}
    solvers: dict[int, Solver] = {}
    jobs = []
    for task in listed:
        instance = task.instance
        require_instance(instance)
        # Copies under other rules share their orders, and their hash.
        if id(instance.orders) not in hashes:
            hashes[id(instance.orders)] = fingerprint(instance)
        if id(task.method) not in solvers:
            solvers[id(task.method)] = solver_for(task.method)
        solver = solvers[id(task.method)]
        budget = _budget(task, solver)
        key = RunKey(task.name or instance.name, task.label or solver.label, int(budget.seed))
        if not isinstance(key.instance, str) or not isinstance(key.method, str):
            raise InputError(f"names and labels must be text, not {key.instance!r} and {key.method!r}")
        if id(instance) not in features:
            features[id(instance)] = frozenset(used_features(instance))
        if solver.kind == "built-in":
            solver = dataclasses.replace(solver, features=features[id(instance)])
        if task.arguments:
            literals = sorted((name, repr(value)) for name, value in task.arguments.items())
            solver = dataclasses.replace(solver, arguments=tuple(literals))
        identity = Identity(hashes[id(instance.orders)], instance.rules, instance.objective)
        jobs.append(Job(key, instance, identity, solver, budget))
    return jobs


def _budget(task: Task, solver: Solver) -> Budget:
    genetic = {name: getattr(task, name) for name in GENETIC_SETTINGS}
    if solver.kind == "built-in":
        return make_budget(solver.name, task.time_limit, task.seed, task.workers, task.iterations, genetic)
    for name in ("iterations", *GENETIC_SETTINGS):
        if getattr(task, name) is not None and name not in settings_taken(solver):
            raise InputError(f"{name} is not a setting of {solver.name}")
    is_unlimited = task.time_limit is None and task.evaluations is None
    return Budget(
        time_limit=DEFAULT_TIME_LIMIT if is_unlimited else task.time_limit,
        workers=task.workers,
        seed=task.seed,
        genetic=GeneticSettings(evaluations=task.evaluations),
    )
