"""Reading job shops from JSON: JSPLib's rows, and job_shop_lib's matrices."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ...problem import InputError, Instance, Order
from ...problem.limits import check_size
from ..files.json_fields import as_index, as_list, as_time, describing_keys, fields
from ..files.text_file import naming
from .numbered import Options, chain_shop
from .request import Request

_ROW_KEYS = ("job", "operation", "machine", "duration")
_DATE_MATRICES = {
    "release_dates_matrix": "release_date",
    "deadlines_matrix": "deadline",
    "due_dates_matrix": "due_date",
}


def instance_from_rows(document: dict[str, Any], request: Request) -> Instance:
    """`data` has a row for each operation, which numbers its job and its place in that job."""
    top = fields(document, "top level", ("data",), describing_keys(document, "metadata"))
    rows = as_list(top["data"], "data")
    check_size(operations=len(rows))
    jobs: dict[int, dict[int, Options]] = {}
    for index, entry in enumerate(rows):
        place = f"data[{index}]"
        row = fields(entry, place, _ROW_KEYS, ())
        job, step, machine = (as_index(row[key], f"{place}.{key}") for key in _ROW_KEYS[:3])
        if step in jobs.setdefault(job, {}):
            raise InputError(f"{place}: operation {step} of job {job} is repeated")
        jobs[job][step] = {machine: as_time(row["duration"], f"{place}.duration")}
    _check_consecutive(jobs, "job")
    for job, steps in jobs.items():
        _check_consecutive(steps, f"job {job}, operation")
    stated = {key: as_index(top[key], key) for key in ("jobs", "machines") if key in top}
    if stated.get("jobs", len(jobs)) != len(jobs):
        raise InputError(f"jobs: the file states {stated['jobs']}, but `data` has {len(jobs)}")
    chains = [[jobs[job][step] for step in sorted(jobs[job])] for job in sorted(jobs)]
    with naming("data"):
        return chain_shop(chains, request.name, stated.get("machines"), usual_first=int(0 not in jobs))


def _check_consecutive(numbers: Collection[int], what: str) -> None:
    first = min(numbers, default=0)
    for number in range(first, first + len(numbers)):
        if number not in numbers:
            raise InputError(f"data: {what} {number} is missing")


def instance_from_matrices(document: dict[str, Any], request: Request) -> Instance:
    """A row of each matrix is a job. An operation with a list of machines takes the same time on each."""
    keys = ("duration_matrix", "machines_matrix")
    top = fields(document, "top level", keys, describing_keys(document, "metadata", *_DATE_MATRICES))
    times, routes = (as_list(top[key], key) for key in keys)
    if len(times) != len(routes):
        raise InputError(f"duration_matrix has {len(times)} jobs, but machines_matrix has {len(routes)}")
    check_size(operations=sum(len(row) for row in times if isinstance(row, list)))
    jobs = [_job(row, route, f"[{job}]") for job, (row, route) in enumerate(zip(times, routes, strict=True))]
    with naming("machines_matrix"):
        instance = chain_shop(jobs, request.name, usual_first=0)
    for key in _DATE_MATRICES:
        rows = [as_list(row, key) for row in as_list(top.get(key) or [], key)]
        if any(map(any, rows)):  # A matrix of nothing but 0 and null stands for no dates.
            if list(map(len, rows)) != list(map(len, jobs)):
                raise InputError(f"{key}: expected the shape of duration_matrix, an entry for each operation")
            orders = [_with_date(instance.orders[job], key, job, row) for job, row in enumerate(rows)]
            instance = replace(instance, orders=orders)
    return instance


def _with_date(order: Order, key: str, job: int, row: list[Any]) -> Order:
    """An order's release date is that of its first operation, and its other dates are those of its last."""
    dates = {
        step: as_time(date, f"{key}[{job}][{step}]") for step, date in enumerate(row) if date is not None
    }
    is_release = key == "release_dates_matrix"
    of_order = dates.get(0, 0) if is_release else dates.get(len(row) - 1)
    for step, date in dates.items():
        is_implied = of_order is not None and (date <= of_order if is_release else date >= of_order)
        if not is_implied:
            raise InputError(
                f"{key}[{job}][{step}]: dates of single operations cannot be expressed, only those of "
                f"orders, which are read from each job's {'first' if is_release else 'last'} operation"
            )
    change: dict[str, Any] = {_DATE_MATRICES[key]: of_order}
    return replace(order, **change)


def _job(row: object, route: object, at: str) -> list[Options]:
    times, machines = as_list(row, f"duration_matrix{at}"), as_list(route, f"machines_matrix{at}")
    if len(times) != len(machines):
        raise InputError(
            f"duration_matrix{at} has {len(times)} entries, but machines_matrix{at} has {len(machines)}"
        )
    return [
        {
            as_index(machine, f"machines_matrix{at}[{step}]"): as_time(time, f"duration_matrix{at}[{step}]")
            for machine in (eligible if isinstance(eligible, list) else [eligible])
        }
        for step, (time, eligible) in enumerate(zip(times, machines, strict=True))
    ]
