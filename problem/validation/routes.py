"""Checks an order's alternative routes."""

from collections.abc import Mapping, Sequence

from ..entities import Operation
from ..errors import InputError, LimitError, did_you_mean
from ..limits import MAX_ROUTES
from ..phrases import listed
from .values import as_list, as_mapping, check_name


def checked_routes(
    routes: object, operations: Sequence[Operation], place: str
) -> Mapping[str, tuple[str, ...]]:
    """The routes of the order at `place`, which has these operations."""
    given = as_mapping(routes, f"{place}, routes")
    if not given:
        return {}
    if len(given) > MAX_ROUTES:
        raise LimitError(f"{place}: {len(given):,} routes are past the limit of {MAX_ROUTES:,}")
    members = {operation.id for operation in operations}
    checked: dict[str, tuple[str, ...]] = {}
    name_of: dict[frozenset[str], str] = {}
    for name, route in given.items():
        at = f"{place}, route {check_name(name, f'{place}, routes')!r}"
        ids = as_list(route, "operation ids", at)
        for each in ids:
            if not isinstance(each, str) or each not in members:
                hint = did_you_mean(str(each), members)
                raise InputError(f"{at}: {each!r} is not an operation of this order{hint}")
        checked[name] = tuple(dict.fromkeys(ids))
        if (twin := name_of.setdefault(frozenset(ids), name)) != name:
            raise InputError(f"{at} has the same operations as route {twin!r}; remove one of the two")
    optional = frozenset[str]().union(*name_of)
    if frozenset() in name_of and optional == members:
        raise InputError(f"{place}, route {name_of[frozenset()]!r} leaves the order no operation to run")
    fixed = [each.id for each in operations if each.fixed is not None and each.id in optional]
    if fixed and not any(route.issuperset(fixed) for route in name_of):
        raise InputError(f"{place}: {listed(fixed)} are fixed and so must run, but no route has them all")
    return checked
