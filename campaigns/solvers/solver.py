"""What a campaign can run: a built-in method, PyJobShop, a user's function or a user's program."""

import functools
import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ...problem import InputError
from ...problem.errors import did_you_mean
from ...runner.methods import METHODS
from .captured import Scalar, captured_values, digest, globals_digest
from .own_program import Program

MethodLike = str | Program | Callable[..., Any]


@dataclass(frozen=True)
class Solver:
    """A method in a form that can be sent to another process.

    `name`, `arguments` and the values that a function has `captured` are stored among the settings, so a
    change in any makes another method. A function is loaded from `pickled` if there is one, and else
    imported by its name.
    """

    kind: Literal["built-in", "pyjobshop", "function", "program"]
    name: str
    label: str
    pickled: bytes | None = field(default=None, repr=False)
    source_digest: str | None = None
    globals_digest: str | None = None
    captured: tuple[tuple[str, str], ...] = ()
    features: frozenset[str] = frozenset()  # those of the instance, whose kernels are compiled before any run
    arguments: tuple[tuple[str, str], ...] = ()  # keywords for a function, with their values as literals

    @property
    def name_with_arguments(self) -> str:
        return f"{self.name}({', '.join(map('='.join, self.arguments))})" if self.arguments else self.name

    @property
    def is_own(self) -> bool:
        """Whether it is the user's, so that its claims of bounds and optimality are ignored."""
        return self.kind in ("function", "program")


def solver_for(method: MethodLike) -> Solver:
    """Raises `InputError` for anything that is no method. A user's code is not imported here."""
    if isinstance(method, Program):
        files = [Path(word) for word in method.arguments()]
        return Solver("program", method.command, "program", source_digest=_files_digest(files))
    if callable(method):
        return _function_solver(method)
    if not isinstance(method, str):
        raise InputError(f"a method is a name, a function or a Program, not {method!r}")
    if method in METHODS:
        return Solver("built-in", method, method)
    if method == "pyjobshop":
        if importlib.util.find_spec("pyjobshop") is None:
            raise InputError("the method pyjobshop needs PyJobShop: pip install 'apsbench[pyjobshop]'")
        return Solver("pyjobshop", method, method)
    module, _, function = method.rpartition(":")
    if module and function:
        return Solver("function", method, method, source_digest=_files_digest([source_file(module)]))
    known = [*METHODS, "pyjobshop"]
    choices = f"the methods are {', '.join(known)}, or your own as module:function"
    raise InputError(f"unknown method {method!r} ({choices}){did_you_mean(method, known)}")


def source_file(module: str) -> Path:
    """Where the module of `module:function` would be in the current folder."""
    return Path(module if module.endswith(".py") else module.replace(".", "/") + ".py")


def _function_solver(function: Callable[..., Any]) -> Solver:
    import cloudpickle  # type: ignore[import-untyped]

    inner, bound = function, ""
    if isinstance(function, functools.partial):
        inner = function.func
        keywords = (f"{name}={_plain(value)}" for name, value in sorted(function.keywords.items()))
        bound = f"({', '.join([*map(_plain, function.args), *keywords])})"
    named: Any = inner if hasattr(inner, "__qualname__") else type(inner)
    name = f"{named.__module__}:{named.__qualname__}{bound}"
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{name} cannot be sent to a worker process: {error}") from None
    try:
        source = digest(inspect.getsource(named))
    except (OSError, TypeError):
        source = None
    try:
        captured, variables = tuple(captured_values(function).items()), globals_digest(function)
    except RecursionError:
        raise InputError(f"{name} holds values that are nested too deeply to be recorded") from None
    return Solver(
        "function", name, named.__name__, pickled, source, captured=captured, globals_digest=variables
    )


def _plain(value: object) -> str:
    """Stored campaigns name any other object by its type. Its content is among the captured values."""
    return repr(value) if isinstance(value, Scalar) else type(value).__name__


def _files_digest(paths: list[Path]) -> str | None:
    """Of those that are readable files, to notice an edited solver. Python itself has its version."""
    digests = []
    for path in paths:
        try:
            if path.is_file() and not path.samefile(sys.executable):
                with path.open("rb") as file:
                    digests.append(hashlib.file_digest(file, "sha256").digest())
        except (OSError, ValueError):
            continue
    return digest(b"".join(digests)) if digests else None
