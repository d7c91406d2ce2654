import json
import shutil
from xml.etree import ElementTree

import pytest

from apsbench import save_instance, save_schedule
from apsbench.problem import InputError
from tests.support.command import invoke, run
from tests.support.paths import DATA
from tests.support.schedules import TABLE_7
from tests.support.workshop import PLAN, WORKSHOP


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drawn(*arguments):
    """The texts of the chart that the command writes."""
    assert invoke("gantt", *arguments, "-o", "chart.svg").exit_code == 0
    return [text.text for text in ElementTree.parse("chart.svg").iterfind(".//{*}text")]


def test_a_chart_is_written_quietly(tmp_path):
    done = run("gantt", "zg17", TABLE_7, "-o", "chart.png")
    assert (done.returncode, done.stdout) == (0, "wrote chart.png (setup=attached, flow=serial)\n")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


def test_json_names_the_rules_in_force():
    done = invoke("gantt", "zg17", TABLE_7, "-o", "chart.svg", "--flow", "parallel", "--json")
    rules = {"setup": "attached", "flow": "parallel"}
    assert json.loads(done.stdout) == {"instance": "zg17", "rules": rules, "output": "chart.svg"}


def test_an_infeasible_schedule_is_drawn_with_its_violations():
    texts = drawn("zg10", DATA / "zg10-as-printed.csv")
    assert any(text.startswith("zg10-as-printed.csv: infeasible") for text in texts)
    assert "violation" in texts


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        shutil.copy(TABLE_7, tmp_path / folder / "plan.csv")
    texts = drawn("zg17", "a/plan.csv", "b/plan.csv")
    assert {"a/plan.csv: makespan 1102", "b/plan.csv: makespan 1102"} <= set(texts)


def test_the_flags_reach_the_chart():
    marks = {"critical path", "from another plant"}
    assert marks <= set(drawn("zg17", TABLE_7))
    texts = drawn("zg17", TABLE_7, "--title", "<Mine>", "--width", 6, "--no-critical-path", "--no-moves")
    assert "<Mine>" in texts
    assert not marks & set(texts)
    assert ElementTree.parse("chart.svg").getroot().get("width") == "432pt"


def test_a_numbered_schedule_is_read_as_verify_reads_it(tmp_path):
    (tmp_path / "shop.txt").write_text("1 3\n1 2 2 5 3 7\n")
    (tmp_path / "plan.csv").write_text("job;operation;machine;start\n1;1;2;0,5\n")
    files = "shop.txt", "plan.csv", "--format", "fjs"
    with pytest.raises(InputError, match="--machines-from"):
        drawn(*files)
    assert "plan.csv: makespan 5.5" in drawn(*files, "--machines-from", 1)
    assert "plan.csv: makespan 7.5" in drawn(*files, "--machines-from", 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan.html", "-o", "plan.html"], "is an input"),
        (["plan.html", "-o", "chart.jpg"], "must end in one of"),
        (["plan.html", "-o", "absent/chart.png"], "does not exist"),
        (["plan.html", "absent.csv", "-o", "chart.png"], "absent.csv"),
        (["plan.html", "-o", "chart.png", "--width", "nan"], "the width must be"),
        (["plan.html", "-o", "chart.png", "--tolerance", "-1"], "tolerance"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(arguments, words, tmp_path):
    shutil.copy(TABLE_7, "plan.html")
    with pytest.raises(InputError, match=words):
        invoke("gantt", "zg17", *arguments)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [TABLE_7.read_bytes()]


def test_dates_limit_a_chart_and_freeze_a_plan():
    save_instance(WORKSHOP, "shop.json")
    save_schedule(PLAN, "plan.xlsx", WORKSHOP)
    texts = drawn("shop.json", "plan.xlsx", "--from", "2027-03-29", "--to", "2027-03-29", "--transfers")
    assert {"Mon 29 Mar", "trip of a load"} <= set(texts) and "Fri 26 Mar" not in texts
    frozen = invoke("freeze", "shop.json", "plan.xlsx", "--at", "26.03.2027 09:00", "-o", "now.json")
    assert "now is Fri 2027-03-26 09:00, and 2 of 5 operations are fixed" in frozen.output
