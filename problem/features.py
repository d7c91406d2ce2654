"""The table of an instance's optional keys, and the refusal of those that a part of the package lacks.

Validation, JSON, the columns of tables, the fingerprint and `info` follow this table. Every method, bound,
model, checker and writer lists the features that it supports, so a new row is refused until it is listed.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from functools import cache
from operator import attrgetter
from typing import Any, Literal, NamedTuple, get_args

from .errors import InputError
from .objectives import OBJECTIVES
from .rules import FlowRule, SetupRule

Owner = Literal["order", "machine", "operation", "instance", "transport", "rules"]
Kind = Literal[
    "text",  # any text
    "name",  # text that is not blank
    "names",  # a list of names
    "choice",  # one of a few words, each of which is a feature by itself
    "flag",  # true or false
    "count",  # a whole number of at least 1
    "weight",  # a number of at least 0 that is not a time
    "earliest",  # a moment that an operation may have to wait for, so it counts towards the horizon
    "limit",  # a time that a schedule is compared with
    "intervals",  # pairs (from, to) of moments, in any order
    "setups",  # a table of times from family to family
    "other",  # checked by code of its own in the validator
]
TEXT_KINDS = ("text", "name", "choice")
Role = Literal[
    "core",  # has a place of its own in every fingerprint; no new key may have this role
    "extension",  # is in the fingerprint only where it is used, so that other instances keep theirs
    "clock",  # is in the fingerprint like an extension, but only names times, so it is never refused
    "setting",  # is outside the fingerprint, and certificates and campaigns store it beside that
    "remark",  # has no bearing on schedules, so it is outside the fingerprint and is never refused
]


class Feature(NamedTuple):
    """One optional key. `key` is both the attribute in Python and the key in JSON."""

    owner: Owner
    key: str
    default: Any
    kind: Kind
    role: Role
    column: str | None = None
    """Its title in the owner's table, if one cell holds the value."""
    title: str | None = None
    """What `info` calls an extension."""
    choices: tuple[str, ...] = ()

    def name(self, value: object) -> str:
        """The name under which support for this value is declared."""
        return f"{self.key} ({value})" if self.kind == "choice" else self.key

    def is_used(self, value: object) -> bool:
        """A key at its default is not used, and nor is an earliest moment of 0."""
        return bool(value if self.kind == "earliest" else value != self.default)

    def holders(self, instance: Any) -> Sequence[Any]:
        """The parts of an instance that have this key."""
        if self.owner in ("order", "machine", "operation"):
            parts: Sequence[Any] = getattr(instance, f"{self.owner}s")
            return parts
        return [instance if self.owner == "instance" else getattr(instance, self.owner)]


# Files list an owner's keys in this order.
FEATURES = [
    Feature("order", "lot_size", 1, "count", "core", "lot size"),
    Feature("order", "unit_load", None, "count", "core", "unit load"),
    Feature("order", "release_date", 0, "earliest", "extension", "release date", "release dates"),
    Feature("order", "due_date", None, "limit", "core", "due date"),
    Feature("order", "deadline", None, "limit", "extension", "deadline", "deadlines"),
    Feature("order", "weight", 1, "weight", "extension", "weight", "weights"),
    Feature("order", "routes", {}, "other", "extension", title="alternative routes"),
    Feature("order", "labels", {}, "other", "remark"),
    Feature("machine", "plant", None, "name", "core", "plant"),
    Feature("machine", "capacity", None, "limit", "core", "capacity"),
    Feature("machine", "breaks", (), "intervals", "extension", title="breaks"),
    Feature("machine", "initial_family", None, "name", "extension", "initial family", "initial families"),
    Feature("machine", "calendar", None, "name", "extension", "calendar", "machines on shifts"),
    Feature("machine", "on_break", None, "name", "extension", "on break", "rules for breaks"),
    Feature("machine", "setups", None, "setups", "core"),
    Feature("operation", "after", (), "names", "core"),
    Feature("operation", "family", None, "name", "core", "family"),
    Feature("operation", "unit_load_from", {}, "other", "core"),
    Feature("operation", "fixed", None, "other", "extension", title="fixed operations"),
    Feature("operation", "worker_times", {}, "other", "extension", title="times by worker"),
    Feature("operation", "fixed_worker", None, "name", "extension", "fixed worker", "fixed workers"),
    Feature("operation", "per_lot", False, "flag", "extension", "per lot", "times per lot"),
    Feature("instance", "name", "instance", "text", "remark"),
    Feature("instance", "description", "", "text", "remark"),
    Feature("instance", "objective", "makespan", "choice", "setting", choices=OBJECTIVES),
    Feature("instance", "now", None, "earliest", "extension", title="now"),
    Feature("instance", "origin", None, "other", "clock", title="an origin"),
    Feature("instance", "time_unit", None, "name", "clock", title="a time unit"),
    Feature("instance", "calendars", {}, "other", "extension", title="calendars"),
    Feature("instance", "workers", (), "other", "extension", title="workers"),
    Feature("instance", "setups", {}, "setups", "core"),
    Feature("transport", "between_plants", 0, "other", "core"),
    Feature("transport", "times", {}, "other", "core"),
    Feature("rules", "setup", "anticipatory", "choice", "setting", choices=get_args(SetupRule)),
    Feature("rules", "flow", "parallel", "choice", "setting", choices=get_args(FlowRule)),
]

# Declarations of support are made of these sets. Never add to them: that would declare the new feature
# for code that has not heard of it. Name it beside them instead, in each place that has learnt it.
PAPER = frozenset(
    {
        *("lot_size", "unit_load", "unit_load_from", "after", "family", "setups"),
        *("plant", "capacity", "between_plants", "times", "setup (attached)", "flow (serial)"),
        *("due_date", "weight"),  # These have no bearing on the makespan.
    }
)
DATES = frozenset({"release_date", "deadline", "breaks", "initial_family", "fixed", "now"})
WORKERS = frozenset({"workers", "worker_times", "fixed_worker"})
ROUTES = frozenset({"routes"})
CALENDARS = frozenset({"calendars", "calendar", "on_break", "per_lot"})
OTHER_OBJECTIVES = frozenset(
    f"objective ({name})" for name in ("tardiness", "max-tardiness", "tardy-orders", "flow-time", "max-load")
)


@cache
def features_of(owner: Owner) -> Mapping[str, Feature]:
    """The rows of one owner, by key."""
    return {feature.key: feature for feature in FEATURES if feature.owner == owner}


def columns_of(owner: Owner) -> dict[str, Feature]:
    """The rows of one owner that have a column in its table, by the column's title."""
    return {feature.column: feature for feature in features_of(owner).values() if feature.column}


def feature_names() -> list[str]:
    """The name of every feature that an instance can use."""
    return list(dict.fromkeys(each.name(value) for each in FEATURES for value in each.choices or [None]))


def used_features(instance: object, *, beyond: Set[str] = frozenset()) -> list[str]:
    """The features that an instance uses, such as "breaks" or "objective (tardiness)", but those `beyond`."""
    unlisted = (each for each in FEATURES if each.role not in ("remark", "clock") and each.key not in beyond)
    names = (name for feature in unlisted for name in _names_in_use(feature, instance))
    return [name for name in dict.fromkeys(names) if name not in beyond]


def _names_in_use(feature: Feature, instance: object) -> Iterator[str]:
    for value in filter(feature.is_used, map(attrgetter(feature.key), feature.holders(instance))):
        yield feature.name(value)
        if feature.kind != "choice":
            return


def require_support(instance: object, supported: Set[str], who: str, advice: str = "") -> None:
    """Raise `InputError` if the instance uses a feature that `who` does not support."""
    refuse_features(used_features(instance, beyond=supported), who, advice)


def refuse_features(unsupported: Collection[str], who: str, advice: str = "") -> None:
    """Raise an `InputError` that names these features, if there are any."""
    if unsupported:
        message = f"{who} cannot express the instance's {', '.join(unsupported)}"
        raise InputError(f"{message}; {advice}" if advice else message)
