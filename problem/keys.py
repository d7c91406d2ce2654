"""The former names of two functions of `features`, until their last callers have moved."""

from collections.abc import Collection

from .features import PAPER, require_support, used_features
from .instance import Instance


def dated_keys(instance: Instance) -> list[str]:
    return [name.partition(" ")[0] for name in used_features(instance, beyond=PAPER - {"weight"})]


def refuse_keys(instance: Instance, who: str, *, expressed: Collection[str] = (), advice: str = "") -> None:
    require_support(instance, (PAPER - {"weight"}) | set(expressed), who, advice)
