"""Checks on parsed JSON that name the place of a fault."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any

from ...problem import InputError
from ...problem.errors import did_you_mean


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


def describe(value: object) -> str:
    """A value in JSON's words, kept short."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    shown = str(value) if isinstance(value, int | Decimal) else repr(value)
    return shown if len(shown) <= 40 else f"{shown[:40]}..."
