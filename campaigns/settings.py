"""Comparing the settings of stored runs with those of new ones."""

from collections.abc import Mapping
from typing import Any

# These values are left out of the stored settings, so that a campaign older than a setting still matches.
UNSTORED: dict[str, object] = {"fitness": "inverse", "evaluations": None}
# The values that a user's function carries with it. Releases 1.0 and 1.1 did not store them.
CAPTURED = "captured"


def changed_setting(before: Mapping[str, Any], now: Mapping[str, Any]) -> str | None:
    """Describes the first setting that both have and that differs, also within nested settings."""
    before = {**UNSTORED, **before}
    for name, value in {**UNSTORED, **now}.items():
        earlier = before.get(name, value)
        if name == CAPTURED:
            for variable, text in value.items():
                if earlier.get(variable, text) != text:
                    return f"the function's value of {variable} was {earlier[variable]} and is now {text}"
        elif isinstance(value, Mapping) and isinstance(earlier, Mapping):
            if change := changed_setting(earlier, value):
                return f"for {name.removeprefix('method ')}, {change}"
        elif earlier != value:
            was, is_now = ("not set" if each is None else repr(each) for each in (earlier, value))
            return f"the setting {name.replace('_', ' ')} was {was} and is now {is_now}"
    return None


def same_settings(stored: Mapping[str, Any], planned: Mapping[str, Any]) -> bool:
    """Whether a stored run belongs to the plan. It may lack the captured values."""
    return stored.keys() ^ planned.keys() <= {CAPTURED} and not changed_setting(stored, planned)
