"""What each release stored opens whole, and what it began can be carried on."""

import json
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import apsbench
from apsbench.campaigns.store import run_path
from apsbench.problem.fingerprint import fingerprint
from tests.api import first_release, second_release, third_release
from tests.api.first_release import SEEDED, described, seeded_schedules
from tests.api.test_interface import interface_lines
from tests.support.command import COMMAND
from tests.support.paths import DATA, ROOT
from tests.support.programs import require_program

FIRST, SECOND, THIRD = DATA / "first-release", DATA / "second-release", DATA / "third-release"
WRITERS = {"1.0": first_release, "1.1": second_release, "1.2": third_release}
FOLDERS = {"1.0": FIRST, "1.1": SECOND, "1.2": THIRD}
SEEN = {release: json.loads((folder / "seen.json").read_text()) for release, folder in FOLDERS.items()}
PICKLES = [
    (release, path.name.removesuffix(".pickle"))
    for release, folder in FOLDERS.items()
    for path in sorted((folder / "pickles").iterdir())
]
each_release = pytest.mark.parametrize("release", FOLDERS)


@pytest.fixture(autouse=True)
def beside_the_campaign(release, tmp_path, monkeypatch):
    shutil.copytree(FOLDERS[release] / "campaign", tmp_path / "campaign")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def release():
    return "1.0"


def unpickled(release, name):
    return pickle.loads((FOLDERS[release] / "pickles" / f"{name}.pickle").read_bytes())


def without_additions(now, then):
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_additions(each, then[key]) for key, each in now.items() if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


@pytest.mark.parametrize(("release", "name"), PICKLES)
def test_a_pickle_holds_all_that_it_held(release, name):
    """Describing it reads every attribute, those added since as well."""
    value, then = unpickled(release, name), SEEN[release][name.removesuffix(".read")]
    now = described(value)
    assert without_additions(now, then) == then
    assert type(value) is getattr(apsbench, then["class"])
    assert then["class"] in repr(value)
    assert described(pickle.loads(pickle.dumps(value))) == now
    if not isinstance(value, BaseException | apsbench.Report):
        assert value == unpickled(release, name)


@pytest.mark.parametrize(
    ("release", "name"), [(each, name) for each in WRITERS for name in WRITERS[each].built()]
)
def test_a_pickle_equals_the_object_built_today(release, name):
    assert unpickled(release, name) == WRITERS[release].built()[name]
    assert described(unpickled(release, name)) == described(WRITERS[release].built()[name])


@each_release
@pytest.mark.parametrize("name", ["Verdict", "Verdict.read"])
def test_a_pickled_verdict_is_the_one_given_today(release, name):
    assert described(unpickled(release, name)) == described(
        apsbench.check(WRITERS[release].built()["Instance"], WRITERS[release].built()["Schedule"])
    )


@each_release
def test_pickled_objects_can_be_worked_with(release):
    instance, result = unpickled(release, "Instance"), unpickled(release, "Result")
    assert fingerprint(instance) == fingerprint(WRITERS[release].built()["Instance"])
    assert apsbench.check(instance.with_rules("anticipatory"), result.schedule)
    assert list(apsbench.to_frame(instance, result)["operation"]) == ["cut", "trim", "bake"]
    assert replace(instance, orders=[unpickled(release, "Order")]).operations == instance.operations
    assert unpickled(release, "Campaign").manifest == apsbench.load_campaign("campaign").manifest
    assert "function" in str(unpickled(release, "Report"))
    then = SEEN[release]["Report"]
    assert without_additions(described(apsbench.report(unpickled(release, "Campaign"))), then) == then


def test_a_certificate_opens_and_can_be_saved_again(release):
    certificate = apsbench.load_certificate(FIRST / "certificate.json")
    stored = json.loads((FIRST / "certificate.json").read_text())
    assert without_additions(described(certificate.to_dict()), stored) == described(stored)
    assert certificate.instance_hash == fingerprint(apsbench.load("zg17"))
    unpickled(release, "Certificate").save("again.json")
    assert apsbench.load_certificate("again.json") == certificate


@pytest.mark.parametrize(
    ("release", "makespans"), [("1.0", [5, 5, 6, 6]), ("1.1", [7, 6, 6]), ("1.2", [5, 7])]
)
@pytest.mark.filterwarnings("ignore:.*stored runs were made with")
def test_a_campaign_is_resumed_with_every_kind_of_method(release, makespans):
    begun = apsbench.load_campaign("campaign")
    for run in begun.runs[1::2]:
        run_path(begun.folder, run.key).unlink()
    resumed = WRITERS[release].bench_here()
    assert resumed.runs[::2] == begun.runs[::2]
    assert [run.makespan for run in resumed.runs[1::2]] == makespans
    assert apsbench.load_campaign("campaign").missing == ()
    assert resumed.instances == {"small": WRITERS[release].small()}


@pytest.mark.parametrize("method", SEEDED)
def test_a_seed_gives_the_schedule_that_it_gave(method):
    stored = json.loads((FIRST / "seeded.json").read_text())
    assert seeded_schedules(method, **SEEDED[method]) == stored[method]


def test_every_public_class_of_data_has_a_pickle():
    classes = {name for name in apsbench.__all__ if name[0].isupper()} - {"Decoder"}
    assert classes == {each["class"] for seen in SEEN.values() for each in seen.values()}


def released_interface():
    return set((SECOND / "interface.txt").read_text().splitlines())


def test_the_names_arguments_and_flags_of_release_1_1_are_all_there():
    assert released_interface() - set(interface_lines()) == set()


@pytest.mark.parametrize("release", ["1.1", "1.2"])
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_instance_with_every_key_is_read_whole(release, suffix):
    assert apsbench.load(FOLDERS[release] / f"instance.{suffix}") == WRITERS[release].built()["Instance"]


def test_an_instance_is_written_as_it_was():
    for path in [SECOND / "instance.json", THIRD / "instance.json", *(SECOND / "tiny").iterdir()]:
        apsbench.save_instance(apsbench.load(path), "again.json")
        assert Path("again.json").read_text() == path.read_text()


@pytest.mark.parametrize("release", ["1.1", "1.2"])
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_schedule_is_read_whole(release, suffix):
    built = WRITERS[release].built()
    schedule = apsbench.load_schedule(FOLDERS[release] / f"schedule.{suffix}", built["Instance"])
    assert (list(schedule), schedule.workers) == (list(built["Schedule"]), built["Schedule"].workers)
    assert apsbench.check(built["Instance"], schedule).feasible


def test_the_fingerprints_are_those_of_release_1_1():
    now = {name: fingerprint(each) for name, each in second_release.fingerprinted(SECOND).items()}
    assert now == json.loads((SECOND / "fingerprints.json").read_text())


@pytest.mark.parametrize("name", ["optimal", "infeasible", "dated"])
def test_a_certificate_of_release_1_1_opens_whole_and_its_proof_replays(name):
    path = SECOND / f"certificate-{name}.json"
    stored = described(json.loads(path.read_text()))
    assert without_additions(described(apsbench.load_certificate(path).to_dict()), stored) == stored
    instance = (second_release.certified() | {"dated": second_release.small()})[name]
    judgement = apsbench.check_certificate(instance, path)
    assert judgement.checked == (name != "dated")
    assert name == "infeasible" or judgement.verdict.feasible


def test_the_fingerprints_are_those_of_release_1_2():
    now = {
        "built": fingerprint(third_release.built()["Instance"]),
        "small": fingerprint(third_release.small()),
    }
    assert now == json.loads((THIRD / "fingerprints.json").read_text())


@pytest.mark.parametrize(("name", "value", "checked_bound"), [("tardiness", 3, 3), ("routes", 5, None)])
def test_a_certificate_of_release_1_2_opens_whole_and_its_proof_replays(name, value, checked_bound):
    path = THIRD / f"certificate-{name}.json"
    stored = described(json.loads(path.read_text()))
    assert without_additions(described(apsbench.load_certificate(path).to_dict()), stored) == stored
    judgement = apsbench.check_certificate(third_release.certified()[name], path)
    assert judgement.verdict.feasible and judgement.verdict.value == value
    assert (judgement.checked, judgement.checked_bound) == (checked_bound is not None, checked_bound)


def test_a_pickled_decoder_still_evaluates():
    decoder = pickle.loads((THIRD / "decoder.pickle").read_bytes())
    assert decoder.evaluate([0, 1, 2, 3], [0, 0, 0, 0], routes=[0, 1]) == (7, 0)


def test_a_pickled_certificate_still_proves_its_optimum():
    judgement = apsbench.check_certificate(apsbench.load("zg10"), unpickled("1.1", "Certificate"))
    assert (judgement.checked, judgement.checked_bound) == (True, 974)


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
