"""Random shops in every layout, read with no flag: the same problem, a warning or a question."""

import json
import random
import textwrap
from collections import Counter

import pytest

from apsbench.problem import InputError
from tests.support.layouts import load_noting, workbook


def lines(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def random_shop(generator, kind):
    """The number of machines, and each job's {machine: time} by step. Machines count from 1 and all occur."""
    machines = generator.randint(1, 5)
    jobs = machines if generator.random() < 0.5 else generator.randint(1, 5)
    longest = generator.choice([2, machines, machines, machines + 1, 99])
    every = list(range(1, machines + 1))

    def route(job):
        if kind == "flow":
            return [[machine] for machine in every]
        if kind == "classic" or job == jobs - 1:
            return [[machine] for machine in generator.sample(every, machines)]
        most = machines if kind == "flexible" else 1
        return [generator.sample(every, generator.randint(1, most)) for _ in range(generator.randint(1, 5))]

    return machines, [
        [{machine: generator.randint(1, longest) for machine in step} for step in route(job)]
        for job in range(jobs)
    ]


def pairs(steps, first):
    return [
        number for step in steps for machine, time in step.items() for number in (machine - 1 + first, time)
    ]


def counted(steps, first):
    return [number for step in steps for number in (len(step), *pairs([step], first))]


def times(jobs):
    return [pairs(job, 0)[1::2] for job in jobs]


def routes(jobs, first):
    return [pairs(job, first)[::2] for job in jobs]


def halves(rows):
    return [half for row in rows for half in (row[: len(row) // 2], row[len(row) // 2 :])]


def flexible(m, jobs, first, *more):
    return lines([len(jobs), m, *more], *([len(job), *counted(job, first)] for job in jobs))


def graph(m, jobs, first):
    steps = [(job, step) for job, each in enumerate(jobs) for step in each]
    arcs = [(n - 1, n, f"J{job}") for n, (job, _) in enumerate(steps) if n and steps[n - 1][0] == job]
    return lines(
        [len(steps), len(arcs), m], *(arc[: 2 + first] for arc in arcs), *(counted([s], 0) for _, s in steps)
    )


def matrix(m, jobs, blank=0):
    return [[step.get(machine, blank) for machine in range(1, m + 1)] for job in jobs for step in job]


def table(m, jobs, first):
    labels = [(job, step) for job, each in enumerate(jobs) for step in range(len(each))]
    rows = [
        [job + first, n + first, *row]
        for n, ((job, _), row) in enumerate(zip(labels, matrix(m, jobs, "-"), strict=True))
    ]
    return lines(["order", "operation", *(f"M{n + 1}" for n in range(m))], *rows).replace(" ", "\t")


def rows(m, jobs, first):
    data = [
        {"job": j, "operation": k, "machine": machine - 1 + first, "duration": time}
        for j, job in enumerate(jobs)
        for k, step in enumerate(job)
        for machine, time in step.items()
    ]
    return json.dumps({"jobs": len(jobs), "machines": m, "data": data})


def minizinc(m, jobs, first):
    flat = [[number for row in block for number in row] for block in (routes(jobs, first), times(jobs))]
    sizes = f"n_jobs = {len(jobs)}; n_machines = {m};"
    return f"{sizes} job_task_machine = {flat[0]}; job_task_duration = {flat[1]};"


def sheets(m, jobs, first):
    def block(rows):
        return [[None, *range(m)], *([n, *row] for n, row in enumerate(rows))] if first else rows

    return workbook(Times=block(times(jobs)), Machines=block(routes(jobs, 1)))


ANY_SHOP = {
    "fjs": flexible,
    "fjs with a mean": lambda m, jobs, first: flexible(m, jobs, first, 1),
    "fjs reflowed": lambda m, jobs, first: (
        f"{len(jobs)} {m}\n" + textwrap.fill(flexible(m, jobs, first).split("\n", 1)[1], 15)
    ),
    "dag": graph,
    "matrix": lambda m, jobs, first: lines([len(jobs)], [m], map(len, jobs), *matrix(m, jobs)),
    "table": table,
}
ANY_ROUTE = {
    "jsp": lambda m, jobs, first: lines([len(jobs), m], *(pairs(job, first) for job in jobs)),
    "end marks": lambda m, jobs, first: lines(
        [len(jobs), m], *([*pairs(job, first), -1, -1] for job in jobs)
    ),
    "rows": rows,
    "matrices": lambda m, jobs, first: json.dumps(
        {"duration_matrix": times(jobs), "machines_matrix": routes(jobs, 0)}
    ),
}
CLASSIC = {
    "wrapped": lambda m, jobs, first: lines([len(jobs), m], *halves(pairs(job, first) for job in jobs)),
    "taillard": lambda m, jobs, first: lines([len(jobs), m], *times(jobs), *routes(jobs, first)),
    "split header": lambda m, jobs, first: lines([len(jobs)], [m], *times(jobs), *routes(jobs, first)),
    "machines first": lambda m, jobs, first: lines([len(jobs), m], *routes(jobs, first), *times(jobs)),
    "titled": lambda m, jobs, first: lines(
        [len(jobs), m, 1, 2, 9, 9], ["Times"], *times(jobs), ["Machines"], *routes(jobs, 1)
    ),
    "minizinc": minizinc,
}
FLOW = {
    "by machine": lambda m, jobs, first: lines([len(jobs), m], *zip(*times(jobs), strict=True)),
    "by job": lambda m, jobs, first: lines([len(jobs), m], *times(jobs)),
}
WRITERS = {
    "flexible": ANY_SHOP,
    "routes": ANY_SHOP | ANY_ROUTE,
    "classic": ANY_SHOP | ANY_ROUTE | CLASSIC,
    "flow": FLOW,
}


def outcome(folder, content, jobs):
    try:
        instance, notes = load_noting(folder, content)
    except InputError as error:
        return "question" if "--format" in str(error) else f"refused: {error}"
    read = [
        [{int(machine[1:]): time for machine, time in op.unit_times.items()} for op in order.operations]
        for order in instance.orders
    ]
    return "same" if read == jobs else "warning" if "--format" in notes else "another problem"


@pytest.mark.parametrize("kind", WRITERS)
def test_no_shop_is_read_as_another_in_silence(tmp_path, kind, shops=60):
    generator, seen = random.Random(kind), Counter()
    for _ in range(shops):
        machines, jobs = random_shop(generator, kind)
        for layout, write in WRITERS[kind].items():
            content = write(machines, jobs, generator.randint(0, 1))
            found = outcome(tmp_path, content, jobs)
            assert found in ("same", "warning", "question"), (layout, content)
            seen[found] += 1
    assert seen["question" if kind == "flow" else "same"] > (0.5 if kind == "flow" else 0.8) * seen.total()


def test_nor_is_one_on_two_sheets(tmp_path):
    generator = random.Random(0)
    for _ in range(15):
        machines, jobs = random_shop(generator, "classic")
        assert outcome(tmp_path, sheets(machines, jobs, 1), jobs) == "same"
