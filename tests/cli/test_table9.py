import json
import subprocess
import sys

from typer.testing import CliRunner

from apsbench.cli.app import app
from apsbench.reports.paper.table9_runs import CASES, Table9Budget
from tests.support.paths import ROOT


def script(*arguments, python=(sys.executable,)):
    command = [*python, ROOT / "reports" / "table9.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)


def test_the_table_goes_to_standard_output_and_progress_to_standard_error(tmp_path, monkeypatch):
    monkeypatch.setattr("apsbench.reports.table9.QUICK", Table9Budget(1, 1, 0.05, 60))
    monkeypatch.setattr("apsbench.reports.table9.CASES", CASES[1:2])
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, ["table9", "--quick"], catch_exceptions=False)
    assert done.exit_code == 0
    assert "zg17-eq equations 4×17×2×6 [1207] [1102*] 1057" in " ".join(done.stdout.split())
    assert "Table 9: 5 of 5" in done.stderr
    assert "5 of 5" not in done.stdout
    assert {path.suffix for path in tmp_path.glob("results/table9/table9.*")} == {".md", ".csv", ".tex"}
    check = [sys.executable, "-I", "-S", tmp_path / "results/table9/bundles/zg17-eq/check.py"]
    assert "CHECKED: the optimum is 1057" in subprocess.check_output(check, text=True)

    again = CliRunner().invoke(app, ["table9", "--quick", "--json"], catch_exceptions=False)
    (row,) = json.loads(again.stdout)["rows"]
    assert (row["best"], row["optimal"], row["mkg_best"]) == (1057, True, 1519)


def test_the_script_is_the_command_and_refuses_a_bad_folder_before_any_run(tmp_path):
    (tmp_path / "table9.csv").mkdir()
    done = script("--out", tmp_path)
    assert done.returncode == 2
    assert done.stderr == f"error: {tmp_path / 'table9.csv'}: cannot be written: it is a folder\n"
    assert not (tmp_path / "campaign").exists()


def test_the_script_says_how_to_install_the_package():
    done = script(python=(sys.executable, "-I", "-S"))
    assert done.returncode == 2
    assert "run `make table9`" in done.stderr
