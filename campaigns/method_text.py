"""Methods as users write them: `a=moga(population=50),b=rk:solve(rho=0.6)`. Nothing is run as code."""

import ast
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..problem import InputError
from .solvers.solver import MethodLike

_WITH_SETTINGS = re.compile(r"([^:()]+?|.*?:[\w.]+)\s*\((.*)\)", re.DOTALL)
_BARE_WORD = re.compile(r"[\w.:/\\+-]+")
# As text, "false" would count as true in the user's function.
_TRUTH_VALUES = {"true": True, "false": False}
_QUOTED = re.compile(r""" "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' """, re.VERBOSE)


@dataclass(frozen=True)
class Configured:
    """A method with settings of its own, which take the place of the campaign's."""

    method: MethodLike
    settings: Mapping[str, Any]


def split_at_commas(text: str) -> list[str]:
    """The parts between the commas that are outside brackets, without empty ones."""
    return _split(text, depth=0)


def _split(text: str, depth: int) -> list[str]:
    """Quotes count only within brackets, since a path may hold an apostrophe."""
    parts, outermost, begin, place = [], depth, 0, 0
    while place < len(text):
        if depth > 0 and (quoted := _QUOTED.match(text, place)):
            place = quoted.end()
            continue
        depth += (text[place] in "([{") - (text[place] in ")]}")
        if text[place] == "," and depth <= outermost:
            parts.append(text[begin:place])
            begin = place + 1
        place += 1
    if depth > outermost:
        raise InputError(f"a bracket is not closed in {text!r}")
    return [part.strip() for part in (*parts, text[begin:]) if part.strip()]


def split_label(text: str) -> tuple[str, str]:
    """An equals sign after a blank belongs to a command, and one within brackets to a setting."""
    label, sign, rest = text.strip().partition("=")
    is_label = sign and " " not in label and label.count("(") <= label.count(")")
    return (label, rest.strip()) if is_label else ("", text.strip())


def split_settings(text: str) -> tuple[str, dict[str, Any]]:
    """The method and its settings from `METHOD(NAME=VALUE, ...)`."""
    match = _WITH_SETTINGS.fullmatch(text.strip())
    if match is None:
        return text, {}
    settings: dict[str, Any] = {}
    for part in _split(match[2], depth=1):
        written, sign, value = (each.strip() for each in part.partition("="))
        name = written.replace("-", "_")
        if not (sign and name.isidentifier()):
            raise InputError(f"{text}: expected a setting as NAME=VALUE, not {part!r}")
        if name in settings:
            raise InputError(f"{text}: {name} is given twice")
        settings[name] = _value(value, f"{text}: {name}")
    return match[1], settings


def _value(text: str, place: str) -> Any:
    try:
        value = ast.literal_eval(text)
        json.dumps(value, allow_nan=False)  # Sets and the like have no one text by which to compare them.
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        if _BARE_WORD.fullmatch(text):
            return _TRUTH_VALUES.get(text, text)
        expected = "a number, a word, text in quotes, or a list or dictionary of literals"
        raise InputError(f"{place} must be {expected}, not {text!r}") from None
    return value
