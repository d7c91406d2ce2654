"""Checks of single values. Each raises an `InputError` that names the place."""

from collections.abc import Collection, Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

from ..errors import InputError, LimitError, did_you_mean
from ..limits import MAX_HORIZON
from ..times import exact_at


def as_list(value: object, members: str, place: str) -> tuple[Any, ...]:
    """The members of a list. Text and mappings are no lists."""
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{place}: expected a list of {members}, not {value!r}")
    return tuple(value)


def check_flag(value: object, place: str) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, not {value!r}")
    return value


def check_labels(labels: object, place: str) -> dict[str, str]:
    """A mapping from names to any text."""
    for name, text in as_mapping(labels, place).items():
        if not isinstance(text, str):
            raise InputError(f"{place}, {name!r}: expected text, not {text!r}")
    return {check_name(name, place): text for name, text in as_mapping(labels, place).items()}


def as_pair(value: object, expected: str, place: str) -> tuple[object, ...]:
    """The two members of a pair."""
    if isinstance(value, str | Mapping | Set) or not isinstance(value, Collection):
        raise InputError(f"{place}: expected {expected}, not {value}")
    if len(value) != 2:
        raise InputError(f"{place}: expected {expected}, not a list of {len(value)}")
    return tuple(value)


def check_name(name: object, place: str) -> str:
    """Text that is not blank."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{place}: expected text that is not blank, not {name!r}")
    if not name.isascii() and any("\ud800" <= character <= "\udfff" for character in name):
        raise InputError(f"{place}: {name!r} is not valid Unicode")
    return name


def as_mapping(value: object, place: str) -> Mapping[str, Any]:
    """The value itself, if it is a mapping."""
    if type(value) is not dict and not isinstance(value, Mapping):
        raise InputError(f"{place}: expected a mapping, not {type(value).__name__}")
    return value


def check_count(value: object, place: str) -> int:
    """A whole number of at least 1."""
    count = exact_at(value, place)
    if not isinstance(count, int) or count < 1:
        raise InputError(f"{place}: expected a whole number of at least 1, not {count}")
    if count >= MAX_HORIZON:
        raise LimitError(f"{place}: {Decimal(count):.3e} is past the limit of 2^53")
    return count


def unknown(name: object, known: Collection[str], kind: str, place: str) -> InputError:
    """The error for a reference to an id that does not exist."""
    return InputError(f"{place}: unknown {kind} {name!r}{did_you_mean(str(name), known)}")
