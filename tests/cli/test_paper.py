"""The whole command, at a tiny effort, up to 33 operations, and with figures in the quickest format."""

import csv
import json
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from apsbench.cli.app import app
from apsbench.problem import InputError
from apsbench.reports.paper.table9_runs import CASES, Table9Budget
from tests.support.browser import open_page
from tests.support.latex import compile_latex


def invoke(*arguments):
    return CliRunner().invoke(app, ["paper", "--quick", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    tiny = Table9Budget(seeds=1, hybrid_seeds=1, hybrid_seconds=0.05, certify_seconds=0.2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("apsbench.reports.table9.QUICK", tiny)
        patch.setattr("apsbench.reports.table9.CASES", CASES[:4])
        patch.setattr("apsbench.reports.layout.page.FIGURE_FORMATS", ["svg"])
        done = invoke("--out", folder, "--json")
    assert done.exit_code == 0
    return folder, json.loads(done.stdout)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_what_arithmetic_and_proofs_settle(written):
    folder, printed = written
    assert (printed["page"], printed["failed_runs"]) == (str(folder / "index.html"), 0)
    assert printed.keys() == {"page", "claims", "alerts", "failed_runs"}
    assert printed["claims"] == rows(folder / "claims.csv")
    expected = [
        ("holds in part", "o25 is printed on M2, but the chromosome puts it on M1"),
        ("does not hold", "the optimum is 974"),
        ("holds", "17 of 17 operations"),
        ("holds", "finds 0 violations"),
        ("holds", "the optimum is 1102"),
        ("does not hold", "chromosome gives 1092"),
        ("does not hold", "M4 with at least 1210"),
    ]
    for claim, (verdict, words) in zip(printed["claims"], expected, strict=False):
        assert claim["verdict"] == verdict
        assert words in claim["computed"]
    for claim in printed["claims"][len(expected) :]:
        assert "reproduced" in claim["verdict"] or claim["verdict"] == "depends on the reading"
    optima = [(row["chromosome"], row["best"], row["status"]) for row in rows(folder / "rules.csv")]
    pairs = [("1102", "1102"), ("1100", "1080"), ("1092", "1092"), ("1057", "1057")]
    assert optima == [(*pair, "optimal") for pair in pairs]


def test_each_setting_of_table_8_shows_the_run_that_was_made_with_it(written):
    folder, _ = written
    runs = (
        json.loads(path.read_text())
        for path in (*folder.glob("campaign/runs/*-moga-*"), *folder.glob("*8/runs/*"))
    )
    made = {
        (run["instance"], run["settings"]["generations"], run["settings"]["population"]): run["makespan"]
        for run in runs
    }
    table = rows(folder / "table8.csv")
    assert len(table) == 12
    for row in table:
        makespan = made[row["instance"], int(row["generations"]), int(row["population"])]
        assert int(row["best"]) == int(row["median"]) == makespan >= int(row["target"])
        assert float(row["hit_rate"]) == (makespan == int(row["target"]))
    assert [row["published"] for row in table[3:5]] == ["1102", "1402"]
    assert [row["published_comparable"] for row in table] == ["True"] * 4 + ["False"] * 8


def test_each_reading_has_its_own_runs_of_all_three_methods(written):
    folder, _ = written
    runs = (json.loads(path.read_text()) for path in folder.glob("campaign*/runs/standin33-*"))
    made = {
        (run["settings"].get("fitness", "inverse"), run["settings"]["solver"]): run["makespan"]
        for run in runs
        if run["settings"].get("population") == 150
    }
    table = [row for row in rows(folder / "fitness.csv") if row["instance"] == "standin33"]
    assert [row["fitness"] for row in table] == ["inverse", "window", "rank", "excess"]
    for row in table:
        moga, *others = (made[row["fitness"], method] for method in ("moga", "mkg", "mkg-load"))
        assert [int(row[method]) for method in ("moga", "mkg", "mkg-load")] == [moga, *others]
        assert [row["beats mkg"], row["beats mkg-load"]] == ["yes" if moga < x else "no" for x in others]


def test_the_page_in_a_browser(written):
    with open_page(written[0] / "index.html") as (page, errors, requests):
        tables, figures = (f"Table {n}" for n in (7, 8, 9)), (f"Figure {n}" for n in (10, 16, 17))
        assert page.locator("h2").all_text_contents() == [
            "Claims",
            *tables,
            "Precedence graphs",
            "The equations and the encoding",
            *figures,
        ]
        assert "quick run, with 1 of the 30 seeds" in page.locator(".alert").first.inner_text()
        assert page.locator("#section-3 tbody tr").count() == 12
        assert "[1513*]" in page.inner_text("#section-3")
        drawings = page.locator("figure > svg").all()
        assert [drawing.bounding_box()["height"] > 100 for drawing in drawings] == [True] * 9
        assert "As printed: infeasible" in drawings[6].text_content()
        assert "the paper's chromosome: makespan 1102" in drawings[8].text_content()
        assert "Moon-Kim-Gen as stated" in drawings[8].text_content()
    assert errors == requests == []


def test_the_tables_compile_and_each_figure_has_its_file(written, tmp_path):
    folder, _ = written
    for stem in (f"figure{number}" for number in (3, 4, 5, 6, 9, 10, 15, 16, 17)):
        assert ElementTree.parse(folder / f"{stem}.svg").getroot().tag.endswith("svg")
    tables = (folder / f"{stem}.tex" for stem in ("claims", "rules", "table7", "table8", "table9", "fitness"))
    log = compile_latex(tmp_path, *tables)
    assert "Float too large" not in log
    assert "Overfull" not in log


def test_a_file_that_cannot_be_written_is_refused_before_any_run(tmp_path):
    (tmp_path / "figure17.pdf").mkdir()
    with pytest.raises(InputError, match=r"figure17\.pdf: cannot be written"):
        invoke("--out", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["figure17.pdf"]
