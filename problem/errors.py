"""The project's own exceptions and warning."""

import difflib
from collections.abc import Iterable
from itertools import islice


class ApsbenchError(Exception):
    """The base of every error that apsbench raises."""


class InputError(ApsbenchError, ValueError):
    """A file, an instance or an argument is wrong. The message names the place and the cause."""


class LimitError(InputError):
    """The input is past one of the documented limits."""


class SolverError(ApsbenchError):
    """A solver failed, or its answer did not stand up to a check."""


class InputWarning(UserWarning):
    """The input was read, but not exactly as written."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A clause for an error message that names the nearest known word, or nothing if none is near."""
    # The caps keep an error about a huge file quick.
    by_folded = {word.casefold()[:100]: word for word in islice(known, 5000)}
    nearest = difflib.get_close_matches(name.casefold()[:100], by_folded, n=1)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first few names, for a message."""
    shown = list(islice(names, most + 1))
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])
