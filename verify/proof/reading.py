"""Strict reading of JSON: exact keys, exact numbers, and nothing guessed."""

import json
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .limits import MAX_DIGITS, ProofError

Number = int | Fraction


def parse(text: str) -> Any:
    """Decimals keep their digits, and a repeated key is an error."""
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_unrepeated)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise ProofError(f"not valid JSON: {error}") from None


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ProofError(f"the key {key!r} is repeated")
        found[key] = value
    return found


def typed(value: object, kind: type, place: str) -> Any:
    """The value, if it is a `dict`, `list`, `str` or `bool` as asked."""
    if not isinstance(value, kind):
        expected = {dict: "an object", list: "a list", str: "text", bool: "true or false"}[kind]
        raise ProofError(f"{place}: expected {expected}")
    return value


def fields(value: object, place: str, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """An object with these keys and no others. A key whose value is null counts as absent."""
    for key in typed(value, dict, place):
        if key not in required and key not in optional:
            raise ProofError(f"{place}: the checker cannot express the key {key!r}")
    found = {key: each for key, each in typed(value, dict, place).items() if each is not None}
    for key in required:
        if key not in found:
            raise ProofError(f"{place}: the key {key!r} is missing")
    return found


def one_of(value: object, known: Collection[str], place: str) -> str:
    """The value, if it is one of the known words or ids."""
    if not isinstance(value, str) or value not in known:
        raise ProofError(f"{place}: {value!r:.60} is unknown here")
    return value


def number(value: object, place: str) -> Number:
    """A number from 0, exactly as written."""
    if type(value) is int and 0 <= value < 2**63:
        return value
    value = Decimal(value) if type(value) is int else value
    if not isinstance(value, Decimal) or not value.is_finite() or value < 0:
        raise ProofError(f"{place}: expected a number of at least 0")
    if abs(value.adjusted()) > MAX_DIGITS or len(value.as_tuple().digits) > MAX_DIGITS:
        raise ProofError(f"{place}: the number is past the limit of {MAX_DIGITS:,} digits")
    exact = Fraction(value)
    return exact.numerator if exact.denominator == 1 else exact


def decimal(value: Number) -> int | Decimal:
    """A sum or product of decimals as a decimal again. No digit is lost, whatever the decimal context."""
    places = 0
    while 10**places % value.denominator:
        places += 1
    return Decimal(f"{int(value * 10**places)}e-{places}") if places else int(value)
