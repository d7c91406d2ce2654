"""Several campaigns in one report, and a choice of methods and instances."""

import dataclasses
import json

import pytest

from apsbench.campaigns.store import Identity, Series
from apsbench.formats.best_known import BestKnown
from apsbench.problem import InputError, Rules
from apsbench.reports.campaign.report import report
from tests.support.command import invoke
from tests.support.made_campaign import made_campaign, stored_campaign


def changed(campaign, **fields):
    return dataclasses.replace(campaign, manifest=dataclasses.replace(campaign.manifest, **fields))


def bests(found):
    return found.summary[["instance", "method", "best"]].to_numpy().tolist()


def test_two_campaigns_give_the_report_of_one_that_holds_all_their_runs():
    one = made_campaign(
        {"i": {"a": [10, 11]}, "j": {"a": [7]}}, folder="one", best_known={"i": BestKnown(2, 9)}
    )
    two = made_campaign({"i": {"b": [12]}, "k": {"a": [5]}}, folder="two", best_known={"i": BestKnown(1, 8)})
    results = {"i": {"a": [10, 11], "b": [12]}, "j": {"a": [7]}, "k": {"a": [5]}}
    joined, whole = report([one, two]), report(made_campaign(results, best_known={"i": BestKnown(2, 8)}))
    for name in ("methods", "summary", "instances", "runs", "rank_sums"):
        assert getattr(joined, name).equals(getattr(whole, name))


def test_further_seeds_join_their_method():
    one, two = (made_campaign({"i": {"a": runs}}, folder=str(len(runs))) for runs in ([10], [0, 20]))
    two = dataclasses.replace(changed(two, series={("i", "a"): Series({}, (1,))}), runs=two.runs[1:])
    assert report([one, two]).runs[["method", "value"]].to_numpy().tolist() == [["a", 10], ["a", 20]]


def test_a_label_with_repeated_runs_or_other_settings_is_two_methods():
    old, new = made_campaign({"i": {"a": [10]}}, folder="old"), made_campaign({"i": {"a": [9]}}, folder="new")
    found = report([old, new], methods="a")
    assert bests(found) == [["i", "a@old", 10], ["i", "a@new", 9]]
    assert "several methods: a@old, a@new" in found.alerts[-1]
    longer = changed(
        made_campaign({"j": {"a": [9]}}, folder="new"), series={("j", "a"): Series({"time_limit": 9}, (0,))}
    )
    assert report([old, longer]).methods.method.tolist() == ["a@old", "a@new"]


@pytest.mark.parametrize(
    ("identity", "cause"),
    [
        (Identity("other", Rules()), "data"),
        (Identity("hash", Rules("attached")), "rules"),
        (Identity("hash", Rules(), "tardiness"), "objectives"),
    ],
)
def test_an_instance_that_differs_is_refused_unless_it_is_left_out(identity, cause):
    one, two = (made_campaign({"i": {m: [1]}, "j": {m: [2]}}, folder=m) for m in "ab")
    two = changed(two, instances=two.manifest.instances | {"i": identity})
    with pytest.raises(InputError, match=f"'i' differs between a and b: its {cause}"):
        report([one, two])
    assert bests(report([one, two], instances="j")) == [["j", "a", 2], ["j", "b", 2]]


def test_names_and_patterns_select_in_the_order_given():
    methods = {"a": [1], "f(x=1, y=[2])": [2], "c": [3]}
    campaign = made_campaign(dict.fromkeys(("p-1", "p-2", "q"), methods))
    found = report(campaign, methods="c,f(x=1, y=[2])", instances=["q", "*-2"])
    assert bests(found) == [
        [name, *each] for name in ("q", "p-2") for each in (("c", 3), ("f(x=1, y=[2])", 2))
    ]
    assert (found.against, found.instances.reference.tolist()) == ("c", [2, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": "a,z"}, "no method matches 'z'; there are a, b"),
        ({"instances": "z*"}, "no instance matches"),
        ({"methods": ""}, "no method matches ''"),
        ({"methods": []}, "methods must be"),
        ({"instances": 7}, "instances must be"),
        ({"methods": "a", "against": "b"}, "against: expected one of a"),
        ({"x": "generations"}, "x: expected one of"),
    ],
)
def test_a_wrong_choice_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        report(made_campaign({"i": {"a": [1], "b": [2]}}), **arguments)


def test_the_command(tmp_path):
    folders = [stored_campaign(tmp_path / m, {n: {m: ["hung"]} for n in "ij"}) for m in "abc"]
    done = invoke("report", *folders, "--methods", "c,a", "--instances", "j", "--against", "a", "--json")
    printed = json.loads(done.stdout)
    assert printed["campaigns"] == list(map(str, folders))
    assert [(row["instance"], row["method"], row["against"]) for row in printed["rank_sums"]] == [
        ("j", "c", "a")
    ]
    assert "\\label{tab:methods}" in (folders[0] / "report" / "methods.tex").read_text()
    with pytest.raises(InputError, match="given twice"):
        report([folders[0], folders[0]])
