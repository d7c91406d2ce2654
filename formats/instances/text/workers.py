"""Reading the flexible job shop with workers."""

from dataclasses import replace

from ....problem import Instance, Machine, Time, Worker
from ....problem.limits import check_size
from ..numbered import chain_orders, machine_ids
from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import OptionReader, header_counts

WorkerTimes = dict[int, dict[int, Time]]
"""An operation's time by the file's numbers of the machine and the worker."""


def read_workers(stream: NumberStream, request: Request) -> TextReading:
    """`jobs machines workers`, and jobs as in `fjs`, but a machine has a count of `worker time` pairs."""
    job_count, machine_count, worker_count = header_counts(stream, "jobs", "machines", "workers")
    readers = OptionReader(stream, machine_count), OptionReader(stream, worker_count, "worker")
    jobs = []
    for job in range(1, job_count + 1):
        steps = stream.positive_count(f"the number of operations of job {job}")
        stream.check_size(operations=steps)
        jobs.append([_times(stream, *readers, f"operation J{job}-{step}") for step in range(1, steps + 1)])
        stream.end_record(f"job {job}")
    stream.end_file(f"the last job, job {job_count}")
    check_size(operations=sum(map(len, jobs)))
    return TextReading(_instance(jobs, machine_count, worker_count, request.name), Fit.RARE_LAYOUT)


def _times(
    stream: NumberStream, machines: OptionReader, workers: OptionReader, operation: str
) -> WorkerTimes:
    times: WorkerTimes = {}
    for _ in range(stream.positive_count(f"the number of machines of {operation}")):
        machine = machines.resource(operation)
        by_worker = workers.options(operation)
        if times.setdefault(machine, by_worker) != by_worker:
            raise stream.fault(f"{operation} lists machine {machine} twice, with different times")
    return times


def _instance(jobs: list[list[WorkerTimes]], machine_count: int, worker_count: int, name: str) -> Instance:
    least = [[{machine: min(row.values()) for machine, row in step.items()} for step in job] for job in jobs]
    machines = machine_ids((step for job in least for step in job), machine_count, usual_first=1)
    pairs = {(each, machine) for job in jobs for step in job for machine, row in step.items() for each in row}
    first = min(1, *(worker for worker, _ in pairs))
    workers = {first + index: f"W{index + 1}" for index in range(worker_count)}
    runs: dict[int, list[str]] = {}
    for worker, machine in sorted(pairs):
        runs.setdefault(worker, []).append(machines[machine])

    def named(step: WorkerTimes) -> dict[str, dict[str, Time]]:
        return {machines[m]: {workers[w]: time for w, time in row.items()} for m, row in step.items()}

    orders = []
    for order, job in zip(chain_orders(least, machines), jobs, strict=True):
        steps = zip(order.operations, job, strict=True)
        orders.append(
            replace(order, operations=[replace(op, worker_times=named(step)) for op, step in steps])
        )
    return Instance(
        [Machine(machine) for machine in machines.values()],
        orders,
        workers=[Worker(workers[worker], ids) for worker, ids in runs.items()],
        name=name,
    )
