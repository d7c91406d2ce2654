import json

from typer.testing import CliRunner

from apsbench.cli.app import app
from tests.support.command import invoke, run
from tests.support.made_campaign import stored_campaign


def test_an_unfinished_campaign_is_printed_within_the_terminal_and_written(tmp_path, monkeypatch):
    monkeypatch.setattr("apsbench.reports.layout.page.FIGURE_FORMATS", ["svg"])  # the quickest
    folder = stored_campaign(tmp_path / "runs", {"007": {"a\x1b[31m": [44, 46], "b": [50, "missing"]}})
    (tmp_path / "known.csv").write_text("instance,lower_bound,upper_bound\n007,40,40\n")
    arguments = ["report", str(folder), "--best-known", str(tmp_path / "known.csv")]
    done = CliRunner().invoke(app, arguments, env={"COLUMNS": "90"})
    assert done.exit_code == 0
    rows = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert "007 a\\x1b[31m 2/2 44 45 45.0 1.4 10.00 12.50 0 1.00" in rows
    assert "007 b 1/2 50 inf inf - 25.00 inf 0 inf" in rows
    assert "The campaign is unfinished, with 1 of 4 runs missing" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 90
    assert (folder / "report" / "report.html").is_file()


def test_json_is_one_strict_object(tmp_path):
    folder = stored_campaign(tmp_path / "runs", {"i": {"a": ["crashed"], "b": ["hung"]}})
    done = invoke("report", folder, "--json", "--out", tmp_path / "out")
    (line,) = done.stdout.splitlines()
    printed = json.loads(line, parse_constant=int)
    tables = {"methods", "pairs", "summary", "instances", "runs", "rank_sums", "groups"}
    assert printed.keys() == {
        "campaign",
        "campaigns",
        "objective",
        "alerts",
        "friedman",
        "files",
        "against",
        "critical_difference",
        *tables,
    }
    assert [(row["failed"], row["mean"]) for row in printed["summary"]] == [(1, None), (1, None)]
    assert printed["files"][0] == str(tmp_path / "out" / "report.html")


def test_a_folder_that_is_no_campaign_is_left_alone(tmp_path):
    done = run("report", tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"error: {tmp_path}: is not a campaign: it has no campaign.json\n"
    assert not any(tmp_path.iterdir())
