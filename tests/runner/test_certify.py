import _thread
import dataclasses
import json
from decimal import Decimal

import ortools
import pytest

from apsbench.formats.instances.loading import load
from apsbench.models.cp import limits
from apsbench.models.mip import method as milp
from apsbench.problem import ALL_RULES, InputError, Interrupted, LimitError, Rules, SolverError
from apsbench.problem.fingerprint import fingerprint
from apsbench.runner import cross_check
from apsbench.runner.certificate import load_certificate
from apsbench.runner.certify import certify
from apsbench.runner.proving import Proving
from apsbench.verify import check
from tests.support.paths import DATA, edge_cases
from tests.support.tiny import tiny_instance, tiny_optimum

STORED = DATA / "stored-certificate.json"
TWO_FEEDERS = DATA / "cases" / "two-feeders.json"  # Its optimum is 111.


def answers(certificate):
    return {each.solver: each.answer for each in certificate.cross_checks}


@pytest.mark.parametrize(
    ("setup", "flow", "optimum"),
    [
        ("attached", "serial", 1102),
        ("anticipatory", "serial", 1092),
        ("attached", "parallel", 1080),
        ("anticipatory", "parallel", 1057),
    ],
)
def test_the_papers_instance_is_proved_under_each_rule_set(setup, flow, optimum):
    instance = load("zg17", setup=setup, flow=flow)
    certificate = certify(instance, time_limit=300, workers=2)
    assert (certificate.status, certificate.makespan, certificate.lower_bound) == (
        "optimal",
        optimum,
        optimum,
    )
    assert check(instance, certificate.schedule).makespan == optimum
    assert (certificate.rules, certificate.instance_hash) == (Rules(setup, flow), fingerprint(instance))
    assert certificate.versions["ortools"] == ortools.__version__
    assert certificate.parameters["cpsat"]["presolve_inclusion_work_limit"] == 0
    assert certificate.cross_checks == ()


def test_the_edge_cases_are_proved_and_confirmed():
    for path, rules, optimum in edge_cases():
        certificate = certify(load(path, setup=rules.setup, flow=rules.flow), workers=1, cross_check=True)
        assert certificate.status == ("infeasible" if optimum is None else "optimal"), (path.name, rules)
        assert certificate.makespan == certificate.lower_bound == optimum
        assert answers(certificate) == {"CP-SAT without presolve": "confirmed", "HiGHS": "confirmed"}


def test_certificates_equal_brute_force():
    for seed in range(12):
        rules = ALL_RULES[seed % 4]
        certificate = certify(tiny_instance(seed, rules), seed=seed, workers=1)
        assert certificate.makespan == certificate.lower_bound == tiny_optimum(seed, rules), seed


@pytest.mark.parametrize("solver", ["CP-SAT without presolve", "HiGHS"])
@pytest.mark.parametrize(
    ("false_proof", "claim"),
    [
        (lambda search: search.raise_bound(112), "is shorter than 112, but {} found one of makespan 111"),
        (lambda search: search.prove_infeasible(), "exists, but {} found one"),
    ],
)
def test_a_refuted_proof_is_an_error(monkeypatch, solver, false_proof, claim):
    monkeypatch.setattr(Proving, "run", lambda self, shop, search, seconds: false_proof(search))
    monkeypatch.setattr(cross_check, "_SOLVERS", {solver: cross_check._SOLVERS[solver]})
    with pytest.raises(SolverError, match=f"the solvers disagree: .* no schedule {claim.format(solver)}"):
        certify(load(TWO_FEEDERS), workers=1, cross_check=True)


def test_a_second_opinion_that_does_not_come_is_on_record(monkeypatch):
    monkeypatch.setitem(cross_check._SOLVERS, "CP-SAT without presolve", lambda *_: None)
    monkeypatch.setattr(milp, "MOST_TERMS", 0)
    certificate = certify(load(TWO_FEEDERS), workers=1, cross_check=True)
    assert certificate.status == "optimal"
    assert answers(certificate) == {"CP-SAT without presolve": "timeout", "HiGHS": "too large"}


def test_without_a_proof_the_schedule_and_the_bound_remain():
    certificate = certify(load("standin124"), time_limit=0.5, workers=1, cross_check=True)
    assert certificate.status == "feasible"
    assert 0 < certificate.lower_bound < certificate.makespan
    assert set(answers(certificate).values()) <= {"timeout", "confirmed"}


def test_ctrl_c_hands_over_the_certificate_so_far():
    def interrupt_once_there_is_a_schedule(progress):
        if progress.makespan is not None:
            _thread.interrupt_main()

    instance = load("standin124")
    with pytest.raises(Interrupted) as caught:
        certify(instance, workers=1, cross_check=True, on_progress=interrupt_once_there_is_a_schedule)
    certificate = caught.value.result
    assert check(instance, certificate.schedule).feasible
    assert set(answers(certificate).values()) == {"interrupted"}


def test_a_shop_is_refused_only_if_neither_the_model_nor_a_proof_would_fit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_TERMS", 10)
    assert certify(load("zg17"), proof=True).checked_bound == 1102
    monkeypatch.setattr("apsbench.models.proofs.tables._MOST_OPERATIONS", 10)
    with pytest.raises(LimitError, match="hybrid"):
        certify(load("zg17"))


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="expected an Instance"):
        certify("zg17")
    with pytest.raises(InputError, match="time limit"):
        certify(load("zg17"), time_limit=0)


@pytest.mark.parametrize(("case", "optimum"), [("decimals", Decimal("1.05")), ("over-capacity", None)])
def test_a_certificate_reads_back_as_it_was_saved(tmp_path, case, optimum):
    certificate = certify(load(DATA / "cases" / f"{case}.json"), time_limit=59.1, workers=1, cross_check=True)
    certificate.save(tmp_path / "proof.json")
    read = load_certificate(tmp_path / "proof.json")
    assert read.makespan == optimum
    assert read == dataclasses.replace(certificate, seconds=round(certificate.seconds, 3), trace=())


def test_a_stored_certificate_opens():
    certificate, instance = load_certificate(STORED), load("zg17")
    assert (certificate.status, certificate.makespan, certificate.lower_bound) == ("optimal", 1102, 1102)
    assert (certificate.rules, certificate.instance_hash) == (instance.rules, fingerprint(instance))
    assert set(answers(certificate).values()) == {"confirmed"}
    assert check(instance, certificate.schedule).feasible
    assert certificate.to_dict().items() >= json.loads(STORED.read_text()).items()
    assert (certificate.checked, certificate.checked_bound, certificate.proof) == (False, None, None)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "apsbench-certificate/2"}, "this version reads 'apsbench-certificate/1'"),
        ({"instance_hash": None}, "'instance_hash' is missing"),
        ({"lower_bund": 1}, "did you mean 'lower_bound'"),
        ({"status": "best"}, "status: expected one of optimal"),
        ({"makespan": "long"}, "makespan: 'long' is not a number"),
        ({"rules": {"setup": "late", "flow": "serial"}}, "setup must be"),
        ({"operations": [{"operation": "o11"}]}, r"operations\[0\]: the key 'machine' is missing"),
        ({"cross_checks": [{"solver": "x", "answer": [], "seconds": 1}]}, r"cross_checks\[0\]: answer"),
    ],
)
def test_a_damaged_certificate_is_refused_with_the_place(tmp_path, changes, message):
    (path := tmp_path / "proof.json").write_text(json.dumps(json.loads(STORED.read_text()) | changes))
    with pytest.raises(InputError, match=f"proof.json: .*{message}"):
        load_certificate(path)
