"""Table 9 on two of its rows, at a tiny effort."""

import csv
import dataclasses
import json
import shutil

import pytest

from apsbench import InputError, SolverError, check, load, load_campaign, load_schedule
from apsbench.reports.paper.table9_data import Table9
from apsbench.reports.paper.table9_runs import CASES, FULL, METHODS, Table9Budget
from apsbench.reports.table9 import table9
from tests.support.latex import compile_latex

TINY = Table9Budget(seeds=3, hybrid_seeds=1, hybrid_seconds=0.1, certify_seconds=60)


@pytest.fixture(scope="module", autouse=True)
def tiny():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("apsbench.reports.table9.QUICK", TINY)
        patch.setattr("apsbench.reports.table9.CASES", CASES[:3:2])
        yield


@pytest.fixture(scope="module")
def made(tiny, tmp_path_factory):
    folder, steps = tmp_path_factory.mktemp("table9"), []
    return folder, table9(folder, quick=True, on_progress=lambda *step: steps.append(step)), steps


@pytest.fixture
def copy(made, tmp_path):
    return shutil.copytree(made[0], tmp_path / "copy")


def rows(folder):
    with (folder / "table9.csv").open(encoding="utf-8", newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def edit(path, change):
    stored = json.loads(path.read_text())
    change(stored)
    path.write_text(json.dumps(stored))


def with_moga_runs(table, *changes):
    """The table's first row, with each of moga's runs changed."""
    row = table.evidence[0]
    runs = [dataclasses.replace(run, **change) for run, change in zip(row.runs["moga"], changes, strict=True)]
    return Table9([dataclasses.replace(row, runs=row.runs | {"moga": runs})], TINY)


def test_the_full_table_has_zg17_twice_and_the_stand_ins_under_the_equations():
    assert [(case.name, *case.rules.to_dict().values(), case.comparable) for case in CASES] == [
        ("zg17", "attached", "serial", True),
        ("zg17-eq", "anticipatory", "parallel", False),
        *((f"standin{size}", "anticipatory", "parallel", False) for size in (21, 33, 64, 124)),
    ]
    assert FULL.seeds >= 30


def test_the_row_of_zg17_has_the_papers_values_and_the_known_optima(made):
    expected = {
        "published_mkg": "1207",
        "published_moga": "1102",
        "published_comparable": "True",
        "generations": "500",
        "population": "100",
        "mkg_best": "1546",
        "best": "1102",
        "lower_bound": "1102",
        "optimal": "True",
    }
    assert expected.items() <= rows(made[0])["zg17"].items()


def test_bests_medians_and_hits_are_those_of_the_stored_runs(made):
    runs = load_campaign(made[0] / "campaign").runs
    for name, row in rows(made[0]).items():
        for method in ("mkg", "mkg-load", "moga"):
            series = [run for run in runs if (run.instance, run.method) == (name, method)]
            assert {(run.parameters["generations"], run.parameters["population"]) for run in series} == {
                (500, 100)
            }
            best, median, worst = sorted(str(run.makespan) for run in series)
            column = method.replace("-", "_")
            assert (row[f"{column}_best"], row[f"{column}_median"]) == (best, median)
        assert float(row["moga_hit_rate"]) == pytest.approx([best, median, worst].count(row["best"]) / 3)


def test_every_printed_best_has_a_feasible_schedule_of_that_makespan(made):
    for name, row in rows(made[0]).items():
        instance = load(name, setup=row["setup"], flow=row["flow"])
        for stem, column in [("best", "best"), *((m, f"{m.replace('-', '_')}_best") for m in METHODS)]:
            verdict = check(instance, load_schedule(made[0] / "schedules" / f"{name}-{stem}.json", instance))
            assert (verdict.feasible, str(verdict.makespan)) == (True, row[column])


def test_it_fits_a_terminal_and_marks_the_stand_ins(made):
    lines = str(made[1]).splitlines()
    assert max(map(len, lines)) <= 80
    published, stand_in = (next(x for x in lines if x.startswith(name)) for name in ("zg17", "standin21"))
    assert published.split() == ["zg17", "schedules", "4×17×2×6", "1207", "1102*", "1102‡"]
    assert stand_in.split()[:6] == ["standin21", "†", "equations", "5×21×2×6", "[1561]", "[1370*]"]
    assert "| standin21 † " in (made[0] / "table9.md").read_text(encoding="utf-8")
    assert any(line.startswith("This is a quick table") for line in lines)


def test_the_latex_compiles_and_fits_the_page(made, tmp_path):
    assert "Overfull" not in compile_latex(tmp_path, made[0] / "table9.tex")


def test_progress_counts_every_run_and_certificate(made):
    total = 2 * (3 * TINY.seeds + TINY.hybrid_seeds + 1)
    assert made[2] == [(done, total) for done in range(total + 1)]


def test_a_second_call_reuses_everything(made, copy):
    def stored():
        return {
            path: path.read_bytes()
            for part in ("campaign/runs", "certificates")
            for path in copy.glob(f"{part}/*")
        }

    before = stored()
    (copy / "table9.csv").unlink()
    assert str(table9(copy, quick=True)) == str(made[1])
    assert (stored(), rows(copy)) == (before, rows(made[0]))


@pytest.mark.parametrize(
    ("pattern", "changes", "message"),
    [
        ("campaign/runs/zg17-moga-0-*", {"makespan": 1000}, "fails the verifier"),
        ("certificates/zg17-*", {"makespan": 1000}, "fails the verifier"),
        ("certificates/zg17-*", {"instance_hash": "0"}, "is not a certificate for zg17"),
        ("certificates/zg17-*", {"lower_bound": 1103}, "above the schedule's own makespan"),
        ("certificates/zg17-*", {"proof": {"scale": 1, "ceiling": 1101, "lines": [""]}}, "the proof fails"),
        ("certificates/zg17-*", {"format": "other"}, "this version reads"),
    ],
)
def test_an_edited_file_is_refused_by_name(copy, pattern, changes, message):
    (path,) = copy.glob(pattern)
    edit(path, lambda stored: stored.update(changes))
    with pytest.raises(InputError, match=f"{path.name}.*{message}.*delete that file"):
        table9(copy, quick=True)


def test_a_bound_above_a_verified_schedule_is_an_error(copy):
    edit(next(copy.glob("campaign/runs/zg17-moga-*")), lambda stored: stored.update(lower_bound=1103))
    with pytest.raises(SolverError, match="schedule of 1102 refutes the lower bound of 1103"):
        table9(copy, quick=True)


def test_an_open_row_shows_the_bound_and_the_best_schedule(made):
    row = made[1].evidence[0]
    runs = {name: [dataclasses.replace(run, lower_bound=None) for run in row.runs[name]] for name in METHODS}
    certificate = dataclasses.replace(row.certificate, lower_bound=900)
    table = Table9([dataclasses.replace(row, runs=runs, certificate=certificate)], TINY)
    assert "900 to 1102" in str(table)
    assert not table.frame["optimal"][0]


def test_runs_without_a_schedule_count_as_worst_and_stay_visible(made):
    crashed = {"outcome": "crashed", "makespan": None, "schedule": None}
    first, second, _ = (run.makespan for run in made[1].evidence[0].runs["moga"])
    table = with_moga_runs(made[1], {}, {}, crashed)
    assert table.frame["moga_median"][0] == max(first, second)
    assert "moga on zg17: 1 of 3 runs count as worst (crashed)." in str(table)
    assert len(table.failures) == 1

    rejected = {"outcome": "invalid", "makespan": None}
    table = with_moga_runs(made[1], rejected, rejected, crashed)
    assert (table.table.frame["moga"][0], table.schedules["zg17", "moga"]) == ("- / -", None)


def test_a_file_with_a_bundled_name_takes_no_row_of_the_table(tmp_path, monkeypatch):
    (tmp_path / "zg17").write_text("1 1 1\n1 1 1 5\n")
    monkeypatch.chdir(tmp_path)
    assert len(CASES[0].instance().operations) == 17
