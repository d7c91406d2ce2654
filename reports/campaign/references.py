"""What a campaign's runs are measured against, instance by instance."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ...campaigns.run import Run
from ...campaigns.store import Campaign
from ...formats.best_known import BestKnown
from ...problem import Time

Kind = Literal["best known", "optimum", "bound", "best found", "infeasible", "not run", "none"]


class Reference(NamedTuple):
    """Gaps are taken to `value`, which is of this `kind`. A run that reaches `target` is a hit."""

    value: Time | None
    kind: Kind
    target: Time | None
    bound: Time | None
    best_found: Time | None
    compared: bool


def references(campaign: Campaign, best_known: Mapping[str, BestKnown]) -> dict[str, Reference]:
    """By instance, in the campaign's order."""
    runs: dict[str, list[Run]] = {name: [] for name in campaign.manifest.instances}
    for run in campaign.runs:
        runs[run.instance].append(run)
    return {name: _reference(runs[name], best_known.get(name, BestKnown(None, None))) for name in runs}


def _reference(runs: Sequence[Run], known: BestKnown) -> Reference:
    found = min((run.value for run in runs if run.value is not None), default=None)
    bounds = [known.lower_bound, *(run.lower_bound for run in runs if not run.failed)]
    bound = max((each for each in bounds if each is not None), default=None)
    # Only here is an instance left out of the comparison, and then for all methods alike.
    if found is None and any(run.outcome == "infeasible" for run in runs):
        return Reference(None, "infeasible", None, None, None, compared=False)
    if known.upper_bound is not None:
        return Reference(known.upper_bound, "best known", known.upper_bound, bound, found, bool(runs))
    value: Time | None
    kind: Kind
    if bound is not None and bound == found:
        value, kind = found, "optimum"
    elif bound:
        value, kind = bound, "bound"
    else:
        value, kind = found, "best found" if found is not None else "none" if runs else "not run"
    return Reference(value, kind, found, bound, found, bool(runs))
