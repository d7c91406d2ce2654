"""The numbers of a campaign's report, which its tables and files are made from."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problem import Objective

if TYPE_CHECKING:
    import pandas as pd

    from .significance import Friedman

FRAMES = ("methods", "pairs", "summary", "instances", "runs", "rank_sums", "groups")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Contents:
    folder: Path
    methods: "pd.DataFrame"
    pairs: "pd.DataFrame"
    summary: "pd.DataFrame"
    instances: "pd.DataFrame"
    runs: "pd.DataFrame"
    friedman: "Friedman"
    alerts: tuple[str, ...]
    files: tuple[Path, ...] = ()
    rank_sums: "pd.DataFrame"
    groups: "pd.DataFrame"
    against: str
    critical_difference: float | None = None
    folders: tuple[Path, ...]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Fills in what earlier releases did not store. Without an objective, it is the makespan."""
        vars(self).update(state)
        if "objective" not in self.runs:
            for frame in (self.instances, self.summary, self.runs):
                frame["objective"] = "makespan"
            self.runs["value"] = self.runs["makespan"]
        if "rank_sums" not in state:
            self.instances["operations"], self.instances["suite_kind"] = math.nan, None
            vars(self).update(comparisons(self.runs, self.summary, self.instances), folders=(self.folder,))

    @property
    def objective(self) -> Objective | None:
        """The objective of all instances. None if they differ; each row names its own."""
        objectives = set(self.instances["objective"])
        return objectives.pop() if len(objectives) == 1 else None


def comparisons(
    runs: "pd.DataFrame", summary: "pd.DataFrame", instances: "pd.DataFrame", against: str | None = None
) -> dict[str, Any]:
    """The fields of a report that compare its methods. `against` is by default the first of them."""
    # These load pandas and SciPy, which importing the library must not wait for.
    from .groups import group_frame
    from .measures import method_frame, paired_scores
    from .rank_sums import rank_sum_frame, with_totals
    from .significance import critical_difference, friedman, pairwise

    against = against or runs["method"].iloc[0]
    compared = instances.loc[instances["compared"], "instance"].tolist()
    scores, rank_sums = paired_scores(summary, compared), rank_sum_frame(runs, compared, against)
    ranked, methods = scores.dropna().shape
    return {
        "methods": with_totals(method_frame(runs, summary, compared), rank_sums),
        "pairs": pairwise(scores),
        "friedman": friedman(scores.dropna()),
        "rank_sums": rank_sums,
        "groups": group_frame(runs, summary, instances),
        "against": against,
        "critical_difference": critical_difference(methods, ranked) if min(methods, ranked) > 1 else None,
    }


def measure_name(objective: Objective | None) -> str:
    """What a schedule is measured by, as a noun for captions."""
    return "makespan" if objective == "makespan" else "value"
