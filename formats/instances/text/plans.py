"""Reading the flexible job shop in which each job has several plans, each a chain of its operations."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ....problem import Instance, Machine, Operation, Order
from ..numbered import Options, machine_ids, numbered_routes, unit_times
from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import OptionReader, header_counts

Plan = tuple[int, ...]


def read_plans(stream: NumberStream, request: Request) -> TextReading:
    """As `fjs`, but a job starts with a count of plans, and a line for each plan follows it."""
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    reader = OptionReader(stream, machine_count)
    jobs = []
    for job in range(1, job_count + 1):
        plan_count = stream.positive_count(f"the number of plans of job {job}")
        count = stream.positive_count(f"the number of operations of job {job}")
        stream.check_size(operations=count)
        steps = [reader.options(f"operation J{job}-{step}") for step in range(1, count + 1)]
        stream.end_record(f"job {job}")
        plans = (_plan(stream, count, f"plan {plan} of job {job}") for plan in range(1, plan_count + 1))
        jobs.append((steps, list(dict.fromkeys(plans))))
    stream.end_file(f"the last job, job {job_count}")
    ids = machine_ids((step for steps, _ in jobs for step in steps), machine_count, usual_first=1)
    orders = [_order(f"J{job}", steps, plans, ids) for job, (steps, plans) in enumerate(jobs, 1)]
    machines = [Machine(machine) for machine in ids.values()]
    return TextReading(Instance(machines, orders, name=request.name), Fit.RARE_LAYOUT)


def _plan(stream: NumberStream, steps: int, what: str) -> Plan:
    length = stream.positive_count(f"the length of {what}")
    plan = tuple(stream.count(f"an operation of {what}") for _ in range(length))
    if max(plan) >= steps:
        raise stream.fault(f"{what} has the unknown operation {max(plan)}: there are {steps}, counted from 0")
    if len(set(plan)) < length:
        raise stream.fault(f"{what} lists an operation twice")
    stream.end_record(what)
    return plan


def _order(name: str, steps: Sequence[Options], plans: Sequence[Plan], machines: Mapping[int, str]) -> Order:
    """Plans share their operations, unless they put them in opposite orders, which no arcs can say."""
    shared = _agree_on_the_order(plans)
    chains = [
        {(f"{name}-{step + 1}" if shared else f"{name}-R{number}-{step + 1}"): step for step in plan}
        for number, plan in enumerate(plans, 1)
    ]
    used = {operation: step for chain in chains for operation, step in chain.items()}
    after: dict[str, dict[str, None]] = {operation: {} for operation in used}
    for earlier, later in (arc for chain in chains for arc in pairwise(chain)):
        after[later][earlier] = None
    operations = [
        Operation(operation, unit_times(steps[used[operation]], machines), after=list(after[operation]))
        for operation in (sorted(used, key=used.__getitem__) if shared else used)
    ]
    return Order(name, operations, routes=numbered_routes(chains))


def _agree_on_the_order(plans: Sequence[Plan]) -> bool:
    graph = TopologicalSorter[int]()
    for earlier, later in (arc for plan in plans for arc in pairwise(plan)):
        graph.add(later, earlier)
    try:
        graph.prepare()
    except CycleError:
        return False
    return True
