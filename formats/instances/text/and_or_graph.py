"""Reading Kim's AND/OR graphs, in which each way through a job's graph is a route."""

import re
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from ....problem import InputError, Instance, LimitError, Machine, Operation, Order, Rules
from ....problem.limits import MAX_ROUTES
from ..numbered import Options, machine_ids, numbered_routes, unit_times
from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import OptionReader, header_counts

Successors = dict[int, list[list[int]]]
"""A node's groups of successors. One node of each group follows it."""

_GROUP = re.compile(r"\d{1,9}\b|\( ?\d{1,9}(?: ?, ?\d{1,9})* ?\)", re.ASCII)
_WITHOUT_TIMES = ("start", "end", "supernode")


def read_and_or_graph(stream: NumberStream, request: Request) -> TextReading:
    """`jobs machines nodes`, then the sections `out`, `in` and `info`."""
    job_count, machine_count, node_count = header_counts(stream, "jobs", "machines", "nodes")
    if not stream.skip("out"):
        raise stream.fault("expected the section `out`")
    stream.end_record("`out`")
    successors = _section(stream, until=("in", "info"))
    if stream.skip("in"):
        _section(stream, until=("info",))  # Where alternatives meet again follows from `out`.
    stream.skip("info")
    kinds, times = _nodes(stream, OptionReader(stream, machine_count))
    starts = [node for node, kind in kinds.items() if kind == "start"]
    if (len(starts), len(kinds)) != (job_count, node_count):
        raise stream.fault(
            f"the header gives {job_count} jobs and {node_count} nodes, "
            f"but `info` has {len(starts)} start nodes among {len(kinds)}"
        )
    predecessors = _predecessors(successors, kinds)
    ids = machine_ids(times.values(), machine_count, usual_first=1)
    orders = []
    for job, nodes in enumerate(_nodes_of_jobs(starts, predecessors), 1):
        after = _bridged(nodes, predecessors, times)
        operations = [
            Operation(f"O{node}", unit_times(times[node], ids), after=[f"O{each}" for each in after[node]])
            for node in sorted(times.keys() & nodes)
        ]
        routes = ([f"O{node}" for node in way] for way in _ways(job, nodes, successors, times))
        orders.append(Order(f"J{job}", operations, routes=numbered_routes(routes)))
    machines = [Machine(machine) for machine in ids.values()]
    instance = Instance(machines, orders, rules=Rules(flow="serial"), name=request.name)
    return TextReading(instance, Fit.RARE_LAYOUT)


def _section(stream: NumberStream, until: Sequence[str]) -> Successors:
    groups: Successors = {}
    while stream.peek("the section `info`") not in until:
        node = stream.count("a node")
        rest = "" if stream.at_line_end() else " ".join(map(str, stream.rest_of_line()))
        if _GROUP.sub("", rest).strip():
            raise stream.fault(f"expected the neighbours of node {node}, as in `4 (5,6)`")
        listed = [list(map(int, re.findall(r"\d+", group))) for group in _GROUP.findall(rest)]
        groups.setdefault(node, []).extend(listed)
    return groups


def _nodes(stream: NumberStream, reader: OptionReader) -> tuple[dict[int, str], dict[int, Options]]:
    """The kind of each node, and the times of those that are operations."""
    kinds, times = dict[int, str](), dict[int, Options]()
    while stream.has_more():
        if (node := stream.count("a node")) in kinds:
            raise stream.fault(f"node {node} is described twice")
        kinds[node] = next((word for word in _WITHOUT_TIMES if stream.skip(word)), "operation")
        if kinds[node] == "operation":
            times[node] = reader.options(f"node {node}")
            stream.check_size(operations=len(times))
        stream.end_record(f"node {node}")
    return kinds, times


def _predecessors(successors: Successors, kinds: Mapping[int, str]) -> dict[int, list[int]]:
    """The nodes come in an order that keeps the arcs."""
    found: dict[int, list[int]] = {node: [] for node in kinds}
    for node, groups in successors.items():
        for later in (each for group in groups for each in group):
            if unknown := {node, later} - kinds.keys():
                raise InputError(f"node {min(unknown)} is under `out`, but not under `info`")
            found[later].append(node)
    try:
        return {node: found[node] for node in TopologicalSorter(found).static_order()}
    except CycleError as error:
        raise InputError(f"the nodes {', '.join(map(str, error.args[1]))} form a cycle") from None


def _nodes_of_jobs(starts: Sequence[int], predecessors: Mapping[int, list[int]]) -> list[list[int]]:
    jobs: dict[int, list[int]] = {start: [] for start in starts}
    start_of: dict[int, int] = {}
    for node, earlier in predecessors.items():
        reached_from = {start_of[each] for each in earlier} | ({node} if node in jobs else set())
        if len(reached_from) != 1:
            raise InputError(f"node {node} is reached from {len(reached_from)} start nodes instead of one")
        [start_of[node]] = reached_from
        jobs[start_of[node]].append(node)
    return list(jobs.values())


def _bridged(
    nodes: Sequence[int], predecessors: Mapping[int, list[int]], times: Mapping[int, Options]
) -> dict[int, list[int]]:
    """The operations before each node, looking through the nodes that have no times."""
    after: dict[int, list[int]] = {}
    for node in nodes:
        lists = ([each] if each in times else after[each] for each in predecessors[node])
        after[node] = sorted({each for earlier in lists for each in earlier})
    return after


def _ways(
    job: int, nodes: Sequence[int], successors: Successors, times: Mapping[int, Options]
) -> Iterator[list[int]]:
    """The operations of each way. Ways that differ only in nodes that they have passed without work merge."""
    ways = [frozenset(nodes[:1])]
    for node in nodes:
        for group in successors.get(node, ()):
            ways = [way | {later} if node in way else way for way in ways for later in group]
            ways = list(dict.fromkeys(ways))
            if len(ways) > 4 * MAX_ROUTES:
                raise LimitError(f"job {job} is past the limit of {MAX_ROUTES:,} routes")
        if node not in times:
            ways = list(dict.fromkeys(way - {node} for way in ways))
    return map(sorted, ways)
