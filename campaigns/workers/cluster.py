"""Making a campaign's runs on a Dask cluster. Everything travels in messages, so no folder is shared."""

import dataclasses
import functools
import logging
import pickle
import queue
import secrets
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from ...problem import ApsbenchError, InputError
from ..solvers.messages import Answer
from ..solvers.own_function import import_function
from ..solvers.solver import Solver
from ..task import Job
from . import cluster_node
from .pool import request_maker

_CONNECT_SECONDS = 10
_POLL_SECONDS = 2.0
# Evaluated on each Dask worker. It is text, since a function of ours would not unpickle without apsbench.
_ASK_VERSION = (
    "next((each.version for each in __import__('importlib.metadata').metadata"
    ".distributions(name='apsbench')), None)"
)
# The Dask task. A worker may have joined since the last check, so each run checks again before it unpickles.
_CHECK_AND_RUN = (
    f"(__import__('distributed').get_worker().address, found := {_ASK_VERSION},"
    " __import__('pickle').loads(call)() if found == ours else None)"
)


class ClusterPool:
    """Each run is one Dask task, which Dask starts again elsewhere if its worker is lost."""

    def __init__(self, address: str, most_at_once: int | None, kill_after: float | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'apsbench[cluster]'") from None
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"the scheduler must be an address such as tcp://HOST:8786, not {address!r}")
        self._dask: Any = distributed
        self._address = address
        self._most_at_once = most_at_once
        self._request = request_maker(kill_after)
        self._token = secrets.token_hex(8)
        self._version = metadata.version("apsbench")
        self._client: Any = None
        self._portable: dict[Solver, Solver] = {}

    def prepare(self, jobs: Sequence[Job]) -> None:
        """Connect, and have one worker load each method, so that a mistake shows before any run."""
        self._portable = {solver: _portable(solver) for solver in {job.solver for job in jobs}}
        try:
            self._client = self._dask.Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"the Dask scheduler at {self._address} cannot be reached: {error}") from None
        for worker, version in self._client.run(eval, _ASK_VERSION, {}, on_error="ignore").items():
            self._check_version(worker, version)
        trials = {job.solver: job for job in jobs}
        for _, answer in self.answers(list(trials.values()), trial=True):
            if answer is not None:
                raise InputError(f"a method cannot be loaded on the cluster: {answer.error}")

    def close(self) -> None:
        """Cancelling a task does not stop one that has begun, so the workers are told to kill it."""
        if self._client is None:
            return
        with suppress(Exception):  # The cluster may be gone, and then so are the runs.
            if self._client.status == "running":
                self._client.run(cluster_node.leave, self._token, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=5)

    def _check_version(self, worker: str, version: object) -> None:
        if version != self._version:
            found = "no apsbench" if version is None else f"apsbench {version}"
            advice = f"install apsbench {self._version} there, and the same command resumes"
            raise InputError(f"the Dask worker {worker} has {found}; {advice}")

    def answers(self, jobs: Sequence[Job], *, trial: bool = False) -> Iterator[tuple[Job, Any]]:
        """Only a few tasks are out at a time, as each carries its instance."""
        waiting = list(reversed(jobs))
        running: dict[Any, Job] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        had_workers = True
        try:
            while waiting or running:
                threads = sum(self._client.nthreads().values())
                if had_workers and not threads:
                    logging.getLogger("apsbench").warning("The Dask scheduler has no workers; waiting.")
                had_workers = threads > 0
                while waiting and len(running) < (self._most_at_once or 2 * threads + 1):
                    job = waiting.pop()
                    running[future := self._submit(job, trial)] = job
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                yield running.pop(future), self._result(future)
        except (OSError, CancelledError, self._dask.client.ClosedClientError) as error:
            raise self._lost(error) from None
        except Exception as error:
            # A client that is reconnecting fails in many ways.
            if self._client.status == "running":
                raise
            raise self._lost(error) from None

    def _submit(self, job: Job, trial: bool) -> Any:
        task = cluster_node.NodeTask(
            self._token,
            str(Path.cwd()),
            self._portable[job.solver],
            job.budget.workers,
            None if trial else self._request(job),
        )
        names = {"ours": self._version, "call": pickle.dumps(functools.partial(cluster_node.run, task))}
        return self._client.submit(eval, _CHECK_AND_RUN, names, key=f"apsbench-{secrets.token_hex(16)}")

    def _result(self, future: Any) -> Any:
        try:
            worker, version, answer = future.result()
        except self._dask.KilledWorker as error:
            lost = f"{error.allowed_failures + 1} Dask workers were lost while they held this run"
            return Answer("crashed", error=lost)
        except ImportError as error:
            raise InputError(f"a Dask worker has another apsbench, or lacks a library: {error}") from None
        self._check_version(worker, version)
        return answer

    def _lost(self, error: BaseException) -> ApsbenchError:
        cause = f"the Dask scheduler at {self._address} was lost ({type(error).__name__})"
        return InputError(f"{cause}; the finished runs are stored, and the same command resumes")


def _portable(solver: Solver) -> Solver:
    """A function with the code of the user's own modules in it, which the nodes could not import."""
    if solver.kind != "function":
        return solver
    import cloudpickle  # type: ignore[import-untyped]

    path = list(sys.path)
    sys.path.insert(0, str(Path.cwd()))
    try:
        function = cloudpickle.loads(solver.pickled) if solver.pickled else import_function(solver.name)
        registered = cloudpickle.list_registry_pickle_by_value()
        own = {
            each for each in list(sys.modules.values()) if _is_own(each) and each.__name__ not in registered
        }
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            return dataclasses.replace(solver, pickled=cloudpickle.dumps(function))
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)
    except Exception as error:
        raise InputError(f"the method {solver.name} cannot be sent to the cluster: {error}") from None
    finally:
        sys.path[:] = path


def _is_own(module: object) -> bool:
    """Whether it is a source file that is neither installed nor part of Python or of apsbench."""
    if type(module) is not ModuleType or sys.modules.get(module.__name__) is not module:
        return False
    file = Path(vars(module).get("__file__") or "")
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    standard = file.is_relative_to(sysconfig.get_path("stdlib"))
    ours = module.__name__.partition(".")[0] == "apsbench"
    return file.suffix == ".py" and not (installed or standard or ours)
