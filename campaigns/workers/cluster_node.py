"""The part of a campaign that runs inside a Dask worker.

Runs are made in worker processes here too, so that a crash or a hang does not cost the Dask worker. A
run first locks its cores, so that a node is not oversubscribed however many Dask threads it has.
"""

import os
import platform
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from ...problem import InputError
from ..solvers.messages import Answer, RunRequest, UserPaths
from ..solvers.solver import Solver
from .pool import Slot, core_shares

_slots: dict[tuple[int, ...], tuple[str, Slot]] = {}
_ended: set[str] = set()
_changing = threading.Lock()


@dataclass(frozen=True)
class NodeTask:
    """`campaign` is a token. Without a request, the method is only loaded."""

    campaign: str
    folder: str
    solver: Solver
    threads: int
    request: RunRequest | None


def run(task: NodeTask) -> Answer | None:
    """Make one run, as soon as cores are free for it."""
    with _free_cores(task) as cores:
        process = _slot(task, cores).process_for(task.solver)
        if task.request is not None:
            return process.run(task.solver, task.request)
        process.load(task.solver)
        return None


def leave(campaign: str) -> None:
    """End a campaign's processes on this worker, busy or not."""
    with _changing:
        _ended.add(campaign)
        for cores in [cores for cores, (owner, _) in _slots.items() if owner == campaign]:
            _slots.pop(cores)[1].close()


def _slot(task: NodeTask, cores: tuple[int, ...]) -> Slot:
    with _changing:
        if task.campaign in _ended:
            raise CancelledError
        if cores in _slots and _slots[cores][0] != task.campaign:
            _slots.pop(cores)[1].close()
        if cores not in _slots:
            _slots[cores] = task.campaign, Slot(UserPaths(task.folder, ()), task.threads, cores)
        return _slots[cores][1]


@contextmanager
def _free_cores(task: NodeTask) -> Iterator[tuple[int, ...]]:
    try:
        blocks = core_shares(task.threads)
    except InputError as error:
        raise InputError(f"on a Dask worker, {error}") from None
    # Nodes may share their temporary folder, and one node's locks say nothing of another's cores.
    user = os.getuid() if os.name == "posix" else ""
    folder = Path(tempfile.gettempdir(), f"apsbench-cores-{platform.node()}-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    while task.campaign not in _ended:
        # Cores on which this worker already has a process save starting another.
        for block in sorted(blocks, key=lambda block: block not in _slots):
            with ExitStack() as held:
                try:
                    for core in block:
                        held.enter_context(FileLock(folder / f"{core}.lock", timeout=0))
                except Timeout:
                    continue
                yield block
                return
        time.sleep(0.05)
    raise CancelledError
