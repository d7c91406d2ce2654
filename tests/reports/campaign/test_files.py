import csv
import warnings
from xml.etree import ElementTree

import pytest

from apsbench.formats.files.escape import from_csv_cell, terminal_text
from apsbench.problem import InputError
from apsbench.reports.campaign.report import report
from tests.support.browser import open_page
from tests.support.latex import compile_latex
from tests.support.made_campaign import HOSTILE, made_campaign, traced

INSTANCES = HOSTILE[2:5]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The report of a campaign with hostile names, in which the first method crashed once."""
    results = {
        name: {method: [traced((0.1, 300), (1, 100 + n)), 102 + n] for n, method in enumerate(HOSTILE)}
        for name in INSTANCES
    }
    results[INSTANCES[0]]["007"][1] = {"outcome": "crashed", "error": "Boom: <img src=x> \\end{table} 100%"}
    out = tmp_path_factory.mktemp("report")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        files = report(made_campaign(results), out).files
    assert set(files) == set(out.iterdir())
    return out


def test_the_page_in_a_browser(folder):
    with open_page(folder / "report.html") as (page, errors, requests):
        overall = page.locator("table").first
        assert overall.locator("td:first-child").all_text_contents() == [*map(terminal_text, HOSTILE)]
        # 1e3 has 101 and 103 where the best is 100, on each instance.
        assert overall.locator("tbody tr").nth(1).locator("td").all_text_contents()[:7] == (
            ["1e3", "6/6", "0", "0", "1.00", "2.00", "2.00"]
        )
        assert page.locator(".alert").all_text_contents() == ["1 of 54 runs failed (007)."]
        assert "Boom: <img src=x>" in page.inner_text("body")
        assert page.locator("script, img").count() == 0
        figures = page.locator("figure > svg").all()
        assert len(figures) == 5
        for figure in figures:
            assert figure.bounding_box()["height"] > 200
            labels = " ".join(figure.locator("text").all_text_contents())
            assert "_hidden" in labels and HOSTILE[4] in labels
        ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
        assert len(ids) == len(set(ids))
    assert (errors, requests) == ([], [])


def test_the_latex_compiles_and_fits_the_page(folder, tmp_path):
    tables = sorted(folder.glob("*.tex"))
    assert len(tables) == 7
    log = compile_latex(tmp_path, *tables)
    assert "Float too large" not in log


def test_the_csv_has_a_row_for_each_run_and_gives_the_names_back(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 54
    assert [from_csv_cell(row["method"]) for row in rows[:18:2]] == HOSTILE
    assert [(row["instance"], row["outcome"], row["makespan"]) for row in rows[:2]] == [
        ("'=1+1", "solved", "100"),
        ("'=1+1", "crashed", "inf"),
    ]


def test_each_figure_comes_in_three_formats_and_the_markdown_shows_it(folder):
    for stem in ("convergence", "convergence-1", "profile", "boxes-1", "critical-difference"):
        assert (folder / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        assert ElementTree.parse(folder / f"{stem}.svg").getroot().tag.endswith("svg")
        assert f"]({stem}.png)" in (folder / "report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("outcome", ["missing", "crashed", "infeasible"])
def test_a_campaign_without_any_schedule_has_a_report(tmp_path, outcome):
    found = report(made_campaign({"i": {"a": [outcome], "b": [outcome]}}), tmp_path)
    assert "0 of 2 runs gave a verified schedule" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert outcome in str(found)


def test_nothing_of_an_earlier_report_passes_for_this_one(tmp_path):
    for name in ("pairs.tex", "profile.pdf", "convergence-2.png", "my-profile.pdf"):
        (tmp_path / name).touch()
    files = report(made_campaign({"i": {"a": ["hung"]}}), tmp_path).files
    assert set(tmp_path.iterdir()) == {*files, tmp_path / "my-profile.pdf"}


def test_the_best_known_file_is_never_overwritten(tmp_path):
    known, text = tmp_path / "instances.csv", "instance,lower_bound,upper_bound\ni,1,2\n"
    known.write_text(text)
    with pytest.raises(InputError, match="is an input"):
        report(made_campaign({"i": {"a": ["hung"]}}), tmp_path, best_known=known)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def test_one_machine_is_named_once_however_many_runs_it_made(tmp_path):
    runs = [{"outcome": "crashed", "hardware": {"processor": "Z80", "cpu_seconds": n}} for n in (1.5, 2.5)]
    report(made_campaign({"i": {"a": runs}}), tmp_path)
    lines = (tmp_path / "report.md").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if "Hardware" in line] == ["Hardware: processor Z80."]
