"""Ending a worker together with everything that it started."""

import os
import shutil
import signal
from contextlib import suppress
from pathlib import Path

import psutil


def process_tree(leader: int) -> set[int]:
    """The living descendants of a process and the members of its group, which orphans stay in."""
    members: set[int] = set()
    with suppress(psutil.Error):
        members.update(child.pid for child in psutil.Process(leader).children(recursive=True))
    if os.name == "posix":
        for pid in psutil.pids():
            with suppress(OSError):
                if os.getpgid(pid) == leader:
                    members.add(pid)
    return {pid for pid in members if _is_alive(pid)}


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def kill_tree(leader: int) -> None:
    """Kill a worker, its descendants and its group. If the caller is one of them, it goes last."""
    for pid in process_tree(leader) - {os.getpid()}:
        with suppress(psutil.Error):
            psutil.Process(pid).kill()
    with suppress(OSError, psutil.Error):
        if os.name == "posix":
            os.killpg(leader, signal.SIGKILL)
        else:
            psutil.Process(leader).kill()


def start_watchdog(parent_pipe: int, scratch: Path) -> None:
    """Fork a process that kills this one's process tree once the campaign's end of `parent_pipe` closes.

    That happens however the campaign ends, even by SIGKILL. A thread would not do: a solver that
    holds the GIL would keep it from running.
    """
    worker = os.getpid()
    if os.fork() != 0:
        os.close(parent_pipe)
        return
    try:
        for inherited in (0, 1):
            os.close(inherited)
        os.read(parent_pipe, 1)
        shutil.rmtree(scratch, ignore_errors=True)
        kill_tree(worker)
    finally:
        os._exit(0)
