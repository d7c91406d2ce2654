import json
from dataclasses import replace

import pytest

from apsbench import (
    BestKnown,
    InputError,
    InputWarning,
    Rules,
    bench,
    best,
    check,
    list_instances,
    load,
    report,
    save_instance,
)
from apsbench.formats.catalogue.records import read_schedule, record_path, suite_values_of
from apsbench.problem.fingerprint import fingerprint
from tests.support.command import invoke
from tests.support.paths import DATA, ROOT

RECORDS = {record.name: record for record in list_instances()}
# Published results name these instances, so this file never changes.
FINGERPRINTS = dict(line.split() for line in (DATA / "suite-fingerprints.txt").read_text().splitlines())


def test_the_suite_is_the_one_that_was_released():
    suite = {name: record for name, record in RECORDS.items() if name.startswith("aps")}
    assert {name: record.instance_hash for name, record in suite.items()} == FINGERPRINTS
    assert {record.rules for record in suite.values()} == {Rules()}
    assert all(name.startswith(f"aps{record.operations}-") for name, record in suite.items())


@pytest.mark.parametrize("name", RECORDS)
def test_an_instance_never_drifts_and_its_schedule_holds(name):
    instance, record = load(name), RECORDS[name]
    assert (fingerprint(instance), instance.rules) == (record.instance_hash, record.rules)
    verdict = check(instance, read_schedule(record_path(name), instance), tolerance=0)
    assert (verdict.feasible, verdict.makespan) == (True, record.upper_bound)
    assert (record.checked_bound or 0) <= record.lower_bound <= record.upper_bound


def test_list_prints_an_object_for_each_instance_and_names_the_sets():
    printed = [json.loads(line) for line in invoke("list", "--json").stdout.splitlines()]
    assert [each["name"] for each in printed] == list(RECORDS)
    assert {"name", "operations", "lower_bound", "upper_bound", "checked", "checked_bound"} <= set(printed[0])
    assert [printed[1][key] for key in ("name", "operations", "upper_bound")] == ["zg17", 17, 1102]
    assert "Brandimarte 1993" in invoke("list").stdout


def test_best_is_of_the_bundled_instance_whatever_files_there_are(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_instance(load("zg10"), "zg17")
    assert best("zg17").makespan == 1102
    with pytest.raises(InputError, match="did you mean 'aps64-base'"):
        best("aps64-bass")


def test_a_record_is_written_as_a_certificate_whose_proof_replays(tmp_path):
    assert invoke("best", "zg17", "--certificate", "-o", tmp_path / "best.json").exit_code == 0
    done = invoke("verify", "zg17", tmp_path / "best.json", "--proof", "--json")
    assert (done.exit_code, json.loads(done.stdout)["checked_bound"]) == (0, 1102)


def test_verify_knows_the_values_by_content_and_only_under_their_rules(tmp_path):
    plan, renamed, changed = tmp_path / "plan.csv", tmp_path / "renamed.json", tmp_path / "changed.json"
    assert invoke("best", "aps20-lots", "-o", plan).exit_code == 0
    instance = load("aps20-lots")
    save_instance(replace(instance, name="mine"), renamed)
    save_instance(replace(instance, setups={}), changed)

    def gap(source, *flags):
        printed = json.loads(invoke("verify", source, plan, "--json", *flags).stdout)
        assert printed["feasible"]
        return printed.get("gap")

    assert (gap("aps20-lots"), gap(renamed)) == (0, 0)
    assert (gap(changed), gap("aps20-lots", "--objective", "max-load")) == (None, None)
    assert suite_values_of(instance.with_rules(flow="serial")) is None


def test_a_campaign_knows_the_values_unless_it_is_given_others(tmp_path):
    serial = replace(load("aps20-base", flow="serial"), name="serial")
    sources, given = ["aps20-base", "aps20-deep", serial], {"aps20-deep": BestKnown(1, 2)}
    with pytest.warns(InputWarning, match="no best-known value for serial$"):
        campaign = bench(sources, "dispatch", out=tmp_path, best_known=given, jobs=1)
    record = RECORDS["aps20-base"]
    assert campaign.best_known == {"aps20-base": (record.lower_bound, record.upper_bound), **given}
    assert list(report(tmp_path).instances["reference"])[:2] == [record.upper_bound, 2]


def test_a_report_takes_its_gaps_to_the_optimum_of_the_papers_instance(tmp_path):
    bench("zg17", "moga", out=tmp_path, generations=1, seeds=1, jobs=1)
    assert list(report(tmp_path).instances["reference"]) == [RECORDS["zg17"].lower_bound]


def test_no_solver_can_read_a_record():
    solvers = ("problem", "engine", "models", "moga", "baselines", "hybrid")
    sources = [path for folder in solvers for path in (ROOT / folder).rglob("*.py")]
    assert [path.name for path in sources if "catalogue" in path.read_text(encoding="utf-8")] == []
