"""Joining new runs to a folder's plan, unless that would mix results that do not belong together."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..problem import InputError, InputWarning
from .settings import CAPTURED, changed_setting
from .store import Identity, Manifest, Series
from .task import Job


def plan_of(jobs: Sequence[Job]) -> Manifest:
    """Raises `InputError` where two different runs would be stored under one name."""
    instances: dict[str, Identity] = {}
    settings: dict[tuple[str, str], Mapping[str, Any]] = {}
    seeds: dict[tuple[str, str], dict[int, None]] = {}
    for job in jobs:
        name, label, seed = job.key
        if instances.setdefault(name, job.identity) != job.identity:
            raise InputError(
                f"two instances, or one under two rule sets or objectives, have the name {name!r}"
            )
        if change := changed_setting(settings.setdefault((name, label), job.settings), job.settings):
            raise InputError(f"two methods have the label {label!r} on {name}: {change}")
        seeds.setdefault((name, label), {})[seed] = None
    return Manifest(instances, {pair: Series(settings[pair], tuple(seeds[pair])) for pair in settings})


def joined(stored: Manifest, new: Manifest, folder: Path) -> Manifest:
    """Instances, methods and seeds may be added. Any change raises an `InputError` that names it."""
    if change := _first_change(stored, new):
        raise InputError(f"{folder}: holds another campaign: {change}; undo that, or choose a new folder")
    _warn_of_unrecorded_values(stored, new)
    series = dict(stored.series)
    for pair, added in new.series.items():
        earlier = series[pair].seeds if pair in series else ()
        series[pair] = Series(added.settings, tuple(dict.fromkeys([*earlier, *added.seeds])))
    return Manifest(
        {**stored.instances, **new.instances},
        series,
        {**stored.settings, **new.settings},
        {**stored.best_known, **new.best_known},
    )


def _warn_of_unrecorded_values(stored: Manifest, new: Manifest) -> None:
    unrecorded = {
        label: ", ".join(series.settings[CAPTURED])
        for (name, label), series in new.series.items()
        if CAPTURED in series.settings and CAPTURED not in stored.series.get((name, label), series).settings
    }
    for label, names in unrecorded.items():
        message = (
            f"the stored runs of {label} do not record the function's values of {names}; they are taken "
            "to be the same as now, so use a new folder if they were not"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _first_change(stored: Manifest, new: Manifest) -> str | None:
    for name, identity in new.instances.items():
        before = stored.instances.get(name, identity)
        if before.hash != identity.hash:
            return f"the instance {name} has changed since its runs were made"
        if before.rules != identity.rules:
            return f"the rules of {name} were {before.rules} and are now {identity.rules}"
        if before.objective != identity.objective:
            return f"the objective of {name} was {before.objective} and is now {identity.objective}"
    if change := changed_setting(stored.settings, new.settings):
        return change
    for (name, label), series in new.series.items():
        earlier = stored.series.get((name, label), series)
        if change := changed_setting(earlier.settings, series.settings):
            return f"for {label} on {name}, {change}"
    return None
