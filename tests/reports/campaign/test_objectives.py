"""Reports under other objectives than the makespan, where a best value may be 0."""

import json
import math

import numpy as np
from pytest import approx

from apsbench.formats.best_known import BestKnown
from apsbench.reports.campaign.curves import convergence, performance_ratios
from apsbench.reports.campaign.measures import by_method
from apsbench.reports.campaign.references import references
from apsbench.reports.campaign.report import report
from tests.support.made_campaign import made_campaign, traced

RESULTS = {
    "easy": {"a": [traced((1, 30), (2, 0))], "b": [5], "c": ["crashed"]},
    "hard": {"a": [traced((1, 80), (4, 60))], "b": [50], "c": [40]},
}


def tardy(results, **options):
    return made_campaign(results, objectives=dict.fromkeys(results, "tardiness"), **options)


def test_every_figure_is_of_the_value_and_a_reference_of_0_is_left_out_of_the_gaps():
    found = report(tardy(RESULTS))
    assert found.summary["best"].tolist() == [0, 5, math.inf, 60, 50, 40]
    assert found.runs["makespan"].tolist() == [1000, 995, math.inf, 940, 950, 960]
    assert found.runs["gap"].tolist() == approx([0, math.nan, math.inf, 0.5, 0.25, 0], nan_ok=True)
    assert found.runs["time_to_best"].tolist() == [2, 1, math.inf, 4, 1, 1]
    assert found.methods["mean_gap"].tolist() == [0.5, 0.25, math.inf]
    assert found.methods["hit_rate"].tolist() == [0.5, 0, 0.5]
    assert found.methods["mean_rank"].tolist() == [2, 2, 2]
    assert found.pairs.loc[0, ["wins", "ties", "losses"]].tolist() == [1, 0, 1]
    assert any("reference is 0 on easy" in alert for alert in found.alerts)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["objective"] == "tardiness"
    assert "objective: tardiness" in str(found)
    assert "leave out 1 instance with the reference 0" in str(found)
    assert "makespan" not in str(found)


def test_curves_and_ratios():
    campaign = tardy(RESULTS)
    curves = convergence(campaign, references(campaign, {}))
    assert list(dict.fromkeys(curves.mean_gap("a"))) == [1, 0.5]
    assert np.isinf(curves.mean_gap("c")).all()
    assert list(dict.fromkeys(curves.hit_rate("a"))) == [0, 0.5]
    ratios = performance_ratios(by_method(report(campaign).summary, "median", RESULTS))
    assert ratios.to_numpy().tolist() == [[1, math.inf, math.inf], [1.5, 1.25, 1]]


def test_every_file_is_written_when_every_reference_is_0(tmp_path):
    found = report(tardy({"easy": RESULTS["easy"]}, best_known={"easy": BestKnown(0, 0)}), tmp_path)
    assert found.methods["mean_gap"].tolist() == approx([0, math.nan, math.inf], nan_ok=True)
    text = (tmp_path / "report.md").read_text()
    assert "for the objective tardiness" in text and "the value of the median run" in text
    assert "makespan" not in text and "nan" not in text.split()


def test_best_known_values_refer_to_the_value():
    found = report(tardy({"hard": RESULTS["hard"]}, best_known={"hard": BestKnown(10, 50)}))
    assert found.runs["hit"].tolist() == [False, True, True]
    assert "has the value 40 for tardiness, better than the best known 50" in found.alerts[0]


def test_instances_with_objectives_of_their_own_are_told_apart():
    found = report(made_campaign(RESULTS, objectives={"easy": "tardy-orders"}))
    assert found.objective is None
    assert found.summary["objective"].tolist() == ["tardy-orders"] * 3 + ["makespan"] * 3
    assert any("differ in their objectives (tardy-orders" in alert for alert in found.alerts)
