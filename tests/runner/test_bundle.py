"""A bundle needs nothing but Python, overwrites nothing of the user's, and never says yes wrongly."""

import ast
import dataclasses
import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import apsbench
from apsbench import InputError, Schedule, bundle, check, load
from apsbench.formats.files.json_text import dump_json, parse_json
from apsbench.formats.instances.own_json import instance_from_document, instance_to_json
from apsbench.problem import OBJECTIVES
from apsbench.verify.proof.standalone import check_folder
from tests.runner.test_checked_claims import (
    DELETE,
    INFEASIBLE,
    OPTIMAL,
    RESPELL,
    THREE,
    TICK,
    TOO_FULL,
    VALUES,
    assert_all_true,
    edited,
    places,
)
from tests.support.command import invoke
from tests.support.paths import DATA, ROOT
from tests.support.proofs import tree_proof
from tests.support.tiny import brute_force, tiny_instance

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")

PROVED = DATA / "stored-proof-zg17.json"
PYTHONS = [sys.executable, *filter(Path.exists, [Path("/usr/bin/python3")])]


def run_check(folder, python=sys.executable):
    command = [python, "-I", "-S", folder / "check.py"]
    return subprocess.run(command, capture_output=True, text=True, cwd=folder.anchor, timeout=60, check=False)


def says_yes(folder, instance, certificate):
    (folder / "instance.json").write_text(dump_json(instance))
    (folder / "certificate.json").write_text(dump_json(certificate))
    return check_folder(folder) == 0


def document_of(instance):
    return parse_json(instance_to_json(instance))


@pytest.mark.parametrize("python", PYTHONS, ids=str)
def test_a_proof_of_release_1_1_is_checked_by_python_alone(tmp_path, python):
    if subprocess.run([python, "-c", "import tomllib"], capture_output=True, check=False).returncode:
        pytest.skip("this Python is older than 3.11")
    assert invoke("bundle", "zg17", PROVED, "--out", tmp_path).exit_code == 0
    files = sorted(tmp_path.rglob("*"))
    done = run_check(tmp_path, python)
    assert done.returncode == 0 and done.stdout.endswith("\nCHECKED: the optimum is 1102\n")
    assert "checked upper bound: 1102" in done.stdout and "checked lower bound: 1102" in done.stdout
    assert sorted(tmp_path.rglob("*")) == files
    assert (
        invoke("verify", tmp_path / "instance.json", tmp_path / "certificate.json", "--proof").exit_code == 0
    )


def test_all_the_code_is_the_packages_and_short_and_imports_only_the_standard_library(tmp_path):
    files = list(bundle(load("zg17"), PROVED, tmp_path).rglob("*.py"))
    sources = {file.name: file.read_text(encoding="utf-8") for file in files}
    assert sources == {
        f.name: f.read_text(encoding="utf-8") for f in (ROOT / "verify" / "proof").glob("*.py")
    }
    assert sum(len(text.splitlines()) for text in sources.values()) <= 2000
    for node in (node for text in sources.values() for node in ast.walk(ast.parse(text))):
        if isinstance(node, ast.ImportFrom) and node.level:
            assert node.level == 1
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
            assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names


def test_certify_writes_a_bundle_and_its_file_in_one_folder(tmp_path):
    done = invoke(
        "certify", "zg10", "--workers", 1, "--bundle", tmp_path, "-o", tmp_path / "certificate.json"
    )
    assert done.exit_code == 0 and run_check(tmp_path).returncode == 0


def test_an_open_gap_exits_1_with_its_checked_bounds(tmp_path, capsys):
    weaker = OPTIMAL | {"status": "feasible", "proof": {"scale": 1, "ceiling": 1, "lines": [""]}}
    assert not says_yes(tmp_path, document_of(THREE), weaker)
    printed = capsys.readouterr().out
    assert "checked upper bound: 4" in printed and "checked lower bound: 2" in printed
    (tmp_path / "certificate.json").unlink()
    assert check_folder(tmp_path) == 1 and "certificate.json cannot be read" in capsys.readouterr().out


@pytest.mark.parametrize(("instance", "true"), [(THREE, OPTIMAL), (TOO_FULL, INFEASIBLE)])
def test_every_edit_of_the_certificate_fails_or_leaves_only_true_statements(instance, true, tmp_path):
    problem = document_of(instance)
    assert says_yes(tmp_path, problem, true)
    values = [RESPELL, *VALUES[::3]]  # The tests of `verify` give all of them to the same decision.
    for document in (edited(true, path, value) for path in places(true) for value in values):
        if says_yes(tmp_path, problem, document):  # The hash plays no part.
            assert_all_true(instance, document | {"instance_hash": true["instance_hash"]})


def with_every_key(document):
    """The same problem, with the keys of dates at values that restrict nothing, so that edits reach them."""
    for machine in document["machines"]:
        machine |= {"breaks": [[999, 999]], "capacity": machine.get("capacity", 999), "initial_family": None}
    for order in document["orders"]:
        order |= {"release_date": 0, "due_date": 999, "deadline": 999, "weight": 1}
    return document | {"now": 0, "objective": "makespan"}


def edit_instances(seeds, folder):
    """Returns how many edited instances passed, and how many did not."""
    counts = [0, 0]
    for seed in seeds:
        instance = tiny_instance(seed, apsbench.problem.ALL_RULES[seed % 4], operations=3)
        true = apsbench.solve(instance, method="cpsat", workers=1).to_dict()
        true |= {"format": OPTIMAL["format"], "proof": tree_proof(instance), "parameters": {}}
        problem, rows = with_every_key(document_of(instance)), [row.values() for row in true["operations"]]
        assert says_yes(folder, problem, true)
        values = [DELETE, RESPELL, None, True, [], {}, -1, 0, 1, 4, 30, TICK, "M1", "o0", "P2", "serial"]
        for path in places(problem):
            for value in OBJECTIVES if path == ("objective",) else [*values, "attached"]:
                passed = says_yes(folder, document := edited(problem, path, value), true)
                counts[not passed] += 1
                if passed and path[0] not in ("name", "description"):
                    changed = instance_from_document(document, name="changed")
                    assert brute_force(changed) == true["value"], (seed, path, value)
                    assert not rows or check(changed, Schedule(rows), tolerance=0).feasible
    return counts


def test_every_edit_of_the_instance_fails_or_leaves_the_claim_true(tmp_path):
    assert min(edit_instances([3], tmp_path)) > 100


@pytest.mark.parametrize(
    "case", ["objective", "bound-1e-6", "bound-rounded-104", "alias-status", "tick-below"]
)
def test_false_claims_are_not_checked(case, tmp_path):
    for kind, name in (("instance", "instance"), ("cert", "certificate")):
        (tmp_path / f"{name}.json").write_bytes((DATA / "cases/claims" / f"{case}.{kind}.json").read_bytes())
    assert check_folder(tmp_path) == 1


@pytest.mark.parametrize("name", ["README.md", "check.py", "instance.json", "apsbench_checker"])
def test_a_file_of_the_users_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="will not be overwritten"):
        bundle(load("zg17"), PROVED, tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_an_earlier_bundle_is_replaced_but_no_input_and_no_other_file(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    bundle(load("zg10"), apsbench.best_certificate("zg10"), tmp_path)
    bundle(load("zg17"), PROVED, tmp_path)
    assert json.loads((tmp_path / "certificate.json").read_text())["value"] == 1102
    assert (tmp_path / "notes.txt").read_text() == "mine"
    with pytest.raises(InputError, match="is an input"):
        invoke("bundle", tmp_path / "instance.json", PROVED, "--out", tmp_path)


def test_another_problem_and_rounded_times_are_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="instance_hash"):
        invoke("bundle", "zg10", PROVED, "--out", tmp_path / "out")
    with pytest.raises(InputError, match="--setup attached --flow serial"):
        bundle(load("zg17", flow="parallel"), PROVED, tmp_path / "out")
    apsbench.save_instance(dataclasses.replace(THREE, now=Decimal("0.1234567")), tmp_path / "rounded.json")
    with pytest.raises(InputError, match="six decimal places"):
        invoke("certify", tmp_path / "rounded.json", "--bundle", tmp_path / "out")
    assert not (tmp_path / "out").exists()
