"""`apsbench bench` as a process that can be interrupted or killed."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from apsbench.campaigns.store import load_campaign
from apsbench.cli.experiments.bench import _as_typed
from apsbench.formats.instances.loading import save_instance
from tests.campaigns.trial_solvers import ONE_BY_ONE, THIS, has_ended, pair, wait_until
from tests.support.command import COMMAND, run
from tests.support.paths import ROOT


@pytest.fixture(autouse=True)
def in_a_folder_with_an_instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "path"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    (tmp_path / "tmp").mkdir()
    (tmp_path / "path").mkdir()
    (tmp_path / "path" / "tests").symlink_to(ROOT / "tests")
    save_instance(pair(), "pair.json")


def start(arguments):
    return subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, start_new_session=True)


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_run_that_is_cut_short_is_made_again_and_leaves_nothing_behind(tmp_path, sent, code):
    arguments = f"bench pair.json --methods {THIS}:hang_while_flagged --seeds 4 --jobs 1 --out out".split()
    arguments += ["--time-limit", "300"]
    (tmp_path / "flag").touch()
    with start(arguments) as process:
        wait_until((tmp_path / "pids").exists)
        second = run(*arguments)
        os.killpg(process.pid, sent)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    assert (second.returncode, "another campaign is running" in second.stderr) == (2, True)
    wait_until(lambda: all(map(has_ended, (tmp_path / "pids").read_text().split())))
    assert not list((tmp_path / "tmp").iterdir())
    assert [key.seed for key in load_campaign("out").missing] == [2, 3]

    (tmp_path / "flag").unlink()
    resumed = run(*arguments)
    assert resumed.returncode == 0
    assert "4 solved" in resumed.stdout and "apsbench report out" in resumed.stdout
    assert (tmp_path / "calls").read_text().split() == ["0", "1", "2", "2", "3"]


def test_kills_amid_the_writing_lose_and_double_nothing(tmp_path):
    arguments = f"bench pair.json --methods {ONE_BY_ONE} --seeds 120 --out out".split()

    def stored():
        return {path: path.read_bytes() for path in (tmp_path / "out" / "runs").glob("*.json")}

    before = {}
    for count in (1, 30, 60):
        with start(arguments) as process:
            wait_until(lambda count=count: len(stored()) >= count)
            process.kill()
        assert before.items() <= stored().items()
        before = stored()
    assert run(*arguments).returncode == 0
    assert before.items() <= stored().items()
    assert [each.makespan for each in load_campaign("out").runs] == list(range(10, 130))
    assert len(list((tmp_path / "out" / "runs").iterdir())) == 120


@pytest.mark.parametrize(
    ("system", "folder", "typed"),
    [
        ("Linux", "my runs", "'my runs'"),
        ("Linux", "-x", "./-x"),
        ("Windows", r"C:\runs\a", r"C:\runs\a"),
        ("Windows", r"C:\my runs", r'"C:\my runs"'),
        ("Windows", "R&D", '"R&D"'),
    ],
)
def test_the_hint_is_quoted_for_the_systems_shell(monkeypatch, system, folder, typed):
    monkeypatch.setattr("platform.system", lambda: system)
    assert _as_typed(Path(folder)) == typed
