"""Campaigns: instances × methods × seeds, verified and stored run by run."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..formats.best_known import BestKnown, given_best_known
from ..formats.files.output import PathLike
from ..formats.instances.loading import load_all
from ..problem import FlowRule, InputError, Instance, Objective, SetupRule
from ..problem.budget import Fitness, check_whole
from ..problem.errors import did_you_mean
from ..runner.methods import DEFAULT_METHOD, METHODS
from .execution import run_campaign
from .method_text import Configured, split_at_commas, split_label, split_settings
from .solvers.own_program import Program
from .solvers.solver import MethodLike, solver_for
from .sources import Source, best_known_for, named_instances
from .store import Campaign, Manifest, read_manifest
from .task import Task, checked_jobs, settings_taken

Methods = MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike | Configured]

_MAX_SEEDS = 10**6
# The folder's key is not "evaluations", whose absence would say that there is no limit.
_FOLDER_KEYS = {"time_limit": "time_limit", "workers": "workers", "evaluations": "evaluation_limit"}


def bench(
    instances: Source | Iterable[Source],
    methods: Methods = DEFAULT_METHOD,
    *,
    out: PathLike,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    workers: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    best_known: PathLike | Mapping[str, BestKnown] | None = None,
    retry_failed: bool = False,
    kill_after: float | None = None,
    iterations: int | None = None,
    generations: int | None = None,
    population: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
    fitness: Fitness | None = None,
    evaluations: int | None = None,
    setup: SetupRule | None = None,
    flow: FlowRule | None = None,
    objective: Objective | None = None,
    format: str | None = None,
    encoding: str | None = None,
    ineligible: float | str | None = None,
    machine_columns: str | Sequence[str] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Campaign:
    """Run every method on every instance with every seed. The same call resumes the folder `out`.

    Instances are objects, files, folders, bundled names, patterns of those such as `"aps64-*"`, or `"suite"`.
    A method is a name, `"module:function"`, a function or a `Program`; a mapping gives them labels. Text may
    give a method settings of its own, as in `"a=moga(population=50),b=rk:solve(rho=0.6)"`. `seeds=N`
    means the seeds 0 to N − 1. Each run has `workers` threads, and at most `jobs` runs are made at once,
    never more than the cores allow. `iterations` and the genetic settings go to the methods that take them,
    and `evaluations` also to functions that name the keyword `decoder`. A
    run counts as hung after `kill_after` seconds, by default 1.5 times its time limit and 10 more.
    `on_progress` is called with the number of finished runs and the number of all runs.
    `setup`, `flow` and `objective` replace each instance's own.
    """
    shared = {
        "time_limit": time_limit,
        "workers": workers,
        "iterations": iterations,
        "generations": generations,
        "population": population,
        "crossover": crossover,
        "mutation": mutation,
        "fitness": fitness,
        "evaluations": evaluations,
    }
    by_label = {label: _configured(method) for label, method in labelled(methods).items()}
    entries, numbers = _entries(by_label, shared), _seed_numbers(seeds)

    def read(source: Source) -> list[Instance]:
        if isinstance(source, Instance):
            return [source.with_rules(setup, flow)]
        return load_all(
            source,
            setup=setup,
            flow=flow,
            format=format,
            encoding=encoding,
            ineligible=ineligible,
            machine_columns=machine_columns,
        )

    ignored = [Path(path) for path in (out, best_known) if isinstance(path, str | os.PathLike)]
    stored = read_manifest(Path(out)) or Manifest()
    named = named_instances(_listed(instances), read, stored.instances, ignored, objective)
    if not named:
        raise InputError("a campaign needs at least one instance")
    known = None if best_known is None else given_best_known(best_known, encoding)
    # Seed by seed, so that a campaign that is cut short has covered every instance and method alike.
    tasks = [
        Task(instance, seed=seed, name=name, **entry)
        for seed in numbers
        for name, instance in named.items()
        for entry in entries
    ]
    return run_campaign(
        tasks,
        out,
        jobs=jobs,
        scheduler=scheduler,
        best_known=None if known is None else best_known_for(named, known),
        retry_failed=retry_failed,
        kill_after=kill_after,
        settings=_folder_settings(tasks[: len(entries)], by_label),
        on_progress=on_progress,
    )


def labelled(methods: Methods, programs: Iterable[str] = ()) -> dict[str, MethodLike | Configured]:
    """Methods by label. Text is `[LABEL=]METHOD[(SETTINGS)],...`, and a program `[LABEL=]COMMAND`."""
    pairs: list[tuple[str, MethodLike | Configured]] = []
    if isinstance(methods, Mapping):
        pairs.extend(methods.items())
    else:
        for method in _listed(methods):
            pairs.extend(
                map(split_label, split_at_commas(method)) if isinstance(method, str) else [("", method)]
            )
    commands = [(label, Program(command)) for label, command in map(split_label, programs)]
    # A program's label may stand among the methods too, to give it its place or its settings.
    by_label = {label: program for label, program in commands if label not in ("", *METHODS, "pyjobshop")}
    placed = set()
    found: dict[str, MethodLike | Configured] = {}

    def add(label: str, method: MethodLike | Configured) -> None:
        if found.setdefault(label, method) != method:
            raise InputError(f"two methods have the label {label!r}; give each a label of its own")

    for label, given in pairs:
        if isinstance(given, str):
            name, settings = split_settings(given)
            method = by_label.get(name, name)
            placed.add((name, method))
            add(label or given, Configured(method, settings) if settings else method)
        else:
            add(label or solver_for(_configured(given).method).label, given)
    for label, program in commands:
        if (label, program) not in placed:
            add(label or solver_for(program).label, program)
    return found


def _configured(method: MethodLike | Configured) -> Configured:
    return method if isinstance(method, Configured) else Configured(method, {})


def _entries(methods: Mapping[str, Configured], shared: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The arguments of `Task` that depend on the method."""
    from .workers.pool import names_decoder

    if not methods:
        raise InputError("a campaign needs at least one method")
    has_decoder = functools.cache(names_decoder)
    entries = []
    for label, each in methods.items():
        solver = solver_for(each.method)
        taken = ["time_limit", "workers", *settings_taken(solver)]
        settings = {name: each.settings.get(name, shared[name]) for name in taken}
        arguments = {name: value for name, value in each.settings.items() if name not in taken}
        if arguments and solver.kind != "function":
            name = next(iter(arguments))
            raise InputError(
                f"{label}: its settings are {', '.join(taken)}, not {name}{did_you_mean(name, taken)}"
            )
        if solver.kind == "function" and settings["evaluations"] is not None and not has_decoder(solver):
            if "evaluations" in each.settings:
                raise InputError(
                    f"{label}: evaluations limits only a function that names the keyword decoder"
                )
            del settings["evaluations"]
        entries.append({"label": label, "method": each.method, "arguments": arguments, **settings})
    for name, value in shared.items():
        if value is not None and not any(name in entry for entry in entries):
            raise InputError(f"{name} is a setting of none of the methods {', '.join(methods)}")
    return entries


def _folder_settings(one_of_each_method: list[Task], methods: Mapping[str, Configured]) -> dict[str, Any]:
    """What is held for the whole folder, so that instances and methods added later run alike."""
    settings: dict[str, Any] = {}
    for task, job in zip(one_of_each_method, checked_jobs(one_of_each_method), strict=True):
        values = job.settings | {"workers": int(task.workers)}
        for name, key in _FOLDER_KEYS.items():
            if values.get(name) is not None and name not in methods[job.key.method].settings:
                settings.setdefault(key, values[name])
        settings[f"method {job.key.method}"] = job.settings
    return settings


def _seed_numbers(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        check_whole("seeds", seeds, 1, _MAX_SEEDS)
        return list(range(int(seeds)))
    if not (numbers := list(seeds)):
        raise InputError("a campaign needs at least one seed")
    return numbers


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
