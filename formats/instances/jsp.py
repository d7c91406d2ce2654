"""Reading the job shop layout of OR-Library."""

from ...problem import Instance, Machine
from .number_stream import NumberStream
from .numbered import OptionReader, Options, chain_orders, header_counts, machine_ids


def read_jsp(stream: NumberStream, name: str) -> Instance:
    """`jobs machines`, then for each job as many `machine time` pairs as there are machines."""
    if stream.has_end_marks():
        return read_marked_jsp(stream, name)
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    reader = OptionReader(stream, machine_count)
    stream.check_size(operations=job_count * machine_count)
    jobs = []
    for job in range(1, job_count + 1):
        pairs = [reader.pair(f"operation J{job}-{step}") for step in range(1, machine_count + 1)]
        # Without line breaks to go by, nearly any numbers would pass for pairs.
        if stream.reflowed and len(dict(pairs)) < machine_count:
            raise stream.fault(f"job {job} does not visit every machine")
        stream.end_record(f"the {machine_count} pairs of job {job}")
        jobs.append([{machine: time} for machine, time in pairs])
    stream.end_file(f"the last job, job {job_count}")
    return _instance(jobs, reader, machine_count, name)


def read_uneven_jsp(stream: NumberStream, name: str, *, odd_jobs: int) -> Instance:
    """A line for each job, which may skip machines or come back to them.

    At least `odd_jobs` lines must differ from the usual length, and not the last alone, which is how a
    file looks that was cut short.
    """
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    reader = OptionReader(stream, machine_count)
    stream.check_size(operations=job_count)
    jobs: list[list[Options]] = []
    total = 0
    for job in range(1, job_count + 1):
        steps: list[Options] = []
        while not steps or not stream.at_line_end():
            if stream.line_length() == 1:
                raise stream.fault(f"job {job} ends in the middle of a pair")
            steps.append(dict([reader.pair(f"operation J{job}-{len(steps) + 1}")]))
            stream.check_size(operations=total + len(steps))
        total += len(steps)
        jobs.append(steps)
    stream.end_file(f"the last job, job {job_count}")
    odd = [len(steps) != machine_count for steps in jobs]
    if sum(odd) < odd_jobs or not any(odd[:-1]):
        raise stream.fault(f"a job does not have {machine_count} pairs")
    return _instance(jobs, reader, machine_count, name)


def read_marked_jsp(stream: NumberStream, name: str) -> Instance:
    """Each job ends with `-1 -1`, and may skip machines or come back to them."""
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    reader = OptionReader(stream, machine_count)
    stream.check_size(operations=job_count)
    jobs: list[list[Options]] = []
    total = 0
    for job in range(1, job_count + 1):
        steps: list[Options] = []
        while not stream.skip(-1):
            steps.append(dict([reader.pair(f"operation J{job}-{len(steps) + 1}")]))
            stream.check_size(operations=total + len(steps))
        if not stream.skip(-1):
            raise stream.fault(f"job {job} does not end with `-1 -1`")
        stream.end_record(f"job {job}")
        total += len(steps)
        jobs.append(steps)
    stream.end_file(f"the last job, job {job_count}")
    return _instance(jobs, reader, machine_count, name)


def _instance(jobs: list[list[Options]], reader: OptionReader, machine_count: int, name: str) -> Instance:
    ids = machine_ids(machine_count, reader.first_machine(usual=1))
    return Instance([Machine(machine) for machine in ids.values()], chain_orders(jobs, ids), name=name)
