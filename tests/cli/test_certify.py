import json
import signal
import subprocess
import sys

import pytest

from apsbench.problem import InputError
from apsbench.runner.certificate import load_certificate
from tests.support.command import invoke
from tests.support.paths import DATA

TWO_FEEDERS = DATA / "cases" / "two-feeders.json"


def test_a_certificate_passes_verify_for_its_own_instance_only(tmp_path):
    proof = tmp_path / "proof.json"
    result = invoke("certify", TWO_FEEDERS, "--flow", "serial", "--cross-check", "-o", proof)
    assert result.exit_code == 0
    for words in ("flow=serial: makespan 170, optimal", "checked proof", "by HiGHS: confirmed"):
        assert words in result.stdout
    assert invoke("verify", TWO_FEEDERS, proof, "--flow", "serial").exit_code == 0

    # The schedule still holds with one more machine, but a proof need not.
    wider = json.loads(TWO_FEEDERS.read_text())
    wider["machines"].append({"id": "spare"})
    (tmp_path / "wider.json").write_text(json.dumps(wider))
    result = invoke("verify", tmp_path / "wider.json", proof, "--flow", "serial")
    assert result.exit_code == 1
    assert "made for another instance" in result.stdout


def test_json_is_one_line_with_the_keys_of_a_stored_certificate():
    (line,) = invoke("certify", TWO_FEEDERS, "--json").stdout.splitlines()
    printed = json.loads(line)
    assert printed.keys() >= json.loads((DATA / "stored-certificate.json").read_text()).keys()
    assert (printed["status"], printed["makespan"], printed["lower_bound"]) == ("optimal", 111, 111)


@pytest.mark.parametrize(
    ("instance", "limit", "status", "words"),
    [
        (DATA / "cases" / "over-capacity.json", 60, "infeasible", "no schedule exists"),
        ("standin124", 0.2, "feasible", "not proved optimal"),
    ],
)
def test_without_an_optimum_it_exits_1_and_still_saves(tmp_path, instance, limit, status, words):
    result = invoke("certify", instance, "--time-limit", limit, "-o", tmp_path / "proof.json")
    assert (result.exit_code, load_certificate(tmp_path / "proof.json").status) == (1, status)
    assert words in result.stdout


@pytest.mark.parametrize(
    ("output", "message"), [("in.json", "is an input"), ("no/a.json", "does not exist"), ("a.csv", "JSON")]
)
def test_a_bad_output_is_refused_first(tmp_path, output, message):
    (tmp_path / "in.json").write_text("not even an instance")
    with pytest.raises(InputError, match=message):
        invoke("certify", tmp_path / "in.json", "-o", tmp_path / output)


# The command, with a line on standard error once the named solver is at work on a schedule.
ANNOUNCING = """
import sys, threading
from apsbench.cli.app import main
import apsbench.{module} as module

def announcing(*arguments, real=module.{function}, **options):
    threading.Timer(0.2, print, ["solving"], {{"file": sys.stderr, "flush": True}}).start()
    return real(*arguments, **options)

module.{function} = announcing
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(
    ("arguments", "module", "function"),
    [
        (["certify"], "hybrid.method", "solve"),
        (["solve", "--method", "milp"], "models.mip.highs", "run_highs"),
    ],
)
def test_ctrl_c_prints_and_saves_the_best_so_far(tmp_path, arguments, module, function):
    program = ANNOUNCING.format(module=module, function=function)
    options = ["standin124", "--time-limit", "600", "--json", "-o", tmp_path / "best.json"]
    command = [sys.executable, "-c", program, *arguments, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "solving\n" in process.stderr
            process.send_signal(signal.SIGINT)
            printed, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, json.loads(printed)["status"]) == (130, "feasible")
    assert invoke("verify", "standin124", tmp_path / "best.json").exit_code == 0
