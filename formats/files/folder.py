"""The titles of an instance's sheets, and a folder that has a CSV file for each."""

from contextlib import suppress
from pathlib import Path

from .table import title_key

FURTHER_SHEETS = {
    "machines": ("machines", "machine", "resources"),
    "breaks": ("breaks", "break"),
    "setups": ("setups", "setup", "setuptimes", "changeovers"),
    "trips": ("trips", "transport", "transporttimes", "traveltimes"),
    "rules": ("rules", "settings"),
    "workers": ("workers", "worker", "operators"),
    "shifts": ("shifts", "shift"),
    "holidays": ("holidays", "holiday"),
}
_KINDS = {title: kind for kind, titles in FURTHER_SHEETS.items() for title in titles}
_KINDS |= {kind: kind for kind in ("operations", "orders", "routings")}


def kind_of_sheet(title: str) -> str | None:
    """What a sheet holds, judging by its title or by the stem of its file."""
    return _KINDS.get(title_key(title))


def csv_files(folder: Path) -> list[Path]:
    """Without hidden files, and without Excel's marks of open ones. Anything but a folder has none."""
    with suppress(OSError, ValueError):
        files = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
        return sorted(path for path in files if path.suffix.lower() == ".csv")
    return []


def is_folder_of_tables(path: Path) -> bool:
    """Whether a path is a folder that is one instance."""
    stems = {file.stem.casefold() for file in csv_files(path)}
    return stems >= {"orders", "routings"} or stems >= {"operations", "machines"}
