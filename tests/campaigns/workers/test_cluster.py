"""Campaigns on a real Dask scheduler and two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack

import pytest

from apsbench.campaigns.bench import bench
from apsbench.campaigns.store import load_campaign
from apsbench.campaigns.workers import cluster
from apsbench.problem import InputError
from tests.campaigns.trial_solvers import IN_TURN, ONE_BY_ONE, has_ended, pair, wait_until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# The first call with seed 3 says whose it is and then waits, to be cut short with its Dask worker.
SOLVER = """
import os, pathlib, time
from rows import rows

def solve(instance, seed):
    marker = pathlib.Path({marker!r})
    if seed == 3 and not marker.exists():
        marker.with_suffix(".tmp").write_text(f"{{os.getppid()}} {{os.getpid()}}")
        marker.with_suffix(".tmp").rename(marker)
        time.sleep(600)
    if seed == 5:
        os._exit(1)
    return rows(seed)
"""
ROWS = "def rows(s): return [('a1', 'M1', s), ('b1', 'M2', s), ('a2', 'M2', s + 4), ('b2', 'M1', s + 4)]"


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """The scheduler's address and process, the worker processes by pid, and a way to start more."""
    nodes = tmp_path / "nodes"
    nodes.mkdir()
    monkeypatch.setenv("TMPDIR", str(nodes))
    with ExitStack() as stack:

        def start(role, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=nodes, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "file")
        wait_until(lambda: (nodes / "file").exists() and (nodes / "file").read_text().rstrip().endswith("}"))
        address = json.loads((nodes / "file").read_text())["address"]
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, {worker.pid: worker for worker in workers}, start


def test_a_campaign_outlives_a_worker_refuses_an_old_one_and_reports_a_lost_scheduler(
    tmp_path, monkeypatch, dask
):
    address, scheduler, workers, start = dask
    home, marker, out = tmp_path / "home", tmp_path / "marker", tmp_path / "out"
    home.mkdir()
    monkeypatch.chdir(home)
    (home / "travelling.py").write_text(SOLVER.format(marker=str(marker)))
    (home / "rows.py").write_text(ROWS)
    # Loaded here and then deleted, so the workers cannot have read them from a shared folder.
    monkeypatch.syspath_prepend(home)
    solve = __import__("travelling").solve
    for name in ("travelling", "rows"):
        (home / f"{name}.py").unlink()
        monkeypatch.setitem(sys.modules, name, sys.modules.pop(name))

    def kill_the_busy_worker():
        wait_until(marker.exists)
        workers[int(marker.read_text().split()[0])].kill()

    killer = threading.Thread(target=kill_the_busy_worker, daemon=True)
    killer.start()
    campaign = bench(pair(), solve, seeds=8, time_limit=100, out=out, scheduler=address)
    killer.join()
    assert [run.makespan for run in load_campaign(out).runs] == [6, 7, 8, 9, 10, None, 12, 13]
    assert campaign.runs[5].outcome == "crashed"
    assert sorted(worker.poll() is None for worker in workers.values()) == [False, True]
    wait_until(lambda: has_ended(marker.read_text().split()[1]))

    (run,) = bench(pair(), f"{IN_TURN}(first=1)", evaluations=5, out=tmp_path / "own", scheduler=address).runs
    assert (run.evaluations, run.convergence) == (5, ((1, 10), (2, 6)))

    def swap_in_an_old_worker(done, total):
        if done == 8:  # The workers at hand have passed the check.
            (old := tmp_path / "old" / "apsbench-0.9.dist-info").mkdir(parents=True)
            (old / "METADATA").write_text("Name: apsbench\nVersion: 0.9\n")
            for worker in workers.values():
                worker.kill()
            with monkeypatch.context() as patch:
                patch.setenv("PYTHONPATH", str(old.parent))
                late.append(start("worker", address, "--no-nanny", "--nthreads", "1"))

    late, settings = [], {"seeds": 99, "time_limit": 100, "out": out, "scheduler": address}
    with pytest.raises(InputError, match=r"worker tcp://127\.0\.0\.1:\d+ has apsbench 0\.9; install"):
        bench(pair(), solve, **settings, on_progress=swap_in_an_old_worker)
    assert len(load_campaign(out).runs) == 8
    late[0].kill()
    late[0].wait()
    start("worker", address, "--no-nanny", "--nthreads", "1")

    def lose_the_scheduler(done, total):
        if done == 10:
            scheduler.kill()

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 3)
    with pytest.raises(InputError, match="was lost"):
        bench(pair(), solve, **settings, on_progress=lose_the_scheduler)
    assert 10 <= len(load_campaign(out).runs) < 99


def test_an_unreachable_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot be reached"):
            bench(pair(), "dispatch", out=tmp_path, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not (tmp_path / "campaign.json").exists()


def test_without_dask(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"apsbench\[cluster\]"):
        bench(pair(), ONE_BY_ONE, out=tmp_path, scheduler="never used")
