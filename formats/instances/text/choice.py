"""The choice of a layout: every reader says how well the text fits it and why, and the best fit is taken.

Equal fits that give different problems are a question. An unusual fit, or a rival, is a warning.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....problem import InputError, Instance, LimitError
from ..request import Request
from .dag import read_dag
from .fit import Fit, Reading
from .fjs import read_fjs
from .foreign import read_factories, read_flow_extras, read_flow_factories, read_plans, read_workers
from .jsp import read_jsp, read_uneven_jsp
from .matrix import read_flow, read_matrix
from .number_stream import NumberStream, without_delimiters
from .taillard import read_taillard

Reader = Callable[[NumberStream, Request], Reading]


class Layout(NamedTuple):
    """A layout's `--format`, its name in messages, its header, and the lengths of its first line."""

    format: str | None
    title: str
    header: str
    header_lengths: Sequence[int]
    readers: Sequence[Reader]
    """The strictest first. The first that succeeds speaks for the layout."""
    rare_lengths: Sequence[int] = ()
    """A first line so long is read, but is no sign that a faulty file has this layout."""


def _reflowed(read: Reader) -> Reader:
    def read_reflowed(stream: NumberStream, request: Request) -> Reading:
        stream.reflowed = True
        return read(stream, request)._replace(
            fit=Fit.REFLOWED, why="its records do not end where its lines do"
        )

    return read_reflowed


_SIZES = "jobs machines"
LAYOUTS = (
    Layout(
        "fjs", "a flexible job shop", f"{_SIZES} [mean flexibility]", (2, 3), (read_fjs, _reflowed(read_fjs))
    ),
    Layout(
        "jsp", "a job shop", _SIZES, (1, 2), (read_jsp, _reflowed(read_jsp), read_uneven_jsp), range(3, 7)
    ),
    Layout(
        "dag", "a precedence graph", "operations arcs machines", (3,), (read_dag, _reflowed(read_dag)), (2,)
    ),
    Layout("taillard", "Taillard's job shop", _SIZES, range(1, 7), (read_taillard,)),
    Layout("matrix", "a zero matrix", _SIZES, (1, 2), (read_matrix,)),
    Layout("flow", "a flow shop", _SIZES, (1, 2, 4, 5), (read_flow,)),
    Layout(None, "a flexible job shop with workers", _SIZES, (2, 3, 4), (read_workers,)),
    Layout(None, "a flexible job shop with alternative plans", _SIZES, (2, 3), (read_plans,)),
    Layout(None, "a distributed job shop, with one factory a job", _SIZES, (3,), (read_factories,)),
    Layout(None, "a distributed flow shop, with one factory a job", _SIZES, (2,), (read_flow_factories,)),
    Layout(None, "a variant of the flow shop", _SIZES, (1,), (read_flow_extras,)),
)


class _Failure(NamedTuple):
    error: InputError
    understood: int


def instance_from_text(text: str, request: Request, first_line: int = 1) -> Instance:
    """Read the layout that fits best, or the one that the request names. The text has no comments."""
    text = without_delimiters(text)
    outcomes = {
        layout: _try(layout, text, first_line, request)
        for layout in _by_header(NumberStream(text, first_line), request.format)
    }
    readings = {layout: outcome for layout, outcome in outcomes.items() if isinstance(outcome, Reading)}
    if readings:
        return _best(readings, request)
    failures = {
        layout: each for layout, each in outcomes.items() if isinstance(each, _Failure) and layout.format
    }
    error = _likeliest_fault(NumberStream(text, first_line), failures)
    if request.format:
        for layout in _by_header(NumberStream(text), None):
            outcome = _try(layout, text, first_line, request) if layout not in failures else None
            if isinstance(outcome, Reading) and outcome.fit in (Fit.USUAL, Fit.FOREIGN):
                raise InputError(f"{error}; without --format, it reads as {layout.title}")
    raise error


def _by_header(stream: NumberStream, format: str | None) -> list[Layout]:
    if not stream.header:
        raise InputError(
            "this is not an instance: it is not JSON, no line has the columns `order` and `operation`, "
            "and none starts with the numbers of a header"
        )
    allowed = [layout for layout in LAYOUTS if format is None or layout.format == format]
    candidates = [
        layout for layout in allowed if len(stream.header) in (*layout.header_lengths, *layout.rare_lengths)
    ]
    if not candidates or isinstance(stream.header[0], str):
        headers = " or ".join(dict.fromkeys(f"`{layout.header}`" for layout in allowed))
        raise stream.fault(f"this is not an instance: expected JSON, a table, or the header {headers}")
    return candidates


def _try(layout: Layout, text: str, first_line: int, request: Request) -> Reading | _Failure:
    """The layout's reading, or else the fault that its strictest reader finds."""
    failures: list[_Failure] = []
    for read in layout.readers:
        stream = NumberStream(text, first_line)
        try:
            reading = read(stream, request)
        except InputError as error:
            failures.append(_Failure(error.with_traceback(None), stream.understood))
            if isinstance(error, LimitError) and stream.understood:
                break
        else:
            if reading.fit is Fit.BY_FLAG and failures:
                return reading._replace(why=f"{failures[0].error} (read as {layout.title}); {reading.why}")
            return reading
    return failures[0]


def _best(readings: dict[Layout, Reading], request: Request) -> Instance:
    layout, best = min(readings.items(), key=lambda entry: entry[1].fit)
    if best.instance is None:
        ways = (f"; --format {each.format} reads it as {each.title}" for each in readings if each.format)
        raise InputError(f"this reads as {layout.title}: {best.why}{''.join(ways)}")
    if request.format is None:
        if best.fit is Fit.BY_FLAG:
            raise InputError(best.why)
        rivals = {other: each for other, each in readings.items() if each.instance != best.instance}
        if tied := {other: each for other, each in rivals.items() if each.fit is best.fit and each.instance}:
            raise _question({layout: best, **tied})
        doubts = [best.why] if best.why else []
        doubts += [
            f"it also reads as {_named(*rival)}"
            for rival in rivals.items()
            if rival[1].fit is not Fit.FAR_FETCHED
        ]
        if doubts:
            request.notes.append(
                f"read as {layout.title} of {len(best.instance.operations):,} operations, but "
                f"{', and '.join(doubts)}; if that is right, --format {layout.format} says so"
            )
    if best.note:
        request.notes.append(best.note)
    return best.instance


def _named(layout: Layout, reading: Reading) -> str:
    size = f" of {len(reading.instance.operations):,} operations" if reading.instance else ""
    return f"{layout.title}{size}"


def _question(readings: dict[Layout, Reading]) -> InputError:
    both = " and as ".join(_named(*entry) for entry in readings.items())
    flags = " or ".join(f"--format {layout.format}" for layout in readings)
    return InputError(f"the file reads both as {both}; choose with {flags}")


def _likeliest_fault(stream: NumberStream, failures: dict[Layout, _Failure]) -> InputError:
    """The fault of the layout that got furthest, or else of the one that the first lines suggest."""
    header, line = stream.header, stream.line()
    lengths = [len(stream.rest_of_line()) for _ in range(2)]
    suggested: dict[str | None, float] = {
        "fjs": 0.5,
        "jsp": isinstance(header[-1], int) and 2 * header[-1] in lengths,
        "dag": isinstance(header[-1], int) and (lengths[0] in (2, 3) or header[1:2] == [0]),
        "taillard": 0.75 * (len(header) in (2, 6) and lengths == header[1:2] * 2),
        "matrix": 0.5 * (len(header) == 1),
    }
    usual = [each for each in failures if len(header) in each.header_lengths]
    layout = max(
        usual or failures, key=lambda each: (failures[each].understood, suggested.get(each.format, 0))
    )
    error, understood = failures[layout]
    if len(header) > 3 and not understood and not isinstance(error, LimitError):
        return InputError(f"line {line}: this is not an instance: no layout has this header and these rows")
    return type(error)(f"{error} ({'read as' if understood else 'if it is'} {layout.title})")
