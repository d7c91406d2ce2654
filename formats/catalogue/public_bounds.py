"""One table of best-known values from the public repository's lists."""

import csv
import io
import json
import warnings
from collections.abc import Iterable
from typing import NamedTuple

from ...problem import InputWarning
from ..best_known import BestKnown


class Quoted(NamedTuple):
    """Bounds as a source states them. Their schedules and proofs were not checked here."""

    known: BestKnown
    source: str
    date: str


_ZHANG = "Zhang and others, Engineering 50, table 7, at second hand", "2025"
_URSIN = "ToukoUrsin/fjsplib-bounds-evidence on GitHub", "October 2026"
_FJSPLIB = "FJSPLib, at second hand", "October 2026"
_ISSUE = "ScheduleOpt/benchmarks on GitHub, issue 6", "read in 2026"
_THESIS = "StevenCellist/FJSP-with-APP-using-CP-and-MDD-thesis on GitHub", "read in 2026"

# Values that the lists lack. A test compares the table in docs/suite.md with these.
NEWER = {
    "dpp07a": Quoted(BestKnown(None, 2249), *_ZHANG),
    "dpp13a": Quoted(BestKnown(None, 2227), *_ZHANG),
    "dpp16a": Quoted(BestKnown(None, 2224), *_ZHANG),
    "abz8_rdata": Quoted(BestKnown(None, 534), *_ZHANG),
    "abz9_rdata": Quoted(BestKnown(None, 535), *_ZHANG),
    "la21_rdata": Quoted(BestKnown(None, 824), *_ZHANG),
    "la23_rdata": Quoted(BestKnown(None, 830), *_ZHANG),
    "la30_rdata": Quoted(BestKnown(None, 1070), *_ZHANG),
    "mk13": Quoted(BestKnown(383, 383), *_URSIN),
    "behnke33": Quoted(BestKnown(224, 224), *_URSIN),
    "behnke52": Quoted(BestKnown(211, 211), *_URSIN),
    "behnke60": Quoted(BestKnown(397, 397), *_URSIN),
    "behnke16": Quoted(BestKnown(392, None), *_FJSPLIB),
    "behnke29": Quoted(BestKnown(117, 117), *_FJSPLIB),
    "behnke48": Quoted(BestKnown(125, 125), *_ISSUE),
    "sdst-la10": Quoted(BestKnown(951, 951), *_THESIS),
}


def merged_bounds(lists: Iterable[bytes]) -> dict[str, BestKnown]:
    """The tightest bounds by instance. An instance whose values contradict each other is left out."""
    values = {name: [quoted.known] for name, quoted in NEWER.items()}
    for entry in (entry for data in lists for entry in json.loads(data)):
        low, high = (entry.get(key) for key in BestKnown._fields)
        values.setdefault(entry["instance"], []).append(BestKnown(_whole(low), _whole(high)))
    merged = {}
    for name, listed in values.items():
        low = max((known.lower_bound for known in listed if known.lower_bound), default=None)
        high = min((known.upper_bound for known in listed if known.upper_bound), default=None)
        if low and high and low > high:
            message = f"{name} gets no best-known value: its listed lower bound {low} is above {high}"
            warnings.warn(message, InputWarning, stacklevel=2)
        elif low or high:
            merged[name] = BestKnown(low, high)
    return dict(sorted(merged.items()))


def bounds_csv(bounds: dict[str, BestKnown]) -> bytes:
    text = io.StringIO()
    rows = [("instance", *BestKnown._fields), *((name, *known) for name, known in bounds.items())]
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _whole(value: object) -> int | None:
    """The lists have null or "?" where they know nothing."""
    return value if isinstance(value, int) else None
