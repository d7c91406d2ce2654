"""Rank-sum tests, critical differences, groups, and the instances that all methods have solved."""

import dataclasses
import math
import random

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import apsbench
from apsbench.campaigns.store import Identity, instance_path
from apsbench.formats.catalogue.records import record_of
from apsbench.problem import Improvement, InputError, Rules
from apsbench.reports.campaign.comparison_figures import box_pictures
from apsbench.reports.campaign.curves import convergence
from apsbench.reports.campaign.references import references
from apsbench.reports.campaign.report import report
from apsbench.reports.campaign.significance import critical_difference, indistinct_groups
from apsbench.reports.campaign.tables import campaign_tables
from tests.support.made_campaign import made_campaign

LOW, HIGH = list(range(10, 20)), list(range(30, 40))


def test_the_rank_sum_test_of_a_published_example():
    # Hollander and Wolfe (1973), as in R's help on wilcox.test: W = 35 of 50, one-sided p = 0.1272.
    term, early = [80, 83, 189, 104, 145, 138, 191, 164, 73, 146], [115, 88, 90, 74, 121]
    (row,) = report(made_campaign({"i": {"term": term, "early": early}})).rank_sums.itertuples()
    assert (row.p, row.a12, row.verdict) == (approx(2 * 0.1272, abs=1e-4), approx(0.7), "not significant")


def test_rank_sums_with_ties_and_failures_are_scipys():
    rng = random.Random(0)
    samples = {
        f"i{n}": {m: rng.choices([1, 2, 3, 5, 99], k=rng.randint(4, 12)) for m in "ab"} for n in range(12)
    }
    results = {
        n: {m: ["hung" if v == 99 else v for v in runs] for m, runs in by.items()}
        for n, by in samples.items()
    }
    tests = report(made_campaign(results)).rank_sums
    assert tests.p.tolist() == approx(
        [stats.mannwhitneyu(*each.values()).pvalue for each in samples.values()]
    )


def test_two_instances_with_ten_seeds_get_marks_and_totals():
    results = {"i": {"a": LOW, "b": HIGH, "c": HIGH}, "j": {"a": HIGH, "b": [35] * 10, "c": ["hung"] * 10}}
    found = report(made_campaign(results), against="b")
    assert found.rank_sums.verdict.tolist() == ["better", "not significant", "not significant", "worse"]
    totals = found.methods[["rank_sum_better", "rank_sum_same", "rank_sum_worse"]]
    assert totals.to_numpy().tolist() == [[1, 1, 0], [0, 0, 0], [0, 1, 1]]
    assert campaign_tables(found)["rank_sums"].frame.to_numpy().tolist() == [
        ["i", "34.5 (3.0)", "14.5 (3.0) +", "34.5 (3.0) ="],
        ["j", "35.0 (0.0)", "34.5 (3.0) =", "inf −"],
        ["+/=/−", "", "1/1/0", "0/1/1"],
    ]
    assert "Paired tests" not in str(found)


@pytest.mark.parametrize(
    ("runs", "verdict"),
    [
        ([1] * 3, "too few data"),
        ([1] * 4, "better"),
        ([2] * 4, "not significant"),
        ([1] * 4 + ["missing"], "unfinished"),
    ],
)
def test_when_a_rank_sum_test_is_made(runs, verdict):
    found = report(made_campaign({"i": {"a": [2] * len(runs), "b": runs}}))
    assert found.rank_sums.verdict.tolist() == [verdict]


def test_critical_differences_are_demsars():
    # Demšar (2006): the quantiles of Table 5a, and the example with 4 methods on 14 data sets.
    quantiles = [critical_difference(k, 1) / math.sqrt(k * (k + 1) / 6) for k in (2, 3, 5, 10)]
    assert quantiles == approx([1.960, 2.343, 2.728, 3.164], abs=1e-3)
    assert critical_difference(4, 14) == approx(1.25, abs=0.005)
    assert indistinct_groups([1.929, 2.0, 2.893, 3.143], 1.12) == [(1.929, 2.893), (2.893, 3.143)]
    assert indistinct_groups([1, 2, 3], 0.9) == []


def test_one_unsolved_instance_leaves_the_gaps_on_the_others():
    results = {"i": {"a": [10], "b": [12], "c": ["hung"]}, "j": {"a": [10], "b": ["hung"], "c": ["hung"]}}
    found = report(made_campaign(results))
    assert found.methods.common_mean_gap.tolist() == approx([0, 0.2, math.inf])
    assert found.methods.instances_solved.tolist() == [2, 1, 0]
    shown = " ".join(campaign_tables(found)["methods"].terminal(200).split())
    assert "b 1/2 1 0 20.00 20.00 20.00" in shown
    assert "inf" not in shown.split() and "the 1 of 2 instances" in shown and "RPD" in shown


def test_the_suite_is_grouped_by_content_and_not_by_name():
    contents = {"x": "aps64-base", "y": "aps20-base", "z": "aps20-tight"}
    results = {
        name: {"a": [100], "b": [value]} for name, value in zip(contents, (110, 120, 150), strict=True)
    }
    campaign = made_campaign(results | {"aps20-deep": results["x"]})
    # Other rules than the suite's, so that its best-known values are not the references.
    known = {
        name: Identity(record_of(each).instance_hash, Rules("attached")) for name, each in contents.items()
    }
    manifest = dataclasses.replace(campaign.manifest, instances=campaign.manifest.instances | known)
    groups = report(dataclasses.replace(campaign, manifest=manifest)).groups.query("method == 'b'")
    assert groups.group.tolist() == ["20", "64", "base", "tight"]
    assert groups.mean_gap.tolist() == approx([0.35, 0.1, 0.15, 0.5])


def test_many_sizes_are_put_into_classes(tmp_path):
    sizes = [4, 5, 6, 10, 11, 12, 20, 21, 22]
    (tmp_path / "instances").mkdir()
    for size in sizes:
        instance = apsbench.generate(orders=2, operations=size, plants=1, machines=2)
        apsbench.save_instance(instance, instance_path(tmp_path, f"i{size}"))
    found = report(made_campaign({f"i{size}": {"a": [1]} for size in sizes}, folder=tmp_path))
    assert found.groups[["group", "instances"]].to_numpy().tolist() == [
        ["1–10", 4],
        ["11–20", 3],
        ["21–50", 2],
    ]


def test_convergence_against_evaluations():
    counted = {
        "makespan": 100,
        "evaluations": 900,
        "convergence": (Improvement(4, 150), Improvement(50, 100)),
    }
    campaign = made_campaign({"i": {"ga": [counted], "rule": [120]}})
    curves = convergence(campaign, references(campaign, {}), "evaluations")
    assert curves.of("i", "ga")[0, np.searchsorted(curves.seconds, [4, 45, 50, 900])].tolist() == [
        150,
        150,
        100,
        100,
    ]
    assert curves.left_out == ("rule",)


def test_evaluations_that_nobody_counted_are_refused_before_any_file(tmp_path):
    with pytest.raises(InputError, match="no method has recorded its convergence against evaluations"):
        report(made_campaign({"i": {"a": [1]}}), tmp_path / "out", x="evaluations")
    assert not (tmp_path / "out").exists()


def test_a_box_spans_the_quartiles_and_counts_the_runs_without_a_schedule():
    runs = report(made_campaign({"i": {"a": [10, 20, 30, 40, 50, "hung"]}})).runs
    (axes,) = box_pictures(runs, ["i"])["boxes-1"].figure.axes
    assert set(axes.patches[0].get_path().vertices[:, 0]) == {20, 40}
    assert [text.get_text() for text in axes.texts] == ["1 unsolved"]
