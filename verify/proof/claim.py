"""The one decision whether a certificate's claim is checked."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from .instance import Instance
from .limits import ProofError
from .reading import fields, number, one_of, typed
from .schedule import measure

# These tell how the certificate was made, or explain it. They claim nothing that could be checked.
_DESCRIBING = ("instance", "method", "seconds", "seed", "versions", "parameters", "cross_checks", "reasons")
_BOUNDS = ("lower_bound", "checked_bound")
_NUMBERS = ("makespan", "value", *_BOUNDS)
_TYPES = {"instance_hash": str, "objective": str, "rules": dict, "checked": bool, "rounded": bool}
_CLAIMING = (*_NUMBERS, *_TYPES, "status", "operations", "late_orders", "proof")


class Proved(NamedTuple):
    """What a replayed proof shows: no schedule is better than `bound`. With None, there is no schedule."""

    bound: int | Decimal | None


def why_unchecked(instance: Instance, certificate: object, proved: Proved | None) -> str | None:
    """None only if the certificate claims an optimum or infeasibility, and all that it states is true.

    `certificate` is parsed JSON, and `proved` comes from replaying its proof for this same instance. All
    comparisons are exact. The keys `instance_hash` and `checked` play no part.
    """
    try:
        _check_claim(instance, _stated_in(certificate), proved)
    except ProofError as error:
        return str(error)
    return None


def _stated_in(certificate: object) -> dict[str, Any]:
    """The keys that are not null, with exact numbers."""
    if unknown := typed(certificate, dict, "the certificate").keys() - {"format", *_CLAIMING, *_DESCRIBING}:
        raise ProofError(f"the key {min(unknown)!r} is unknown, so what it states cannot be checked")
    stated = fields(certificate, "the certificate", ["format"], (*_CLAIMING, *_DESCRIBING))
    one_of(stated["format"], ["apsbench-certificate/1"], "format")
    stated |= {key: typed(stated[key], kind, key) for key, kind in _TYPES.items() if key in stated}
    stated |= {key: number(stated[key], key) for key in _NUMBERS if key in stated}
    if "late_orders" in stated:
        stated["late_orders"] = list(map(_late_order, typed(stated["late_orders"], list, "late_orders")))
    return {"objective": "makespan", "operations": [], **stated}  # Release 1.0 named no objective.


def _late_order(entry: object) -> dict[str, Any]:
    cells = typed(entry, dict, "late_orders")
    return {key: cell if key == "id" else number(cell, "late_orders") for key, cell in cells.items()}


def _check_claim(instance: Instance, stated: dict[str, Any], proved: Proved | None) -> None:
    if stated.get("status") not in ("optimal", "infeasible"):
        raise ProofError("it claims neither an optimum nor infeasibility")
    _compare(stated, {"rules": instance.rules, "objective": instance.objective, "rounded": instance.rounded})
    if proved is None:
        raise ProofError("it holds no proof")
    if stated["status"] == "infeasible":
        if proved.bound is not None:
            raise ProofError("its proof does not show infeasibility")
        if stated["operations"] != []:
            raise ProofError("it claims infeasibility, but lists a schedule")
        _compare(stated, {"makespan": None, "value": None, "late_orders": []})
        return
    try:
        actual = measure(instance, stated["operations"])
    except ProofError as error:
        raise ProofError(f"without any tolerance, its schedule is infeasible: {error}") from None
    _compare(stated, actual)
    if proved.bound is None or Fraction(proved.bound) != actual["value"]:
        raise ProofError("its proof does not give the value of its schedule as the bound")
    if any(stated.get(key, 0) > actual["value"] for key in _BOUNDS):
        raise ProofError("it states a higher bound than its proof gives")
    if stated.get("lower_bound") != actual["value"]:
        raise ProofError("it claims an optimum, but does not state its value as the lower bound")


def _compare(stated: dict[str, Any], actual: dict[str, Any]) -> None:
    for key, value in actual.items():
        if key in stated and stated[key] != value:
            raise ProofError(f"its key {key!r} does not match this problem or its own schedule")
