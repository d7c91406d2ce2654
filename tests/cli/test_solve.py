import json
import os
import pty
import select
import shutil
import signal
import subprocess

import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.verify import check
from tests.support.command import COMMAND, invoke, run
from tests.support.paths import DATA


def test_solves_saves_and_draws(tmp_path):
    done = invoke("solve", "zg10", "--json", "-o", tmp_path / "plan.json", "--gantt", tmp_path / "plan.svg")
    printed = json.loads(done.stdout)
    assert (done.exit_code, printed["method"], printed["status"]) == (0, "hybrid", "optimal")
    assert printed["makespan"] == printed["lower_bound"] == 974
    assert json.loads((tmp_path / "plan.json").read_text()) == printed
    assert "<svg" in (tmp_path / "plan.svg").read_text()


def test_prints_decimals_in_the_users_unit():
    done = invoke("solve", DATA / "cases" / "decimals.json")
    assert "makespan 1.05, optimal" in done.stdout.splitlines()[0]


def test_no_schedule_is_exit_1_and_no_file(tmp_path):
    done = invoke("solve", DATA / "cases" / "over-capacity.json", "-o", tmp_path / "plan.csv")
    assert (done.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "infeasible" in done.stdout


@pytest.mark.parametrize(
    ("output", "cause"), [("in.json", "is an input"), ("no/plan.csv", "does not exist"), ("plan.doc", ".doc")]
)
def test_a_bad_output_is_refused_before_solving(tmp_path, output, cause):
    source = shutil.copy(DATA / "cases" / "decimals.json", tmp_path / "in.json")
    done = run("solve", source, "-o", tmp_path / output)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


@pytest.mark.parametrize("method", ["hybrid", "moga", "cpsat", "milp"])
def test_a_terminal_shows_progress_and_ctrl_c_saves(tmp_path, method):
    ours, theirs = pty.openpty()
    arguments = [
        "solve",
        "standin124",
        "--method",
        method,
        "--time-limit",
        "500",
        "-o",
        tmp_path / "plan.csv",
    ]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)
        shown = b""
        while b"%" not in shown and select.select([ours], [], [], 400)[0]:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[0].decode()
    os.close(ours)
    assert all(word in shown for word in (b"best", b"bound", b"gap"))
    assert process.returncode == 130
    instance = load("standin124")
    verdict = check(instance, load_schedule(tmp_path / "plan.csv", instance))
    assert verdict.feasible
    assert f"makespan {verdict.makespan}," in printed
