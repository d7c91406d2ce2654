"""A few lines on how a campaign went. The statistics are the report's."""

from collections import Counter

from .run import OUTCOMES
from .store import Campaign

_MOST_FAULTS = 5


def summary_lines(campaign: Campaign) -> list[str]:
    """The outcomes by method, then a first example of each kind of fault."""
    lines = [f"{len(campaign.runs)} of {len(campaign.planned)} runs are stored in {campaign.folder}"]
    if campaign.objective != "makespan":
        lines[0] += f", for the objective {campaign.objective or 'of each instance'}"
    width = max(map(len, campaign.methods), default=0)
    missing = Counter(key.method for key in campaign.missing)
    for method in campaign.methods:
        runs = [run for run in campaign.runs if run.method == method]
        outcomes = Counter(run.outcome for run in runs)
        counts: dict[str, int] = {outcome: outcomes[outcome] for outcome in OUTCOMES}
        counts["missing"] = missing[method]
        parts = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
        late = sum(run.overran for run in runs)
        lines.append(f"  {method:<{width}}  {parts}" + (f"; {late} overran the time limit" if late else ""))
    faults = {(run.method, run.outcome): run for run in reversed(campaign.runs) if run.error}
    for run in list(reversed(faults.values()))[:_MOST_FAULTS]:
        lines.append(f"{run.method} on {run.instance}, seed {run.seed}: {run.outcome}: {run.error}")
    return lines
