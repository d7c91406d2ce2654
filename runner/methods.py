"""The table of built-in methods."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..problem import InputError
from ..problem.errors import did_you_mean

if TYPE_CHECKING:
    from ..engine.search import Search
    from ..engine.shop import Shop

DEFAULT_METHOD = "hybrid"
DEFAULT_TIME_LIMIT = 10.0


class Method(NamedTuple):
    """A module with `solve(shop, search)`, and `warm_up()` to compile its kernels. Imported when used."""

    module: str
    kind: Literal["search", "exact", "genetic", "greedy"]
    parallel: bool = False
    dated: bool = False
    """Whether it honours dates, machine states and every objective."""

    @property
    def improves_a_start(self) -> bool:
        """Whether it begins from the dispatch rule's schedule, or from one that the user gives."""
        return self.kind in ("search", "exact")

    def load(self, dated: bool = False) -> "Callable[[Shop, Search], None]":
        """The method's function, compiled and ready. For dates a module may have a `warm_up_dated()`."""
        module = importlib.import_module(self.module, __package__)
        (getattr(module, "warm_up_dated", module.warm_up) if dated else module.warm_up)()
        solve: Callable[[Shop, Search], None] = module.solve
        return solve


METHODS = {
    "hybrid": Method("..hybrid.method", "search", parallel=True, dated=True),
    "moga": Method("..moga.method", "genetic"),
    "mkg": Method("..baselines.mkg", "genetic"),
    "mkg-load": Method("..baselines.mkg_load", "genetic"),
    "cpsat": Method("..models.cp.method", "exact", parallel=True, dated=True),
    "milp": Method("..models.mip.method", "exact", dated=True),
    "dispatch": Method("..baselines.dispatch", "greedy", dated=True),
}


def method_named(name: str) -> Method:
    """Raises `InputError` for a name that is not in the table."""
    if not isinstance(name, str) or name not in METHODS:
        hint = did_you_mean(str(name), METHODS)
        raise InputError(f"unknown method {name!r} (the methods are {', '.join(METHODS)}){hint}")
    return METHODS[name]
