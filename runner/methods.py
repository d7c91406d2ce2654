"""The table of built-in methods."""

import importlib
from collections.abc import Callable, Set
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..problem import InputError, Instance
from ..problem.errors import did_you_mean
from ..problem.features import (
    CALENDARS,
    DATES,
    OTHER_OBJECTIVES,
    PAPER,
    ROUTES,
    WORKERS,
    refuse_features,
    used_features,
)

if TYPE_CHECKING:
    from ..engine.search import Search
    from ..engine.shop import Shop

DEFAULT_METHOD = "hybrid"
DEFAULT_TIME_LIMIT = 10.0


class Method(NamedTuple):
    """A module with `solve(shop, search)`, and `warm_up()` to compile its kernels. Imported when used.

    It may leave kernels that only some instances need to a `warm_up_for(features)`.
    """

    module: str
    kind: Literal["search", "exact", "genetic", "greedy"]
    supported: frozenset[str]
    """The features that it honours. An instance with any other is refused."""
    parallel: bool = False

    @property
    def improves_a_start(self) -> bool:
        """Whether it begins from the dispatch rule's schedule, or from one that the user gives."""
        return self.kind in ("search", "exact")

    def load(self, features: Set[str] = frozenset()) -> "Callable[[Shop, Search], None]":
        """The method's function, compiled for an instance with these features."""
        module = importlib.import_module(self.module, __package__)
        module.warm_up()
        if hasattr(module, "warm_up_for"):
            module.warm_up_for(features)
        solve: Callable[[Shop, Search], None] = module.solve
        return solve


_ALL_FEATURES = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS
METHODS = {
    "hybrid": Method("..hybrid.method", "search", _ALL_FEATURES, parallel=True),
    "moga": Method("..moga.method", "genetic", PAPER),
    "mkg": Method("..baselines.mkg", "genetic", PAPER),
    "mkg-load": Method("..baselines.mkg_load", "genetic", PAPER),
    "cpsat": Method("..models.cp.method", "exact", _ALL_FEATURES, parallel=True),
    "milp": Method("..models.mip.method", "exact", PAPER | DATES | OTHER_OBJECTIVES),
    "dispatch": Method("..baselines.dispatch", "greedy", _ALL_FEATURES),
}
# What improving methods start from: `dispatch`, with its two repairs in the order that is quickest.
FIRST_SCHEDULE = METHODS["dispatch"]._replace(module="..search.annealing.repair")


def method_named(name: str) -> Method:
    """Raises `InputError` for a name that is not in the table."""
    if not isinstance(name, str) or name not in METHODS:
        hint = did_you_mean(str(name), METHODS)
        raise InputError(f"unknown method {name!r} (the methods are {', '.join(METHODS)}){hint}")
    return METHODS[name]


def require_method_support(name: str, instance: Instance) -> None:
    """Raise `InputError` if the method lacks a feature of the instance. It names the methods that serve."""
    if unsupported := used_features(instance, beyond=METHODS[name].supported):
        used = used_features(instance)
        able = [other for other, method in METHODS.items() if method.supported.issuperset(used)]
        refuse_features(unsupported, name, f"use {' or '.join(able)}" if able else "")
