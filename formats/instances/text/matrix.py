"""Reading the layouts that are one matrix of times: the zero matrix, and the flow shop."""

from ..ineligible import ineligible_mark_warning
from ..numbered import Options, chain_shop
from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import header_counts


def read_matrix(stream: NumberStream, request: Request) -> TextReading:
    """Jobs, machines, each job's operation count, then operation × machine times with 0 for ineligible."""
    fit = Fit.USUAL if len(stream.header) == 1 else Fit.LOOSE
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    stream.check_size(operations=job_count, machines=machine_count)
    counts = [stream.count(f"the number of operations of job {job}") for job in range(1, job_count + 1)]
    stream.end_record(f"the operation counts of the {job_count} jobs")
    if 0 in counts:
        raise stream.fault(f"job {counts.index(0) + 1} has no operation")
    stream.check_size(operations=sum(counts))
    jobs = [
        [_options(stream, machine_count, f"operation J{job}-{step}", request) for step in range(1, count + 1)]
        for job, count in enumerate(counts, 1)
    ]
    stream.end_file(f"the last job, job {job_count}")
    instance = chain_shop(jobs, request.name, machine_count)
    note = ineligible_mark_warning(instance.operations) if request.ineligible is None else ""
    return TextReading(instance, fit, note=note)


def _options(stream: NumberStream, machines: int, operation: str, request: Request) -> Options:
    if stream.has_more() and stream.line_length() != machines:
        raise stream.fault(f"{operation} has {stream.line_length()} times, but there are {machines} machines")
    what = f"a time of {operation}"
    options = {
        machine: stream.as_time(time, what)
        for machine, time in enumerate(stream.tokens(machines, what), 1)
        if time != 0 and time != request.ineligible
    }
    if not options:
        raise stream.fault(f"{operation} has no machine")
    stream.end_record(operation)
    return options


def read_flow(stream: NumberStream, request: Request) -> TextReading:
    """`jobs machines`, perhaps with a seed and bounds, then a row of times for each machine."""
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    stream.check_size(operations=job_count * machine_count, machines=machine_count)
    stream.title_lines()
    by_job = job_count != machine_count == stream.line_length() and _all_as_wide(stream, job_count)
    kind, count, width = (
        ("job", job_count, machine_count) if by_job else ("machine", machine_count, job_count)
    )
    rows = [stream.row(width, f"{kind} {number}") for number in range(1, count + 1)]
    stream.end_file(f"the last row, that of {kind} {count}")
    times = rows if by_job else zip(*rows, strict=True)
    jobs = [[{machine: time} for machine, time in enumerate(job, 1)] for job in times]
    caveat = (
        f"this is a bare matrix of times, {count} × {width}, which does not say whether its rows are "
        f"jobs or machines, nor give the jobs' routes; "
        f"--format flow reads it as a flow shop with a row for each {kind}"
    )
    note = (
        f"read as a flow shop with a row for each {kind}. Jobs may overtake one another, so a makespan "
        "can be below those published for permutation flow shops"
    )
    return TextReading(chain_shop(jobs, request.name, machine_count), Fit.NEEDS_FLAG, caveat, note)


def _all_as_wide(stream: NumberStream, lines: int) -> bool:
    """Whether exactly this many lines are left, all of one length."""
    width = stream.line_length()
    return stream.count_rest() == lines * width and all(len(line) == width for line in stream.lines_ahead())
