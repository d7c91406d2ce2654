"""The program of a worker process: load methods, make runs, and answer over its standard streams."""

import dataclasses
import faulthandler
import functools
import logging
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...problem import Budget, InputError, Instance
from ...runner.methods import METHODS
from ...runner.solve import RejectedScheduleError, run_method, warm_up
from ..solvers.messages import ASK_KEYWORDS, Answer, LoadedMethod, RunRequest, UserPaths
from ..solvers.own_function import find_function, load_function, offered_keywords
from ..solvers.own_program import load_program
from ..solvers.solver import Solver
from ..versions import hardware, versions_for
from .process_tree import process_tree, start_watchdog

# How long the threads of a finished run may take to end before the process is given up.
_THREAD_EXIT_SECONDS = 0.2


def main(scratch: str, parent_pipe: str) -> None:
    """Serve (solver, user_paths, request) until the input ends. Without a request, only load."""
    if os.name == "posix":
        start_watchdog(int(parent_pipe), Path(scratch))
    # The streams are ours alone: what a solver prints goes to standard error, and it reads nothing.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()

    def send(kind: str, content: object = None) -> None:
        answers.write(pickle.dumps((kind, content)))
        answers.flush()

    loaded: dict[Solver, LoadedMethod] = {}
    with suppress(EOFError):
        while True:
            solver, user_paths, request = pickle.load(requests)
            try:
                if request == ASK_KEYWORDS:
                    _enter_users_folder(solver, user_paths)
                    send("ready", offered_keywords(find_function(solver)))
                    continue
                if solver not in loaded:
                    with _forwarding_notices(send):
                        loaded[solver] = _load(solver, user_paths, Path(scratch))
            except BaseException as error:
                send("refused", str(error) if isinstance(error, InputError) else _described(error))
                continue
            if request is None:
                send("ready")
            else:
                send("answer", _answer(solver, loaded[solver], request, send))


def _load(solver: Solver, user_paths: UserPaths, scratch: Path) -> LoadedMethod:
    if solver.kind == "built-in":
        warm_up(METHODS[solver.name], solver.features)
        return functools.partial(_run_built_in, solver.name)
    if solver.kind == "pyjobshop":
        from ..solvers.pyjobshop_method import attempt

        return attempt
    _enter_users_folder(solver, user_paths)
    return load_program(solver.name, scratch) if solver.kind == "program" else load_function(solver)


def _enter_users_folder(solver: Solver, user_paths: UserPaths) -> None:
    # Looked up now, before the user's folder can put another module in the place of a standard one.
    versions_for(solver)
    with suppress(OSError):  # A node of a cluster may not have the folder.
        os.chdir(user_paths.folder)
    if solver.kind == "function":
        sys.path[:0] = [user_paths.folder, *user_paths.import_path]


@contextmanager
def _forwarding_notices(send: Callable[..., None]) -> Iterator[None]:
    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send("log", record.getMessage())

    logger, handler = logging.getLogger("apsbench"), Forward()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _run_built_in(name: str, instance: Instance, budget: Budget) -> Answer:
    began = time.monotonic()
    try:
        result = run_method(instance, name, budget)
    except InputError as error:  # A key that it cannot express, or a model that would not fit.
        return Answer("unsupported", error=str(error))
    except RejectedScheduleError as error:
        return Answer("invalid", time.monotonic() - began, str(error))
    return Answer(
        "infeasible" if result.status == "infeasible" else "solved" if result.schedule else "no schedule",
        result.seconds,
        schedule=result.schedule,
        lower_bound=result.lower_bound,
        evaluations=result.evaluations,
        parameters=result.parameters,
        trace=result.trace,
        generations=result.generations,
        convergence=result.convergence,
        chromosome=result.chromosome,
    )


def _answer(solver: Solver, attempt: LoadedMethod, request: RunRequest, send: Callable[..., None]) -> Answer:
    instance = pickle.loads(request.instance)
    me = os.getpid()
    threads, processes = set(threading.enumerate()), process_tree(me) if solver.is_own else None
    send("started")
    began, cpu_before = time.monotonic(), _cpu_seconds()
    try:
        answer = attempt(instance, request.budget)
    except BaseException as error:
        traceback.print_exc()
        answer = Answer("crashed", time.monotonic() - began, _described(error))
    if os.getpid() != me:  # The solver forked, and its child came back here too.
        os._exit(0)
    used = {"cpu_seconds": round(_cpu_seconds() - cpu_before, 3)}
    must_restart = _threads_remain(threads) or (processes is not None and not process_tree(me) <= processes)
    return dataclasses.replace(
        answer, hardware=hardware() | used, versions=versions_for(solver), must_restart=must_restart
    )


def _cpu_seconds() -> float:
    return sum(os.times()[:4])


def _threads_remain(before: set[threading.Thread]) -> bool:
    deadline = time.monotonic() + _THREAD_EXIT_SECONDS
    while set(threading.enumerate()) - before:
        if time.monotonic() > deadline:
            return True
        time.sleep(0.001)
    return False


def _described(error: BaseException) -> str:
    """The exception and the line that raised it."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith("<")]
    ours = not frames or "importlib" in frames[-1].filename
    place = "" if ours else f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
    return f"{type(error).__name__}: {error}"[:2000] + place
