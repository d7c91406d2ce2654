"""Whether a method differs from a chosen one on one instance: Wilcoxon's rank-sum test over the seeds."""

import math

import pandas as pd
from scipy import stats

from .measures import MISSING
from .significance import ALPHA, NOT_SIGNIFICANT, TOO_FEW

BETTER, WORSE, UNFINISHED = "better", "worse", "unfinished"
MARKS = {BETTER: "+", NOT_SIGNIFICANT: "=", WORSE: "−"}
TOTALS = {BETTER: "rank_sum_better", NOT_SIGNIFICANT: "rank_sum_same", WORSE: "rank_sum_worse"}
_COLUMNS = ["instance", "method", "against", "runs", "against_runs", "p", "a12", "verdict"]


def rank_sum_frame(runs: pd.DataFrame, compared: list[str], against: str) -> pd.DataFrame:
    """A row for each compared instance and each other method that was planned on it beside `against`."""
    series = dict(list(runs[runs["instance"].isin(compared)].groupby(["instance", "method"], sort=False)))
    rows = [
        (name, method, against, len(own), len(other), *_test(own, other))
        for (name, method), own in series.items()
        if method != against and (other := series.get((name, against))) is not None
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def with_totals(methods: pd.DataFrame, rank_sums: pd.DataFrame) -> pd.DataFrame:
    """Adds the number of instances on which each method got each of the three marks."""
    marked = {
        name: rank_sums["method"][rank_sums["verdict"] == each].tolist() for each, name in TOTALS.items()
    }
    return methods.assign(**{name: methods["method"].map(each.count) for name, each in marked.items()})


def _test(own: pd.DataFrame, other: pd.DataFrame) -> tuple[float, float, str]:
    """The two-sided p; Vargha and Delaney's A, the chance that a run of `own` is better; and the verdict."""
    if MISSING in (*own["outcome"], *other["outcome"]):
        return math.nan, math.nan, UNFINISHED
    # Ranks stand in for the values, among which a run without a schedule is infinite.
    ranks = stats.rankdata([*own["value"], *other["value"]])
    test = stats.mannwhitneyu(ranks[: len(own)], ranks[len(own) :], alternative="two-sided")
    chance = 1 - float(test.statistic) / (len(own) * len(other))
    # With ties the normal approximation can pass the level where no exact test could.
    if 2 / math.comb(len(ranks), len(own)) >= ALPHA:
        return math.nan, chance, TOO_FEW
    p = 1.0 if len(set(ranks)) == 1 else float(test.pvalue)
    return p, chance, NOT_SIGNIFICANT if p >= ALPHA else BETTER if chance > 0.5 else WORSE
