"""What the reader of a campaign's report must be told before trusting its tables."""

from collections.abc import Iterator, Mapping

from ...campaigns.run import Run
from ...campaigns.store import Campaign
from ...problem import Time
from ...problem.phrases import counted, listed
from ...problem.times import time_text
from .references import Reference


def alerts(campaign: Campaign, references: Mapping[str, Reference]) -> tuple[str, ...]:
    """Contradictions, missing runs, whatever makes figures hard to compare, and new best values, in turn."""
    return (
        *_contradictions(campaign, references),
        *_gaps_in_the_data(campaign, references),
        *_mixed_instances(campaign, references),
        *_unfair_timings(campaign),
        *_records(campaign, references),
    )


def _best_runs(campaign: Campaign, references: Mapping[str, Reference]) -> dict[str, Run]:
    """The first run to have each instance's best value."""
    best: dict[str, Run] = {}
    for run in campaign.runs:
        if run.value is not None and run.value == references[run.instance].best_found:
            best.setdefault(run.instance, run)
    return best


def _found(run: Run) -> str:
    value = time_text(run.value or 0)
    has = f"the makespan {value}" if run.objective == "makespan" else f"the value {value} for {run.objective}"
    return f"{run.instance}: {run.method} (seed {run.seed}) has {has}"


def _contradictions(campaign: Campaign, references: Mapping[str, Reference]) -> Iterator[str]:
    best = _best_runs(campaign, references)
    for name, run in best.items():
        if (bound := references[name].bound) is not None and _is_below(run, bound):
            provers = [r.method for r in campaign.runs if (r.instance, r.lower_bound) == (name, bound)]
            yield (
                f"{_found(run)}, below the proved bound {time_text(bound)} from "
                f"{listed(provers) or 'the best-known values'}. The schedule passed the verifier, so the "
                f"bound is wrong, or belongs to another instance or objective, "
                f"or to rules other than {run.rules}."
            )
    refuted = {run.instance: run.method for run in campaign.runs if run.outcome == "infeasible"}
    for name, method in refuted.items():
        if name in best:
            yield f"{_found(best[name])}, though {method} calls the instance infeasible."


def _gaps_in_the_data(campaign: Campaign, references: Mapping[str, Reference]) -> Iterator[str]:
    total = counted(len(campaign.planned), "run")
    if missing := campaign.missing:
        yield (
            f"The campaign is unfinished, with {len(missing):,} of {total} missing. They count as runs "
            "without a schedule, so every figure is provisional; the tests skip the instances concerned."
        )
    kinds = {
        "failed": [run for run in campaign.runs if run.failed],
        "found no schedule": [run for run in campaign.runs if run.outcome == "no schedule"],
        "could not express the instance": [run for run in campaign.runs if run.outcome == "unsupported"],
    }
    for what, runs in kinds.items():
        if runs:
            yield f"{len(runs):,} of {total} {what} ({listed(run.method for run in runs)})."
    for method in campaign.methods:
        if absent := [name for name in references if (name, method) not in campaign.manifest.series]:
            yield f"{method} was not planned on {listed(absent)}, and ranks last there."
    for infeasible, why in ((True, "proved infeasible"), (False, "without a finished run")):
        names = [
            n for n, r in references.items() if not r.compared and (r.kind == "infeasible") == infeasible
        ]
        if names:
            yield f"Left out of the overall figures for all methods, being {why}: {listed(names)}."


def _mixed_instances(campaign: Campaign, references: Mapping[str, Reference]) -> Iterator[str]:
    if campaign.objective is None:
        objectives = listed(identity.objective for identity in campaign.manifest.instances.values())
        yield (
            f"The instances differ in their objectives ({objectives}). Runs are compared only within an "
            "instance, but the overall figures cover all instances."
        )
    if names := [name for name, reference in references.items() if reference.value == 0]:
        yield (
            f"The reference is 0 on {listed(names)}, and no value above 0 has a gap to that. The overall "
            "gaps leave such instances out for all methods; hits, ranks and tests include them."
        )


def _unfair_timings(campaign: Campaign) -> Iterator[str]:
    if late := [run.method for run in campaign.runs if run.overran]:
        yield f"{counted(len(late), 'run')} overran the time limit ({listed(late)})."
    processors = [str(run.hardware["processor"]) for run in campaign.runs if "processor" in run.hardware]
    if len(set(processors)) > 1:
        yield f"The runs were made on different processors, which makes times unequal: {listed(processors)}."


def _records(campaign: Campaign, references: Mapping[str, Reference]) -> Iterator[str]:
    for name, run in _best_runs(campaign, references).items():
        known, bound = references[name].value, references[name].bound
        beaten = references[name].kind == "best known" and _is_below(run, known)
        if beaten and not _is_below(run, bound):
            yield f"{_found(run)}, better than the best known {time_text(known or 0)}, under {run.rules}."


def _is_below(run: Run, value: Time | None) -> bool:
    return run.value is not None and value is not None and run.value < value
