"""The rows of Table 9, and the runs and certificates behind them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ...campaigns.execution import run_campaign
from ...campaigns.run import Run, RunKey
from ...campaigns.store import run_path
from ...campaigns.task import Task
from ...formats.catalogue.records import bundled_instance
from ...formats.files.output import prepare_folder
from ...problem import InputError, Instance, Rules, Schedule
from ...problem.fingerprint import fingerprint
from ...runner.certificate import Certificate, load_certificate
from ...runner.certify import certify
from ...runner.verification import check_certificate
from ...verify import check
from .published import SCHEDULE_RULES, TABLE_9, Table9Row, largest_setting

GENETIC_METHODS = ("mkg", "mkg-load", "moga")
METHODS = (*GENETIC_METHODS, "hybrid")

OnProgress = Callable[[int, int], None]

_ADVICE = "delete that file and run again"
_log = logging.getLogger("apsbench")


class Table9Budget(NamedTuple):
    """What a table spends on each row. The hybrid has one worker, a certificate all cores."""

    seeds: int
    hybrid_seeds: int
    hybrid_seconds: float
    certify_seconds: float


FULL = Table9Budget(seeds=30, hybrid_seeds=5, hybrid_seconds=4, certify_seconds=60)
QUICK = Table9Budget(seeds=3, hybrid_seeds=1, hybrid_seconds=1, certify_seconds=2)


class Table9Case(NamedTuple):
    """An instance under one rule set."""

    name: str
    published: Table9Row
    rules: Rules

    @property
    def comparable(self) -> bool:
        """Whether the published values were obtained on this instance and under these rules."""
        return not self.published.size.stand_in and self.rules == SCHEDULE_RULES

    def instance(self) -> Instance:
        """The bundled one, whatever files the current folder holds."""
        return bundled_instance(self.published.size.instance).with_rules(self.rules.setup, self.rules.flow)


CASES = (
    Table9Case("zg17", TABLE_9[0], SCHEDULE_RULES),
    Table9Case("zg17-eq", TABLE_9[0], Rules()),
    *(Table9Case(row.size.instance, row, Rules()) for row in TABLE_9[1:]),
)


@dataclass(frozen=True)
class RowResults:
    """All that was computed for one row. `runs` are by method, a run for each seed."""

    case: Table9Case
    instance: Instance
    runs: dict[str, list[Run]]
    certificate: Certificate


def gather(
    cases: Sequence[Table9Case], effort: Table9Budget, folder: Path, on_progress: OnProgress
) -> list[RowResults]:
    """Make the runs and the certificates that the folder lacks."""
    instances = {c: c.instance() for c in cases}
    tasks = {(c, method): _tasks(c, instances[c], method, effort) for c in cases for method in METHODS}
    listed = [task for series in tasks.values() for task in series]
    total = len(listed) + len(cases)
    runs = verified_runs(listed, folder / "campaign", lambda done, _: on_progress(done, total))
    evidence, certificates = [], prepare_folder(folder / "certificates")
    for done, (case, instance) in enumerate(instances.items(), len(listed) + 1):
        by_method = {method: [runs[key_of(task)] for task in tasks[case, method]] for method in METHODS}
        found = [run.schedule for run in by_method["hybrid"] if run.schedule and not run.failed]
        start = min(found, key=lambda schedule: schedule.makespan or 0, default=None)
        certificate = _certificate(case.name, instance, start, effort.certify_seconds, certificates)
        evidence.append(RowResults(case, instance, by_method, certificate))
        on_progress(done, total)
    return evidence


def _tasks(case: Table9Case, instance: Instance, method: str, effort: Table9Budget) -> list[Task]:
    if method == "hybrid":
        # The limit is in the label, so that quick and full runs can lie in one campaign.
        limit, label = effort.hybrid_seconds, f"hybrid-{effort.hybrid_seconds:g}s"
        seeds = range(effort.hybrid_seeds)
        return [Task(instance, method, name=case.name, label=label, seed=n, time_limit=limit) for n in seeds]
    _, generations, population, *_ = largest_setting(case.published.size)
    return [
        Task(instance, method, name=case.name, seed=seed, generations=generations, population=population)
        for seed in range(effort.seeds)
    ]


def key_of(task: Task) -> RunKey:
    """The key under which a campaign stores this task's run."""
    return RunKey(str(task.name), task.label or str(task.method), task.seed)


def verified_runs(tasks: Sequence[Task], folder: Path, on_progress: OnProgress) -> dict[RunKey, Run]:
    """Make the runs that the campaign in this folder lacks, and verify those that it holds."""
    first_report = True

    def report(done: int, total: int) -> None:
        nonlocal first_report
        if first_report and done:
            _log.info(f"Reusing {done} of {total} runs from {folder}; choose a new folder to repeat them.")
        first_report = False
        on_progress(done, total)

    # Seed by seed, so that the progress shown is that of the time too.
    in_turn = sorted(tasks, key=lambda task: task.seed)
    runs = {run.key: run for run in run_campaign(in_turn, folder, retry_failed=True, on_progress=report).runs}
    for task in tasks:
        run = runs[key_of(task)]
        if run.makespan is not None:
            _verify(task.instance, run.schedule, run_path(folder, run.key))
    return runs


def _certificate(
    name: str, instance: Instance, start: Schedule | None, seconds: float, folder: Path
) -> Certificate:
    path = folder / f"{name}-{seconds:g}s.json"
    if not path.exists():
        _log.info(f"Certifying {name}, for at most {seconds:g} s.")
        certificate = certify(instance, time_limit=seconds, proof=True, start=start)
        certificate.save(path)
        return certificate
    try:
        stored = load_certificate(path)
    except InputError as error:
        raise InputError(f"{error}; {_ADVICE}") from None
    if (stored.instance_hash, stored.rules) != (fingerprint(instance), instance.rules):
        raise InputError(
            f"{path}: is not a certificate for {instance.name} under {instance.rules}; {_ADVICE}"
        )
    _verify(instance, stored.schedule, path)
    judgement = check_certificate(instance, stored)
    if not judgement.verdict.feasible:
        raise InputError(f"{path}: {judgement.verdict.violations[0].message}; {_ADVICE}")
    return replace(stored, checked=judgement.checked, checked_bound=judgement.checked_bound)


def _verify(instance: Instance, schedule: Schedule | None, source: Path) -> None:
    """Stored schedules and their makespans are checked again, since a file can be edited."""
    verdict = check(instance, schedule or Schedule(()), tolerance=0)
    if not verdict.feasible:
        raise InputError(f"{source}: fails the verifier: {verdict.violations[0].message}; {_ADVICE}")
