"""The values that a user's function carries with it, as text that is the same in every process.

A pickle would not do: its bytes depend on the order of sets, on line numbers and on which objects are shared.
"""

import copyreg
import functools
import hashlib
import inspect
import numbers
import random
import sys
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import suppress
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

OFFERED_KEYWORDS = ("time_limit", "seed", "workers", "on_schedule", "decoder")
Scalar = str | int | float | None
_LONGEST_TEXT = 40


def captured_values(function: Callable[..., Any]) -> dict[str, str]:
    """By name: closure variables, default arguments, arguments of `partial`, and a method's object."""
    return {name: _shortened(_text(value, {})) for name, value in _captured(function).items()}


def globals_digest(function: Callable[..., Any]) -> str | None:
    """Of the global variables that the function reads, itself or through functions of its own module."""
    while isinstance(function, functools.partial):
        function = function.func
    waiting, texts = [_code_owner(function)], dict[str, str]()
    while waiting:
        if not isinstance(reader := waiting.pop(), FunctionType):
            continue
        for name in _names(reader.__code__) & reader.__globals__.keys() - texts.keys():
            value = reader.__globals__[name]
            texts[name] = "" if isinstance(value, ModuleType) else _text(value, {})
            if isinstance(value, FunctionType) and value.__globals__ is reader.__globals__:
                waiting.append(value)
    variables = sorted((name, text) for name, text in texts.items() if text)
    return digest(repr(variables)) if variables else None


def digest(data: str | bytes) -> str:
    return hashlib.sha256(data.encode(errors="replace") if isinstance(data, str) else data).hexdigest()[:12]


def _captured(function: Any) -> dict[str, Any]:
    if isinstance(function, functools.partial):
        given = {f"argument {place}": value for place, value in enumerate(function.args, 1)}
        given |= function.keywords
        # The scalars are part of the solver's name.
        others = {name: value for name, value in _captured(function.func).items() if name not in given}
        return others | {name: value for name, value in given.items() if not isinstance(value, Scalar)}
    if not isinstance(function, FunctionType):
        owner = _code_owner(function)
        bound_to = function.__self__ if isinstance(function, MethodType) else function
        return {"self": bound_to} | (_captured(owner) if isinstance(owner, FunctionType) else {})
    parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    values = {
        each.name: each.default
        for each in parameters
        if each.default is not each.empty and each.name not in OFFERED_KEYWORDS
    }
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            values[name] = cell.cell_contents
    return values


def _code_owner(function: Any) -> Any:
    """The plain function that runs when a function, a method or an object is called."""
    if isinstance(function, MethodType):
        return function.__func__
    return function if isinstance(function, FunctionType) else type(function).__call__


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _text(value: Any, seen: dict[int, tuple[object, str]]) -> str:
    """`seen` holds each object and its text by id, so that shared and circular references are read once."""
    if isinstance(value, Scalar | numbers.Number):
        return repr(value) if isinstance(value, str) else str(value)
    if isinstance(value, bytes | bytearray):
        return f"#{digest(bytes(value))}"
    if id(value) not in seen:
        seen[id(value)] = value, "..."
        name, parts = _name_and_parts(value)
        texts = [_text(part, seen) for part in parts]
        content = ", ".join(sorted(texts) if isinstance(value, Set | Mapping) else texts)
        seen[id(value)] = value, _shortened(f"{name}({content})")
    return seen[id(value)][1]


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"#{digest(text)}"


def _name_and_parts(value: Any) -> tuple[str, list[Any]]:
    kind = type(value)
    if isinstance(value, list | tuple | Set | Mapping):
        return kind.__name__, list(value.items() if isinstance(value, Mapping) else value)
    if isinstance(value, ModuleType):
        return value.__name__, []
    if isinstance(value, CodeType):
        return "code", [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType | type):
        return f"{value.__module__}.{value.__qualname__}", [] if _is_imported(value) else _definition(value)
    if isinstance(value, MethodType):
        return "method", [value.__func__, value.__self__]
    if isinstance(value, random.Random) or kind.__module__.startswith("numpy.random"):
        return kind.__name__, []  # A generator's state is no setting, and often differs in each process.
    if kind.__module__.startswith("numba.") and hasattr(value, "py_func"):
        return "compiled", [value.py_func]
    return "", _pickled_parts(value)


def _is_imported(definition: FunctionType | type) -> bool:
    """Whether a worker imports it by name, and so gets none of the values that it has in this process."""
    found: Any = sys.modules.get(definition.__module__)
    for part in definition.__qualname__.split("."):
        found = getattr(found, part, None)
    return found is definition and definition.__module__ != "__main__"


def _definition(definition: FunctionType | type) -> list[Any]:
    if isinstance(definition, type):
        return [{name: each for name, each in vars(definition).items() if not name.startswith("_")}]
    # All lambdas have the same name, so only their code tells them apart.
    return [_captured(definition), definition.__code__ if definition.__name__ == "<lambda>" else None]


def _pickled_parts(value: Any) -> list[Any]:
    """What pickle would rebuild the object from, without the results that it has cached."""
    kind = type(value)
    try:
        reduced = (
            copyreg.dispatch_table[kind](value) if kind in copyreg.dispatch_table else value.__reduce_ex__(4)
        )
    except Exception:  # Only cloudpickle can send it, as with a property or a standard stream.
        return [kind]
    if isinstance(reduced, str):
        return [reduced]
    parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    if len(parts) > 2 and isinstance(parts[2], dict):
        cached = {
            name for name in parts[2] if isinstance(getattr(kind, str(name), 0), functools.cached_property)
        }
        parts[2] = {name: each for name, each in parts[2].items() if name not in cached}
    return parts
