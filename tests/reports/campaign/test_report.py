import math
import random
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from apsbench.formats.best_known import BestKnown
from apsbench.problem import InputError, InputWarning
from apsbench.reports.campaign.curves import convergence, performance_ratios, profile
from apsbench.reports.campaign.measures import by_method
from apsbench.reports.campaign.references import references
from apsbench.reports.campaign.report import report
from tests.support.made_campaign import made_campaign, traced

INF = math.inf
UNSOLVED = ["crashed", "hung", "invalid", "no schedule", "unsupported", "missing"]


def reported(results, **best_known):
    return report(made_campaign(results, best_known={n: BestKnown(*v) for n, v in best_known.items()}))


def curves_of(results):
    campaign = made_campaign(results)
    return convergence(campaign, references(campaign, {}))


def test_summary_by_hand():
    runs = [traced((1, 120), (2, 100)), traced((6, 100)), traced((3, 104)), traced((1, 130), (5, 112))]
    row = reported({"i": {"a": runs}}, i=(90, 100)).summary.iloc[0]
    assert row[["best", "median", "mean", "worst"]].tolist() == [100, 102, 104, 112]
    assert row.sd == approx(math.sqrt((16 + 16 + 0 + 64) / 3))
    assert row[["best_gap", "median_gap", "mean_gap"]].tolist() == approx([0, 0.02, 0.04])
    assert (row.hit_rate, row.time_to_best, row.reference_kind) == (0.5, 4, "best known")


def test_each_instance_weighs_the_same_overall():
    results = {"i": {"a": [10, 12, 14], "b": [11]}, "j": {"a": [1000], "b": [1000]}}
    methods = reported(results).methods.set_index("method")
    assert methods.mean_gap.tolist() == approx([0.1, 0.05])
    assert methods.hit_rate.tolist() == approx([2 / 3, 1 / 2])
    assert methods.mean_rank.tolist() == [1.75, 1.25]


def test_the_reference_is_the_best_known_else_the_best_bound_else_the_best_found():
    def bounded(makespan, bound):
        return [{"makespan": makespan, "lower_bound": bound}]

    results = {
        "known": {"a": bounded(55, 44), "b": [60]},
        "bound": {"a": bounded(55, 40), "b": bounded(60, 44)},
        "listed bound": {"a": bounded(55, 40), "b": [60]},
        "proved": {"a": [55], "b": bounded(60, 55)},
        "bare": {"a": [55], "b": [60]},
    }
    found = reported(results, known=(45, 50), **{"listed bound": (50, None)})
    assert found.instances.reference_kind.tolist() == [
        "best known",
        "bound",
        "bound",
        "optimum",
        "best found",
    ]
    mine = found.summary[found.summary.method == "a"]
    assert mine.best_gap.tolist() == approx([0.1, 0.25, 0.1, 0, 0])
    assert mine.hit_rate.tolist() == [0, 1, 1, 1, 1]
    assert "the best proved lower bound (2 instances)" in " ".join(str(found).split())


def test_decimal_medians_tie_exactly():
    tenths = [Decimal(n) / 10 for n in range(6)]
    found = reported({"i": {"a": [tenths[1], tenths[5]], "b": [tenths[2], tenths[4]]}})
    assert found.summary["median"].tolist() == [0.3, 0.3]
    assert found.methods.mean_rank.tolist() == [1.5, 1.5]


def test_a_makespan_of_zero_has_no_gap():
    assert reported({"i": {"a": [0, 0]}}).methods.mean_gap.tolist() == [0]


@pytest.mark.parametrize("outcome", UNSOLVED)
def test_a_run_without_a_schedule_stays_visible_and_counts_as_infinite(outcome):
    found = reported({"i": {"flaky": [10, 11, outcome], "steady": [10, 11, 30]}})
    flaky = found.summary.iloc[0]
    assert flaky[["runs", "solved", "best", "median", "mean"]].tolist() == [3, 2, 10, 11, INF]
    assert flaky.hit_rate == approx(1 / 3)
    assert found.methods.mean_gap.tolist() == approx([INF, 0.7])
    assert found.runs.outcome[2] == outcome
    assert outcome in str(found)
    assert "1 of 6 runs" in found.alerts[0]


@pytest.mark.parametrize("seed", range(12))
def test_losing_a_run_never_improves_a_figure_or_a_curve(seed):
    rng = random.Random(seed)
    results = {name: {m: [rng.randint(10, 14) for _ in range(1 + seed % 3)] for m in "abc"} for name in "ijk"}
    known = dict.fromkeys(results, BestKnown(None, 10))

    def figures():
        campaign = made_campaign(results, best_known=known)
        found, curves = report(campaign), convergence(campaign, references(campaign, known))
        ratios = performance_ratios(by_method(found.summary, "median", results))["a"].to_numpy()
        overall = found.methods.iloc[0]
        return [
            *found.summary.iloc[0][["best", "median", "mean", "time_to_best"]],
            *overall[["best_gap", "median_gap", "mean_gap", "time_to_best", "mean_rank"]],
            -overall.hit_rate,
            *curves.mean_gap("a"),
            *-curves.hit_rate("a"),
            *-profile(ratios, np.linspace(1, 2, 50)),
        ]

    before = figures()
    runs = results["i"]["a"]
    runs[runs.index(max(runs))] = UNSOLVED[seed // 2]
    after = figures()
    assert all(new >= old for old, new in zip(before, after, strict=True))
    assert after != before


def test_an_instance_that_every_method_fails_is_not_dropped():
    found = reported({"easy": {"a": [10]}, "hard": {"a": ["hung"]}})
    assert found.methods.iloc[0][["mean_gap", "hit_rate", "failed"]].tolist() == [INF, 0.5, 1]


def test_infeasible_and_unstarted_instances_are_left_out_for_all_and_named():
    results = {
        "i": {"a": [10], "b": [11]},
        "full": {"a": ["infeasible"], "b": ["no schedule"]},
        "later": {"a": ["missing"], "b": ["missing"]},
    }
    found = reported(results)
    assert found.methods.mean_gap.tolist() == approx([0, 0.1])
    assert found.alerts[-2].endswith("proved infeasible: full.")
    assert found.alerts[-1].endswith("without a finished run: later.")


def test_seeds_are_not_the_paired_unit():
    found = reported({"i": {"a": list(range(10, 40)), "b": list(range(50, 80)), "c": [99] * 30}})
    assert set(found.pairs.verdict) == {"too few data"}
    assert "too few data" in found.friedman.text


@pytest.mark.parametrize(("outcome", "verdict"), [("missing", "too few data"), ("crashed", "a is better")])
def test_a_crash_is_evidence_and_a_run_yet_to_be_made_is_not(outcome, verdict):
    found = reported({f"i{n}": {"a": [10], "b": [outcome]} for n in range(8)})
    assert found.pairs.verdict.tolist() == [verdict]
    assert found.methods.mean_rank.tolist() == [1, 2]


def test_a_method_not_planned_on_an_instance_ranks_last_there():
    found = reported({"i": {"a": [11], "b": [10]}, "j": {"a": [10]}})
    assert found.methods.mean_rank.tolist() == [1.5, 1.5]
    assert found.alerts == ("b was not planned on j, and ranks last there.",)


def test_contradictions_and_records_are_called_out():
    results = {
        "listed": {"a": [39], "b": [45]},
        "claimed": {"a": [39], "b": [{"makespan": 45, "lower_bound": 41}]},
        "denied": {"a": [39], "b": ["infeasible"]},
        "record": {"a": [39], "b": [45]},
        "met": {"a": [40], "b": [45]},
    }
    listed, claimed, denied, record = reported(results, listed=(40, 40), record=(30, 40), met=(40, 40)).alerts
    assert "listed: a (seed 0) has the makespan 39, below the proved bound 40 from the best-known" in listed
    assert "below the proved bound 41 from b" in claimed
    assert "though b calls the instance infeasible" in denied
    assert "better than the best known 40" in record


def test_unfair_timings_are_called_out():
    late = {"makespan": 5, "seconds": 3.0, "settings": {"time_limit": 1}, "hardware": {"processor": "slow"}}
    overran, mixed = reported(
        {"i": {"a": [late], "b": [{"makespan": 5, "hardware": {"processor": "quick"}}]}}
    ).alerts
    assert overran == "1 run overran the time limit (a)."
    assert mixed.endswith("slow, quick.")


def test_convergence_by_hand():
    runs = [traced((1, 150), (4, 100)), traced((2, 120)), traced((1, 50), makespan=None, outcome="invalid")]
    curves = curves_of({"i": {"a": runs}})
    at = np.searchsorted(curves.seconds, [1.5, 3, 5])
    assert curves.of("i", "a")[:, at].tolist() == [[150, 150, 100], [INF, 120, 120], [INF, INF, INF]]
    assert curves.mean_gap("a")[at].tolist() == approx([INF, 0.5, 0.2])
    assert curves.hit_rate("a")[at].tolist() == approx([0, 0, 1 / 3])


def test_performance_profile_by_hand():
    results = {"i": {"a": [10], "b": [15]}, "j": {"a": [40], "b": [20]}, "k": {"a": [7], "b": ["hung"]}}
    ratios = performance_ratios(by_method(reported(results).summary, "median", results))
    factors = np.array([1, 1.5, 2, 1e9])
    assert (3 * profile(ratios["a"].to_numpy(), factors)).tolist() == approx([2, 2, 3, 3])
    assert (3 * profile(ratios["b"].to_numpy(), factors)).tolist() == approx([1, 2, 2, 2])


def test_given_best_known_values_replace_the_stored_ones_that_they_name():
    campaign = made_campaign(
        {"i": {"a": [12]}, "j": {"a": [12]}}, best_known=dict.fromkeys("ij", BestKnown(1, 6))
    )
    assert report(campaign, best_known={"i": BestKnown(1, 10)}).instances.reference.tolist() == [10, 6]
    with pytest.warns(InputWarning, match="name none of the campaign's instances"):
        report(campaign, best_known={"other": BestKnown(1, 10)})


def test_wrong_arguments_are_input_errors(tmp_path):
    with pytest.raises(InputError, match="is not a campaign"):
        report(tmp_path)
    with pytest.raises(InputError, match="expected a Campaign"):
        report(7)
    with pytest.raises(InputError, match="out must be"):
        report(made_campaign({"i": {"a": [1]}}), 7)
    with pytest.raises(InputError, match="best_known must be"):
        report(made_campaign({"i": {"a": [1]}}), best_known={"i": 1})
