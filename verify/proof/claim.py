"""The one decision whether a certificate's claim is checked. It imports nothing from the package."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple


class Proved(NamedTuple):
    """What a replayed proof shows: no schedule is better than `bound`. With None, there is no schedule."""

    bound: int | Decimal | None


def why_unchecked(
    stated: Mapping[str, Any], actual: Mapping[str, Any], violation: str | None, proved: Proved | None
) -> str | None:
    """None only if the certificate claims an optimum or infeasibility, and all that it states is true.

    `stated` holds the certificate's keys, without those that are null or only describe the run. `actual`
    holds, under the same keys, the true values for the problem in question and for the stated schedule.
    `violation` is a constraint that this schedule breaks when no tolerance is allowed. `proved` comes from
    replaying the proof for that same problem. All comparisons are exact.
    """
    status, bounds = stated.get("status"), ("lower_bound", "checked_bound")
    if status not in ("optimal", "infeasible"):
        return "it claims neither an optimum nor infeasibility"
    if unknown := stated.keys() - actual.keys() - {"status", "operations", "proof", "checked", *bounds}:
        return f"the key {min(unknown)!r} is unknown, so what it states cannot be checked"
    for key, value in actual.items():
        if key in stated and stated[key] != value:
            return f"its key {key!r} does not match this problem or its own schedule"
    if proved is None:
        return "it holds no proof"
    if status == "infeasible":
        if proved.bound is not None:
            return "its proof does not show infeasibility"
        return "it claims infeasibility, but lists a schedule" if stated.get("operations") else None
    if violation is not None:
        return f"without any tolerance, its schedule is infeasible: {violation}"
    if proved.bound is None or proved.bound != actual["value"]:
        return "its proof does not give the value of its schedule as the bound"
    if any(stated.get(key, 0) > proved.bound for key in bounds):
        return "it states a higher bound than its proof gives"
    return None
