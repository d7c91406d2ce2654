import json
import os
import pty
import select
import shutil
import signal
import subprocess

import pytest

from apsbench import Instance, Machine, Operation, Order, save_instance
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
    assert "infeasible" in done.stdout and "plan.csv was not written" in done.stderr


@pytest.mark.parametrize("command", ["solve", "certify"])
def test_a_flag_for_reading_a_start_schedule_warns_if_there_is_none(command):
    flags = ["--origin", "2026-03-02", "--time-unit", "hours", "--jobs-from", "0", "--sequence"]
    done = invoke(command, DATA / "cases" / "decimals.json", *flags)
    warned = {line.split()[1] for line in done.stderr.splitlines() if "no effect without --start" in line}
    assert (done.exit_code, warned) == (0, {flag for flag in flags if flag.startswith("--")})


def test_workers_warns_where_the_method_uses_one_core():
    arguments = ("solve", "zg10", "--method", "dispatch", "--workers")
    assert "dispatch runs on one core" in invoke(*arguments, 2).stderr
    assert "warning" not in invoke(*arguments, 1).stderr


@pytest.mark.parametrize(("rows", "is_dropped"), [("a,M,0\nb,M,1", True), ("a,M,0\nb,N,0", False)])
def test_it_says_when_the_dispatch_rule_replaces_the_start_schedule(tmp_path, rows, is_dropped):
    orders = [Order(name.upper(), [Operation(name, {"M": 1, "N": 1})]) for name in "ab"]
    save_instance(Instance([Machine("M"), Machine("N")], orders), source := tmp_path / "shop.json")
    (start := tmp_path / "start.csv").write_text(f"operation,machine,start\n{rows}\n")
    done = invoke("solve", source, "--method", "cpsat", "--start", start, "--decimal", "point")
    assert ("start schedule was not used" in done.stdout) == is_dropped and "no effect" not in done.stderr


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
