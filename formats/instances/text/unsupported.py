"""Recognising the layouts whose problems apsbench cannot express, so that a refusal can name them."""

from itertools import islice

from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import header_counts

_ONE_FACTORY = "each job must stay in the one factory that is chosen for it"


def read_factories(stream: NumberStream, request: Request) -> TextReading:
    """For each factory and job a line `factory job operations`, and a numbered line for each operation."""
    jobs, *others = header_counts(stream, "jobs", "factories", "machines")
    records = 0
    while stream.has_more():
        _number(stream, most=max(others))
        _number(stream, most=jobs)
        steps = _number(stream, least=1)
        stream.end_record("a job")
        for step in range(steps):
            _number(stream, least=step, most=step + 1)
            _pairs(stream, _number(stream, least=1))
            stream.end_record("an operation")
        records += 1
    if records not in (jobs * count for count in others):
        raise stream.fault("not every factory lists every job")
    return _recognised(stream, _ONE_FACTORY)


def read_flow_factories(stream: NumberStream, request: Request) -> TextReading:
    """As a job shop, with the number of factories on a line below the header."""
    jobs, machines = header_counts(stream, "jobs", "machines")
    _number(stream, least=2)
    stream.end_record("the number of factories")
    for _ in range(jobs):
        if stream.line_length() != 2 * machines:
            raise stream.fault("a job does not visit every machine")
        _pairs(stream, machines)
    return _recognised(stream, _ONE_FACTORY)


def read_flow_extras(stream: NumberStream, request: Request) -> TextReading:
    """Job × machine times, below a line of machines by stage or of due dates, or above setup matrices."""
    jobs, machines = header_counts(stream, "jobs", "machines")
    stream.check_size(operations=jobs * machines)
    widths = [stream.line_length(), *map(len, islice(stream.lines_ahead(), jobs * (machines + 1)))]
    times = [machines] * jobs
    if jobs < 2 or widths not in ([machines, *times], [jobs, *times], times + [jobs] * jobs * machines):
        raise stream.fault("the lines have other lengths")
    caveat = "it seems to give machines by stage, due dates or setups beside its times, which is not read"
    return TextReading(None, Fit.IMPLAUSIBLE, caveat)


def _number(stream: NumberStream, *, least: int = 0, most: int | None = None) -> int:
    number = stream.count("a count")
    if number < least or (most is not None and number > most):
        raise stream.fault(f"{number} is out of range")
    return number


def _pairs(stream: NumberStream, count: int) -> None:
    for _ in range(count):
        _number(stream)
        stream.as_time(stream.token("a time"), "a time")


def _recognised(stream: NumberStream, caveat: str) -> TextReading:
    stream.end_file("the last job")
    return TextReading(None, Fit.UNSUPPORTED, f"{caveat}, which apsbench cannot express")
