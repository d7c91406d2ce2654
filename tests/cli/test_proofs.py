"""What `certify` and `verify` say of proofs, of unverified bounds, and of claims that do not hold."""

import gc
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from apsbench import (
    InputError,
    Worker,
    check_certificate,
    load,
    load_certificate,
    save_instance,
    save_schedule,
    solve,
)
from apsbench.formats.best_known import BestKnown
from apsbench.runner.replaying import replay
from tests.support.command import invoke
from tests.support.paths import DATA

OVER_CAPACITY = DATA / "cases" / "over-capacity.json"
WORD = "unverified bound"


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    path = tmp_path_factory.mktemp("proofs") / "zg17.json"
    done = invoke("certify", "zg17", "--proof", "-o", path)
    assert done.exit_code == 0 and "checked proof: no schedule is shorter than 1102" in done.stdout
    return path


def changed(source, folder, **keys):
    (path := folder / "changed.json").write_text(json.dumps({**json.loads(source.read_text()), **keys}))
    return path


def inflated(proved, folder, **keys):
    """A longer schedule, with every number of the certificate made to match."""
    worse = solve(load("zg17"), "dispatch").to_dict()
    numbers = dict.fromkeys(("makespan", "value", "lower_bound", "checked_bound"), worse["makespan"])
    return changed(proved, folder, **{**numbers, "operations": worse["operations"], **keys})


def verified(*arguments):
    done = invoke("verify", *arguments, "--json")
    return done.exit_code, json.loads(done.stdout.splitlines()[0])


def test_verify_replays_a_proof_with_no_solver_loaded(proved):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "apsbench",
        "verify",
        "zg17",
        proved,
        "--proof",
        "--json",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    answer = json.loads(done.stdout)
    assert (answer["checked"], answer["checked_bound"]) == (True, 1102)
    assert not {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()} & {"numpy", "ortools"}


def test_the_library_replays_it_too(proved):
    certificate = load_certificate(proved)
    assert (certificate.checked, certificate.checked_bound) == (True, 1102)
    for given in (certificate, proved):
        judgement = check_certificate(load("zg17"), given)
        assert judgement.verdict.feasible and (judgement.checked, judgement.checked_bound) == (True, 1102)


def test_edited_numbers_do_not_pass(proved, tmp_path):
    done = invoke("verify", "zg17", inflated(proved, tmp_path))
    assert done.exit_code == 1 and "the proof gives only the bound 1102" in done.stdout
    path = inflated(proved, tmp_path, checked=False, checked_bound=1102)
    code, answer = verified("zg17", path, "--proof")
    assert (code, answer["checked"], answer["checked_bound"]) == (1, False, 1102)
    assert WORD in invoke("verify", "zg17", path).stdout


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"value": 900}, "the stated value is 900"),
        ({"value": 900, "makespan": 900}, "the makespan is said to be 900"),
        ({"lower_bound": 1000}, "is above the bound 1000"),
        ({"checked_bound": 1200}, "only the bound 1102, not 1200"),
        ({"checked_bound": 1200, "status": "feasible", "lower_bound": None}, "only the bound 1102, not 1200"),
        ({"status": "infeasible"}, "not infeasibility"),
        ({"objective": "flow-time"}, "not the flow-time"),
    ],
)
def test_each_false_claim_fails(proved, tmp_path, keys, message):
    done = invoke("verify", "zg17", changed(proved, tmp_path, **keys))
    assert done.exit_code == 1 and message in done.stdout


def test_garbage_is_collected_while_a_proof_is_replayed(proved, monkeypatch):
    """`verify` pauses the collector for speed, but without it the memory grows with every step."""
    collecting = []

    def watched_replay(*arguments):
        collecting.append(gc.isenabled())
        return replay(*arguments)

    monkeypatch.setattr("apsbench.runner.claims.replay", watched_replay)
    assert invoke("verify", "zg17", proved, "--proof").exit_code == 0
    assert collecting == [True] and gc.isenabled()


def test_a_plain_schedule_has_no_proof_to_replay(proved, tmp_path):
    save_schedule(load_certificate(proved).schedule, plain := tmp_path / "plain.csv")
    done = invoke("verify", "zg17", proved, plain, "--proof")
    assert done.exit_code == 1 and done.stdout.count("is no certificate") == 1


def test_a_certificate_and_its_file_are_compared_with_the_same_record(proved, tmp_path, monkeypatch):
    monkeypatch.setattr("apsbench.runner.verification.suite_values_of", lambda _: BestKnown(None, 1102))
    path = inflated(proved, tmp_path, proof=None)
    for given in (path, load_certificate(path)):
        assert check_certificate(load("zg17"), given).undercut_by == ("the suite's record",)


def test_a_proof_that_fails_names_its_step(proved, tmp_path):
    proof = {**load_certificate(proved).proof, "ceiling": 1200}
    done = invoke("verify", "zg17", changed(proved, tmp_path, proof=proof))
    assert done.exit_code == 1 and "the proof fails: line " in done.stdout
    assert "infeasible" not in done.stdout


def test_a_proof_holds_only_under_its_own_rules(proved, tmp_path):
    flags = ["--setup", "anticipatory", "--flow", "parallel"]
    code, answer = verified("zg17", proved, *flags, "--proof")
    assert (code, answer["checked"], answer["checked_bound"]) == (1, False, None)
    relabelled = changed(proved, tmp_path, rules={"setup": "anticipatory", "flow": "parallel"})
    assert "the proof fails" in invoke("verify", "zg17", relabelled, *flags).stdout


def test_a_certificate_of_the_first_release_has_an_unverified_bound():
    path = DATA / "stored-certificate.json"
    name = load_certificate(path).instance
    done = invoke("verify", name, path)
    assert done.exit_code == 0 and WORD in done.stdout and "checked proof" not in done.stdout
    code, answer = verified(name, path, "--proof")
    assert (code, answer["checked"], answer["checked_bound"]) == (1, False, None)


def test_a_bound_that_is_contradicted_is_called_out(proved, tmp_path):
    path = inflated(proved, tmp_path, proof=None, checked=False, checked_bound=None)
    assert invoke("verify", "zg17", path).exit_code == 0
    save_schedule(load_certificate(proved).schedule, better := tmp_path / "better.csv")
    done = invoke("verify", "zg17", path, better)
    assert done.exit_code == 1 and "is contradicted by the feasible schedule in" in done.stdout
    (table := tmp_path / "known.csv").write_text("instance,upper_bound\nzg17,1102\n")
    assert (
        "is contradicted by the best-known value"
        in invoke("verify", "zg17", path, "--best-known", table).stdout
    )
    assert "is contradicted" not in invoke("verify", "zg17", proved, better, "--best-known", table).stdout


def test_infeasibility_is_proved_and_reported_as_that(tmp_path):
    done = invoke("certify", OVER_CAPACITY, "--proof", "-o", path := tmp_path / "none.json")
    assert done.exit_code == 1 and "checked proof: no schedule exists" in done.stdout
    done = invoke("verify", OVER_CAPACITY, path)
    assert done.exit_code == 1 and "a certificate of infeasibility" in done.stdout
    assert "missing" not in done.stdout
    code, answer = verified(OVER_CAPACITY, path, "--proof")
    assert (code, answer["checked"], answer["checked_bound"]) == (0, True, None)
    done = invoke("verify", OVER_CAPACITY, path, "--flow", "serial", "--proof")
    assert done.exit_code == 1 and "infeasibility under setup=anticipatory, flow=parallel" in done.stdout


def test_another_objective_with_dates_is_proved_and_replayed(tmp_path):
    source, path = DATA / "cases" / "dated" / "dated-1.json", tmp_path / "dated.json"
    assert invoke("certify", source, "--objective", "flow-time", "--proof", "-o", path).exit_code == 0
    assert invoke("verify", source, path, "--objective", "flow-time", "--proof").exit_code == 0
    done = invoke("verify", source, path, "--proof")
    assert done.exit_code == 1 and "concern the flow-time" in done.stdout


def test_where_only_the_proof_cannot_express_a_key_the_solver_answers(tmp_path):
    source, shop = tmp_path / "staffed.json", load("zg10")
    save_instance(replace(shop, workers=[Worker("Ann", [shop.machines[0].id])]), source)
    done = invoke("certify", source)
    assert done.exit_code == 0 and WORD in done.stdout and "a proof cannot express" in done.stdout
    with pytest.raises(InputError, match="a proof cannot express the instance's workers"):
        invoke("certify", source, "--proof")
