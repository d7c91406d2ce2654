"""The public sets of instances that `download` offers. None of their files is part of this package."""

import csv
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

REPOSITORY = "ScheduleOpt/benchmarks"
COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
LICENCE = "CC BY-SA 4.0"
BOUNDS = "bounds"  # The `set` under which checksums.csv has the lists of best-known values.

_CHECKSUMS = Path(__file__).parent / "checksums.csv"
_FLEXIBLE, _JOB_SHOP = "flexible job shop", "job shop"
_ABOUT = {
    "barnes": (_FLEXIBLE, "Chambers and Barnes 1996"),
    "behnke": (_FLEXIBLE, "Behnke and Geiger 2012"),
    "brandimarte": (_FLEXIBLE, "Brandimarte 1993"),
    "dauzere": (_FLEXIBLE, "Dauzère-Pérès and Paulli 1994"),
    "fattahi": (_FLEXIBLE, "Fattahi, Mehrabad and Jolai 2007"),
    "hurink": (_FLEXIBLE, "Hurink, Jurisch and Thole 1994"),
    "kacem": (_FLEXIBLE, "Kacem, Hammadi and Borne 2002"),
    "birgin": ("precedence graphs", "Birgin and others 2014"),
    "adams": (_JOB_SHOP, "Adams, Balas and Zawack 1988"),
    "applegate": (_JOB_SHOP, "Applegate and Cook 1991"),
    "boveroux": (_JOB_SHOP, "Boveroux, Ernst and Louveaux 2025"),
    "demirkol": (_JOB_SHOP, "Demirkol, Mehta and Uzsoy 1998"),
    "fisher": (_JOB_SHOP, "Fisher and Thompson 1963"),
    "lawrence": (_JOB_SHOP, "Lawrence 1984"),
    "storer": (_JOB_SHOP, "Storer, Wu and Vaccari 1992"),
    "taillard": (_JOB_SHOP, "Taillard 1993"),
    "yamada": (_JOB_SHOP, "Yamada and Nakano 1992"),
}


class PublicSet(NamedTuple):
    """A set that `download` offers. `instances` are the names of its instances."""

    name: str
    problem: str
    authors: str
    licence: str
    instances: tuple[str, ...]


class RemoteFile(NamedTuple):
    """`path` is the file's place in the repository."""

    name: str
    path: str
    sha256: str


def list_sets() -> list[PublicSet]:
    """The public sets of instances that `download` offers."""
    files = remote_files()
    return [
        PublicSet(name, problem, authors, LICENCE, tuple(file.name for file in files[name]))
        for name, (problem, authors) in _ABOUT.items()
    ]


def remote_files() -> dict[str, list[RemoteFile]]:
    """By set."""
    files = defaultdict(list)
    for row in csv.DictReader(_CHECKSUMS.read_text(encoding="utf-8").splitlines()):
        files[row["set"]].append(RemoteFile(row["name"], row["path"], row["sha256"]))
    return files
