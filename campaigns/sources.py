"""From files, folders and objects to the named instances of a campaign."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ..formats.best_known import BestKnown, find_best_known
from ..formats.catalogue.records import bundled_instance, recorded_values
from ..formats.files.folder import is_folder_of_tables
from ..formats.files.output import PathLike
from ..formats.files.text_file import read_bytes
from ..formats.instances.tables.reading import may_hold_an_instance
from ..problem import InputError, InputWarning, Instance, Objective
from ..problem.bundled import names_matching
from ..problem.fingerprint import fingerprint
from ..problem.phrases import listed
from .store import MANIFEST, Identity

Source = Instance | PathLike
Loader = Callable[[Source], list[Instance]]

_INSTANCE_SUFFIXES = (".fjs", ".jsp", ".dag")
# Comments and then a header of numbers, or keys or titles that only instances have.
_INSTANCE_TEXT = re.compile(
    rb"\A(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?(?>\s*+#.*+)*+\s*+\d+[ \t]+\d+[\d. \t]*+\r?$"
    rb'|apsbench-instance|"unit_times"|"precedences"|"duration_matrix"|job_task_machine|optt_mach'
    rb"|(?i:^ *instance +\S+\s+\+{4}|^[a-z ]*jobs,[a-z ]*machines.*\s+\d"
    rb"|^\W*(?:order|job)\W+op(?:eration)?\b(?!.*(?:start|begin|machine\b)))",
    re.MULTILINE,
)


class _Found(NamedTuple):
    instance: Instance
    identity: Identity
    path: Path | None

    def qualified_names(self) -> list[str]:
        """Ways to tell the instance from another of its name, the shortest first."""
        name, rules = self.instance.name, self.identity.rules
        folders = [] if self.path is None else list(self.path.absolute().parent.parts[1:])
        by_file = [] if self.path is None or self.path.stem == name else [f"{name} ({self.path.stem})"]
        by_folder = ["/".join([*folders[-depth:], name]) for depth in range(1, len(folders) + 1)]
        by_rules, by_hash = f"{name} ({rules.setup}, {rules.flow})", self.identity.hash[-8:]
        by_objective = f"{name} ({self.identity.objective})"
        by_both = f"{name} ({rules.setup}, {rules.flow}, {self.identity.objective})"
        hashed = [f"{each} #{by_hash}" for each in (name, by_rules, by_both)]
        return [*by_file, *by_folder, by_rules, by_objective, *hashed]


def named_instances(
    sources: Iterable[Source],
    load: Loader,
    stored: Mapping[str, Identity],
    ignored: Iterable[Path],
    objective: Objective | None = None,
) -> dict[str, Instance]:
    """Each different instance once, under a name of its own. Those in `stored` keep theirs."""
    skipped = {path.resolve() for path in ignored}
    by_name: dict[str, dict[Identity, _Found]] = defaultdict(dict)
    for source in sources:
        for loaded, path in _instances(source, load, skipped):
            instance = loaded.with_objective(objective)
            identity = Identity(fingerprint(instance), instance.rules, instance.objective)
            by_name[instance.name].setdefault(identity, _Found(instance, identity, path))
    named: dict[str, Instance] = {}
    for group in by_name.values():
        for found in group.values():
            others = [other for other in group.values() if other is not found]
            taken = {*named, *by_name, *(name for other in others for name in other.qualified_names())}
            named[_name(found, taken, stored, alone=not others)] = found.instance
    return named


def _name(found: _Found, taken: set[str], stored: Mapping[str, Identity], *, alone: bool) -> str:
    plain, qualified = found.instance.name, found.qualified_names()
    free = [name for name in qualified if name not in taken]
    same = [name for name in (plain, *qualified) if stored.get(name) == found.identity]
    # A stored name with another content is kept too, so that the campaign notices the change.
    changed = [name for name in free if name in stored]
    return (same or changed or ([plain] if alone else free))[0]


def _instances(source: Source, load: Loader, skipped: set[Path]) -> Iterator[tuple[Instance, Path | None]]:
    if isinstance(source, Instance):
        yield from ((each, None) for each in load(source))
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an instance, a file or a folder, not {source!r}")
    elif names := _bundled_names(source, skipped):
        # Loaded by name, a file of the user's with that name would take the place of one of a group.
        yield from ((each, None) for name in names for each in load(bundled_instance(name)))
    elif not Path(source).is_dir():
        yield from ((each, Path(source) if Path(source).is_file() else None) for each in load(source))
    elif is_folder_of_tables(Path(source)):
        yield from ((each, Path(source)) for each in load(source))
    elif Path(source).resolve() in skipped:
        raise InputError(f"{source}: holds the instances, so the results need another folder")
    else:
        found = [(each, path) for path in _files(Path(source), skipped) for each in _try(path, load)]
        if not found:
            raise InputError(f"{source}: the folder holds no instance")
        yield from found


def _bundled_names(source: PathLike, skipped: set[Path]) -> list[str]:
    """A user's file or folder wins, unless the folder holds only results: `bench suite --out suite`."""
    names, path = names_matching(os.fspath(source)), Path(source)
    if not names or path.is_file():
        return []
    holds_results = path.resolve() in skipped or (path / MANIFEST).exists()
    return names if holds_results or not path.is_dir() or not any(_files(path, skipped)) else []


def _files(folder: Path, skipped: set[Path]) -> Iterator[Path]:
    """All files below a folder, in natural order, but for hidden ones and those of campaigns.

    A folder of tables counts as one file.
    """
    try:
        entries = sorted(folder.iterdir(), key=_natural_order)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    for path in entries:
        if path.name.startswith((".", "__pycache__")) or path.resolve() in skipped:
            continue
        if not path.is_dir() or is_folder_of_tables(path):
            yield path
        elif not (path / MANIFEST).exists():
            yield from _files(path, skipped | {folder.resolve()})  # A link may lead back up.


def _natural_order(path: Path) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name


def _try(path: Path, load: Loader) -> list[Instance]:
    """A broken instance is an error. Any other file is passed over, but never in silence."""
    if is_folder_of_tables(path):
        return load(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a regular file")
        return load(path)
    except InputError as error:
        if _looks_like_an_instance(path):
            raise
        warnings.warn(f"skipped, as it is no instance: {error}", InputWarning, stacklevel=2)
        return []


def _looks_like_an_instance(path: Path) -> bool:
    if path.suffix.lower() in _INSTANCE_SUFFIXES:
        return True
    if not path.is_file() or path.suffix.lower() in (".md", ".rst", ".py", ".ipynb"):
        return False
    try:
        if path.suffix.lower() == ".xlsx" and not path.name.startswith("~$"):  # Excel's mark of an open file
            return may_hold_an_instance(read_bytes(path))
        with path.open("rb") as file:
            return _INSTANCE_TEXT.search(file.read(2**16).replace(b"\0", b"")) is not None
    except (OSError, InputError):
        return True


def best_known_for(instances: Mapping[str, Instance], known: Mapping[str, BestKnown]) -> dict[str, BestKnown]:
    """The values by the campaign's names. Instances with equal names got longer ones, and share no value."""
    found = {name: value for name in instances if (value := find_best_known(known, name))}
    others = ((name, each) for name, each in instances.items() if name not in found)
    if absent := [
        name for name, each in others if not recorded_values(fingerprint(each), each.rules, each.objective)
    ]:
        warnings.warn(f"there is no best-known value for {listed(absent)}", InputWarning, stacklevel=2)
    return found
