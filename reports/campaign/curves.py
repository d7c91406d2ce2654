"""The numbers behind the convergence curves and the performance profile."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...campaigns.run import Run
from ...campaigns.store import Campaign
from ...problem import InputError, Objective
from .references import Reference

Floats = NDArray[np.float64]
_POINTS = 240
_EARLIEST = 1e-3
# The axis runs on a little, so that a schedule found at the very end still shows as a line.
_MARGIN = 1.3


@dataclass(frozen=True)
class Convergence:
    """`values[instance, method]` has a row for each planned run, and a column for each of `seconds`.

    These are numbers of evaluations instead if `x` says so. Then `left_out` are the methods that count none.

    It holds the run's best value by then: infinity before its first schedule, and throughout for a run
    that ended without a valid one.
    """

    seconds: Floats
    values: Mapping[tuple[str, str], Floats]
    references: Mapping[str, Reference]
    objectives: Mapping[str, Objective]
    x: str = "seconds"
    left_out: tuple[str, ...] = ()

    @property
    def has_gaps(self) -> bool:
        """Whether some reference is above 0."""
        return any(reference.value for reference in self.references.values())

    def of(self, instance: str, method: str) -> Floats:
        """A pair that was never planned is like one run without a schedule."""
        return self.values.get((instance, method), np.full((1, len(self.seconds)), np.inf))

    def mean_gap(self, method: str) -> Floats:
        """The gap of the median run, averaged over the instances. Without any gaps, its value instead."""
        medians = np.array([np.median(self.of(name, method), axis=0) for name in self.references])
        if not self.has_gaps:
            return np.asarray(medians.mean(axis=0))
        bases = np.array([float(reference.value or 0) for reference in self.references.values()])
        gaps = medians[bases > 0] / bases[bases > 0, np.newaxis] - 1
        return np.where(np.isinf(medians).any(axis=0), np.inf, gaps.mean(axis=0))

    def hit_rate(self, method: str) -> Floats:
        """The share of runs that have reached the target, averaged over the instances."""
        rates = [
            np.mean(self.of(name, method) <= float(reference.target or 0), axis=0)
            for name, reference in self.references.items()
        ]
        return np.asarray(np.mean(rates, axis=0))


def convergence(campaign: Campaign, references: Mapping[str, Reference], x: str = "seconds") -> Convergence:
    """The compared instances' runs, sampled on a logarithmic axis. Some run must have a schedule."""
    by_time = x == "seconds"
    left_out = () if by_time else _uncounted_methods(campaign)
    solved = {run.key: run for run in campaign.runs if run.value is not None and run.method not in left_out}
    if not solved:
        raise InputError(
            "no method has recorded its convergence against evaluations; only the genetic methods and "
            "functions that take a decoder do so"
        )
    steps = {key: _steps(run) if by_time else _counted_steps(run) for key, run in solved.items()}
    ends = (run.seconds if by_time else run.evaluations or 0 for run in solved.values())
    first = max(_EARLIEST, min(moments[0] for moments, _ in steps.values()))
    last = max(first, *ends, *(each[-1] for each, _ in steps.values()))
    seconds = np.geomspace(first, _MARGIN * last, _POINTS)
    rows: dict[tuple[str, str], list[Floats]] = {}
    for key in campaign.planned:
        moments, values = steps.get(key, ([], []))
        row = np.array([np.inf, *values])[np.searchsorted(moments, seconds, side="right")]
        rows.setdefault((key.instance, key.method), []).append(row)
    compared = {name: reference for name, reference in references.items() if reference.compared}
    objectives = {name: campaign.manifest.instances[name].objective for name in compared}
    arrays = {pair: np.array(each) for pair, each in rows.items()}
    return Convergence(seconds, arrays, compared, objectives, x, left_out)


def performance_ratios(medians: pd.DataFrame) -> pd.DataFrame:
    """Dolan and Moré's ratios: each method's median value over the best median on that instance."""
    scores = medians.fillna(np.inf).to_numpy(dtype=float)
    ratios = _ratio(scores, scores.min(axis=1, keepdims=True))
    return pd.DataFrame(ratios, index=medians.index, columns=medians.columns)


def profile(ratios: Floats, factors: Floats) -> Floats:
    """For each factor, the share of instances whose ratio is at most that."""
    return np.searchsorted(np.sort(ratios), factors, side="right") / len(ratios)


def _steps(run: Run) -> tuple[list[float], list[float]]:
    """The moments and values of a solved run, which ends on the value that was verified."""
    end, final = run.time_to_best or 0.0, float(run.value or 0)
    earlier = [
        (point.seconds, float(point.makespan))
        for point in run.trace
        if point.makespan is not None and point.seconds < end and point.makespan > final
    ]
    moments, values = zip(*sorted(earlier), (end, final), strict=True)
    return list(moments), list(values)


def _counted_steps(run: Run) -> tuple[list[float], list[float]]:
    return [each.evaluations for each in run.convergence], [float(each.value) for each in run.convergence]


def _uncounted_methods(campaign: Campaign) -> tuple[str, ...]:
    """Those with a schedule for which no run says after how many evaluations it was found."""
    uncounted = {run.method for run in campaign.runs if run.value is not None and not run.convergence}
    return tuple(method for method in campaign.methods if method in uncounted)


def _ratio(values: Floats, base: Floats) -> Floats:
    """0 / 0 is 1, and infinity stays infinity whatever the base."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.isinf(values), np.inf, np.where(values == base, 1.0, values / base))
