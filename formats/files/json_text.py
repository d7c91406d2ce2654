"""JSON with exact decimals, a limit on nesting, and no repeated keys."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from itertools import accumulate
from typing import Any

from ...problem import InputError, LimitError
from ...problem.limits import MAX_JSON_DEPTH

JSON_STRING = r'"(?>[^"\\]++|\\.)*+"'
_BRACKETS_AS_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
# The standard encoder cannot write a Decimal's digits, so they pass through it as a marked string.
_DECIMAL_MARK = os.urandom(12).hex()


def dump_json(value: object, *, indent: int | None = None, ascii_only: bool = True) -> str:
    """Strict JSON: a Decimal is written digit for digit, and NaN or an infinity as null."""
    text = json.dumps(value, indent=indent, ensure_ascii=ascii_only, default=_plain)
    if "NaN" in text or "Infinity" in text:
        text = re.sub(f"({JSON_STRING})|NaN|-?Infinity", lambda match: match[1] or "null", text)
    return re.sub(f'"{_DECIMAL_MARK}([^"]*)"', r"\1", text) if _DECIMAL_MARK in text else text


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{_DECIMAL_MARK}{value:f}" if value.is_finite() else None
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise TypeError(f"{type(value).__name__} cannot be written as JSON")


def starts_as_json(text: str) -> bool:
    """Whether the text is meant as JSON, even if a comment stands before it."""
    return bool(re.match(r"(?>\s*+(?:#|//|/\*)[^\r\n]*+)*+\s*+[\[{]", text))


def without_comment_lines(text: str) -> str:
    """Lines that start with `#` or `//` blanked. No string of valid JSON can reach into one."""
    return re.sub(r"(?m)^[ \t]*+(?:#|//)[^\r\n]*+", "", text) if "#" in text or "//" in text else text


def parse_json(text: str) -> Any:
    """Fractions, NaN and the infinities come as Decimals. A fault is an `InputError` that names its line."""
    try:
        _check_depth(text)
        return json.loads(text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_syntax_fault(error)}") from None
    except KeyError:
        raise InputError(_repeated_key(text)) from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        huge = re.search(r"\d{600}|[eE][-+]?\d{9}", text)
        raise InputError(f"line {_line(text, huge.start() if huge else 0)}: a number is too long") from None


def with_floats(value: Any) -> Any:
    """JSON is read with exact decimals, for the sake of times; settings were floats when written."""
    if isinstance(value, Mapping):
        return {name: with_floats(each) for name, each in value.items()}
    if isinstance(value, list):
        return [with_floats(each) for each in value]
    return float(value) if isinstance(value, Decimal) else value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise KeyError
    return found


def _syntax_fault(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after or error.msg.startswith("Unterminated"):
        return "the JSON ends too early; is the file cut short?"
    if re.match(r",\s*[]}]", before[-1:] + after) or "trailing comma" in error.msg:
        return "not valid JSON: a comma stands before a closing bracket"
    if after.startswith(("//", "/*", "#")):
        return "not valid JSON: comments are allowed only as whole lines that start with # or //"
    if error.msg == "Extra data":
        return "not valid JSON: text is left over after its end"
    cause = error.msg.removesuffix(" at")
    return f"not valid JSON: {cause[0].lower()}{cause[1:]}, at {after[:20].splitlines()[0]!r}"


def outside_strings(text: str, wanted: bytes) -> bytes:
    """Those of the wanted characters that stand outside the JSON's strings. This is quicker than parsing."""
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = data.translate(None, bytes(set(range(256)) - set(wanted + b'"'))).replace(b'""', b"")
    return re.sub(b'"[^"]*"?', b"", marks)


def _check_depth(text: str) -> None:
    """This comes before parsing, so that the parser never recurses far."""
    steps = memoryview(outside_strings(text, b"[]{}").translate(_BRACKETS_AS_STEPS)).cast("b")
    if MAX_JSON_DEPTH + 1 not in accumulate(steps):
        return
    depth = 0
    for token in _tokens(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_JSON_DEPTH:
            line = _line(text, token.start())
            raise LimitError(f"line {line}: the JSON is nested past the limit of {MAX_JSON_DEPTH} levels")


def _repeated_key(text: str) -> str:
    """The parser does not tell where it was, so the text is scanned again for the message."""
    seen: list[set[str]] = []
    path: list[str | int] = []
    for token in _tokens(text):
        if token[0] in "[{":
            seen.append(set())
            path.append(0 if token[0] == "[" else "")
        elif token[0] in "]}":
            del seen[-1], path[-1]
        elif token[0] == "," and isinstance(path[-1], int):
            path[-1] += 1
        elif token["colon"]:
            path[-1] = key = json.loads(token["string"])
            if key in seen[-1]:
                steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path[:-1])
                place = f"line {_line(text, token.start())}, {steps.removeprefix('.') or 'top level'}"
                return f"{place}: the key {key!r} is repeated"
            seen[-1].add(key)
    return "a key is repeated"


def _tokens(text: str) -> Iterator[re.Match[str]]:
    return re.finditer(rf"(?P<string>{JSON_STRING}?)(?P<colon>\s*:)?|[][{{}},]", text, re.DOTALL)


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
