"""Campaigns with results given by hand, for testing what is made of them."""

from pathlib import Path

from apsbench.campaigns.run import Run
from apsbench.campaigns.store import Campaign, Identity, Manifest, Series, write_manifest, write_run
from apsbench.problem import Progress, Rules

# Names that are markup, a formula or a number somewhere.
HOSTILE = [
    "007",
    "1e3",
    "=1+1",
    "<script>alert(1)</script>",
    "$\\frac{a$ & 50% #_^~",
    "[x] *y* | `z`",
    "_hidden",
    "工場\x1b[31m\nÅ",
    "w" * 150,
]


def made_campaign(results, *, best_known=None, folder="made", objectives=None):
    """`results[instance][method]` lists the runs: a makespan, an outcome, "missing", or a run's fields.

    For an instance with an entry in `objectives`, a number is the value, and the makespan is 1000 less that.
    """
    series, runs = {}, []
    objectives = dict.fromkeys(results, "makespan") | (objectives or {})
    for instance, methods in results.items():
        for method, entries in methods.items():
            series[instance, method] = Series({}, tuple(range(len(entries))))
            runs += [
                _run(instance, method, seed, entry, objectives[instance])
                for seed, entry in enumerate(entries)
                if entry != "missing"
            ]
    instances = {name: Identity("hash", Rules(), objectives[name]) for name in results}
    return Campaign(Path(folder), Manifest(instances, series, {}, best_known or {}), tuple(runs))


def stored_campaign(folder, results, **options):
    """The same, written into a folder."""
    campaign = made_campaign(results, folder=folder, **options)
    (campaign.folder / "runs").mkdir(parents=True)
    write_manifest(campaign.folder, campaign.manifest)
    for run in campaign.runs:
        write_run(campaign.folder, run)
    return campaign.folder


def traced(*points, **fields):
    """The fields of a run that had these (seconds, makespan)."""
    trace = tuple(Progress(seconds, makespan, None) for seconds, makespan in points)
    return {"makespan": points[-1][1], "trace": trace, "seconds": 10.0, **fields}


def _run(instance, method, seed, entry, objective):
    if not isinstance(entry, dict):
        entry = {"outcome": entry} if isinstance(entry, str) else {"makespan": entry}
    fields = {"outcome": "solved", "seconds": 1.0, "objective": objective, **entry}
    if objective != "makespan" and "makespan" in fields:
        fields |= {"value": fields["makespan"], "makespan": 1000 - fields["makespan"]}
    return Run(instance=instance, instance_hash="hash", rules=Rules(), method=method, seed=seed, **fields)
