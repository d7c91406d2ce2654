"""Counts and lists in running text."""

from collections.abc import Iterable, Mapping
from itertools import islice

_NAMED = 8


def counted(number: int, noun: str) -> str:
    """The number with its noun, in the plural unless it is 1."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str]) -> str:
    """The first few different names, and how many more there are."""
    unique = names if isinstance(names, Mapping) else dict.fromkeys(names)  # No copy for each violation.
    more = f" and {len(unique) - _NAMED} more" if len(unique) > _NAMED else ""
    return ", ".join(islice(unique, _NAMED)) + more
