"""SciPy's HiGHS in a process of its own: it cannot be interrupted, can overrun its limit, and prints."""

import atexit
import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problem import SolverError
from .linear import LinearModel

_WATCH_SECONDS = 0.02


class HighsResult(NamedTuple):
    """What HiGHS found and proved. A time-out leaves all of it empty."""

    infeasible: bool = False
    values: NDArray[np.float64] | None = None
    bound: float = 0.0


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        # -P keeps the script's folder, with its plain module names, off the import path.
        command = [sys.executable, "-P", str(Path(__file__).with_name("highs_worker.py"))]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._ready = False

    def ask(self, request: dict[str, Any] | None) -> Any:
        """The answer to a request, or to None once the process is ready. Raises `EOFError` if it dies."""
        assert self.process.stdin is not None and self.process.stdout is not None
        try:
            if not self._ready:
                pickle.load(self.process.stdout)
                self._ready = True
            if request is None:
                return None
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (OSError, pickle.UnpicklingError) as error:
            raise EOFError from error

    def close(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError):
            self.process.__exit__(None, None, None)


_idle: list[_Worker] = []  # Starting one takes far longer than solving a small model.


@atexit.register
def _close_idle() -> None:
    while _idle:
        if (worker := _idle.pop()).owner == os.getpid():
            worker.close()


def _take_worker() -> _Worker:
    with contextlib.suppress(IndexError):
        while True:
            if (worker := _idle.pop()).owner == os.getpid() and worker.process.poll() is None:
                return worker
    return _Worker()


def _ask(request: dict[str, Any] | None, ended: Callable[[], bool]) -> Any:
    """The worker's answer, or None if the run ended first, which kills the worker."""
    worker, done = _take_worker(), threading.Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if ended():
                worker.process.kill()

    watcher = threading.Thread(target=watch, name="apsbench-highs-watch", daemon=True)
    watcher.start()
    try:
        answer = worker.ask(request)
    except BaseException as failure:
        worker.close()
        if not isinstance(failure, EOFError):
            raise
        if ended():
            return None
        raise SolverError(f"the HiGHS process ended with code {worker.process.returncode}") from None
    finally:
        done.set()
        watcher.join()
    _idle.append(worker)
    return answer


def warm_up() -> None:
    """Have a process ready."""
    _ask(None, lambda: False)


def run_highs(model: LinearModel, options: Mapping[str, Any], ended: Callable[[], bool]) -> HighsResult:
    """Minimise the objective, which must be whole in some optimum."""
    rows, columns = model.rows, model.columns
    matrix = (
        np.fromiter((value for row in rows for value in row.terms.values()), np.float64),
        np.fromiter((column for row in rows for column in row.terms), np.int32),
        np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32),
    )
    lowest = np.array([-math.inf if row.sense == "<=" else row.right for row in rows], np.float64)
    highest = np.array([math.inf if row.sense == ">=" else row.right for row in rows], np.float64)
    objective = np.arange(len(columns)) == model.objective
    request = {
        "c": objective.astype(np.float64),
        "integrality": (objective | [column.kind == "binary" for column in columns]).astype(np.uint8),
        "bounds": (0, np.array([column.most for column in columns], np.float64)),
        "rows": (matrix, lowest, highest),
        "options": dict(options),
    }
    if (answer := _ask(request, ended)) is None:
        return HighsResult()
    message, values, bound = answer
    # SciPy's status 2 also stands for a model that HiGHS refused, so only the message is proof.
    # Every column has bounds, so presolve's "unbounded or infeasible" can only mean the second.
    if message.startswith(("The problem is infeasible", "The problem is unbounded or infeasible")):
        return HighsResult(infeasible=True)
    if values is None and not message.startswith("Time limit reached"):
        raise SolverError(f"HiGHS failed: {message}")
    return HighsResult(values=values, bound=bound if bound is not None and math.isfinite(bound) else 0.0)
