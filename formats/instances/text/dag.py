"""Reading the precedence graph layout of Birgin and others."""

from collections.abc import Sequence
from dataclasses import replace

from ....problem import Transport
from ..numbered import graph_shop, machine_ids
from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import OptionReader, header_counts


def read_dag(stream: NumberStream, request: Request) -> TextReading:
    """`operations arcs machines`, a line `from to [job]` for each arc, the operations, and perhaps trips."""
    fit, note = Fit.USUAL, ""
    if len(stream.header) == 2:  # Birgin's later files start with two more numbers.
        fault = stream.fault("expected the header `operations arcs machines`")
        if stream.line_length() != 3:
            raise fault
        note = f"the line `{' '.join(map(str, stream.header))}` above the sizes of the graph is not read"
        fit, stream.header = Fit.IMPLAUSIBLE, stream.rest_of_line()
    operation_count, arc_count, machine_count = header_counts(stream, "operations", "arcs", "machines")
    stream.check_size(operations=operation_count)
    reader = OptionReader(stream, machine_count)
    arcs = _read_arcs(stream, arc_count, operation_count)
    operations = []
    for number in range(1, operation_count + 1):
        operations.append(reader.options(f"operation O{number}"))
        stream.end_record(f"operation O{number}")
    ids = machine_ids(operations, machine_count, usual_first=0)
    transport = Transport()
    if stream.line_length() == machine_count and (stream.count_rest() > machine_count or machine_count == 1):
        transport = _read_trips(stream, list(ids.values()))
    stream.end_file("the travel times" if transport.times else f"the last operation, O{operation_count}")
    instance = graph_shop(operations, arcs, ids, request.name)
    return TextReading(
        replace(instance, transport=transport) if transport.times else instance, fit, note=note
    )


def _read_trips(stream: NumberStream, machines: Sequence[str]) -> Transport:
    times = {}
    for origin in machines:
        row = zip(machines, stream.row(len(machines), f"the travel times from {origin}"), strict=True)
        times[origin] = {target: time for target, time in row if time}
        if origin in times[origin]:
            raise stream.fault(
                f"the travel time from {origin} to itself must be 0, not {times[origin][origin]}"
            )
    return Transport(times={origin: row for origin, row in times.items() if row})


def _read_arcs(stream: NumberStream, count: int, operations: int) -> list[tuple[int, int]]:
    arcs = []
    width = stream.line_length()
    for number in range(1, count + 1):
        what = f"arc {number} of {count}"
        if stream.has_more() and stream.line_length() not in (2, 3):
            raise stream.fault(f"{what} must be a line `from to [job]`")
        if stream.has_more() and stream.line_length() != width:
            raise stream.fault(f"{what} has {stream.line_length()} numbers, but the first has {width}")
        earlier, later = stream.count(what), stream.count(what)
        if max(earlier, later) >= operations:
            raise stream.fault(
                f"{what} names the unknown operation {max(earlier, later)}: "
                f"the {operations} operations count from 0"
            )
        if not stream.at_line_end() and not isinstance(job := stream.token(what), str):
            stream.as_count(job, f"the job of {what}")
        stream.end_record(what)
        arcs.append((earlier, later))
    return arcs
