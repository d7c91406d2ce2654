"""Telling the text layouts of other tools apart by their content."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ...problem import InputError, Instance, LimitError
from .dag import read_dag
from .fjs import read_fjs
from .jsp import read_jsp, read_uneven_jsp
from .matrix import read_matrix
from .number_stream import NumberStream, without_comments


class Layout(NamedTuple):
    """A layout's name in messages, its header, the header's possible lengths, and its reader."""

    title: str
    header: str
    header_lengths: tuple[int, ...]
    read: Callable[[NumberStream, str], Instance]


LAYOUTS = {
    "fjs": Layout("flexible job shop", "jobs machines [mean flexibility]", (2, 3), read_fjs),
    "jsp": Layout("job shop", "jobs machines", (2,), read_jsp),
    "dag": Layout("precedence graph", "operations arcs machines", (3,), read_dag),
    "matrix": Layout("zero matrix", "jobs", (1,), read_matrix),
}


class _Failure(NamedTuple):
    error: InputError
    understood: int


def instance_from_text(text: str, *, name: str, format: str | None = None) -> Instance:
    """Read the one layout that fits, or the one named by `format`."""
    text = without_comments(text)
    candidates = _by_header(NumberStream(text), format)
    instance, failures = _only_fit(text, name, candidates, reflowed=False)
    if instance is None:
        instance = _looser_fit(text, name, failures)
    if instance is None:
        raise _likeliest_fault(text, failures)
    return instance


def _by_header(stream: NumberStream, format: str | None) -> list[str]:
    allowed = [format] if format else list(LAYOUTS)
    candidates = [key for key in allowed if len(stream.header) in LAYOUTS[key].header_lengths]
    if not stream.header:
        raise InputError("this is not an instance: it is not JSON, and no line starts with a number")
    if not candidates or isinstance(stream.header[0], str):
        headers = " or ".join(f"`{LAYOUTS[key].header}`" for key in allowed)
        raise stream.fault(f"this is not an instance: expected JSON, or the header {headers}")
    return candidates


def _only_fit(
    text: str, name: str, candidates: list[str], *, reflowed: bool
) -> tuple[Instance | None, dict[str, _Failure]]:
    fits, failures = {}, {}
    for key in candidates:
        stream = NumberStream(text, reflowed=reflowed)
        try:
            fits[key] = LAYOUTS[key].read(stream, name)
        except InputError as error:
            failures[key] = _Failure(error.with_traceback(None), stream.understood)
    first = next(iter(fits.values()), None)
    if any(other != first for other in fits.values()):
        readings = " and as ".join(
            f"a {LAYOUTS[key].title} of {len(fit.operations)} operations" for key, fit in fits.items()
        )
        flags = " or ".join(f"--format {key}" for key in fits)
        raise InputError(f"the file reads both as {readings}; choose with {flags}")
    return first, failures


def _looser_fit(text: str, name: str, failures: dict[str, _Failure]) -> Instance | None:
    """Readings that could pass a damaged file of another layout, and so come last."""
    within_limits = [key for key, failure in failures.items() if not isinstance(failure.error, LimitError)]
    instance, _ = _only_fit(text, name, within_limits, reflowed=True)
    rivals = [failure for key, failure in failures.items() if key != "jsp"]
    if instance is None and "jsp" in failures and not any(rival.understood for rival in rivals):
        with suppress(InputError):
            return read_uneven_jsp(NumberStream(text), name, odd_jobs=2 if rivals else 1)
    return instance


def _likeliest_fault(text: str, failures: dict[str, _Failure]) -> InputError:
    """The fault of the layout that got furthest, or else of the one that the first lines suggest."""
    stream = NumberStream(text)
    header, lengths = stream.header, [len(stream.rest_of_line()) for _ in range(2)]
    suggested = {
        "jsp": isinstance(header[-1], int) and 2 * header[-1] in lengths,
        "dag": isinstance(header[-1], int) and (lengths[0] in (2, 3) or header[1:2] == [0]),
    }
    key = max(failures, key=lambda key: (failures[key].understood, suggested.get(key, 0.5)))
    error = failures[key].error
    return type(error)(f"{error} (read as a {LAYOUTS[key].title})")
