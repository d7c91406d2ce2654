"""Making runs side by side on this machine, each on cores of its own."""

import dataclasses
import functools
import logging
import pickle
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path

from ...problem import InputError
from ...problem.budget import available_cores, core_numbers
from ..solvers.messages import ASK_KEYWORDS, Answer, RunRequest, UserPaths
from ..solvers.solver import Solver
from ..task import Job
from .worker_process import WorkerProcess


class Slot:
    """A set of cores for one run at a time. Its processes are reused from run to run.

    The built-in methods share one, and every other method has its own, so that no method's imports or
    leftovers can touch another's runs. A function has the same one for all its arguments.
    """

    def __init__(self, user_paths: UserPaths, threads: int, cores: Sequence[int]) -> None:
        self._start = functools.partial(WorkerProcess, user_paths, threads, cores)
        self._processes: dict[Solver | None, WorkerProcess] = {}
        self._lock = threading.Lock()
        self._closed = False

    def process_for(self, solver: Solver) -> WorkerProcess:
        owner = None if solver.kind == "built-in" else dataclasses.replace(solver, arguments=())
        with self._lock:
            if self._closed:
                raise CancelledError
            if owner in self._processes and not self._processes[owner].alive:
                self._processes.pop(owner).close()
            if owner not in self._processes:
                self._processes[owner] = self._start()
            return self._processes[owner]

    def run(self, solver: Solver, request: RunRequest) -> Answer:
        return self.process_for(solver).run(solver, request)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.close()


def core_shares(threads: int, most: int | None = None) -> list[tuple[int, ...]]:
    """The cores of each run that there is room for at once. Raises `InputError` if there is room for none.

    A quota lowers the number of shares, and not their width: if each container kept to as few cores as its
    quota, all those of a host would crowd on the same ones.
    """
    cores, usable = core_numbers(), available_cores()
    if threads > usable:
        limit = "that the CPU quota allows" if usable < len(cores) else "at hand"
        raise InputError(f"{threads} threads for a run (--workers) are more than the {usable} cores {limit}")
    count = min(usable // threads, most or usable)
    width = len(cores) // count
    return [tuple(cores[n * width :][:width]) for n in range(count)]


def request_maker(kill_after: float | None) -> Callable[[Job], RunRequest]:
    """Turns jobs into requests, and pickles each instance only once."""
    pickled: dict[str, bytes] = {}

    def request(job: Job) -> RunRequest:
        if job.key.instance not in pickled:
            pickled[job.key.instance] = pickle.dumps(job.instance)
        timeout, limit = kill_after, job.budget.time_limit
        if timeout is None and limit is not None:
            timeout = 1.5 * limit + 10 + len(job.instance.operations) // 1000
        return RunRequest(pickled[job.key.instance], job.budget, timeout)

    return request


def names_decoder(solver: Solver) -> bool:
    """Whether a user's function takes a decoder. A process is asked, since its import may crash or hang."""
    with closing(WorkerProcess(_user_paths(), 1, core_numbers())) as process:
        return "decoder" in process.load(solver, ASK_KEYWORDS)


def _user_paths() -> UserPaths:
    return UserPaths(str(Path.cwd()), tuple(entry for entry in sys.path if entry))


class LocalPool:
    """Runs with the same number of workers are made together, as many at once as the cores allow."""

    def __init__(self, most_at_once: int | None, kill_after: float | None) -> None:
        self._most_at_once = most_at_once
        self._request = request_maker(kill_after)
        self._user_paths = _user_paths()
        self._slots: list[Slot] = []
        self._threads = 0

    def prepare(self, jobs: Sequence[Job]) -> None:
        """Refuse what cannot run. One process loads every method first, so each is compiled just once."""
        counts = _worker_counts(jobs)
        if (self._most_at_once or 0) > (room := len(core_shares(counts[-1]))):
            cut = f"Jobs are cut from {self._most_at_once} to {room}"
            logging.getLogger("apsbench").warning(f"{cut}, which is all that the cores have room for.")
        self._open_slots(counts[0])
        for solver in dict.fromkeys(job.solver for job in jobs):
            self._slots[0].process_for(solver).load(solver)

    def answers(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
        """A slot stays idle while its answer is dealt with, so that verifying takes no run's core."""
        for threads in _worker_counts(jobs):
            self._open_slots(threads)
            yield from self._side_by_side(job for job in jobs if job.budget.workers == threads)

    def close(self) -> None:
        for slot in self._slots:
            slot.close()

    def _open_slots(self, threads: int) -> None:
        if threads == self._threads:
            return
        self.close()
        shares = core_shares(threads, self._most_at_once)
        self._slots = [Slot(self._user_paths, threads, cores) for cores in shares]
        self._threads = threads

    def _side_by_side(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Answer]]:
        waiting = iter(jobs)
        running: dict[Future[Answer], tuple[Job, Slot]] = {}
        executor = ThreadPoolExecutor(len(self._slots), "apsbench-slot")

        def fill(slot: Slot) -> None:
            if (job := next(waiting, None)) is not None:
                running[executor.submit(slot.run, job.solver, self._request(job))] = job, slot

        try:
            for slot in self._slots:
                fill(slot)
            while running:
                # The timeout lets Ctrl-C through where a signal does not end a wait.
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    job, slot = running.pop(future)
                    yield job, future.result()
                    fill(slot)
        finally:
            executor.shutdown(wait=False)


def _worker_counts(jobs: Sequence[Job]) -> list[int]:
    return sorted({job.budget.workers for job in jobs})
