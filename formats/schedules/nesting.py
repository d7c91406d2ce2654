"""JSON that nests its operations under their jobs or machines, as one list of records."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...problem.limits import check_size
from ..files.table import title_key
from .columns import COLUMNS
from .matching.labels import JOB_WORDS, MACHINE_WORDS, label_in

Record = dict[Any, Any]


def flattened(value: Any, key: str = "") -> Any:
    """The records of all groups, each with its group's job or machine. Anything else stays as it is.

    `key` is what the document calls the value, which may tell what its groups are.
    """
    groups = list(_groups(value))
    members = [(name, fields, _members(group)) for name, fields, group in groups]
    first = next((found[0] for _, _, found in members if found), None)
    if first is None or any(found is None for _, _, found in members):
        return value
    own = COLUMNS.find(list(first))
    if not own.keys() & {"start", "operation", "job", "machine"}:
        return value
    kind = _kind(key, groups[0][0], own)
    records: list[Record] = []
    for name, fields, found in members:
        shared = _shared(fields, own) or ({} if kind in own else {kind: _name(fields, name)})
        records += ({**shared, **record} for record in found or ())
        check_size(operations=len(records))
    return records


def _groups(value: Any) -> Iterator[tuple[object, Mapping[Any, Any], Any]]:
    """Each group's key or place, its own fields, and what holds its operations."""
    if isinstance(value, Mapping | list):
        for name, group in value.items() if isinstance(value, Mapping) else enumerate(value):
            held = (
                [one for one in group.values() if _is_list_of_records(one)]
                if isinstance(group, Mapping)
                else []
            )
            if held:
                yield name, group, max(held, key=_have_starts)
            else:
                yield name, {}, group
            if _members(held[0] if held else group) is None:
                return


def _is_list_of_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, Mapping) for entry in value)


def _have_starts(records: list[Record]) -> bool:
    return bool(records) and "start" in COLUMNS.find(list(records[0]))


def _members(group: Any) -> list[Record] | None:
    """A list of records, or records by their operations."""
    if _is_list_of_records(group):
        return list(group)
    if isinstance(group, Mapping) and group and all(isinstance(entry, Mapping) for entry in group.values()):
        named = COLUMNS.find(list(next(iter(group.values())))).keys() & {"operation", "job"}
        return [entry if named else {"operation": name, **entry} for name, entry in group.items()]
    return None


def _kind(key: str, name: object, own: Mapping[str, object]) -> str:
    """Whether the groups are jobs or machines."""
    if "machine" in own:
        return "job"
    word = (*label_in(name).words, "")[0]
    by_job = word in JOB_WORDS or (word not in MACHINE_WORDS and key.startswith(("job", "order")))
    return "job" if by_job and "job" not in own else "machine"


def _shared(fields: Mapping[Any, Any], own: Mapping[str, object]) -> Record:
    """A group's job or machine holds for its operations. Its start and end are its own."""
    values = list(fields.values())
    found = COLUMNS.find(list(fields))
    return {
        name: values[found[name][0]]
        for name in ("job", "machine")
        if name in found and name not in own and not isinstance(values[found[name][0]], list)
    }


def _name(fields: Mapping[Any, Any], otherwise: object) -> object:
    by_key = {title_key(str(key)): value for key, value in fields.items()}
    return by_key.get("id", by_key.get("name", otherwise))
