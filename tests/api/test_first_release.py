"""What the first release stored opens whole, and what it began can be carried on."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import apsbench
from apsbench.campaigns.store import run_path
from apsbench.problem.fingerprint import fingerprint
from tests.api.first_release import SEEDED, bench_here, built, described, seeded_schedules, small
from tests.support.command import COMMAND
from tests.support.paths import DATA, ROOT
from tests.support.programs import require_program

STORED = DATA / "first-release"
SEEN = json.loads((STORED / "seen.json").read_text())
PICKLES = sorted(path.name.removesuffix(".pickle") for path in (STORED / "pickles").iterdir())


@pytest.fixture(autouse=True)
def beside_the_campaign(tmp_path, monkeypatch):
    shutil.copytree(STORED / "campaign", tmp_path / "campaign")
    monkeypatch.chdir(tmp_path)


def unpickled(name):
    return pickle.loads((STORED / "pickles" / f"{name}.pickle").read_bytes())


def without_additions(now, then):
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_additions(each, then[key]) for key, each in now.items() if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


@pytest.mark.parametrize("name", PICKLES)
def test_a_pickle_holds_all_that_it_held(name):
    """Describing it reads every attribute, those added since as well."""
    value, then = unpickled(name), SEEN[name.removesuffix(".read")]
    now = described(value)
    assert without_additions(now, then) == then
    assert type(value) is getattr(apsbench, then["class"])
    assert then["class"] in repr(value)
    assert described(pickle.loads(pickle.dumps(value))) == now
    if not isinstance(value, BaseException | apsbench.Report):
        assert value == unpickled(name)


@pytest.mark.parametrize("name", built())
def test_a_pickle_equals_the_object_built_today(name):
    assert unpickled(name) == built()[name]
    assert described(unpickled(name)) == described(built()[name])


@pytest.mark.parametrize("name", ["Verdict", "Verdict.read"])
def test_a_pickled_verdict_is_the_one_given_today(name):
    assert described(unpickled(name)) == described(apsbench.check(built()["Instance"], built()["Schedule"]))


def test_pickled_objects_can_be_worked_with():
    instance, result = unpickled("Instance"), unpickled("Result")
    assert fingerprint(instance) == fingerprint(built()["Instance"])
    assert apsbench.check(instance.with_rules("anticipatory"), result.schedule)
    assert list(apsbench.to_frame(instance, result)["operation"]) == ["cut", "trim", "bake"]
    assert apsbench.Instance(instance.machines, [unpickled("Order")]).operations == instance.operations
    assert unpickled("Campaign").manifest == apsbench.load_campaign("campaign").manifest
    assert "function" in str(unpickled("Report"))
    then = SEEN["Report"]
    assert without_additions(described(apsbench.report(unpickled("Campaign"))), then) == then


def test_a_certificate_opens_and_can_be_saved_again():
    certificate = apsbench.load_certificate(STORED / "certificate.json")
    stored = json.loads((STORED / "certificate.json").read_text())
    assert without_additions(described(certificate.to_dict()), stored) == described(stored)
    assert certificate.instance_hash == fingerprint(apsbench.load("zg17"))
    unpickled("Certificate").save("again.json")
    assert apsbench.load_certificate("again.json") == certificate


@pytest.mark.filterwarnings("ignore:.*stored runs were made with")
def test_a_campaign_is_resumed_with_every_kind_of_method():
    begun = apsbench.load_campaign("campaign")
    for run in begun.runs[1::2]:
        run_path(begun.folder, run.key).unlink()
    resumed = bench_here()
    assert resumed.runs[::2] == begun.runs[::2]
    assert [run.makespan for run in resumed.runs[1::2]] == [5, 5, 6, 6]
    assert apsbench.load_campaign("campaign").missing == ()
    assert resumed.instances == {"small": small()}


@pytest.mark.parametrize("method", SEEDED)
def test_a_seed_gives_the_schedule_that_it_gave(method):
    stored = json.loads((STORED / "seeded.json").read_text())
    assert seeded_schedules(method, **SEEDED[method]) == stored[method]


@pytest.mark.parametrize("way", ["command", "script", "make"])
def test_each_documented_way_reaches_table_9(way):
    """A folder in the place of the table stops it before the first run."""
    Path("results/table9/table9.csv").mkdir(parents=True)
    if way == "make":
        installed = ["-o", f"{sys.prefix}/.installed", f"VENV={sys.prefix}"]
        command = [require_program("make"), "-f", ROOT / "Makefile", *installed, "table9"]
    else:
        command = [*COMMAND, "table9"] if way == "command" else [sys.executable, ROOT / "reports/table9.py"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stderr.startswith("error: results/table9/table9.csv: cannot be written: it is a folder")
