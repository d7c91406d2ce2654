"""One table of best-known values from the public repository's lists."""

import csv
import io
import json
import warnings
from collections.abc import Iterable

from ...problem import InputWarning
from ..best_known import BestKnown

# Newer than the lists. They are quoted, and their schedules were not checked here.
NEWER = {
    "mk13": BestKnown(None, 383),  # Ursin, October 2026
    "dpp07a": BestKnown(None, 2249),  # Zhang and others, Engineering 50, 2025, at second hand
    "dpp16a": BestKnown(None, 2224),  # The same
    "sdst-la10": BestKnown(951, 951),  # StevenCellist/FJSP-with-APP-using-CP-and-MDD-thesis on GitHub
}


def merged_bounds(lists: Iterable[bytes]) -> dict[str, BestKnown]:
    """The tightest bounds by instance. An instance whose values contradict each other is left out."""
    values = {name: [known] for name, known in NEWER.items()}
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
