"""A user's solver as a Python function."""

import functools
import importlib
import importlib.util
import inspect
import pickle
import random
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from types import ModuleType
from typing import Any

from ...problem import Budget, Generation, InputError, Instance, Placement, Progress, Result, Schedule
from ...problem.times import exact
from ..run import optional_time
from .captured import OFFERED_KEYWORDS
from .messages import Answer, LoadedMethod
from .solver import Solver, source_file


def load_function(solver: Solver) -> LoadedMethod:
    """Import or unpickle the function. Raises `InputError` if it cannot be called with an instance."""
    function = import_function(solver.name) if solver.pickled is None else pickle.loads(solver.pickled)
    return functools.partial(_call, function, _keywords(function))


def import_function(name: str) -> Any:
    """The object behind `module:function` or `path/to/file.py:function`."""
    module, _, attribute = name.rpartition(":")
    found: Any = _import(module)
    for part in attribute.split("."):
        if not hasattr(found, part):
            raise InputError(f"{module} has no {attribute!r}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{attribute!r} in {module} is not a function")
    return found


def _import(name: str) -> ModuleType:
    path = source_file(name).absolute()
    if name.endswith(".py"):
        if not path.is_file():
            raise InputError(f"there is no file {name}")
        sys.path.insert(0, str(path.parent))
        name = path.stem
    if not path.is_file():
        return importlib.import_module(name)
    if "." not in path.stem:
        module = importlib.import_module(name)
        if Path(getattr(module, "__file__", None) or "").resolve() == path.resolve():
            return module
    # The user's file cannot be imported by its name: it is called random.py, say.
    spec = importlib.util.spec_from_file_location("own_" + name.replace(".", "_"), path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _keywords(function: Callable[..., Any]) -> list[str]:
    """Those of the offered arguments that the function takes."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # Some compiled functions do not tell.
        return []
    kinds = {name: parameter.kind for name, parameter in signature.parameters.items()}
    takes_any = inspect.Parameter.VAR_KEYWORD in kinds.values()
    # `**options` are often handed on to something that would not know `on_schedule`.
    keywords = [name for name in OFFERED_KEYWORDS if name in kinds or (takes_any and name != "on_schedule")]
    try:
        signature.bind(None, **dict.fromkeys(keywords))
    except TypeError as error:
        offered = ", ".join(OFFERED_KEYWORDS)
        raise InputError(f"it must take an instance, and any of {offered}: {error}") from None
    return keywords


def _call(function: Callable[..., Any], keywords: list[str], instance: Instance, budget: Budget) -> Answer:
    # So that a run does not depend on which runs this process made before it.
    random.seed(int(budget.seed))
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(budget.seed)
    intermediate: list[tuple[float, Schedule]] = []
    began = time.monotonic()
    offered = {
        "time_limit": budget.time_limit,
        "seed": budget.seed,
        "workers": budget.workers,
        "on_schedule": lambda found: intermediate.append((time.monotonic() - began, _as_schedule(found))),
    }
    returned = function(instance, **{name: offered[name] for name in keywords})
    records: dict[str, Any] = {}
    if isinstance(returned, Result):
        records = _records(returned, instance)
        returned = returned.schedule
    if returned is None:
        return Answer("no schedule", time.monotonic() - began, **records)
    try:
        schedule = _as_schedule(returned)
    except InputError as error:
        return Answer("invalid", time.monotonic() - began, str(error))
    # The clock stops only now, as a generator does its work while it is read.
    return Answer(
        "solved", time.monotonic() - began, schedule=schedule, intermediate=tuple(intermediate), **records
    )


def _records(result: Result, instance: Instance) -> dict[str, Any]:
    """What a result tells of its search, as plain numbers. A malformed record does not cost the schedule."""
    records: dict[str, Any] = {}
    if isinstance(result.evaluations, Integral) and result.evaluations >= 0:
        records["evaluations"] = int(result.evaluations)
    if result.objective != instance.objective:
        return records
    with suppress(TypeError, ValueError):
        points = [(float(exact(at)), exact(value)) for at, value, _ in result.trace if value is not None]
        records["trace"] = tuple(Progress(at, value, None) for at, value in points if at >= 0)
    with suppress(TypeError, ValueError):
        records["generations"] = tuple(
            Generation(optional_time(best), None if mean is None else float(exact(mean)))
            for best, mean in result.generations
        )
    return records


def _as_schedule(given: Any) -> Schedule:
    """A copy that holds nothing of the user's own types, which the campaign could not unpickle."""
    makespan = given.makespan if isinstance(given, Schedule) else None
    if hasattr(given, "columns"):
        given = given.to_dict("records")
    elif isinstance(given, Mapping) and "operations" in given:
        given, makespan = given["operations"], given.get("makespan")
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"expected a Schedule or a list of placements, not {type(given).__name__}")
    checked = Schedule([_as_placement(entry) for entry in given])
    plain = [Placement("".join(name), "".join(machine), start, end) for name, machine, start, end in checked]
    return Schedule(plain, makespan=makespan)


def _as_placement(entry: Any) -> Any:
    return tuple(map(entry.get, Placement._fields)) if isinstance(entry, Mapping) else entry
