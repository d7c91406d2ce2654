"""The figures of a campaign's report, which its tables and files are made from."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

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
