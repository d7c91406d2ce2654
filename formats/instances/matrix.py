"""Reading the zero matrix layout of Naderi and Roshanaei."""

from ...problem import Instance, Machine
from .number_stream import NumberStream
from .numbered import Options, chain_orders, machine_ids


def read_matrix(stream: NumberStream, name: str) -> Instance:
    """Jobs, machines, each job's operation count, then operation × machine times with 0 for ineligible."""
    job_count = stream.as_count(stream.header[0], "the number of jobs")
    machine_count = stream.count("the number of machines")
    stream.check_size(operations=job_count, machines=machine_count)
    counts = [stream.count(f"the number of operations of job {job}") for job in range(1, job_count + 1)]
    stream.check_size(operations=sum(counts))
    stream.end_record(f"the operation counts of the {job_count} jobs")
    jobs = [
        [_row(stream, machine_count, f"operation J{job}-{step}") for step in range(1, count + 1)]
        for job, count in enumerate(counts, 1)
    ]
    stream.end_file(f"the last job, job {job_count}")
    ids = machine_ids(machine_count, 0)
    return Instance([Machine(machine) for machine in ids.values()], chain_orders(jobs, ids), name=name)


def _row(stream: NumberStream, machines: int, operation: str) -> Options:
    what = f"a time of {operation}"
    times = enumerate(stream.tokens(machines, what))
    options = {machine: stream.as_time(time, what) for machine, time in times if time != 0}
    stream.end_record(f"the {machines} times of {operation}")
    return options
