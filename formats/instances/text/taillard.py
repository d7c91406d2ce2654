"""Reading Taillard's job shop layout: a block of times and a block of machines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ....problem import InputError, Time
from ..numbered import chain_shop, visit_each_machine_once
from ..request import Request
from .fit import Fit, TextReading
from .number_stream import NumberStream
from .options import AFTER_THE_SIZES, header_counts

_NAMES_MACHINES = re.compile(r"(?i)(?!.*(?:time|duration)).*(?:machine|rout)")
# Taillard's open shops have the shape of his job shops. Only their titles differ.
_OPEN_SHOP = re.compile(r"(?is)open.?shop|^number of jobs.{0,200}machine seed.{0,200} machines :$")
_MAY_BE_OPEN = (
    "by its titles this may be an open shop, whose free routes this layout cannot express; "
    "--format taillard reads it as a job shop, with the routes as they are listed"
)


class _TitledRows(NamedTuple):
    title: str
    rows: list[list[Time]]
    ends: list[int]
    """Where in the text each row ends."""


def read_taillard(stream: NumberStream, request: Request) -> TextReading:
    """`jobs machines`, perhaps with seeds and bounds, then the two blocks, each with a row for each job."""
    job_count, machine_count = header_counts(stream, "jobs", "machines")
    stream.check_size(operations=job_count * machine_count, machines=machine_count)
    times, routes = (_block(stream, job_count, machine_count, which) for which in ("first", "second"))
    stream.end_file("the second block")
    titled = bool(_NAMES_MACHINES.match(times.title)) != bool(_NAMES_MACHINES.match(routes.title))
    could_swap = visit_each_machine_once(times.rows) and times.rows != routes.rows
    fit, caveat = Fit.USUAL, ""
    if titled and _NAMES_MACHINES.match(times.title):
        times, routes = routes, times
    elif not titled and could_swap and visit_each_machine_once(routes.rows):
        caveat = "the first block is taken for the times, though both could be machines"
    elif not titled and could_swap:
        times, routes, fit, caveat = routes, times, Fit.LOOSE, "the machines stand before the times"
    numbers = _machine_numbers(stream, routes, machine_count)
    if not visit_each_machine_once(numbers):
        job = next(job for job, route in enumerate(numbers, 1) if len(set(route)) < machine_count)
        fit, caveat = Fit.UNUSUAL if titled else Fit.IMPLAUSIBLE, f"job {job} revisits a machine"
    elif _OPEN_SHOP.search(f"{stream.title} {times.title} {routes.title}"):
        fit, caveat = Fit.NEEDS_FLAG, _MAY_BE_OPEN
    elif len(stream.header) not in (2, 6) and not titled:
        fit, caveat = max(fit, Fit.UNUSUAL), caveat or AFTER_THE_SIZES
    elif not titled and any(0 in row for row in times.rows):
        fit = max(fit, Fit.UNUSUAL)  # A time of 0 may be machine 0 among wrapped pairs.
    jobs = [
        [{machine: time} for machine, time in zip(route, row, strict=True)]
        for route, row in zip(numbers, times.rows, strict=True)
    ]
    return TextReading(chain_shop(jobs, request.name, machine_count), fit, caveat)


def _block(stream: NumberStream, jobs: int, machines: int, which: str) -> _TitledRows:
    block = _TitledRows(stream.title_lines()[:200], [], [])
    for job in range(1, jobs + 1):
        block.rows.append(stream.row(machines, f"job {job} in the {which} block"))
        block.ends.append(stream.position)
    return block


def _machine_numbers(stream: NumberStream, routes: _TitledRows, machines: int) -> Sequence[Sequence[int]]:
    first = 0 if any(0 in route for route in routes.rows) else 1
    for job, (route, position) in enumerate(zip(routes.rows, routes.ends, strict=True), 1):
        for machine in route:
            if not isinstance(machine, int) or machine >= first + machines:
                raise InputError(
                    f"line {stream.line(position)}: job {job} has the unknown machine {machine}: "
                    f"the header gives {machines} machines, which count from {first}"
                )
    return [list(map(int, route)) for route in routes.rows]
