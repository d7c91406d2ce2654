"""A certificate counts as checked only if everything that it states is true."""

import copy
import json
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apsbench import (
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Schedule,
    best_certificate,
    check_certificate,
    list_instances,
    load,
    save_instance,
    save_schedule,
)
from apsbench.formats.files.json_text import dump_json
from apsbench.problem import OBJECTIVES
from apsbench.problem.fingerprint import fingerprint
from tests.support.command import invoke
from tests.support.paths import DATA

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")

# Three operations of length 2 on two machines take 4. With capacities of 3 they have no schedule.
ORDERS = [Order(f"K{name}", [Operation(name, {"M": 2, "N": 2})], due_date=3) for name in "abc"]
THREE = Instance([Machine("M"), Machine("N")], ORDERS)
TOO_FULL = Instance([Machine("M", capacity=3), Machine("N", capacity=3)], ORDERS)


def certificate_of(instance, ceiling, lines=("w1,1,1 c0,1 c1,1",), **keys):
    return {
        "format": "apsbench-certificate/1",
        "instance_hash": fingerprint(instance),
        "rules": instance.rules.to_dict(),
        "objective": "makespan",
        "checked": True,
        "rounded": False,
        "proof": {"scale": instance.scale, "ceiling": ceiling, "lines": list(lines)},
        **keys,
    }


OPTIMAL = certificate_of(
    THREE,
    3,
    status="optimal",
    **dict.fromkeys(("makespan", "value", "lower_bound", "checked_bound"), 4),
    operations=[
        {"operation": "a", "machine": "M", "start": 0, "end": 2},
        {"operation": "b", "machine": "N", "start": 0, "end": 2},
        {"operation": "c", "machine": "M", "start": 2, "end": 4},
    ],
    late_orders=[{"id": "Kc", "end": 4, "due_date": 3, "tardiness": 1, "weight": 1}],
)
INFEASIBLE = certificate_of(
    TOO_FULL, 6, status="infeasible", operations=[], **dict.fromkeys(("makespan", "value", "lower_bound"))
)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("claims") / "certificate.json"


def is_checked(instance, document, file):
    file.write_text(dump_json(document))
    try:
        return check_certificate(instance, file).checked
    except InputError:
        return False


def assert_all_true(instance, document):
    """Worked out by hand for the two instances, with none of the code under test."""
    stated = {key: value for key, value in document.items() if value is not None}
    true = {key: OPTIMAL[key] for key in ("format", "rules", "objective", "rounded")}
    true |= {"instance_hash": fingerprint(instance), "status": "infeasible", "late_orders": []}
    if instance is THREE:
        rows = stated["operations"]
        assert sorted(row["operation"] for row in rows) == ["a", "b", "c"]
        for row in rows:
            assert row["machine"] in ("M", "N") and 0 <= row["start"] <= 2
            assert row.get("end") in (None, row["start"] + 2)
            others = [other for other in rows if other is not row and other["machine"] == row["machine"]]
            assert all(abs(other["start"] - row["start"]) >= 2 for other in others)
        ends = sorted((f"K{row['operation']}", row["start"] + 2) for row in rows if row["start"] > 1)
        late = [{"id": k, "end": end, "due_date": 3, "tardiness": end - 3, "weight": 1} for k, end in ends]
        true |= {"status": "optimal", "makespan": 4, "value": 4, "late_orders": late}
        assert stated["lower_bound"] <= 4 and stated.get("checked_bound", 0) <= 4
    assert stated.keys() >= {"status", "proof", "instance_hash"}
    assert stated["proof"]["ceiling"] == (3 if instance is THREE else max(6, stated["proof"]["ceiling"]))
    for key in stated.keys() - {"lower_bound", "checked_bound", "checked", "proof"}:
        assert stated[key] == (rows if key == "operations" and instance is THREE else true.get(key, [])), key


def places(value, path=()):
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, entry in inner:
        yield (*path, key)
        yield from places(entry, (*path, key))


DELETE, RESPELL = object(), object()
TICK = Decimal("1e-6")
VALUES = [
    *(DELETE, RESPELL, None, True, False, [], {}, "", "4", -1, 0, 1, 2, 3, 4, 5, 104, 10**30),
    *(number + step for number in (0, 2, 4) for step in (TICK, -TICK, TICK**2, -(TICK**2))),
    *(*OBJECTIVES, "optimal", "feasible", "infeasible", "unknown", "attached", "serial", "a", "M", "N"),
    *(fingerprint(THREE), fingerprint(TOO_FULL), OPTIMAL["operations"], INFEASIBLE["proof"]),
]


def edited(document, path, value):
    holder = document = copy.deepcopy(document)
    for key in path[:-1]:
        holder = holder[key]
    if value is DELETE:
        del holder[path[-1]]
    elif value is not RESPELL:
        holder[path[-1]] = copy.deepcopy(value)
    elif isinstance(holder, dict):
        holder[path[-1].title()], holder[path[-1]] = holder[path[-1]], 104
    return document


@pytest.mark.parametrize(("instance", "true"), [(THREE, OPTIMAL), (TOO_FULL, INFEASIBLE)])
def test_every_edit_of_one_field_fails_or_leaves_only_true_statements(instance, true, file):
    assert is_checked(instance, true, file)
    documents = [edited(true, path, value) for path in places(true) for value in VALUES]
    passed = [document for document in documents if is_checked(instance, document, file)]
    assert any(document != true for document in passed)
    for document in passed:
        assert_all_true(instance, document)


@settings(max_examples=150, deadline=None)
@given(st.data())
def test_so_do_several_edits_at_once(file, data):
    instance, document = data.draw(st.sampled_from([(THREE, OPTIMAL), (TOO_FULL, INFEASIBLE)]))
    # Without the statements that repeat others, more edits get past the first comparisons.
    repeating = ("makespan", "value", "checked", "checked_bound", "late_orders")
    document = {key: value for key, value in document.items() if key not in repeating}
    for _ in range(data.draw(st.integers(1, 3))):
        path = data.draw(st.sampled_from(list(places(document))))
        document = edited(document, path, data.draw(st.sampled_from(VALUES)))
    if is_checked(instance, document, file):
        assert_all_true(instance, document)


@pytest.mark.parametrize(
    ("case", "code", "words"),
    [
        ("objective", 1, "concern the makespan, not the tardiness"),
        ("bound-1e-6", 1, "the lower bound 4.000001 is above"),
        ("bound-rounded-104", 1, "the lower bound 104 is above"),
        ("alias-status", 2, "the key 'Status' must be spelt 'status'"),
        ("tick-below", 1, "without any tolerance, its schedule is infeasible"),
    ],
)
def test_false_claims_are_refused_with_the_reason(case, code, words):
    files = (DATA / "cases" / "claims" / f"{case}.{kind}.json" for kind in ("instance", "cert"))
    done = invoke("verify", *files, "--proof")
    assert done.exit_code == code and words in done.output and "is optimal" not in done.output


def test_an_unknown_key_is_named_and_leaves_the_claim_unchecked(file):
    assert not is_checked(THREE, OPTIMAL | {"optimum": 3}, file)
    judgement = check_certificate(THREE, file)
    assert judgement.verdict.feasible and "the key 'optimum' is unknown" in judgement.notes[0]


def test_a_bound_is_not_rounded_when_it_is_read(file):
    assert not is_checked(THREE, OPTIMAL | {"lower_bound": Decimal(f"4.{'0' * 1200}1")}, file)


def test_the_commas_in_a_proof_are_not_counted_as_values(file, monkeypatch):
    monkeypatch.setattr("apsbench.formats.schedules.json_parts._MOST_VALUES", 100)
    assert is_checked(THREE, edited(OPTIMAL, ("proof", "lines", 0), "w1,1,1 c0,1 c1,1 " * 100), file)


@pytest.mark.parametrize(("deadline", "is_refuted"), [("1.999999", False), ("2", True)])
def test_only_a_schedule_that_needs_no_tolerance_refutes_infeasibility(tmp_path, deadline, is_refuted):
    """The operation takes 2, and a start of -0.000001 is within the tolerance."""
    instance = Instance([Machine("M")], [Order("K", [Operation("a", {"M": 2})], deadline=Decimal(deadline))])
    source, claim, plan = (tmp_path / name for name in ("instance.json", "claim.json", "plan.csv"))
    save_instance(instance, source)
    claim.write_text(json.dumps(certificate_of(instance, 0, status="infeasible", proof=None)))
    save_schedule(Schedule([("a", "M", -TICK)]), plan)
    claimed, planned = map(json.loads, invoke("verify", source, claim, plan, "--json").stdout.splitlines())
    assert planned["feasible"] and ("undercut_by" in claimed) == is_refuted


def test_stored_records_are_checked_exactly_where_verify_says_so():
    for record in list_instances():
        if record.operations <= 20 or record.name in ("aps400-rigid", "aps400-deep"):
            certificate = best_certificate(record.name)
            assert certificate.checked == (record.checked and record.optimal)
            assert certificate.checked == check_certificate(load(record.name), certificate).checked


def test_best_says_when_the_proof_is_not_in_the_file(tmp_path):
    arguments = ("best", "aps64-base", "--certificate", "-o", path := tmp_path / "best.json")
    done = invoke(*arguments)
    assert "checked proof" not in done.stdout and "benchmarks/proofs/aps64-base.proof.xz" in done.stderr
    for answer in (json.loads(invoke(*arguments, "--json").stdout), json.loads(path.read_text())):
        assert (answer["checked"], answer["checked_bound"]) == (False, None)
