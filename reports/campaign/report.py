"""The report of a campaign, as DataFrames and, on request, as files."""

import dataclasses
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...campaigns.store import Campaign, load_campaign
from ...formats.best_known import BestKnown, find_best_known, given_best_known
from ...formats.files.output import PathLike
from ...problem import InputError, InputWarning
from ...problem.errors import check_choice
from .alerts import alerts
from .contents import FRAMES, Contents, comparisons
from .references import Reference, references
from .selection import Names, selected

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report(Contents):
    """A row for each method, pair of methods, instance and method (`summary`), instance, and planned run.

    `rank_sums` tests each method against the method `against` on each instance, and `groups` has the rows
    of `methods` for each size and kind of instance.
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
            "campaigns": [str(folder) for folder in self.folders],
            "against": self.against,
            "critical_difference": self.critical_difference,
            "objective": self.objective,
            "alerts": list(self.alerts),
            "friedman": self.friedman._asdict(),
            **{name: _records(getattr(self, name)) for name in FRAMES},
            "files": [str(path) for path in self.files],
        }


def report(
    campaign_or_folder: Campaign | PathLike | Iterable[Campaign | PathLike],
    out: PathLike | None = None,
    *,
    best_known: PathLike | Mapping[str, BestKnown] | None = None,
    methods: Names = None,
    instances: Names = None,
    against: str | None = None,
    x: str = "seconds",
) -> Report:
    """Summarise and compare the runs of a campaign, or of a list of campaigns, finished or not.

    With `out`, also write the tables, the figures and report.html into that folder. `best_known` is a file
    of best-known values, and for the instances that it lists replaces those stored with the campaign.
    `methods` and `instances` select by name or by a pattern such as "aps64-*". The rank-sum tests compare
    each method with `against`, by default the first. Convergence is drawn over `x`, which is
    "seconds" or "evaluations".
    """
    if not isinstance(out, str | os.PathLike | None):
        raise InputError(f"out must be the path of a folder, not {type(out).__name__}")
    check_choice(x, ("seconds", "evaluations"), "x")
    campaigns = _campaigns(campaign_or_folder)
    campaign, label_alerts = selected(campaigns, methods, instances)
    if against is not None:
        check_choice(against, campaign.methods, "against")
    measures = references(campaign, {**campaign.best_known, **_best_known(campaign, best_known)})
    result = Report(
        folder=campaign.folder,
        folders=tuple(each.folder for each in campaigns),
        alerts=(*alerts(campaign, measures), *label_alerts),
        **_measured(campaign, campaigns, measures, against or campaign.methods[0]),
    )
    if out is None:
        return result
    from .files import write_report

    inputs = [best_known] if isinstance(best_known, str | os.PathLike) else []
    return dataclasses.replace(result, files=write_report(result, campaign, measures, out, inputs, x))


def _campaigns(sources: Campaign | PathLike | Iterable[Campaign | PathLike]) -> list[Campaign]:
    if isinstance(sources, str | bytes) or not isinstance(sources, Iterable):
        return [_campaign(sources)]
    if not (campaigns := [_campaign(source) for source in sources]):
        raise InputError("expected a Campaign or its folder, not an empty list")
    return campaigns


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


def _measured(
    campaign: Campaign, sources: list[Campaign], measures: Mapping[str, Reference], against: str
) -> dict[str, Any]:
    # These load pandas and SciPy, which importing the library must not wait for.
    from .groups import with_size_and_kind
    from .measures import instance_frame, run_frame, summary_frame

    runs = run_frame(campaign, measures)
    summary = summary_frame(runs, measures)
    instances = with_size_and_kind(instance_frame(campaign, measures), sources)
    frames = {"runs": runs, "summary": summary, "instances": instances}
    return frames | comparisons(runs, summary, instances, against)


def _records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    return [{str(name): _json_value(each) for name, each in row.items()} for row in frame.to_dict("records")]


def _json_value(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if not math.isfinite(value) else int(value) if value.is_integer() else value
