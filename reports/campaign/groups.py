"""Results by the size of the instances, and by their kind in the suite."""

import itertools
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ...campaigns.store import Campaign, instance_path
from ...formats.catalogue.records import record_of
from ...formats.files.json_text import parse_json
from ...formats.files.text_file import read_text
from ...problem.generator.suite import SUITE
from .measures import method_frame

_MOST_SIZES = 8


def with_size_and_kind(instances: pd.DataFrame, campaigns: Sequence[Campaign]) -> pd.DataFrame:
    """Adds `operations` and `suite_kind`. An instance of the suite is known by its content, not its name."""
    suite = {record.instance_hash: record for record in map(record_of, SUITE)}
    sizes, kinds = [], []
    for name in instances["instance"]:
        holders = [campaign for campaign in campaigns if name in campaign.manifest.instances]
        record = suite.get(holders[0].manifest.instances[name].hash)
        copies = (instance_path(campaign.folder, name) for campaign in holders)
        sizes.append(record.operations if record else _operations(copies))
        kinds.append(record.name.partition("-")[2] if record else None)
    return instances.assign(
        operations=pd.Series(sizes, dtype=float), suite_kind=pd.Series(kinds, dtype=object)
    )


def group_frame(runs: pd.DataFrame, summary: pd.DataFrame, instances: pd.DataFrame) -> pd.DataFrame:
    """The rows of `method_frame` within each group. A division that gives only one group is left out."""
    compared = instances[instances["compared"]]
    by_size = compared.sort_values("operations")
    divisions = {"size": _size_classes(by_size["operations"]), "kind": compared["suite_kind"]}
    frames = []
    for by, groups in divisions.items():
        for group in groups.dropna().unique() if groups.nunique() > 1 else ():
            names = compared.loc[groups == group, "instance"].tolist()
            rows = method_frame(
                runs[runs["instance"].isin(names)], summary[summary["instance"].isin(names)], names
            )
            frames.append(rows.assign(by=by, group=group, instances=len(names)))
    first = ["by", "group", "instances", "method"]
    if not frames:
        return pd.DataFrame(columns=first)
    whole = pd.concat(frames, ignore_index=True)
    return whole[[*first, *whole.columns.drop(first)]]


def _operations(copies: Iterable[Path]) -> int | None:
    """Only counted, since validating every instance would take longer than the rest of the report."""
    for path in copies:
        # The runs can be reported without the copies of their instances.
        with suppress(KeyError, TypeError, ValueError):
            return sum(len(order["operations"]) for order in parse_json(read_text(path))["orders"])
    return None


def _size_classes(sizes: "pd.Series[float]") -> "pd.Series[str]":
    """Each size is a class if there are few. Otherwise the classes end at 10, 20, 50, 100 and so on."""
    if sizes.nunique() <= _MOST_SIZES:
        return sizes.map("{:.0f}".format, na_action="ignore")
    ends = [0, *(step * 10**power for power in range(1, 6) for step in (1, 2, 5))]
    names = [f"{low + 1}–{high}" for low, high in itertools.pairwise(ends)]
    return pd.cut(sizes, ends, labels=names).astype(object)
