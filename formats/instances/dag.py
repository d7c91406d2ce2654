"""Reading the precedence graph layout of Birgin and others."""

from ...problem import Instance, Machine
from .number_stream import NumberStream
from .numbered import OptionReader, graph_orders, header_counts, machine_ids


def read_dag(stream: NumberStream, name: str) -> Instance:
    """`operations arcs machines`, a line `from to [job]` for each arc, then the operations."""
    operation_count, arc_count, machine_count = header_counts(stream, "operations", "arcs", "machines")
    stream.check_size(operations=operation_count)
    reader = OptionReader(stream, machine_count)
    arcs = _read_arcs(stream, arc_count, operation_count)
    operations = []
    for number in range(1, operation_count + 1):
        operations.append(reader.options(f"operation O{number}"))
        stream.end_record(f"operation O{number}")
    stream.end_file(f"the last operation, O{operation_count}")
    ids = machine_ids(machine_count, reader.first_machine(usual=0))
    machines = [Machine(machine) for machine in ids.values()]
    return Instance(machines, graph_orders(operations, arcs, ids), name=name)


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
        if not stream.at_line_end():
            stream.count(f"the job of {what}")
        stream.end_record(what)
        arcs.append((earlier, later))
    return arcs
