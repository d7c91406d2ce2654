"""Reading the flexible job shop layout, with or without setup matrices."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ....problem import Instance, Machine, Order, Time
from ..numbered import Options, chain_orders, chain_shop, machine_ids
from ..request import Request
from .fit import TextReading
from .number_stream import NumberStream
from .options import OptionReader, header_counts


def read_fjs(stream: NumberStream, request: Request) -> TextReading:
    """`jobs machines [mean flexibility]`, the jobs, and perhaps a setup matrix for each machine."""
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    for flexibility in stream.header[2:]:
        stream.as_time(flexibility, "the mean flexibility")
    stream.check_size(operations=job_count)
    jobs = _read_jobs(stream, OptionReader(stream, machine_count), job_count)
    if not stream.has_more():
        return TextReading(chain_shop(jobs, request.name, machine_count))
    ids = machine_ids((options for job in jobs for options in job), machine_count, usual_first=1)
    orders = chain_orders(jobs, ids, job_families=_matrices_are_by_job(stream, jobs, machine_count))
    machines = _machines_with_setups(stream, orders, ids.values())
    return TextReading(Instance(machines, orders, name=request.name))


def is_flexible_job(numbers: Sequence[Time]) -> bool:
    """Whether the counts in a line add up to its length, as those of a job in this layout do."""
    place, steps = 1, 0
    while place < len(numbers) and numbers[place] >= 1:
        place, steps = place + 1 + 2 * int(numbers[place]), steps + 1
    return place == len(numbers) and steps == numbers[0]


def _read_jobs(stream: NumberStream, reader: OptionReader, job_count: int) -> list[list[Options]]:
    jobs = []
    total = 0
    for job in range(1, job_count + 1):
        steps = stream.count(f"the number of operations of job {job}")
        if steps == 0:
            raise stream.fault(f"job {job} has no operation")
        total += steps
        stream.check_size(operations=total)
        jobs.append([reader.options(f"operation J{job}-{step}") for step in range(1, steps + 1)])
        stream.end_record(f"the {steps} operations of job {job}" if steps > 1 else f"job {job}")
    return jobs


def _matrices_are_by_job(stream: NumberStream, jobs: Sequence[Sequence[Options]], machines: int) -> bool:
    """Whether the setups are job × job and not operation × operation, by how many numbers are left."""
    sizes = {"job": len(jobs), "operation": sum(map(len, jobs))}
    left = stream.count_rest()
    for kind, size in sizes.items():
        if left == machines * size * size:
            return kind == "job"
    needs = " or ".join(f"{machines * size * size:,} ({kind} × {kind})" for kind, size in sizes.items())
    cause = (
        f"{left:,} {'number is' if left == 1 else 'numbers are'} left over after the last job, job "
        f"{len(jobs)}; a setup matrix for each machine would take {needs}"
    )
    width = stream.line_length()
    if width in (machines, machines + 1) and left == width * width:
        cause += f". They may be {width} × {width} travel times of vehicles, which this layout does not hold"
    elif width in sizes.values() and left < machines * width * width:
        while stream.has_more():
            stream.rest_of_line()
        cause = f"the file ends here, and may be cut short: {cause}"
    raise stream.fault(cause)


def _machines_with_setups(stream: NumberStream, orders: Sequence[Order], ids: Iterable[str]) -> list[Machine]:
    operations = [operation for order in orders for operation in order.operations]
    families = list(dict.fromkeys(operation.setup_family for operation in operations))
    eligible: dict[str, Counter[str]] = {machine: Counter() for machine in ids}
    for operation in operations:
        for machine in operation.unit_times:
            eligible[machine][operation.setup_family] += 1
    return [
        Machine(machine, setups=_read_matrix(stream, machine, families, counts))
        for machine, counts in eligible.items()
    ]


def _read_matrix(
    stream: NumberStream, machine: str, families: Sequence[str], eligible: Counter[str]
) -> dict[str, dict[str, Time]]:
    """Only the setups that can occur are kept: files fill the other entries with -1 or a huge number."""
    what = f"a setup on {machine}"
    columns = [(index, family) for index, family in enumerate(families) if family in eligible]
    table = {}
    for earlier in families:
        entries = stream.tokens(len(families), what)
        stream.end_record(f"a row of {len(families)} setups on {machine}", may_reflow=False)
        if earlier in eligible:
            table[earlier] = {
                later: stream.as_time(entries[index], what)
                for index, later in columns
                if entries[index] != 0 and (later != earlier or eligible[later] > 1)
            }
    return {earlier: row for earlier, row in table.items() if row}
