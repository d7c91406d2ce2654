"""Whether methods differ: Friedman's test, and Wilcoxon's for each pair. The unit is the instance.

Every function takes scores with a row for each instance and a column for each method. Lower is better, and
infinity stands for a failure.
"""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

ALPHA = 0.05
# Below this many instances, the chi-squared distribution is too poor a stand-in for Friedman's statistic.
FRIEDMAN_INSTANCES = 5
# With n instances that differ, the least two-sided p is 2 / 2^n, which first passes ALPHA here.
WILCOXON_INSTANCES = 6
# Up to here, all 2^n signs can be tried, which gives an exact p in spite of ties.
_ENUMERATED = 13
PAIR_COLUMNS = ["method", "other", "instances", "wins", "ties", "losses", "p", "p_holm", "effect", "verdict"]
TOO_FEW, ALL_EQUAL, NOT_SIGNIFICANT = "too few data", "all equal", "not significant"


class Friedman(NamedTuple):
    """Friedman's test and Kendall's W. Where no test was made the numbers are None, and `text` says why."""

    statistic: float | None
    p: float | None
    concordance: float | None
    text: str


def mean_ranks(scores: pd.DataFrame) -> "pd.Series[float]":
    """Each method's rank within an instance, 1 the best and ties sharing theirs, averaged."""
    return scores.rank(axis="columns").mean()


def friedman(scores: pd.DataFrame) -> Friedman:
    """Whether the methods' mean ranks differ by more than chance."""
    instances, methods = scores.shape
    if methods < 3:
        return _untested(f"it needs three methods, not {methods}")
    if instances < FRIEDMAN_INSTANCES:
        return _untested(f"too few data: it needs {FRIEDMAN_INSTANCES} instances, not {instances}")
    if (scores.nunique(axis="columns") == 1).all():
        return _untested("the methods are equal on every instance")
    statistic, p = map(float, stats.friedmanchisquare(*scores.rank(axis="columns").to_numpy().T))
    concordance = statistic / (instances * (methods - 1))
    text = (
        f"Friedman test on {instances} instances: chi-squared {statistic:.2f} with {methods - 1} degrees of "
        f"freedom, p {p_text(p)}, Kendall's W {concordance:.2f}. "
        f"The methods {'differ' if p < ALPHA else 'do not differ significantly'} at the {ALPHA:.0%} level."
    )
    return Friedman(statistic, p, concordance, text)


def critical_difference(methods: int, instances: int) -> float:
    """By how much two mean ranks must differ in Nemenyi's test."""
    quantile = float(stats.studentized_range.ppf(1 - ALPHA, methods, math.inf)) / math.sqrt(2)
    return quantile * math.sqrt(methods * (methods + 1) / (6 * instances))


def indistinct_groups(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The ends of each longest run of two or more ascending ranks that lie closer than the difference."""
    groups, reached = [], 0
    for first, rank in enumerate(ranks):
        last = bisect.bisect_left(ranks, rank + difference) - 1
        if last > max(first, reached):
            groups.append((rank, ranks[last]))
            reached = last
    return groups


def pairwise(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each pair of methods, on the instances where both have a score."""
    pairs = list(itertools.combinations(scores.columns, 2))
    differences = [_differences(scores[[*pair]].dropna().to_numpy(dtype=float)) for pair in pairs]
    ps = [_wilcoxon(difference) for difference in differences]
    rows = []
    for pair, difference, p, p_holm in zip(pairs, differences, ps, holm(ps), strict=True):
        wins, ties, losses = (int((np.sign(difference) == sign).sum()) for sign in (1, 0, -1))
        effect = _rank_biserial(difference)
        if p_holm < ALPHA:
            verdict = f"{pair[0] if effect > 0 else pair[1]} is better"
        elif wins + losses < instances_needed(len(pairs)):
            verdict = ALL_EQUAL if ties >= WILCOXON_INSTANCES and not wins + losses else TOO_FEW
        else:
            verdict = NOT_SIGNIFICANT
        rows.append((*pair, len(difference), wins, ties, losses, p, p_holm, effect, verdict))
    return pd.DataFrame(rows, columns=PAIR_COLUMNS)


def holm(ps: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment. A test that was not made (NaN) still counts in the family."""
    adjusted = [math.nan] * len(ps)
    highest = 0.0
    for place, (p, index) in enumerate(sorted((p, i) for i, p in enumerate(ps) if not math.isnan(p))):
        highest = adjusted[index] = max(highest, min(1.0, (len(ps) - place) * p))
    return adjusted


def p_text(p: float) -> str:
    """A p-value in two significant digits, or more where they would hide its side of the level."""
    return f"{p:.5g}" if f"{p:.2g}" == f"{ALPHA:.2g}" else f"{p:#.2g}"


def _untested(reason: str) -> Friedman:
    return Friedman(None, None, None, f"No Friedman test: {reason}.")


def instances_needed(pairs: int) -> int:
    """The fewest instances on which winning them all is significant even in Holm's strictest step."""
    return math.floor(math.log2(2 * pairs / ALPHA)) + 1


def _differences(both: NDArray[np.float64]) -> NDArray[np.float64]:
    """By how much the first is better, as a share of the worse score: from -1 to 1, which is a failure."""
    first, second = both.T
    with np.errstate(invalid="ignore"):
        size = np.where(first == second, 0.0, 1 - both.min(axis=1) / both.max(axis=1))
    # Rounding makes equal ratios tie, as they would in exact arithmetic.
    rounded: NDArray[np.float64] = np.where(size > 0, np.maximum(size.round(12), 1e-12), 0.0)
    return np.where(first < second, rounded, -rounded)


def _wilcoxon(differences: NDArray[np.float64]) -> float:
    """The two-sided p, with ties between the two methods left out, as Wilcoxon did."""
    differing = differences[differences != 0]
    if len(differing) < 2:
        return math.nan
    if len(differing) > _ENUMERATED:
        return float(stats.wilcoxon(differing).pvalue)
    # stats.wilcoxon enumerates too, but ranks anew for each choice of signs, which takes seconds.
    test = stats.permutation_test(
        (_signed_ranks(differing),),
        np.sum,
        permutation_type="samples",
        vectorized=True,
        n_resamples=2**_ENUMERATED,
    )
    return float(test.pvalue)


def _rank_biserial(differences: NDArray[np.float64]) -> float:
    ranks = _signed_ranks(differences[differences != 0])
    return float(ranks.sum() / np.abs(ranks).sum()) if len(ranks) else math.nan


def _signed_ranks(differing: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.sign(differing) * stats.rankdata(np.abs(differing)), dtype=np.float64)
