"""Campaigns: instances × methods × seeds, verified and stored run by run."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..formats.best_known import BestKnown, given_best_known
from ..formats.files.output import PathLike
from ..formats.instances.loading import load_all
from ..problem import FlowRule, InputError, Instance, Objective, SetupRule
from ..problem.budget import Fitness, check_whole
from ..runner.methods import DEFAULT_METHOD, METHODS
from .execution import run_campaign
from .solvers.own_program import Program
from .solvers.solver import MethodLike, solver_for
from .sources import Source, best_known_for, named_instances
from .store import Campaign, Manifest, read_manifest
from .task import Task, checked_jobs, settings_taken

_MAX_SEEDS = 10**6


def bench(
    instances: Source | Iterable[Source],
    methods: MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike] = DEFAULT_METHOD,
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
    A method is a name, `"module:function"`, a function or a `Program`; a mapping gives them labels. `seeds=N`
    means the seeds 0 to N − 1. Each run has `workers` threads, and at most `jobs` runs are made at once,
    never more than the cores allow. `iterations` and the genetic settings go to the methods that take them. A
    run counts as hung after `kill_after` seconds, by default 1.5 times its time limit and 10 more.
    `on_progress` is called with the number of finished runs and the number of all runs.
    `setup`, `flow` and `objective` replace each instance's own.
    """
    special = {
        "iterations": iterations,
        "generations": generations,
        "population": population,
        "crossover": crossover,
        "mutation": mutation,
        "fitness": fitness,
        "evaluations": evaluations,
    }
    entries, numbers = _entries(labelled(methods), special), _seed_numbers(seeds)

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
        Task(instance, seed=seed, name=name, time_limit=time_limit, workers=workers, **entry)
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
        settings=_folder_settings(tasks[: len(entries)]),
        on_progress=on_progress,
    )


def labelled(
    methods: MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike], programs: Iterable[str] = ()
) -> dict[str, MethodLike]:
    """Methods by label. Text is `[LABEL=]METHOD,...`, and each of `programs` is `[LABEL=]COMMAND`."""
    pairs: list[tuple[str, MethodLike]] = []
    if isinstance(methods, Mapping):
        pairs.extend(methods.items())
    else:
        for method in _listed(methods):
            if isinstance(method, str):
                pairs.extend(_split(part) for part in method.split(",") if part.strip())
            else:
                pairs.append(("", method))
    commands = [(label, Program(command)) for label, command in map(_split, programs)]
    # A program's label may stand among the methods too, to give it its place.
    by_label = {label: program for label, program in commands if label not in (*METHODS, "pyjobshop")}
    pairs = [(m, by_label[m]) if not label and m in list(by_label) else (label, m) for label, m in pairs]
    found: dict[str, MethodLike] = {}
    for given, method in [*pairs, *commands]:
        label = given or solver_for(method).label
        if found.setdefault(label, method) != method:
            raise InputError(f"two methods have the label {label!r}; give each a label of its own")
    return found


def _split(text: str) -> tuple[str, str]:
    """An equals sign after a blank belongs to the command."""
    label, sign, rest = text.strip().partition("=")
    return (label, rest.strip()) if sign and " " not in label else ("", text.strip())


def _entries(methods: Mapping[str, MethodLike], special: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The arguments of `Task` that depend on the method."""
    if not methods:
        raise InputError("a campaign needs at least one method")
    entries = [
        {
            "label": label,
            "method": method,
            **{name: special[name] for name in settings_taken(solver_for(method))},
        }
        for label, method in methods.items()
    ]
    for name, value in special.items():
        if value is not None and not any(name in entry for entry in entries):
            raise InputError(f"{name} is a setting of none of the methods {', '.join(methods)}")
    return entries


def _folder_settings(one_of_each_method: list[Task]) -> dict[str, Any]:
    """What is held for the whole folder, so that instances and methods added later run alike."""
    jobs = checked_jobs(one_of_each_method)
    limits = [job.settings["time_limit"] for job in jobs if job.budget.time_limit is not None]
    limit = {"time_limit": limits[0]} if limits else {}
    by_method = {f"method {job.key.method}": job.settings for job in jobs}
    return {**limit, "workers": int(one_of_each_method[0].workers), **by_method}


def _seed_numbers(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        check_whole("seeds", seeds, 1, _MAX_SEEDS)
        return list(range(int(seeds)))
    if not (numbers := list(seeds)):
        raise InputError("a campaign needs at least one seed")
    return numbers


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
