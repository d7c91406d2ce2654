"""`apsbench verify`."""

import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from apsbench.cli.app import app
from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputWarning
from apsbench.problem.fingerprint import fingerprint
from tests.support.paths import DATA
from tests.support.schedules import TABLE_7, table_7_rows


def verify(*arguments):
    return CliRunner().invoke(app, ["verify", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def certificate(tmp_path):
    def write(**changes):
        fields = {
            "format": "apsbench-certificate/1",
            "instance_hash": fingerprint(load("zg17")),
            "rules": {"setup": "attached", "flow": "serial"},
            "status": "optimal",
            "makespan": 1102,
            "lower_bound": 1102,
            "operations": table_7_rows(),
        }
        (path := tmp_path / "certificate.json").write_text(json.dumps(fields | changes))
        return path

    return write


def test_a_feasible_schedule_gets_its_summaries():
    result = verify("zg17", TABLE_7)
    assert result.exit_code == 0
    assert result.stdout.startswith(
        f"{TABLE_7} is feasible under setup=attached, flow=serial: makespan 1102\n"
    )
    # M5 runs o33 and o35, from 350 to 710 and from 750 to 1050.
    assert ["M5", "2", "660", "40", "59.9%"] in [line.split() for line in result.stdout.splitlines()]


def test_violations_as_json():
    result = verify("zg10", DATA / "zg10-as-printed.csv", "--json")
    line = json.loads(result.stdout)
    assert (result.exit_code, line["feasible"], line["file"]) == (1, False, str(DATA / "zg10-as-printed.csv"))
    message = "M2: o25 starts at 828, but o15 ends at 896 (68 too early)"
    assert {"equation": 2, "operations": ["o15", "o25"], "message": message, "by": 68} in line["violations"]


def test_an_unreadable_file_hides_no_other_verdict(tmp_path):
    result = verify("zg17", tmp_path / "absent.csv", TABLE_7, DATA / "zg10-as-printed.csv", "--json")
    assert result.exit_code == 2
    assert [json.loads(line)["feasible"] for line in result.stdout.splitlines()] == [True, False]
    assert "absent.csv: no such file" in result.stderr


def test_it_names_the_rules_that_a_schedule_would_pass(tmp_path):
    # o45 waits for its attached setup, which an anticipatory one has behind it.
    (path := tmp_path / "plan.csv").write_text(TABLE_7.read_text().replace("952,1102", "951,1101"))
    result = verify("zg17", path)
    assert result.exit_code == 1
    assert (
        "is infeasible under setup=attached, flow=serial: 1 violation\n  equation 3  M1: o45" in result.stdout
    )
    assert "feasible under setup=anticipatory, flow=serial (--setup anticipatory" in result.stdout
    assert verify("zg17", path, "--setup", "anticipatory").exit_code == 0
    assert verify("zg17", path, "--tolerance", "1").exit_code == 0


@pytest.mark.parametrize(
    ("bounds", "gap", "below"), [("900,1000", 0.102, False), ("1200,1377.5", -0.2, True)]
)
def test_best_known(tmp_path, bounds, gap, below):
    (path := tmp_path / "best.csv").write_text(f"instance,lower_bound,upper_bound\nzg17,{bounds}\n")
    line = json.loads(verify("zg17", TABLE_7, "--best-known", path, "--json").stdout)
    assert (line["gap"], line["below_lower_bound"]) == (pytest.approx(gap), below)
    assert ("below the proved lower bound" in verify("zg17", TABLE_7, "--best-known", path).stdout) == below
    assert "no entry for 'zg10'" in verify("zg10", DATA / "zg10-as-printed.csv", "--best-known", path).stdout


def test_a_certificate_passes_but_its_bound_is_not_vouched_for(certificate):
    result = verify("zg17", certificate())
    assert result.exit_code == 0
    assert "its lower bound, 1102, rests on the solver and is not checked" in result.stdout


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instance_hash": "sha256:00"}, "made for another instance"),
        ({"instance_hash": None}, "has no instance_hash"),
        ({"lower_bound": 1200}, "1200 is above the schedule's own makespan"),
        ({"lower_bound": 1000}, "the status is optimal, but"),
        ({"status": "infeasible"}, "but this schedule is feasible"),
        ({"makespan": 1000}, "the makespan is said to be 1000"),
    ],
)
def test_a_certificate_with_a_false_claim_fails(certificate, changes, message):
    result = verify("zg17", certificate(**changes))
    assert result.exit_code == 1
    assert message in result.stdout


def test_the_library_warns_of_another_instances_certificate(certificate):
    with pytest.warns(InputWarning, match="another instance"):
        load_schedule(certificate(), load("zg10"))


def test_a_certificate_of_other_rules_is_called_out(certificate):
    result = verify("zg17", certificate(), "--flow", "parallel")
    assert result.exit_code == 0
    assert "obtained under those rules, not under setup=attached, flow=parallel" in result.stdout


def test_control_characters_are_shown_and_not_obeyed(tmp_path):
    (path := tmp_path / "plan.csv").write_text("operation,machine,start\no11,\x1b[2J[red],0\no12,M4,0\n")
    output = verify("zg17", path).stdout
    assert "\x1b" not in output
    assert r"\x1b[2J[red]" in output


@pytest.mark.parametrize("arguments", [["verify", "zg17", TABLE_7], ["--help"]], ids=["verify", "help"])
def test_nothing_heavy_is_loaded(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "apsbench", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rsplit("|", 1)[-1].strip() for line in log.splitlines()}
    assert "apsbench.verify" in loaded
    assert not loaded & {"numpy", "ortools", "numba", "pandas", "matplotlib", "jinja2", "openpyxl"}
