"""Choosing the layout of a text: every reader is tried, and the one that fits best is taken.

If two fit equally well and give different instances, the error asks for `--format`. If the best fit is
unusual, or another layout fits too, there is a warning.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....problem import InputError, Instance, LimitError
from ..request import UNRECOGNISED, Request
from .and_or_graph import read_and_or_graph
from .dag import read_dag
from .fit import Fit, TextReading
from .fjs import read_fjs
from .jsp import read_jsp, read_uneven_jsp
from .matrix import read_flow, read_matrix
from .number_stream import NumberStream, without_delimiters
from .plans import read_plans
from .taillard import read_taillard
from .unsupported import read_factories, read_flow_extras, read_flow_factories
from .workers import read_workers

Reader = Callable[[NumberStream, Request], TextReading]


class TextLayout(NamedTuple):
    """A layout's `--format`, its name in messages, its header, and how many numbers that header has."""

    format: str | None
    title: str
    header: str
    header_lengths: Sequence[int]
    readers: Sequence[Reader]
    """They are tried in turn, from the strictest, until one succeeds."""
    rare_lengths: Sequence[int] = ()
    """Other header lengths that are read. They do not suggest this layout for a file that fits none."""


def _reflowed(read: Reader) -> Reader:
    """The same reader, for a text whose line breaks fall anywhere."""

    def read_reflowed(stream: NumberStream, request: Request) -> TextReading:
        stream.reflowed = True
        return read(stream, request)._replace(
            fit=Fit.REFLOWED, caveat="its line breaks are not at the ends of its jobs or operations"
        )

    return read_reflowed


_SIZES = "jobs machines"
LAYOUTS = (
    TextLayout(
        "fjs", "a flexible job shop", f"{_SIZES} [mean flexibility]", (2, 3), (read_fjs, _reflowed(read_fjs))
    ),
    TextLayout(
        "jsp", "a job shop", _SIZES, (1, 2), (read_jsp, _reflowed(read_jsp), read_uneven_jsp), range(3, 7)
    ),
    TextLayout(
        "dag", "a precedence graph", "operations arcs machines", (3,), (read_dag, _reflowed(read_dag)), (2,)
    ),
    TextLayout("taillard", "Taillard's job shop", _SIZES, range(1, 7), (read_taillard,)),
    TextLayout("matrix", "a zero matrix", _SIZES, (1, 2), (read_matrix,)),
    TextLayout("flow", "a flow shop", _SIZES, (1, 2, 4, 5), (read_flow,)),
    TextLayout("fjsw", "a flexible job shop with workers", f"{_SIZES} workers", (3,), (read_workers,), (4,)),
    TextLayout("plans", "a flexible job shop with alternative plans", _SIZES, (2, 3), (read_plans,)),
    TextLayout(
        "ipps", "an AND/OR graph of alternative routes", "jobs machines nodes", (3,), (read_and_or_graph,)
    ),
    TextLayout(None, "a distributed job shop, with one factory a job", _SIZES, (3,), (read_factories,)),
    TextLayout(None, "a distributed flow shop, with one factory a job", _SIZES, (2,), (read_flow_factories,)),
    TextLayout(None, "a variant of the flow shop", _SIZES, (1,), (read_flow_extras,)),
)
# In these layouts a record has counts and machine numbers that must agree, so one whole record identifies
# the layout. The others consist of rows of any numbers, which a file in an unknown layout can have too.
_IDENTIFIED_BY_A_RECORD = ("fjs", "jsp", "dag", "fjsw", "plans", "ipps")


class _Failure(NamedTuple):
    error: InputError
    last_record: int
    """The position of the last whole record, or 0 if there is none."""
    is_identified: bool
    """Whether the text is known to be in this layout, and so is damaged."""


def instance_from_text(text: str, request: Request, first_line: int = 1) -> Instance:
    """Read the layout that fits best, or the one that the request names. The text has no comments."""
    text = without_delimiters(text)
    outcomes = {
        layout: _try(layout, text, first_line, request)
        for layout in _by_header(NumberStream(text, first_line), request.format)
    }
    if readings := {layout: each for layout, each in outcomes.items() if isinstance(each, TextReading)}:
        return _best(readings, request)
    failures = {
        layout: each for layout, each in outcomes.items() if isinstance(each, _Failure) and layout.format
    }
    if request.format is None:
        raise _refusal(NumberStream(text, first_line), failures)
    [(named, failure)] = failures.items()
    cause = f"{failure.error} (read as {named.title})"
    for layout in _by_header(NumberStream(text), None):
        outcome = None if layout is named else _try(layout, text, first_line, request)
        if isinstance(outcome, TextReading) and outcome.fit in (Fit.USUAL, Fit.RARE_LAYOUT, Fit.UNSUPPORTED):
            raise InputError(f"{cause}; without --format, it reads as {layout.title}")
    raise type(failure.error)(cause)


def _by_header(stream: NumberStream, format: str | None) -> list[TextLayout]:
    """The layouts whose header has as many numbers as the text's first line of numbers."""
    allowed = [layout for layout in LAYOUTS if format is None or layout.format == format]
    candidates = [
        layout for layout in allowed if len(stream.header) in (*layout.header_lengths, *layout.rare_lengths)
    ]
    if candidates and not isinstance(stream.header[0], str):
        return candidates
    if format is None:
        raise InputError(UNRECOGNISED)
    raise stream.fault(f"expected the header `{allowed[0].header}` of {allowed[0].title}")


def _try(layout: TextLayout, text: str, first_line: int, request: Request) -> TextReading | _Failure:
    """The layout's reading, or else the fault that its strictest reader finds."""
    failures: list[_Failure] = []
    for read in layout.readers:
        stream = NumberStream(text, first_line)
        try:
            reading = read(stream, request)
        except InputError as error:
            has_a_record = stream.last_record > 0 and layout.format in _IDENTIFIED_BY_A_RECORD
            is_identified = has_a_record or stream.is_complete
            failures.append(_Failure(error.with_traceback(None), stream.last_record, is_identified))
            if isinstance(error, LimitError) and stream.last_record:
                break
        else:
            if reading.fit is Fit.NEEDS_FLAG and failures:
                return reading._replace(
                    caveat=f"{failures[0].error} (read as {layout.title}); {reading.caveat}"
                )
            return reading
    return failures[0]


def _best(readings: dict[TextLayout, TextReading], request: Request) -> Instance:
    layout, best = min(readings.items(), key=lambda entry: entry[1].fit)
    if best.instance is None:
        ways = (f"; --format {each.format} reads it as {each.title}" for each in readings if each.format)
        raise InputError(f"this reads as {layout.title}: {best.caveat}{''.join(ways)}")
    if request.format is None:
        if best.fit is Fit.NEEDS_FLAG:
            raise InputError(best.caveat)
        others = {other: each for other, each in readings.items() if each.instance != best.instance}
        if tied := {other: each for other, each in others.items() if each.fit is best.fit and each.instance}:
            both = " and as ".join(_named(*entry) for entry in {layout: best, **tied}.items())
            flags = " or ".join(f"--format {each.format}" for each in (layout, *tied))
            raise InputError(f"the file reads both as {both}; choose with {flags}")
        caveats = [best.caveat] if best.caveat else []
        plausible = {other: each for other, each in others.items() if each.fit is not Fit.IMPLAUSIBLE}
        caveats += [f"it also reads as {_named(*entry)}" for entry in plausible.items()]
        if caveats:
            request.notes.append(
                f"read as {layout.title} of {len(best.instance.operations):,} operations, but "
                f"{', and '.join(caveats)}; if that is right, --format {layout.format} removes this warning"
            )
    if best.note:
        request.notes.append(best.note)
    return best.instance


def _named(layout: TextLayout, reading: TextReading) -> str:
    size = f" of {len(reading.instance.operations):,} operations" if reading.instance else ""
    return f"{layout.title}{size}"


def _refusal(stream: NumberStream, failures: dict[TextLayout, _Failure]) -> InputError:
    """The error for a text that fits no layout: it is either a damaged file or in an unknown layout."""
    usual = [layout for layout in failures if len(stream.header) in layout.header_lengths]
    suggested = _suggested_format(stream)
    closest = max(usual or failures, key=lambda each: (failures[each].last_record, each.format == suggested))
    error, last_record, is_identified = failures[closest]
    if is_identified or isinstance(error, LimitError):
        return type(error)(f"{error} (read as {closest.title})")
    if len(stream.header) > 3 and not last_record:
        return InputError(UNRECOGNISED)
    return InputError(f"{UNRECOGNISED}. If the file is meant as {closest.title}, see {error}")


def _suggested_format(stream: NumberStream) -> str:
    """The layout that the header and the lengths of the next two lines suggest."""
    header = stream.header
    lengths = [len(stream.rest_of_line()) for _ in range(2)]
    if isinstance(header[-1], int) and 2 * header[-1] in lengths:
        return "jsp"
    if len(header) == 3 and (lengths[0] in (2, 3) or header[1] == 0):
        return "dag"
    if len(header) in (2, 6) and lengths == [header[1], header[1]]:
        return "taillard"
    return "matrix" if len(header) == 1 else "fjs"
