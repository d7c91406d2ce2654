"""The paths at which the first release kept classes that its pickles name."""

import importlib
import sys
from types import ModuleType

_MOVED = {
    "runner.store": "campaigns.store",
    "runner.run": "campaigns.run",
    "runner.own_program": "campaigns.solvers.own_program",
    "reports.campaign_report": "reports.campaign.report",
    "reports.significance": "reports.campaign.significance",
}


class _Forwarder(ModuleType):
    """Imports the new module only when a pickle asks for a class, since some load heavy libraries."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        moved = _MOVED[self.__name__.removeprefix(f"{__package__}.")]
        return getattr(importlib.import_module(f".{moved}", __package__), name)


def keep_old_paths() -> None:
    for old in _MOVED:
        sys.modules[f"{__package__}.{old}"] = _Forwarder(f"{__package__}.{old}")
