"""The regular expressions of the source work on every supported Python, and have no nested backtracking.

Python 3.11.0 to 3.11.4 keep what a failed round of `(?:...)*+` has consumed (CPython issues 100061 and
106052). With an atomic group, as in `(?>...)*+`, they match as later versions do.
"""

import ast
import re
from pathlib import Path
from re import _parser

import pytest

ROOT = Path(__file__).parents[2]
REPEATED_GROUP = re.compile(r"\)[*+?{]")
ONE_CHARACTER = {_parser.LITERAL, _parser.NOT_LITERAL, _parser.IN, _parser.ANY}
BACKTRACKING = {_parser.MAX_REPEAT, _parser.MIN_REPEAT}
NOT_ATOMIC, NESTED = "write the possessive group as (?>...)", "a repeat within a repeat must be possessive"


def parts(value):
    """Every (operator, argument) of a parsed pattern, at any depth."""
    if isinstance(value, _parser.SubPattern):
        yield from value
    if isinstance(value, _parser.SubPattern | tuple | list):
        for each in value:
            yield from parts(each)


def is_unbounded(operator, argument):
    return operator in BACKTRACKING and argument[1] == _parser.MAXREPEAT


def faults(pattern):
    for operator, argument in parts(_parser.parse(pattern)):
        if operator is _parser.POSSESSIVE_REPEAT:
            (first, _), *others = argument[2]
            if others or first not in {*ONE_CHARACTER, _parser.ATOMIC_GROUP}:
                yield NOT_ATOMIC
        if is_unbounded(operator, argument) and any(is_unbounded(*part) for part in parts(argument[2])):
            yield NESTED


def strings(node):
    """The line and text of each string, with a letter for what an f-string fills in."""
    if isinstance(node, ast.JoinedStr):
        yield (
            node.lineno,
            "".join(each.value if isinstance(each, ast.Constant) else "x" for each in node.values),
        )
    elif isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
        yield node.lineno, node.value if isinstance(node.value, str) else node.value.decode("latin-1")
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from strings(child)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("(?:ab?c)*+", [NOT_ATOMIC]),
        ("x|((?!a)b){0,9}+", [NOT_ATOMIC]),
        ("(?=(?:a|bc)?+)", [NOT_ATOMIC]),
        (r"(?:\s*\w+)*$", [NESTED]),
        (r"(?>ab?c)*+[ab]++(?:\s*+\w++)*", []),
    ],
)
def test_the_check_finds_both_kinds(pattern, expected):
    assert list(faults(pattern)) == expected


def test_no_pattern_of_the_source_has_such_a_fault():
    folders = [each.parent for each in ROOT.glob("*/__init__.py") if each.parent.name != "tests"]
    found, checked = [], 0
    for path in (path for folder in [*folders, ROOT / "benchmarks"] for path in folder.rglob("*.py")):
        for line, text in strings(ast.parse(path.read_bytes())):
            if REPEATED_GROUP.search(text):
                try:
                    found += [f"{path}:{line}: {fault}" for fault in faults(text)]
                    checked += 1
                except re.error:
                    assert not re.search(r"\)(?:[*+?]|\{[\d,]*})\+", text), (
                        f"{path}:{line}: cannot be checked"
                    )
    assert not found
    assert checked > 20
