"""Downloading public sets into a folder that `bench` takes as it is."""

import hashlib
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from pathlib import Path

from ...problem import InputError, InputWarning
from ...problem.errors import did_you_mean
from ..files.output import PathLike, check_output, prepare_folder, write_file
from ..files.text_file import read_bytes
from .public_bounds import bounds_csv, merged_bounds
from .public_sets import BOUNDS, PublicSet, RemoteFile, list_sets, remote_files

DEFAULT_TIMEOUT = 30.0
BEST_KNOWN = "best-known.csv"

_MOST_TIMEOUT = 86_400
_MOST_CAUSES = 3


def download(
    sets: str | Iterable[str],
    out: PathLike,
    *,
    source: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Write `out/SET/NAME.txt` for the named sets, or "all", and `out/best-known.csv`; return the instances.

    `source` is a URL or a folder with a copy of the repository, which by default is GitHub's. `list_sets`
    gives each set's authors and licence. A file is written only whole and with the right SHA-256, and one
    that is already there is not fetched again. Each may take `timeout` seconds. Raises `InputError` for
    files that could not be fetched. `on_progress` is called with the finished files and the number of all.
    """
    from .fetching import checked_source  # Loads the network's libraries, which nothing else needs.

    chosen, location, listed = chosen_sets(sets), checked_source(source), remote_files()
    seconds: object = timeout
    if not isinstance(seconds, Real) or not 0 < float(seconds) <= _MOST_TIMEOUT:
        raise InputError(f"the time-out must be above 0 and at most {_MOST_TIMEOUT} seconds, not {timeout!r}")
    folder = prepare_folder(out)
    check_output(folder / BEST_KNOWN)
    instances = {
        folder / each.name / f"{file.name}.txt": file for each in chosen for file in listed[each.name]
    }
    # The lists of bounds are fetched first, so that a download that stops early still has best-known values.
    # They are kept in a hidden folder, which `bench` skips, for later downloads of other sets.
    lists = {folder / f".{BOUNDS}" / f"{file.name}.json": file for file in listed[BOUNDS]}
    failures = _fetch_missing(lists | instances, location, float(timeout), folder, on_progress)
    if not failures.keys() & lists.keys():
        bounds = merged_bounds(path.read_bytes() for path in lists)
        _write_keeping_a_copy(folder / BEST_KNOWN, bounds_csv(bounds), folder)
        if absent := [file.name for file in instances.values() if file.name not in bounds]:
            message = f"{BEST_KNOWN} has no value for {len(absent)} of the instances, such as {absent[0]}"
            warnings.warn(message, InputWarning, stacklevel=2)
    if failures:
        # If a failure stopped the download, it is the last one.
        causes = "; ".join([cause for cause in failures.values() if cause][-_MOST_CAUSES:])
        raise InputError(
            f"{causes}. Missing: {len(failures)} of {len(instances | lists)} files"
            f"{f', and so {BEST_KNOWN}' if failures.keys() & lists.keys() else ''}. "
            f"The others are in {folder}, and the same command resumes the download"
        )
    return list(instances)


def chosen_sets(names: str | Iterable[str]) -> list[PublicSet]:
    """The named sets, without repeats. Raises `InputError` for an unknown name."""
    offered = {each.name: each for each in list_sets()}
    wanted = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not wanted:
        raise InputError(f"name a set to download: {', '.join(offered)}, or all")
    chosen: dict[str, PublicSet] = {}
    for given in wanted:
        name = str(given).lower()
        if name != "all" and name not in offered:
            holders = (each.name for each in offered.values() if name in map(str.lower, each.instances))
            holder = "birgin" if name == "dag" else next(holders, None)
            hint = f"; it is part of {holder}" if holder else did_you_mean(name, offered)
            raise InputError(f"there is no set {given!r} (the sets are {', '.join(offered)}, or all){hint}")
        chosen |= offered if name == "all" else {name: offered[name]}
    return list(chosen.values())


def _fetch_missing(
    files: Mapping[Path, RemoteFile],
    source: Path | str,
    timeout: float,
    folder: Path,
    on_progress: Callable[[int, int], None] | None,
) -> dict[Path, str | None]:
    """Why each file is still missing: None for those that were not tried, as the server was unavailable."""
    from .fetching import FetchError, ServerUnavailableError, fetch, is_intact

    report = on_progress or (lambda done, total: None)
    missing: dict[Path, str | None] = {
        path: None for path, file in files.items() if not is_intact(file, _content(path))
    }
    report(len(files) - len(missing), len(files))
    for path in list(missing):
        try:
            _write_keeping_a_copy(path, fetch(source, files[path], timeout), folder)
        except FetchError as error:
            missing[path] = str(error)
            if isinstance(error, ServerUnavailableError):
                break
        else:
            del missing[path]
            report(len(files) - len(missing), len(files))
    return missing


def _content(path: Path) -> bytes:
    return read_bytes(path) if os.path.isfile(path) else b""  # noqa: PTH113


def _write_keeping_a_copy(path: Path, data: bytes, folder: Path) -> None:
    """A different file in that place may be the user's own work, so a copy of it is kept."""
    earlier = _content(path)
    if earlier == data:
        return
    prepare_folder(path.parent)
    check_output(path)
    if earlier:
        copy = prepare_folder(folder / ".replaced") / f"{hashlib.sha256(earlier).hexdigest()[:8]}-{path.name}"
        write_file(copy, earlier)
        warnings.warn(f"{path}: differed and is replaced; its copy is {copy}", InputWarning, stacklevel=2)
    write_file(path, data)
