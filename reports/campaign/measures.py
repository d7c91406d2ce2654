"""A campaign's runs as DataFrames: each run, each instance and method, and each method.

One rule holds throughout: a planned run without a schedule has an infinite value. pandas skips NaN but not
infinity, so no such run can improve a figure here, nor one that a user derives from these frames.
"""

import math
import statistics
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from ...campaigns.run import FAILURES, Run, RunKey
from ...campaigns.store import Campaign
from ...problem import Objective, Time
from ...problem.result import relative_gap
from ...problem.times import exact
from .references import Reference
from .significance import mean_ranks

MISSING = "missing"
# Every planned run is counted under exactly one of these.
COUNTS = {
    "solved": ("solved",),
    "no_schedule": ("no schedule",),
    "infeasible": ("infeasible",),
    "failed": FAILURES,
    "unsupported": ("unsupported",),
    "missing": (MISSING,),
}
GAPS = ("best_gap", "median_gap", "mean_gap")
# The measures that a method also has over the instances that all have solved, as `common_` and this name.
COMMON = (*GAPS, "time_to_best")


def instance_frame(campaign: Campaign, references: Mapping[str, Reference]) -> pd.DataFrame:
    """A row for each instance, with what its runs are measured against."""
    return pd.DataFrame(
        {
            "instance": name,
            **campaign.manifest.instances[name].rules.to_dict(),
            "lower_bound": _number(reference.bound, math.nan),
            "best_found": _number(reference.best_found, math.nan),
            "reference": _number(reference.value, math.nan),
            "reference_kind": reference.kind,
            "target": _number(reference.target, math.nan),
            "compared": reference.compared,
            "objective": campaign.manifest.instances[name].objective,
        }
        for name, reference in references.items()
    )


def run_frame(campaign: Campaign, references: Mapping[str, Reference]) -> pd.DataFrame:
    """A row for each planned run, finished or not, by instance and then by method."""
    finished = {run.key: run for run in campaign.runs}
    instances, methods = (
        {name: place for place, name in enumerate(names)} for names in (references, campaign.methods)
    )
    keys = sorted(campaign.planned, key=lambda key: (instances[key.instance], methods[key.method]))
    objectives = {name: identity.objective for name, identity in campaign.manifest.instances.items()}
    return pd.DataFrame(
        _run_row(key, finished.get(key), references[key.instance], objectives[key.instance]) for key in keys
    )


def summary_frame(runs: pd.DataFrame, references: Mapping[str, Reference]) -> pd.DataFrame:
    """A row for each instance and method."""
    return pd.DataFrame(
        {"instance": name, "method": method, **_summary_row(group, references[str(name)])}
        for (name, method), group in runs.groupby(["instance", "method"], sort=False)
    )


def by_method(summary: pd.DataFrame, column: str, instances: Iterable[str]) -> pd.DataFrame:
    """One column of the summary as instances × methods; NaN where the pair was never planned."""
    table = summary.pivot(index="instance", columns="method", values=column)
    return table.reindex(index=list(instances), columns=summary["method"].unique()).astype(float)


def paired_scores(summary: pd.DataFrame, compared: list[str]) -> pd.DataFrame:
    """The medians that the tests across instances compare. A run yet to be made is no evidence: NaN."""
    return by_method(summary, "median", compared).where(by_method(summary, "missing", compared) == 0)


def common_instances(summary: pd.DataFrame, compared: list[str]) -> list[str]:
    """Those on which every run has a schedule. A method that has no such instance is not counted."""
    solved = _is_solved(summary, compared)
    counted = solved.loc[:, solved.any()]
    return [] if counted.empty else list(solved.index[counted.all(axis="columns")])


def method_frame(runs: pd.DataFrame, summary: pd.DataFrame, compared: list[str]) -> pd.DataFrame:
    """A row for each method. The counts cover all runs; elsewhere each compared instance weighs the same."""
    counts = pd.DataFrame.from_dict(
        {method: _counts(group) for method, group in runs.groupby("method", sort=False)}, orient="index"
    )
    common = common_instances(summary, compared)
    measures: dict[str, Any] = {
        **_averages(summary, compared),
        "mean_rank": mean_ranks(by_method(summary, "median", compared).fillna(math.inf)),
        "instances_solved": _is_solved(summary, compared).sum(),
        "common_instances": len(common),
        **{f"common_{name}": each for name, each in _averages(summary, common).items() if name in COMMON},
    }
    return counts.assign(**measures).rename_axis("method").reset_index()


def _is_solved(summary: pd.DataFrame, instances: list[str]) -> pd.DataFrame:
    return by_method(summary, "worst", instances) < math.inf


def _averages(summary: pd.DataFrame, instances: list[str]) -> "dict[str, pd.Series[float]]":
    def table(column: str, unplanned: float = math.inf) -> pd.DataFrame:
        return by_method(summary, column, instances).fillna(unplanned)

    def mean_gap(column: str) -> "pd.Series[float]":
        # Beside instances that have gaps, where the reference is 0 only the lack of a schedule counts.
        has_gaps, gaps = table("reference", 0).any(axis="columns"), by_method(summary, column, instances)
        lacking = table(column.removesuffix("_gap")).eq(math.inf).any()
        counted = gaps[has_gaps] if has_gaps.any() else gaps
        return counted.mean(skipna=False).mask(lacking, math.inf)

    return {
        **{gap: mean_gap(gap) for gap in GAPS},
        "hit_rate": table("hit_rate", 0).mean(),
        "time_to_best": table("time_to_best").median(),
    }


def _run_row(key: RunKey, run: Run | None, reference: Reference, objective: Objective) -> dict[str, Any]:
    value = run.value if run else None
    return {
        **key._asdict(),
        "outcome": run.outcome if run else MISSING,
        "makespan": _number(run.makespan if run else None, math.inf),
        "lower_bound": _number(run.lower_bound if run else None, math.nan),
        "gap": _gap(value, reference),
        "hit": value is not None and reference.target is not None and value <= reference.target,
        "optimal": run is not None and run.optimal,
        "time_to_best": _number(run.time_to_best if run else None, math.inf),
        "seconds": run.seconds if run else math.nan,
        "overran": run is not None and run.overran,
        "evaluations": _number(run.evaluations if run else None, math.nan),
        "error": run.error if run else None,
        "objective": objective,
        "value": _number(value, math.inf),
    }


def _summary_row(runs: pd.DataFrame, reference: Reference) -> dict[str, Any]:
    # In decimals, equal medians are equal, and so tie.
    values = [Decimal(exact(each) if each < math.inf else each) for each in runs["value"].tolist()]
    best, median, worst = min(values), statistics.median(values), max(values)
    mean = sum(values, Decimal(0)) / len(values)
    spread = statistics.stdev(values) if len(values) > 1 and worst.is_finite() else math.nan
    return {
        **_counts(runs),
        "best": float(best),
        "median": float(median),
        "mean": float(mean),
        "sd": float(spread),
        "worst": float(worst),
        "reference": _number(reference.value, math.nan),
        "reference_kind": reference.kind,
        **{name: _gap(value, reference) for name, value in zip(GAPS, (best, median, mean), strict=True)},
        "hit_rate": runs["hit"].mean(),
        "time_to_best": statistics.median(runs["time_to_best"].tolist()),
        "objective": runs["objective"].iloc[0],
    }


def _counts(runs: pd.DataFrame) -> dict[str, int]:
    outcomes = runs["outcome"].tolist()
    counts = {name: sum(map(outcomes.count, kinds)) for name, kinds in COUNTS.items()}
    return {"runs": len(runs), **counts, "optimal": int(runs["optimal"].sum())}


def _gap(value: Time | None, reference: Reference) -> float:
    """Infinite without a schedule, and undefined above a reference of 0."""
    if value is None or value == math.inf:
        return math.inf
    return _number(relative_gap(value, reference.value), math.nan)


def _number(value: Time | float | None, absent: float) -> float:
    return absent if value is None else float(value)
