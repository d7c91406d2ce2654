"""A campaign's folder. The one under tests/data was written by the first release and must always open."""

import shutil
from decimal import Decimal

import pytest

from apsbench.campaigns.run import RunKey
from apsbench.campaigns.store import load_campaign, run_path
from apsbench.problem import InputError, InputWarning
from apsbench.verify import check
from tests.support.paths import DATA

FIRST = RunKey("pair", "mine", 0)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "stored-campaign", tmp_path / "campaign")


def test_a_stored_campaign_opens(folder):
    campaign = load_campaign(folder)
    assert [run.makespan for run in campaign.runs] == [Decimal("7.1"), Decimal("8.1")]
    assert campaign.missing == (("pair", "mine", 2),)
    assert campaign.best_known["pair"].upper_bound == 6
    assert campaign.runs[0].settings["time_limit"] == 0.1
    assert check(campaign.instances["pair"], campaign.runs[0].schedule).feasible


def test_a_newer_format_is_refused(folder):
    (folder / "campaign.json").write_text('{"format": "apsbench-campaign/2"}')
    with pytest.raises(InputError, match=r"apsbench-campaign/2.*upgrade"):
        load_campaign(folder)


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format": "apsbench-campaign/1", "instances": 1}'])
def test_a_damaged_plan_is_an_input_error(folder, text):
    (folder / "campaign.json").write_text(text)
    with pytest.raises(InputError, match=r"campaign\.json: is damaged"):
        load_campaign(folder)


def test_another_folder_is_no_campaign(tmp_path):
    with pytest.raises(InputError, match="is not a campaign"):
        load_campaign(tmp_path)


@pytest.mark.parametrize(
    ("old", "new"),
    [("]}", ""), ('"seed": 0', '"seed": 1'), ("sha256:", "sha256:0"), ('"workers": 1', '"workers": 2')],
)
def test_a_damaged_or_foreign_run_counts_as_missing(folder, old, new):
    path = run_path(folder, FIRST)
    path.write_text(path.read_text().replace(old, new))
    with pytest.warns(InputWarning, match="counts as missing"):
        assert FIRST in load_campaign(folder).missing


def test_a_copy_of_a_run_is_not_counted(folder):
    shutil.copy(run_path(folder, FIRST), folder / "runs" / "copy.json")
    assert len(load_campaign(folder).runs) == 2
