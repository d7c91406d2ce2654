"""Opening pickles that were written before a class gained fields."""

import dataclasses
from itertools import zip_longest
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def with_later_fields(cls: Class) -> Class:
    """Let a frozen dataclass with slots, which pickles as a list, gain fields at its end, with defaults."""
    members = dataclasses.fields(cls)

    def restore(self: object, state: list[Any]) -> None:
        for member, value in zip_longest(members, state, fillvalue=dataclasses.MISSING):
            assert isinstance(member, dataclasses.Field), "the pickle is from a later version of apsbench"
            object.__setattr__(self, member.name, _default(member) if value is dataclasses.MISSING else value)

    cls.__setstate__ = restore  # type: ignore[attr-defined]
    return cls


def _default(member: "dataclasses.Field[Any]") -> object:
    return member.default if member.default_factory is dataclasses.MISSING else member.default_factory()
