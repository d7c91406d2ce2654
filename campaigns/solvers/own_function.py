"""A user's solver as a Python function."""

import ast
import functools
import importlib
import importlib.util
import inspect
import math
import pickle
import random
import sys
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from types import ModuleType
from typing import Any

from ...problem import (
    Budget,
    BudgetExhausted,
    Generation,
    InputError,
    Instance,
    Placement,
    Progress,
    Result,
    Schedule,
)
from ...problem.times import exact
from ...runner.decoder import warm_up_decoder
from ..run import optional_time
from .captured import OFFERED_KEYWORDS
from .messages import Answer, LoadedMethod
from .run_decoder import RunDecoder
from .solver import Solver, source_file


def load_function(solver: Solver) -> LoadedMethod:
    """Raises `InputError` if the function cannot be called with an instance and its settings."""
    function, literals = find_function(solver), dict(solver.arguments)
    keywords = offered_keywords(function)
    _check_call(function, keywords, literals)
    if "decoder" in keywords:
        warm_up_decoder()
    return functools.partial(_call, function, keywords, literals)


def find_function(solver: Solver) -> Any:
    return import_function(solver.name) if solver.pickled is None else pickle.loads(solver.pickled)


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


def offered_keywords(function: Callable[..., Any]) -> list[str]:
    """Those of the offered arguments that the function takes."""
    try:
        parameters = dict(inspect.signature(function).parameters)
    except ValueError:  # Some compiled functions do not tell.
        return []
    if (own := parameters.get("decoder")) and own.default is not None and own.default is not own.empty:
        del parameters["decoder"]  # A setting of the function's own, such as decoder="active".
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    # `**options` are often handed on to something that would know neither of these.
    only_by_name = ("on_schedule", "decoder")
    return [
        name for name in OFFERED_KEYWORDS if name in parameters or (takes_any and name not in only_by_name)
    ]


def _check_call(function: Callable[..., Any], offered: list[str], arguments: Collection[str]) -> None:
    if clashes := [name for name in offered if name in arguments]:
        raise InputError(f"{clashes[0]} is given by the campaign, and is no setting")
    try:
        signature = inspect.signature(function)
    except ValueError:
        return
    try:
        signature.bind(None, **dict.fromkeys([*offered, *arguments]))
    except TypeError as error:
        expected = (
            f"an instance, {'its settings, ' if arguments else ''}and any of {', '.join(OFFERED_KEYWORDS)}"
        )
        raise InputError(f"it must take {expected}: {error}") from None


def _call(
    function: Callable[..., Any],
    keywords: list[str],
    literals: dict[str, str],
    instance: Instance,
    budget: Budget,
) -> Answer:
    arguments = {name: ast.literal_eval(text) for name, text in literals.items()}
    try:
        decoder = RunDecoder(instance, budget) if "decoder" in keywords else None
    except InputError as error:
        return Answer("unsupported", error=str(error))
    # So that a run does not depend on which runs this process made before it.
    random.seed(int(budget.seed))
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(budget.seed)
    intermediate: list[tuple[float, Schedule]] = []
    began = time.monotonic() if decoder is None else decoder.began
    offered = {
        "time_limit": math.inf if budget.time_limit is None else budget.time_limit,
        "seed": budget.seed,
        "workers": budget.workers,
        "on_schedule": lambda found: intermediate.append((time.monotonic() - began, _as_schedule(found))),
        "decoder": decoder,
    }
    records: dict[str, Any] = {}
    schedule = fault = None
    with suppress(BudgetExhausted):
        returned = function(instance, **{name: offered[name] for name in keywords}, **arguments)
        if isinstance(returned, Result):
            records = _records(returned, instance)
            returned = returned.schedule
        try:
            schedule = None if returned is None else _as_schedule(returned)
        except InputError as error:
            fault = str(error)
    # The clock stops only now, as a generator does its work while it is read.
    seconds = time.monotonic() - began
    if decoder is not None:
        records |= decoder.records()
    if fault is not None:
        return Answer("invalid", seconds, fault, evaluations=records.get("evaluations"))
    if schedule is None and decoder is not None:
        schedule = decoder.best_schedule()
    if schedule is None:
        return Answer("no schedule", seconds, **records)
    return Answer("solved", seconds, schedule=schedule, intermediate=tuple(intermediate), **records)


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
    makespan, workers = (given.makespan, dict(given.workers)) if isinstance(given, Schedule) else (None, {})
    if hasattr(given, "columns"):
        given = given.to_dict("records")
    elif isinstance(given, Mapping) and "operations" in given:
        given, makespan = given["operations"], given.get("makespan")
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"expected a Schedule or a list of placements, not {type(given).__name__}")
    entries = list(given)
    checked = Schedule([_as_placement(entry) for entry in entries])
    for placement, entry in zip(checked, entries, strict=True):
        if isinstance(entry, Mapping) and not _is_blank(entry.get("worker")):
            workers[placement.operation] = entry["worker"]
    staff = {"".join(name): "".join(worker) for name, worker in Schedule((), workers=workers).workers.items()}
    plain = [Placement("".join(name), "".join(machine), start, end) for name, machine, start, end in checked]
    return Schedule(plain, makespan=makespan, workers=staff)


def _is_blank(cell: object) -> bool:
    """A DataFrame has NaN in place of None."""
    return (
        cell is None or (isinstance(cell, str) and not cell) or (isinstance(cell, float) and math.isnan(cell))
    )


def _as_placement(entry: Any) -> Any:
    return tuple(map(entry.get, Placement._fields)) if isinstance(entry, Mapping) else entry
