"""Keeps the caller's `decimal` context out of every public function."""

import decimal
import functools
import inspect
from collections.abc import Callable
from typing import Any

from .problem.times import exact_arithmetic


def make_functions_exact(namespace: dict[str, Any]) -> None:
    """Wrap each function of `__all__`, so that none can be forgotten."""
    for name in namespace["__all__"]:
        if inspect.isfunction(namespace[name]):
            namespace[name] = _exact(namespace[name])
            namespace[name].__module__ = namespace["__name__"]  # Where a pickle looks for it.


def _exact(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if callable(callback := keywords.get("on_progress")):
            keywords["on_progress"] = functools.partial(_call_back, decimal.getcontext(), callback)
        with exact_arithmetic():
            return function(*arguments, **keywords)

    return call


def _call_back(callers: decimal.Context, callback: Callable[..., Any], *arguments: Any) -> Any:
    with decimal.localcontext(callers):
        return callback(*arguments)
