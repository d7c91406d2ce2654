"""The command in benchmarks/ that updates the records, on records of its own."""

import importlib
import json
import shutil

import pytest

from apsbench import Schedule, best, certify, list_instances, load, save_schedule
from tests.support.paths import ROOT

OPTIMUM = 974  # of zg10


@pytest.fixture(scope="module")
def script():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        return importlib.import_module("suite_records")


@pytest.fixture(scope="module")
def certificate():
    return certify(load("zg10"), workers=1).to_dict()


@pytest.fixture
def submit(script, tmp_path, monkeypatch, capsys):
    """Gives the record after the submission, and what was printed."""
    monkeypatch.setattr(script, "KEEPER", script.Keeper(tmp_path, tmp_path / "large"))
    monkeypatch.setattr(script, "PAGE", tmp_path / "suite.md")
    shutil.copy(ROOT / "docs/suite.md", script.PAGE)

    def run(content, *flags):
        if isinstance(content, Schedule):
            save_schedule(content, path := tmp_path / "plan.csv")
        else:
            (path := tmp_path / "certificate.json").write_text(json.dumps(content))
        script.main(["submit", "zg10", str(path), *flags])
        return script.KEEPER.record("zg10"), capsys.readouterr().out

    return run


def delayed(by):
    return Schedule([(p.operation, p.machine, p.start + by, p.end + by) for p in best("zg10")])


def word_only(certificate, bound, schedule):
    operations = [placement._asdict() for placement in schedule]
    claims = {"lower_bound": bound, "status": "feasible", "operations": operations}
    return {k: v for k, v in certificate.items() if k not in ("proof", "makespan", "value")} | claims


def test_only_a_better_schedule_replaces_the_record(submit, script):
    assert submit(delayed(9.5), "--by", "first")[0].upper_bound == OPTIMUM + 9
    record, _ = submit(delayed(3), "--by", "second")
    assert (record.upper_bound, record.schedule_by) == (OPTIMUM + 3, "second")
    assert submit(delayed(5)) == (record, "zg10: nothing better\n")
    with pytest.raises(SystemExit, match="infeasible"):
        submit(delayed(-1))
    assert script.KEEPER.record("zg10") == record
    assert script.records_table([record]) in script.PAGE.read_text(encoding="utf-8")


def test_a_bound_without_a_proof_needs_a_flag_and_falls_to_a_schedule(submit, certificate):
    edited = word_only(certificate, OPTIMUM + 5, delayed(5))
    record, printed = submit(edited)
    assert (record.lower_bound, "was left out" in printed) == (0, True)
    record, _ = submit(edited, "--trust-bound")
    assert (record.lower_bound, record.checked) == (OPTIMUM + 5, False)
    record, printed = submit(delayed(0))
    assert (record.lower_bound, record.upper_bound, "refutes the bound" in printed) == (0, OPTIMUM, True)
    with pytest.raises(SystemExit, match="is false"):
        submit(edited, "--trust-bound")


@pytest.mark.parametrize(
    ("package", "most", "place"), [(10**6, 10**6, "."), (0, 10**6, "large"), (0, 0, None)]
)
def test_a_proof_counts_as_checked_only_if_it_is_kept(
    submit, certificate, tmp_path, monkeypatch, package, most, place
):
    monkeypatch.setattr("record_keeper.MOST_BYTES_IN_THE_PACKAGE", package)
    monkeypatch.setattr("record_keeper.MOST_BYTES", most)
    record, _ = submit(certificate)
    assert (record.lower_bound, record.optimal, record.checked) == (OPTIMUM, True, place is not None)
    assert list(tmp_path.rglob("*.xz")) == ([tmp_path / place / "zg10.proof.xz"] if place else [])


def test_a_false_proof_or_other_rules_change_nothing(submit, script, certificate):
    with pytest.raises(SystemExit, match="line"):
        submit(certificate | {"proof": certificate["proof"] | {"ceiling": OPTIMUM}})
    with pytest.raises(SystemExit, match="is not for the makespan of zg10"):
        submit(certificate | {"rules": {"setup": "attached", "flow": "parallel"}})
    assert script.KEEPER.record("zg10") is None


def test_the_page_shows_the_records(script):
    assert script.records_table(list_instances()) in script.PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize("record", list_instances(), ids=lambda record: record.name)
def test_a_checked_bound_has_its_proof_and_the_quick_ones_replay(script, record):
    stored = [path for path in script.KEEPER.proof_paths(record.name) if path.exists()]
    assert len(stored) == (record.checked_bound is not None)
    if stored and stored[0].stat().st_size <= 4000 and record.operations <= 40:
        assert (
            script.replayed_bound(load(record.name), script.KEEPER.proof(record.name)) == record.checked_bound
        )
