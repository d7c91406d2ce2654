"""Checks on parsed JSON that name the place of a fault."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from ...problem import InputError, Time
from ...problem.errors import did_you_mean
from ...problem.times import exact, exact_at

_NUMBER = re.compile(r"\s*+[-+]?(?:\d{1,100}(?:\.\d{0,100})?|\.\d{1,100})(?:[eE][-+]?\d{1,2})?\s*+", re.ASCII)


def fields(value: object, place: str, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """An object with the required keys and no unknown one. A key whose value is null counts as absent."""
    found = as_object(value, place)
    for key in found:
        if key not in required and key not in optional:
            known = [*required, *optional]
            hint = did_you_mean(key, known) or f"; the valid keys are {', '.join(known)}"
            raise InputError(f"{place}: unknown key {key!r}{hint}")
    if None in found.values():
        found = {key: entry for key, entry in found.items() if entry is not None}
    for key in required:
        if key not in found:
            raise InputError(f"{place}: the key {key!r} is missing")
    return found


def describing_keys(document: dict[str, Any], *also: str) -> Collection[str]:
    """Other keys may describe the file. They may not hold tables, which could be constraints."""
    return [
        *also,
        *(key for key, value in document.items() if not value or not isinstance(value, list | dict)),
    ]


def as_object(value: object, place: str) -> dict[str, Any]:
    """The value, if it is a JSON object."""
    if not isinstance(value, dict):
        raise InputError(f"{place}: expected an object, not {describe(value)}")
    return value


def as_list(value: object, place: str) -> list[Any]:
    """The value, if it is a JSON list."""
    if not isinstance(value, list):
        raise InputError(f"{place}: expected a list, not {describe(value)}")
    return value


def as_text(value: object, place: str) -> str:
    """Text. A whole number serves as its digits, since the keys that refer to an id are always text."""
    if isinstance(value, str):
        return value
    if type(value) is not int:
        raise InputError(f"{place}: expected text, not {describe(value)}")
    return str(value)


def number_if_text(value: Any) -> Any:
    """A number that is kept as text, such as "12", as that number. Anything else stays as it is."""
    return exact(Decimal(value.strip())) if type(value) is str and _NUMBER.fullmatch(value) else value


def as_time(value: object, place: str) -> Time:
    """The value, if it is a number of 0 or more, also one kept as text."""
    number = exact_at(number_if_text(value), place)
    if number < 0:
        raise InputError(f"{place}: {number} is negative")
    return number


def as_index(value: object, place: str) -> int:
    """The value, if it is a whole number of 0 or more, also one kept as text."""
    number = exact_at(number_if_text(value), place)
    if not isinstance(number, int) or number < 0:
        raise InputError(f"{place}: expected a whole number of 0 or more, not {describe(number)}")
    return number


def describe(value: object) -> str:
    """A value in JSON's words, kept short."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    shown = str(value) if isinstance(value, int | Decimal) else repr(value)
    return shown if len(shown) <= 40 else f"{shown[:40]}..."
