"""Carrying out a list of tasks in a folder: lock it, make the runs that it lacks, and store each."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from numbers import Real
from pathlib import Path
from typing import Any, Protocol

from ..formats.best_known import BestKnown
from ..formats.files.output import PathLike, prepare_folder, write_file
from ..formats.instances.own_json import instance_to_json
from ..problem import InputError
from ..problem.budget import check_whole
from .judging import judged
from .locking import locked
from .planning import joined, plan_of
from .solvers.messages import Answer
from .store import Campaign, Manifest, instance_path, read_manifest, read_runs, write_manifest, write_run
from .task import Job, Task, checked_jobs


class RunPool(Protocol):
    """Where runs are made: on this machine or on a cluster."""

    def prepare(self, jobs: Sequence[Job]) -> None: ...
    def answers(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]: ...
    def close(self) -> None: ...


def run_campaign(
    tasks: Iterable[Task],
    out: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    best_known: Mapping[str, BestKnown] | None = None,
    retry_failed: bool = False,
    kill_after: float | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Campaign:
    """Make those of the tasks' runs that the folder `out` lacks, and return all that it then holds.

    The options are those of `bench`. `settings` are JSON values that hold for the whole folder: a later
    call with another value for one of them is refused.
    """
    from .versions import VersionWatch, versions_for

    planned = checked_jobs(tasks)
    plan = dataclasses.replace(plan_of(planned), settings=settings or {}, best_known=best_known or {})
    unique = {job.key: job for job in planned}
    with closing(_pool(jobs, scheduler, kill_after)) as pool, locked(out) as folder:
        manifest = joined(read_manifest(folder) or Manifest(), plan, folder)
        stored = {run.key: run for run in read_runs(folder, manifest)}
        due = [
            job for key, job in unique.items() if key not in stored or (retry_failed and stored[key].failed)
        ]
        if due:
            pool.prepare(due)
        _write_plan(folder, manifest, planned)
        for job in due:
            stored.pop(job.key, None)
        watch = VersionWatch(stored.values())
        if scheduler is None:  # A cluster's versions show only in its answers.
            for label, solver in {job.key.method: job.solver for job in planned}.items():
                watch.notice(label, versions_for(solver))
        report = on_progress or (lambda done, total: None)
        report(finished := len(unique) - len(due), len(unique))
        for done, (job, answer) in enumerate(pool.answers(due) if due else (), finished + 1):
            stored[job.key] = run = judged(job, answer)
            write_run(folder, run)
            watch.notice(run.method, run.versions)
            report(done, len(unique))
        return Campaign(folder, manifest, tuple(stored[key] for key in manifest.planned if key in stored))


def _pool(jobs: int | None, scheduler: str | None, kill_after: object) -> RunPool:
    if jobs is not None:
        check_whole("jobs", jobs, 1)
    if kill_after is not None and not (isinstance(kill_after, Real) and 0 < float(kill_after) < math.inf):
        raise InputError(f"the time before a run is killed must be positive seconds, not {kill_after!r}")
    timeout = None if kill_after is None else float(kill_after)
    if scheduler is None:
        from .workers.pool import LocalPool

        return LocalPool(jobs, timeout)
    from .workers.cluster import ClusterPool

    return ClusterPool(scheduler, jobs, timeout)


def _write_plan(folder: Path, manifest: Manifest, jobs: Sequence[Job]) -> None:
    """The instances go first, so that the plan never names one that the folder lacks."""
    known = (read_manifest(folder) or Manifest()).instances
    for part in ("instances", "runs"):
        for draft in prepare_folder(folder / part).glob(".apsbench-*.tmp"):  # Left by a killed campaign.
            draft.unlink()
    for name, instance in {job.key.instance: job.instance for job in jobs}.items():
        if name not in known or not instance_path(folder, name).exists():
            write_file(instance_path(folder, name), instance_to_json(instance))
    write_manifest(folder, manifest)
