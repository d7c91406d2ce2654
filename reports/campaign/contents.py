"""The numbers of a campaign's report, which its tables and files are made from."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problem import Objective

if TYPE_CHECKING:
    import pandas as pd

    from .significance import Friedman

FRAMES = ("methods", "pairs", "summary", "instances", "runs")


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

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A report that names no objective is of the makespan."""
        vars(self).update(state)
        if "objective" not in self.runs:
            for frame in (self.instances, self.summary, self.runs):
                frame["objective"] = "makespan"
            self.runs["value"] = self.runs["makespan"]

    @property
    def objective(self) -> Objective | None:
        """The objective of all instances. None if they differ; each row names its own."""
        objectives = set(self.instances["objective"])
        return objectives.pop() if len(objectives) == 1 else None


def measure_name(objective: Objective | None) -> str:
    """What a schedule is measured by, as a noun for captions."""
    return "makespan" if objective == "makespan" else "value"
