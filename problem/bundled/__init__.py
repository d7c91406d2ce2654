"""The instances that come with the package: some as files, and the suite by its seeds.

Imports only from problem/.
"""

from fnmatch import fnmatchcase
from pathlib import Path

from ..errors import did_you_mean
from ..generator.suite import SUITE

BUNDLED_FOLDER = Path(__file__).parent / "instances"


def bundled_names() -> list[str]:
    """The names that serve in place of a path, smallest instance first within each group."""
    return [*_names_of_files(), *SUITE]


def bundled_path(name: str) -> Path | None:
    """The file behind a bundled name. None if there is no such name, or if it is one of the suite's."""
    return BUNDLED_FOLDER / f"{name}.json" if name in _names_of_files() else None


def names_matching(pattern: str) -> list[str]:
    """The bundled names that a name, a pattern such as "aps64-*", or the word "suite" stands for."""
    if pattern.lower() == "suite":
        return list(SUITE)
    return [name for name in bundled_names() if fnmatchcase(name, pattern.lower())]


def name_hint(unknown: str) -> str:
    """A clause for an error about a name that is not bundled."""
    if matching := names_matching(unknown):
        return f"; only `bench` takes several at once, so name one, such as {matching[0]}"
    files = ", ".join(_names_of_files())
    return (
        did_you_mean(Path(unknown).stem, bundled_names()) or f" ({files}, and the suite: see `apsbench list`)"
    )


def _names_of_files() -> list[str]:
    names = (path.stem for path in BUNDLED_FOLDER.glob("*.json"))
    return sorted(names, key=lambda name: (not name.startswith("zg"), len(name), name))
