"""Exact times: whole numbers or decimals, never binary fractions."""

import decimal
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from .errors import InputError

Time = int | Decimal
Number = int | float | Decimal

MAX_PLACES = 6

# Every setting is stated, since one that is left out would come from the caller's `DefaultContext`.
_EXACT = decimal.Context(
    prec=1000,  # More digits than lie between the largest and the smallest number that `exact` lets in.
    rounding=decimal.ROUND_HALF_EVEN,
    Emin=-999_999,
    Emax=999_999,
    capitals=1,
    clamp=0,
    flags=[],
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)


@contextmanager
def exact_arithmetic() -> Iterator[None]:
    """Sums and products of times never round in here, whatever decimal context the caller has set.

    Every public function and the command run in it. A public method, or a thread, that calculates with
    times enters it itself; it serves as a decorator too. The functions below need no context.
    """
    with decimal.localcontext(_EXACT):
        yield


class Rounded:
    """Marks a number of an instance that had too many decimal places. Arithmetic gives plain numbers."""

    written: Decimal


class _RoundedWhole(int, Rounded):
    pass


class _RoundedFraction(Decimal, Rounded):
    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),), vars(self)


def marked(value: Time, written: Decimal) -> Time:
    """`value` as the rounded form of `written`. It stays an `int` or a `Decimal`."""
    number = _RoundedWhole(value) if isinstance(value, int) else _RoundedFraction(value)
    number.written = written
    return number


def as_written(value: Number) -> Number:
    """An instance's number before rounding. A file must hold this one, or its verdicts would differ."""
    return value.written if isinstance(value, Rounded) else value


def exact(value: object) -> Time:
    """The number as it was written: the float 0.1 is one tenth, and 12.0 is 12."""
    if type(value) is int:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{value!r} is not a number")
    if isinstance(value, Integral):
        return int(value)
    number = value if isinstance(value, Decimal) else Decimal(repr(float(value)))
    if not number.is_finite():
        raise InputError(f"{value} is not a finite number")
    # Spelling out the digits of 1e999999999, or of its inverse, would take for ever.
    if number.is_zero() or number.adjusted() < -400:
        return 0
    if number.adjusted() > 400:
        raise InputError(f"{number:.3e} is too large")
    return int(number) if number == number.to_integral_value(context=_EXACT) else number.normalize(_EXACT)


def exact_at(value: object, place: str) -> Time:
    """As `exact`, with the place of the value before any error's message."""
    try:
        return exact(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def time_text(value: Number) -> str:
    """A time in plain digits, without an exponent or trailing zeros."""
    number = value if type(value) is int else exact(value)
    return str(number) if isinstance(number, int) else f"{number:f}"


def to_ticks(value: Number, scale: int) -> int:
    """A time in the solvers' integer unit, rounded down."""
    return value * scale if type(value) is int else int(_EXACT.multiply(exact(value), scale))


def from_ticks(ticks: int, scale: int) -> Time:
    """A time in the user's unit."""
    whole, rest = divmod(int(ticks), scale)
    return _EXACT.divide(int(ticks), scale) if rest else whole
