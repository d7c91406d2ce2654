"""The project's own exceptions and warning."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import TypeVar

Word = TypeVar("Word", bound=str)


class ApsbenchError(Exception):
    """The base of every error that apsbench raises."""


class InputError(ApsbenchError, ValueError):
    """A file, an instance or an argument is wrong. The message names the place and the cause."""


class LimitError(InputError):
    """The input is past one of the documented limits."""


class SolverError(ApsbenchError):
    """A solver failed, or its answer failed a check."""


class BudgetExhausted(ApsbenchError):
    """A campaign's decoder has reached the run's limit of time or evaluations. The run ends normally."""


class InputWarning(UserWarning):
    """The input was read, but not exactly as written."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A clause for an error message that names the one known word that `name` nearly spells, if one does."""
    words = list(dict.fromkeys(islice(known, 5000)))  # The cap keeps an error about a huge file quick.
    for resembles in (_same_letters, nearly_spells, _is_start):
        if near := [word for word in words if resembles(name, word)]:
            return f"; did you mean {near[0]!r}?" if len(near) == 1 else ""
    return ""


def check_choice(value: object, choices: Sequence[Word], place: str) -> Word:
    """The one of the choices that the value is. Raises `InputError` for anything else."""
    if not isinstance(value, str) or value not in choices:
        hint = did_you_mean(str(value), choices)
        raise InputError(f"{place}: expected one of {', '.join(choices)}, not {value!r}{hint}")
    return choices[choices.index(value)]


def nearly_spells(name: str, word: str) -> bool:
    """Whether they differ by one typing error, or by two in a long word. Their numbers must be the same."""
    one, other = _letters(name), _letters(word)
    numbers, others = (re.findall(r"[1-9]\d*", text) for text in (one, other))
    edits = 2 if min(len(one), len(other)) >= 8 else 1 if max(len(one), len(other)) >= 3 else 0
    return (numbers == others or not numbers or not others) and _within(one, other, edits)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text[:100].casefold())


def _same_letters(name: str, word: str) -> bool:
    return _letters(name) == _letters(word) != ""


def _is_start(name: str, word: str) -> bool:
    """As `due` is of `due_date`."""
    return len(name) >= 3 and re.split(r"[\W_]", word[:100].casefold())[0] == name.casefold()


def _within(one: str, other: str, edits: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one text into the other."""
    if one == other or edits == 0 or abs(len(one) - len(other)) > edits:
        return one == other
    same = next((n for n, (a, b) in enumerate(zip_longest(one, other)) if a != b))
    one, other = one[same:], other[same:]
    after_one_edit = [(one[1:], other), (one, other[1:]), (one[1:], other[1:]), (one[1::-1] + one[2:], other)]
    return any(_within(*pair, edits - 1) for pair in after_one_edit)
