"""Finding public instances in the folder that `apsbench download` wrote, or in one put together by hand.

Whatever is missing is named on standard error and skipped.
"""

import sys
from pathlib import Path

from apsbench.formats.catalogue.public_sets import list_sets

DEFAULT_FOLDER = Path("instances")

# Groups of instances that the figures use, and that are no set of `download`. Each may be a folder too.
_SELECTIONS = {
    "dag": [*(f"DAFJS{n:02}" for n in range(1, 5)), *(f"YFJS{n:02}" for n in range(1, 9))],
    "jobshop": [
        *("ft10", "la16", "swv07", "yn2", "dmu42", "dmu57", "dmu77"),
        *("ta22js", "ta42js", "ta63js", "ta72js", "ta76js"),
    ],
    "large": [
        *("bel01", "tai_100_100_2", "tai_1000_100_2"),
        *("dct-long-100-10000-2", "dct-short-100-10000-2", "dct-short-1000-100000-2"),
    ],
}
_SUFFIXES = (".txt", ".fjs", ".ipps")


def set_files(data: Path, *sets: str) -> list[Path]:
    """The instance files of sets such as "brandimarte", or of the selections "dag", "jobshop" and "large"."""
    files = []
    for name in sets:
        if name in _SELECTIONS:
            files += named_files(data, *_SELECTIONS[name])
        elif found := sorted(path for path in (data / name).glob("*") if path.suffix in _SUFFIXES):
            files += found
        else:
            _skip(f"the set {name}", data, name)
    return files


def named_files(data: Path, *names: str) -> list[Path]:
    """The files of instances such as "ta72js", in whichever set they lie."""
    files = []
    for name in names:
        if found := sorted(path for suffix in _SUFFIXES for path in data.glob(f"*/{name}{suffix}")):
            files.append(found[0])
        else:
            _skip(name, data, name)
    return files


def _skip(what: str, data: Path, name: str) -> None:
    offering = [each.name for each in list_sets() if name == each.name or name in each.instances]
    remedy = f"`apsbench download {offering[0]} --out {data}` gets it" if offering else "cannot be downloaded"
    print(f"skipped {what}: not in {data}, and {remedy}", file=sys.stderr, flush=True)
