"""The tutorial's commands lead to its LaTeX table. To be quick, they get fewer runs and draw no figures."""

import re
import shlex

import apsbench
from apsbench.reports.campaign import files
from tests.support.command import invoke
from tests.support.paths import ROOT


def test_the_tutorial_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    listing = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert listing == (ROOT / "examples" / "rk.py").read_text()
    (tmp_path / "rk.py").write_text(listing)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "_pictures", lambda *_: {})

    shortened, campaigns = re.subn(
        r"bench (aps\S+) .*--seeds 10 --evaluations 20000",
        r"bench \1 --seeds 4 --evaluations 999 --jobs 1",
        page.replace("\\\n", ""),
    )
    assert campaigns == 2
    for command in re.findall(r"^\$ apsbench (.*)", shortened, re.MULTILINE):
        done = invoke(*shlex.split(command))
        assert done.exit_code == 0, done.output

    runs = [*apsbench.load_campaign("tuning").runs, *apsbench.load_campaign("final").runs]
    assert [(run.outcome, run.evaluations) for run in runs] == [("solved", 999)] * 24
    table = (tmp_path / re.search(r"\\input\{(.*)\}", page)[1]).read_text(encoding="utf-8")
    assert "instance & moga & ranked & rk" in table and r"\label{tab:rank_sums}" in table
