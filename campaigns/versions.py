"""The software and hardware that a run was made with."""

import functools
import importlib
import platform
import shutil
import subprocess
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from ..problem import InputWarning
from .run import Run
from .solvers.solver import Solver

_LIBRARIES = ("apsbench", "numpy", "numba", "ortools", "scipy")


def versions_for(solver: Solver) -> dict[str, str]:
    """Those of this process. A user's solver has digests of its source and of its global variables."""
    found = {"python": platform.python_version()}
    for name in (*_LIBRARIES, "pyjobshop") if solver.kind == "pyjobshop" else _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = _version(name)
    digests = {"source": solver.source_digest, "globals": solver.globals_digest}
    return found | {name: digest for name, digest in digests.items() if digest is not None}


_version = functools.cache(metadata.version)


@functools.cache
def hardware() -> dict[str, str]:
    """Enough to tell whether two runs' seconds can be compared."""
    name = ""
    with suppress(OSError, ImportError, subprocess.SubprocessError):
        name = " ".join(_processor_name().split())
    return {"system": platform.system(), "processor": name or platform.machine()}


def _processor_name() -> str:
    """`platform.processor` gives only the family, such as "arm"."""
    if platform.system() == "Darwin":
        command = [shutil.which("sysctl") or "/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.run(command, capture_output=True, text=True, timeout=5, check=True).stdout
    if platform.system() == "Windows":
        registry = importlib.import_module("winreg")
        place = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
        with registry.OpenKey(registry.HKEY_LOCAL_MACHINE, place) as key:
            return str(registry.QueryValueEx(key, "ProcessorNameString")[0])
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.partition(":")[2] for line in lines if line.startswith("model name")), "")


class VersionWatch:
    """Warns, once for each change, when runs of one campaign are made with different software."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._seen: dict[str, set[str]] = {}
        self._told: set[tuple[str, str]] = set()
        for run in runs:
            for name, version in _named(run.method, run.versions):
                self._seen.setdefault(name, set()).add(version)

    def notice(self, label: str, versions: Mapping[str, str]) -> None:
        for name, version in _named(label, versions):
            others = self._seen.setdefault(name, {version}) - {version}
            if others and (name, version) not in self._told:
                self._told.add((name, version))
                change = (
                    f"{name} is now {version}, but stored runs were made with {', '.join(sorted(others))}"
                )
                advice = "they are kept, so use a new folder if the results are to be compared"
                warnings.warn(f"{change}; {advice}", InputWarning, stacklevel=2)


def _named(label: str, versions: Mapping[str, str]) -> list[tuple[str, str]]:
    own = {"source": f"the source of {label}", "globals": f"the digest of the global variables of {label}"}
    return [(own.get(name, name), each) for name, each in versions.items()]
