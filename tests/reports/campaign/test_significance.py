import math

import pandas as pd
import pytest
from pytest import approx

from apsbench.reports.campaign.significance import friedman, holm, mean_ranks, p_text, pairwise

INF = math.inf


def scores(*rows):
    return pd.DataFrame(rows, columns=list("abcd")[: len(rows[0])], dtype=float)


def duel(*differences):
    """a against b, where a is better by these amounts out of 100."""
    rows = [(100 - each, 100) if each > 0 else (100, 100 + each) for each in differences]
    return pairwise(scores(*rows)).iloc[0]


def test_friedman_by_hand():
    table = scores(*[(1, 2, 3)] * 3, (20, 10, 30), (5, 7, 6))
    # Rank sums 6, 10, 14: 12 / (5·3·4) · 332 − 3·5·4 = 6.4. With 2 degrees of freedom, p = exp(−x / 2).
    assert mean_ranks(table).tolist() == approx([1.2, 2, 2.8])
    assert friedman(table)[:3] == approx((6.4, math.exp(-3.2), 0.64))
    assert "The methods differ" in friedman(table).text


def test_friedman_corrects_for_ties_and_ranks_failures_last():
    table = scores(*[(1, INF, INF)] * 5)
    # Rank sums 5, 12.5, 12.5 give 7.5, and the ties divide that by 1 − 5·6 / (5·3·8) = 0.75.
    assert mean_ranks(table).tolist() == [1, 2.5, 2.5]
    assert friedman(table)[:3] == approx((10, math.exp(-5), 1))


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (scores(*[(1, 2)] * 9), "three methods"),
        (scores((1, 2, 3)), "too few data"),
        (scores(*[(1, 2, 3)] * 4), "too few data"),
        (scores(*[(4, 4, 4)] * 8, (INF, INF, INF)), "equal on every instance"),
    ],
)
def test_friedman_says_why_it_made_no_test(table, reason):
    assert friedman(table).p is None
    assert reason in friedman(table).text


def test_wilcoxon_on_darwins_maize():
    # Fisher's 15 differences: the negative ranks sum to 24 of 120, and the exact p is 0.04126.
    row = duel(6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75)
    assert (row.wins, row.ties, row.losses, row.verdict) == (13, 0, 2, "a is better")
    assert (row.p, row.effect) == approx((0.04126, (96 - 24) / 120), abs=1e-5)


def test_wilcoxon_is_exact_with_ties_and_zeros():
    # Ranks 1.5, 1.5, 3, 4, 5, 6. Three of the 64 choices of sign have negative ranks of 1.5 or less.
    row = duel(1, -1, 2, 3, 4, 5, 0, 0)
    assert (row.wins, row.ties, row.losses, row.verdict) == (5, 2, 1, "not significant")
    assert (row.p, row.effect) == approx((2 * 3 / 64, 18 / 21))


def test_six_instances_are_the_fewest_that_can_tell():
    assert duel(-1, -2, -3, -4, -5, -6)[["p", "effect", "verdict"]].tolist() == [2 / 64, -1, "b is better"]
    assert duel(1, 2, 3, 4, 5)[["p", "verdict"]].tolist() == [2 / 32, "too few data"]
    assert duel(1).verdict == duel(0).verdict == "too few data"
    assert duel(*[0] * 6).verdict == "all equal"


def test_differences_are_relative_and_a_failure_is_the_largest():
    # a loses 1% of 10000, wins 10% of 10 and wins by b's failure: ranks −1, 2, 3. Both failing is a tie.
    row = pairwise(scores((10000, 9900), (9, 10), (5, INF), (INF, INF), (0, 0))).iloc[0]
    assert (row.wins, row.ties, row.losses, row.effect) == (2, 2, 1, approx(4 / 6))


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([math.nan, 0.02]) == approx([math.nan, 0.04], nan_ok=True)


@pytest.mark.parametrize(("instances", "verdict"), [(6, "too few data"), (7, "a is better")])
def test_the_verdict_follows_the_corrected_p(instances, verdict):
    pairs = pairwise(scores(*[(10, 11 + n, 30 + n) for n in range(instances)]))
    assert pairs.p_holm.tolist() == approx([3 * 2 / 2**instances] * 3)
    assert pairs.verdict[0] == verdict


def test_rounding_does_not_hide_which_side_of_the_level_p_is_on():
    assert [p_text(p) for p in (0.0496, 0.0504, 0.03125, 1)] == ["0.0496", "0.0504", "0.031", "1.0"]
