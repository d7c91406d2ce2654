"""The runs that a report covers: several campaigns as one, and a choice of their methods and instances."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ...campaigns.method_text import split_at_commas
from ...campaigns.settings import same_settings
from ...campaigns.store import Campaign, Identity, Manifest, Series
from ...formats.best_known import BestKnown
from ...problem import InputError
from ...problem.phrases import listed

Names = str | Iterable[str] | None


def selected(
    campaigns: Sequence[Campaign], methods: Names, instances: Names
) -> tuple[Campaign, tuple[str, ...]]:
    """One campaign, as if only the chosen runs had been made, and alerts about labels that were shared."""
    if len({campaign.folder.resolve() for campaign in campaigns}) < len(campaigns):
        raise InputError(f"a campaign is given twice: {', '.join(str(each.folder) for each in campaigns)}")
    every_name = {name: name for campaign in campaigns for name in campaign.manifest.instances}
    names = _chosen(instances, every_name, "instance")
    # Instances are chosen first, so that one which differs between the campaigns can be left out.
    parts = [_part(each, {label: label for label in each.methods}, names) for each in campaigns]
    labels = _labels(parts)
    stored_as = {shown: label for each in labels for label, shown in each.items()}
    kept = _chosen(methods, stored_as, "method")
    labels = [{label: shown for label, shown in each.items() if shown in kept} for each in labels]
    whole = _joined([_part(part, each, names) for part, each in zip(parts, labels, strict=True)])
    series = dict(sorted(whole.manifest.series.items(), key=lambda item: kept.index(item[0][1])))
    identities = {name: whole.manifest.instances[name] for name in names if name in whole.manifest.instances}
    in_order = replace(whole.manifest, instances=identities, series=series)
    return replace(whole, manifest=in_order), tuple(_shared_labels(labels))


def _chosen(wanted: Names, stored_as: Mapping[str, str], noun: str) -> list[str]:
    """The names that are wanted, as such or by a pattern. `stored_as` gives each name in its own campaign."""
    if wanted is None:
        return list(stored_as)
    texts = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{noun}s must be a name or a list of names, not {wanted!r}")
    chosen = []
    for text in texts:
        for pattern in [text] if text in stored_as else split_at_commas(text) or [text]:
            found = [name for name, stored in stored_as.items() if pattern in (name, stored)]
            found = found or [name for name in stored_as if fnmatchcase(name, pattern)]
            if not found:
                raise InputError(f"no {noun} matches {pattern!r}; there are {listed(stored_as)}")
            chosen += found
    return list(dict.fromkeys(chosen))


def _part(campaign: Campaign, labels: Mapping[str, str], names: Collection[str]) -> Campaign:
    """The runs of these instances and methods, the methods under their new labels."""
    wanted = set(names)
    series = {
        (name, labels[label]): each
        for (name, label), each in campaign.manifest.series.items()
        if name in wanted and label in labels
    }
    instances = {name: campaign.manifest.instances[name] for name, _ in series}
    runs = tuple(
        replace(run, method=labels[run.method])
        for run in campaign.runs
        if run.instance in wanted and run.method in labels
    )
    return Campaign(campaign.folder, replace(campaign.manifest, instances=instances, series=series), runs)


def _labels(campaigns: Sequence[Campaign]) -> list[dict[str, str]]:
    """For each campaign, the label that the report gives each method."""
    folders = [campaign.folder.resolve().name for campaign in campaigns]
    if len(set(folders)) < len(folders):
        folders = [str(campaign.folder) for campaign in campaigns]
    stored = {label for campaign in campaigns for label in campaign.methods}
    apart = {label for label in stored if not _is_one_method(label, campaigns)}
    labels = [
        {label: f"{label}@{folder}" if label in apart else label for label in campaign.methods}
        for campaign, folder in zip(campaigns, folders, strict=True)
    ]
    if taken := stored & {each[label] for each in labels for label in apart & each.keys()}:
        raise InputError(f"two methods would have the label {min(taken)!r}; rename a campaign's folder")
    return labels


def _is_one_method(label: str, campaigns: Sequence[Campaign]) -> bool:
    """Whether the campaigns ran it with the same settings, and each on other instances or seeds."""
    sharing = [campaign for campaign in campaigns if label in campaign.methods]
    if len(sharing) == 1:
        return True
    keys = [key for campaign in sharing for key in campaign.planned if key.method == label]
    planned = (item for campaign in sharing for item in campaign.manifest.series.items())
    first, *others = (series.settings for (_, method), series in planned if method == label)
    return len(set(keys)) == len(keys) and all(same_settings(first, other) for other in others)


def _shared_labels(labels: Sequence[Mapping[str, str]]) -> Iterator[str]:
    for label in dict.fromkeys(label for each in labels for label in each):
        shown = [each[label] for each in labels if label in each]
        if len(set(shown)) > 1:
            yield (
                f"The campaigns repeat runs of {label} or give it different settings, so it counts as "
                f"several methods: {listed(shown)}."
            )
        elif len(shown) > 1:
            yield f"The runs of {label} in {len(shown)} campaigns count as those of one method."


def _joined(campaigns: Sequence[Campaign]) -> Campaign:
    instances: dict[str, Identity] = {}
    series: dict[tuple[str, str], Series] = {}
    known: dict[str, BestKnown] = {}
    for campaign in campaigns:
        for name, identity in campaign.manifest.instances.items():
            if instances.setdefault(name, identity) != identity:
                first = next(each for each in campaigns if name in each.manifest.instances)
                raise InputError(
                    f"the instance {name!r} differs between {first.folder} and {campaign.folder}: "
                    f"{_difference(instances[name], identity)}; leave it out with --instances"
                )
        for pair, each in campaign.manifest.series.items():
            series[pair] = each._replace(seeds=series[pair].seeds + each.seeds) if pair in series else each
        for name, values in campaign.manifest.best_known.items():
            known[name] = _tighter(known.get(name, values), values)
    runs = tuple(run for campaign in campaigns for run in campaign.runs)
    return Campaign(campaigns[0].folder, Manifest(instances, series, {}, known), runs)


def _difference(one: Identity, other: Identity) -> str:
    if one.rules != other.rules:
        return f"its rules are {one.rules} and {other.rules}"
    if one.objective != other.objective:
        return f"its objectives are {one.objective} and {other.objective}"
    return "its data are not the same"


def _tighter(one: BestKnown, other: BestKnown) -> BestKnown:
    lower = (each.lower_bound for each in (one, other) if each.lower_bound is not None)
    upper = (each.upper_bound for each in (one, other) if each.upper_bound is not None)
    return BestKnown(max(lower, default=None), min(upper, default=None))
