"""What was released stays: lines may be added to released-interface.txt, but none changed or removed."""

import dataclasses
import inspect
import re
from collections import Counter

import typer

import apsbench
from apsbench.cli.app import app
from tests.support.paths import DATA, ROOT

# The library makes these, so their attributes are public but their constructors are not.
ANSWERS = {
    "Campaign",
    "Certificate",
    "CrossCheck",
    "Judgement",
    "PublicSet",
    "Record",
    "Report",
    "Result",
    "Run",
    "Verdict",
    "Violation",
}
INTERNAL = {"Campaign.manifest", "Program.arguments", "Run.from_dict", "Run.key"}


def parameter_lines(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self":
            where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {place}"
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}({parameter.name}{default}) {where}"


def class_lines(name, cls):
    if issubclass(cls, BaseException):
        yield from (f"{name} is a {base.__name__}" for base in cls.__bases__)
        return
    if name not in ANSWERS:
        yield from parameter_lines(name, cls)
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for member in {*fields, *dir(cls)} - set(dir(tuple)):
        if not member.startswith("_") and f"{name}.{member}" not in INTERNAL:
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(cls, member, None)):
                yield from parameter_lines(f"{name}.{member}", method)


def interface_lines():
    for name in apsbench.__all__:
        value = getattr(apsbench, name)
        yield from (class_lines if inspect.isclass(value) else parameter_lines)(name, value)
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                if flag.startswith("-"):
                    yield f"apsbench {name} {flag}{' (required)' * parameter.required}"


def test_names_signatures_and_flags_are_those_released():
    assert sorted(interface_lines()) == (DATA / "released-interface.txt").read_text().splitlines()


def test_a_flag_that_commands_share_is_declared_once():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "cli").rglob("*.py"))
    declared = Counter(re.findall(r'"(--?[a-z][a-z-]*)"', source))
    assert [flag for flag, count in declared.items() if count > 1] == []


def test_public_functions_and_classes_are_documented():
    assert [name for name in apsbench.__all__ if not getattr(apsbench, name).__doc__] == []
