"""A campaign's folder: the plan in campaign.json, a copy of each instance, and one file for each run."""

import hashlib
import json
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..formats.best_known import BestKnown
from ..formats.catalogue.records import recorded_values
from ..formats.files.json_text import dump_json, parse_json, with_floats
from ..formats.files.output import PathLike, write_file
from ..formats.files.text_file import read_text
from ..formats.instances.own_json import instance_from_json
from ..problem import InputError, InputWarning, Instance, Objective, Rules
from ..problem.objectives import objective_named
from .run import OUTCOMES, Run, RunKey, optional_time
from .settings import same_settings

FORMAT = "apsbench-campaign/1"
MANIFEST = "campaign.json"
_BRIEF = (*RunKey._fields, "outcome", "objective", "value", "makespan", "lower_bound", "seconds", "error")
_DAMAGE = (AttributeError, KeyError, TypeError, ValueError)


class Identity(NamedTuple):
    """What an instance's name stands for in a campaign."""

    hash: str
    rules: Rules
    objective: Objective = "makespan"


class Series(NamedTuple):
    """The runs of one method on one instance, which differ only in their seeds."""

    settings: Mapping[str, Any]
    seeds: tuple[int, ...]


@dataclass(frozen=True)
class Manifest:
    """What a campaign is to run. `series` is keyed by instance and label; `settings` hold throughout."""

    instances: Mapping[str, Identity] = field(default_factory=dict)
    series: Mapping[tuple[str, str], Series] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    best_known: Mapping[str, BestKnown] = field(default_factory=dict)

    @property
    def planned(self) -> tuple[RunKey, ...]:
        return tuple(RunKey(*pair, seed) for pair, series in self.series.items() for seed in series.seeds)


@dataclass(frozen=True, repr=False)
class Campaign:
    """The finished runs of a folder, in the order in which they were planned."""

    folder: Path
    manifest: Manifest
    runs: tuple[Run, ...]

    def __repr__(self) -> str:
        return f"<Campaign {str(self.folder)!r}: {len(self.runs)} of {len(self.planned)} runs>"

    @cached_property
    def planned(self) -> tuple[RunKey, ...]:
        """Every run that was asked for, finished or not."""
        return self.manifest.planned

    @property
    def missing(self) -> tuple[RunKey, ...]:
        """The planned runs that have not finished."""
        finished = {run.key for run in self.runs}
        return tuple(key for key in self.planned if key not in finished)

    @property
    def methods(self) -> tuple[str, ...]:
        """The labels, in the order given."""
        return tuple(dict.fromkeys(label for _, label in self.manifest.series))

    @property
    def objective(self) -> Objective | None:
        """The objective of all its instances. None if they differ; each run names its own."""
        objectives = {identity.objective for identity in self.manifest.instances.values()}
        return objectives.pop() if len(objectives) == 1 else None

    @property
    def best_known(self) -> Mapping[str, BestKnown]:
        """The best-known values by instance name: those that were given, or else the package's own."""
        recorded = {name: recorded_values(*identity) for name, identity in self.manifest.instances.items()}
        return {name: known for name, known in recorded.items() if known} | dict(self.manifest.best_known)

    @cached_property
    def instances(self) -> Mapping[str, Instance]:
        """The folder's own copies by name, with the rules and objective of their runs. Read on first use."""
        return {
            name: instance_from_json(read_text(instance_path(self.folder, name)), name=name)
            for name in self.manifest.instances
        }

    def to_dict(self) -> dict[str, Any]:
        """The object that `bench --json` prints. A run's `file` holds the rest of it, with its schedule."""
        counts = Counter((run.method, run.outcome) for run in self.runs)
        return {
            "campaign": str(self.folder),
            "objective": self.objective,
            "planned": len(self.planned),
            "methods": [
                {"method": method, "outcomes": {outcome: counts[method, outcome] for outcome in OUTCOMES}}
                for method in self.methods
            ],
            "runs": [
                {name: getattr(run, name) for name in _BRIEF} | {"file": str(run_path(self.folder, run.key))}
                for run in self.runs
            ],
            "missing": [key._asdict() for key in self.missing],
        }


def load_campaign(folder: PathLike) -> Campaign:
    """Read a campaign, finished or not. A damaged run counts as missing, with a warning."""
    root = Path(folder)
    manifest = read_manifest(root)
    if manifest is None:
        cause = f"it has no {MANIFEST}" if root.is_dir() else "there is no such folder"
        raise InputError(f"{root}: is not a campaign: {cause}")
    return Campaign(root, manifest, read_runs(root, manifest))


def read_runs(folder: Path, manifest: Manifest) -> tuple[Run, ...]:
    """Files are looked up by the plan, so that a stray copy of a run is never counted."""
    runs = (_read_run(folder, manifest, key) for key in manifest.planned)
    return tuple(run for run in runs if run is not None)


def instance_path(folder: Path, name: str) -> Path:
    return folder / "instances" / f"{_stem(name)}.json"


def run_path(folder: Path, key: RunKey) -> Path:
    return folder / "runs" / f"{_stem(key.instance, key.method, str(key.seed))}.json"


def _stem(*parts: str) -> str:
    """Legible where the names allow it. The digest keeps any two apart, on every file system."""
    legible = (re.sub(r"[^A-Za-z0-9_-]+", "_", part)[:40].lstrip("-") for part in parts)
    return "-".join([*legible, hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]])


def write_run(folder: Path, run: Run) -> None:
    write_file(run_path(folder, run.key), dump_json(run.to_dict()) + "\n")


def _read_run(folder: Path, manifest: Manifest, key: RunKey) -> Run | None:
    path = run_path(folder, key)
    if not path.exists():
        return None
    try:
        run = Run.from_dict(parse_json(read_text(path, encoding="utf-8")))
        settings_agree = same_settings(run.settings, manifest.series[key[:2]].settings)
    except _DAMAGE as error:
        fault = f"is damaged ({_cause(error)})"
    else:
        same_problem = (
            Identity(run.instance_hash, run.rules, run.objective) == manifest.instances[key.instance]
        )
        if run.key == key and same_problem and settings_agree:
            return run
        fault = "was made for another instance or objective, or with other settings"
    warnings.warn(f"{path}: {fault}, and counts as missing", InputWarning, stacklevel=2)
    return None


def write_manifest(folder: Path, manifest: Manifest) -> None:
    stored = {
        "format": FORMAT,
        "settings": manifest.settings,
        "instances": [
            {
                "name": name,
                "hash": identity.hash,
                "rules": identity.rules.to_dict(),
                "objective": identity.objective,
            }
            for name, identity in manifest.instances.items()
        ],
        "series": [
            {"instance": name, "method": label, "settings": series.settings, "seeds": list(series.seeds)}
            for (name, label), series in manifest.series.items()
        ],
        "best_known": {
            name: {"lower_bound": known.lower_bound, "upper_bound": known.upper_bound}
            for name, known in manifest.best_known.items()
        },
    }
    write_file(folder / MANIFEST, dump_json(stored, indent=1) + "\n")


def read_manifest(folder: Path) -> Manifest | None:
    """The plan of a folder, or None if it has none."""
    path = folder / MANIFEST
    if not path.exists():
        return None
    try:
        stored = parse_json(read_text(path, encoding="utf-8"))
        if (found := stored["format"]) == FORMAT:
            return _manifest(stored)
    except _DAMAGE as error:
        raise InputError(f"{path}: is damaged, or not a campaign's ({_cause(error)})") from None
    advice = "; upgrade apsbench to read it" if str(found).startswith("apsbench-campaign/") else ""
    raise InputError(f"{path}: has the format {found!r}, and this version reads {FORMAT!r}{advice}")


def _manifest(stored: Any) -> Manifest:
    instances = {
        each["name"]: Identity(
            each["hash"], Rules(**each["rules"]), objective_named(each.get("objective", "makespan"))
        )
        for each in stored["instances"]
    }
    series = {
        (each["instance"], each["method"]): Series(
            with_floats(each["settings"]), tuple(dict.fromkeys(each["seeds"]))
        )
        for each in stored["series"]
    }
    if unlisted := {name for name, _ in series} - instances.keys():
        raise ValueError(f"the instance {min(unlisted)!r} is not listed")
    best_known = {
        name: BestKnown(optional_time(each["lower_bound"]), optional_time(each["upper_bound"]))
        for name, each in stored["best_known"].items()
    }
    return Manifest(instances, series, with_floats(stored["settings"]), best_known)


def _cause(error: Exception) -> str:
    return f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
