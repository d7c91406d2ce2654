"""The report of a campaign, as DataFrames and, on request, as files."""

import dataclasses
import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...campaigns.store import Campaign, load_campaign
from ...formats.best_known import BestKnown, find_best_known, given_best_known
from ...formats.files.output import PathLike
from ...problem import InputError, InputWarning
from .alerts import alerts
from .contents import FRAMES, Contents
from .references import Reference, references

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report(Contents):
    """A row for each method, pair of methods, instance and method (`summary`), instance, and planned run.

    Gaps and rates are fractions. A run without a schedule has an infinite value, gap and time to best.
    `alerts` say what to know before trusting the figures. `print` shows the tables.
    """

    def __repr__(self) -> str:
        return f"<Report {str(self.folder)!r}: {len(self.instances)} instances, {len(self.methods)} methods>"

    def __str__(self) -> str:
        from .tables import terminal_report

        return terminal_report(self)

    def to_dict(self) -> dict[str, Any]:
        """The object that `report --json` prints. What is infinite or undefined is None."""
        return {
            "campaign": str(self.folder),
            "objective": self.objective,
            "alerts": list(self.alerts),
            "friedman": self.friedman._asdict(),
            **{name: _records(getattr(self, name)) for name in FRAMES},
            "files": [str(path) for path in self.files],
        }


def report(
    campaign_or_folder: Campaign | PathLike,
    out: PathLike | None = None,
    *,
    best_known: PathLike | Mapping[str, BestKnown] | None = None,
) -> Report:
    """Summarise and compare the runs of a campaign, finished or not.

    With `out`, also write the tables, the figures and report.html into that folder. `best_known` is a file
    of best-known values, and for the instances that it lists replaces those stored with the campaign.
    """
    if not isinstance(out, str | os.PathLike | None):
        raise InputError(f"out must be the path of a folder, not {type(out).__name__}")
    campaign = _campaign(campaign_or_folder)
    measures = references(campaign, {**campaign.best_known, **_best_known(campaign, best_known)})
    result = _measured(campaign, measures)
    if out is None:
        return result
    from .files import write_report

    inputs = [best_known] if isinstance(best_known, str | os.PathLike) else []
    return dataclasses.replace(result, files=write_report(result, campaign, measures, out, inputs))


def _campaign(source: Campaign | PathLike) -> Campaign:
    if not isinstance(source, Campaign | str | os.PathLike):
        raise InputError(f"expected a Campaign or its folder, not {type(source).__name__}")
    campaign = source if isinstance(source, Campaign) else load_campaign(source)
    if not campaign.planned:
        raise InputError(f"{campaign.folder}: the campaign plans no runs, so there is nothing to report")
    return campaign


def _best_known(
    campaign: Campaign, source: PathLike | Mapping[str, BestKnown] | None
) -> Mapping[str, BestKnown]:
    if source is None:
        return {}
    values = given_best_known(source)
    found = {name: known for name in campaign.manifest.instances if (known := find_best_known(values, name))}
    if not found:
        example = next(iter(campaign.manifest.instances))
        message = f"the best-known values name none of the campaign's instances, such as {example!r}"
        warnings.warn(message, InputWarning, stacklevel=4)
    return found


def _measured(campaign: Campaign, measures: Mapping[str, Reference]) -> Report:
    # These load pandas and SciPy, which importing the library must not wait for.
    from .measures import by_method, instance_frame, method_frame, run_frame, summary_frame
    from .significance import friedman, pairwise

    runs = run_frame(campaign, measures)
    summary = summary_frame(runs, measures)
    compared = [name for name, reference in measures.items() if reference.compared]
    # A run that has yet to be made is no evidence against its method.
    scores = by_method(summary, "median", compared).where(by_method(summary, "missing", compared) == 0)
    return Report(
        folder=campaign.folder,
        methods=method_frame(runs, summary, compared),
        pairs=pairwise(scores),
        summary=summary,
        instances=instance_frame(campaign, measures),
        runs=runs,
        friedman=friedman(scores.dropna()),
        alerts=alerts(campaign, measures),
    )


def _records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    return [{str(name): _json_value(each) for name, each in row.items()} for row in frame.to_dict("records")]


def _json_value(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if not math.isfinite(value) else int(value) if value.is_integer() else value
