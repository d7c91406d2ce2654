"""Reading the job shop layout of OR-Library, and its forms for jobs of any length."""

from collections.abc import Sequence

from ....problem import Time
from ..numbered import chain_shop
from ..request import Request
from .fit import Fit, TextReading
from .fjs import is_flexible_job
from .number_stream import NumberStream
from .options import AFTER_THE_SIZES, OptionReader, header_counts

Route = list[tuple[int, Time]]


def read_jsp(stream: NumberStream, request: Request) -> TextReading:
    """`jobs machines`, then each job's `machine time` pairs: one for each machine, or up to `-1 -1`."""
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    if len(stream.header) == 2 and stream.has_end_marks():
        return _reading(_uneven_routes(stream, job_count, machine_count, marked=True), machine_count, request)
    reader = OptionReader(stream, machine_count)
    stream.check_size(operations=job_count * machine_count)
    wrapped = _evenly_wrapped(stream, 2 * machine_count)
    routes = []
    for job in range(1, job_count + 1):
        routes.append(
            reader.fast_line(2 * machine_count)
            or [reader.pair(f"operation J{job}-{step}") for step in range(1, machine_count + 1)]
        )
        # If line breaks are ignored, nearly any numbers can be read as pairs, so more is demanded of them.
        if stream.reflowed and len(dict(routes[-1])) < machine_count:
            raise stream.fault(f"job {job} does not visit every machine")
        stream.end_record(f"the {machine_count} pairs of job {job}")
    stream.end_file(f"the last job, job {job_count}")
    revisit = _revisit(routes)
    caveat = " and ".join(filter(None, (wrapped, revisit)))
    if len(stream.header) > 2:
        if revisit:
            raise stream.fault(revisit)
        return _reading(routes, machine_count, request, Fit.LOOSE, caveat or AFTER_THE_SIZES)
    # If each job visits each machine once, even wrapped pairs are hardly a coincidence. But a time of 0
    # among them may be machine 0 of Taillard's layout.
    if revisit:
        fit = Fit.IMPLAUSIBLE if wrapped else Fit.UNUSUAL
    else:
        fit = Fit.UNUSUAL if wrapped and any(not time for route in routes for _, time in route) else Fit.USUAL
    return _reading(routes, machine_count, request, fit, caveat)


def read_uneven_jsp(stream: NumberStream, request: Request) -> TextReading:
    """A line for each job, which may skip machines or come back to them.

    A damaged file can look the same, so one that seems cut short or a flexible job shop needs `--format`.
    """
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    if len(stream.header) > 2:
        raise stream.fault("expected the header `jobs machines`")
    routes = _uneven_routes(stream, job_count, machine_count, marked=False)
    is_uneven = [len(route) != machine_count for route in routes]
    if not any(is_uneven):
        raise stream.fault(f"a job does not have {machine_count} pairs")
    if _look_flexible(routes):
        caveat = (
            "it may be a damaged flexible job shop (--format fjs shows where); --format jsp reads it anyway"
        )
        return _reading(routes, machine_count, request, Fit.NEEDS_FLAG, caveat)
    if sum(is_uneven) == 1:
        caveat = f"if job {is_uneven.index(True) + 1} is meant to differ from the others, say --format jsp"
        cut = "the last job is shorter than the others; is the file cut short?"
        note = cut if job_count > 1 and len(routes[-1]) < machine_count else ""
        return _reading(routes, machine_count, request, Fit.NEEDS_FLAG, caveat)._replace(note=note)
    caveat = _revisit(routes) or f"job {is_uneven.index(True) + 1} does not visit every machine"
    if all(2 * len(route) == machine_count for route in routes):
        caveat = (
            f"the block may be a matrix of times, {job_count} × {machine_count}, and not pairs "
            "(--format flow reads it so)"
        )
    return _reading(routes, machine_count, request, Fit.LOOSE, caveat)


def _look_flexible(routes: Sequence[Route]) -> bool:
    """Whether the first line and most others, but not all, are jobs of a flexible job shop."""
    flexible = [is_flexible_job([number for pair in route for number in pair]) for route in routes[:100]]
    return flexible[0] and len(flexible) <= 2 * sum(flexible) < 2 * len(flexible)


def _uneven_routes(stream: NumberStream, job_count: int, machine_count: int, *, marked: bool) -> list[Route]:
    reader = OptionReader(stream, machine_count)
    stream.check_size(operations=job_count)
    routes = []
    total = 0
    for job in range(1, job_count + 1):
        route = reader.fast_line(stream.line_length(), ending=[-1, -1] if marked else [])
        route = route or _uneven_route(stream, reader, job, total, marked=marked)
        total += len(route)
        stream.check_size(operations=total)
        stream.end_record(f"the end of job {job}")
        routes.append(route)
    stream.end_file(f"the last job, job {job_count}")
    return routes


def _uneven_route(
    stream: NumberStream, reader: OptionReader, job: int, before: int, *, marked: bool
) -> Route:
    route: Route = []
    while not route or not (stream.skip(-1) if marked else stream.at_line_end()):
        if not marked and stream.line_length() == 1:
            raise stream.fault(f"job {job} ends in the middle of a pair")
        route.append(reader.pair(f"operation J{job}-{len(route) + 1}"))
        stream.check_size(operations=before + len(route))
    if marked and not stream.skip(-1):
        raise stream.fault(f"job {job} does not end with `-1 -1`")
    return route


def _evenly_wrapped(stream: NumberStream, job_length: int) -> str:
    width = stream.line_length()
    if width < job_length and all(len(line) == width for line in stream.lines_ahead()):
        return f"the pairs are wrapped evenly, {width} numbers to a line, as the rows of a matrix would be"
    return ""


def _revisit(routes: Sequence[Route]) -> str:
    job = next((job for job, route in enumerate(routes, 1) if len(dict(route)) < len(route)), None)
    return f"job {job} revisits a machine" if job else ""


def _reading(
    routes: Sequence[Route], machines: int, request: Request, fit: Fit = Fit.USUAL, caveat: str = ""
) -> TextReading:
    jobs = [[{machine: time} for machine, time in route] for route in routes]
    return TextReading(chain_shop(jobs, request.name, machines), fit, caveat)
