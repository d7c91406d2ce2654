"""A campaign's handle for one worker process, which may crash or hang at any moment."""

import dataclasses
import logging
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...problem import InputError
from ..solvers.messages import Answer, RunRequest, UserPaths, exit_text
from ..solvers.solver import Solver
from ..versions import hardware, versions_for
from .process_tree import kill_tree

# -P keeps the current folder, which may hold a user's random.py, out of the import path. The campaign's
# own path comes last, in case that is how it found apsbench.
_START = (
    "import sys; sys.path += sys.argv[3:]; arguments = sys.argv[1:3]; del sys.argv[1:];"
    "from apsbench.campaigns.workers.worker import main; main(*arguments)"
)
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)
_LOADING_SECONDS = 900
_POLL_SECONDS = 0.2
_OUTPUT_BYTES = 4000


class WorkerProcess:
    """A Python process of its own session, so that Ctrl-C reaches only the campaign.

    It is started by a command line and not by `multiprocessing`, which would run the user's script again.
    """

    def __init__(self, user_paths: UserPaths, threads: int, cores: Sequence[int]) -> None:
        self._user_paths = user_paths
        self._scratch = Path(tempfile.mkdtemp(prefix="apsbench-"))
        self._output = (self._scratch / "output").open("a+b", buffering=0)
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._closing = threading.Lock()
        self._closed = False
        far_end, self._parent_pipe = os.pipe()
        paths = [entry for entry in sys.path if entry]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _START, str(self._scratch), str(far_end), *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            pass_fds=[far_end] if os.name == "posix" else [],
            start_new_session=True,
        )
        os.close(far_end)
        if hasattr(os, "sched_setaffinity"):
            with suppress(OSError):
                os.sched_setaffinity(self._process.pid, cores)
        threading.Thread(target=self._listen, name="apsbench-listener", daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._closed and self._process.poll() is None

    def load(self, solver: Solver, request: RunRequest | str | None = None) -> Any:
        """Have the method imported and compiled, and the run begun. Raises `InputError` if that fails."""
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # A dead process shows in the answer.
            self._process.stdin.write(pickle.dumps((solver, self._user_paths, request)))
            self._process.stdin.flush()
        kind, content = self._receive(_LOADING_SECONDS)
        if kind in ("ready", "started"):
            return content
        if kind == "silent":
            content = f"it took more than {_LOADING_SECONDS} s"
        elif kind == "ended":
            content = f"{self._ending()}: {self._take_output()[-300:].strip()}".removesuffix(": ")
        raise InputError(f"the method {solver.name_with_arguments} cannot be loaded: {content}")

    def run(self, solver: Solver, request: RunRequest) -> Answer:
        """The clock for a hang starts only when the run does."""
        self.load(solver, request)
        began = time.monotonic()
        kind, answer = self._receive(request.kill_after or math.inf)
        if kind != "answer":
            seconds, hung = time.monotonic() - began, kind == "silent"
            error = f"killed after {request.kill_after:g} s without an answer" if hung else self._ending()
            about: dict[str, Any] = {"versions": versions_for(solver), "hardware": hardware()}
            answer = Answer("hung" if hung else "crashed", seconds, error, must_restart=True, **about)
        assert isinstance(answer, Answer)
        if output := self._take_output():
            answer = dataclasses.replace(answer, parameters={**answer.parameters, "output": output})
        if answer.must_restart:
            self.close()
        return answer

    def close(self) -> None:
        """Kill the process and all that it started. Any thread may call this, at any time."""
        with self._closing:
            if self._closed:
                return
            self._closed = True
            kill_tree(self._process.pid)
            self._process.wait()
            os.close(self._parent_pipe)
            for stream in (self._process.stdin, self._output):
                with suppress(OSError):
                    assert stream is not None
                    stream.close()
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as answers, suppress(Exception):
            while True:
                self._messages.put(pickle.load(answers))
        self._messages.put(("ended", None))

    def _receive(self, timeout: float) -> tuple[str, Any]:
        """The next message, or "silent" or "ended". A dead process's children may keep its pipe open."""
        waited = 0.0  # Counted in polls, so that time spent suspended is not taken for a hang.
        while True:
            was_alive = self.alive
            try:
                kind, content = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                waited += _POLL_SECONDS
                if not was_alive or waited >= timeout:
                    return "silent" if was_alive else "ended", None
                continue
            if kind != "log":
                return kind, content
            logging.getLogger("apsbench").info(content)

    def _ending(self) -> str:
        try:
            code = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return "its process stopped answering"
        if os.name == "posix" and -code in (signal.SIGKILL, signal.SIGTERM) and not self._closed:
            # A batch system ends a job's processes one by one. If this process is next, it was no crash.
            time.sleep(2)
        return f"its process {exit_text(code)}"

    def _take_output(self) -> str:
        """The end of what was printed since the last call."""
        with self._closing:
            if self._closed or not (size := self._output.seek(0, os.SEEK_END)):
                return ""
            self._output.seek(max(0, size - _OUTPUT_BYTES))
            tail = self._output.read(_OUTPUT_BYTES) or b""
            self._output.truncate(0)
        return tail.decode(errors="replace")
