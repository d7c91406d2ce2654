"""Under any labelling a feasible schedule is never infeasible, and one with a fault is never feasible."""

import datetime
import random
from collections import Counter
from typing import NamedTuple

import pytest

from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputError, Instance, Machine, Operation, Order
from apsbench.verify import check

SEEDS = range(250)


class Row(NamedTuple):
    job: int
    step: int
    machine: int
    start: int
    end: int


def random_shop(generator):
    """Jobs of {machine: time}, and a schedule. Small, often square, and with short times."""
    jobs, machines = generator.randint(2, 4), generator.randint(2, 4)
    longest, flexible = generator.choice([2, 9, 99]), generator.choice([0, 0, 1, 4])
    shop = [
        [
            {
                on: generator.randint(1, longest)
                for on in {own, *generator.choices(range(machines), k=flexible)}
            }
            for own in generator.sample(range(machines), machines)
        ]
        for _ in range(jobs)
    ]
    turns = [job for job in range(jobs) for _ in range(machines)]
    generator.shuffle(turns)
    rows, done, ready, free = [], Counter(), Counter(), Counter()
    for job in turns:
        on, time = generator.choice(sorted(shop[job][done[job]].items()))
        start = max(ready[job], free[on])
        rows.append(Row(job, done[job], on, start, start + time))
        ready[job] = free[on] = start + time
        done[job] += 1
    orders = [
        Order(
            f"J{job}",
            [
                Operation(
                    f"J{job}-{step}",
                    {f"M{on + 1}": time for on, time in options.items()},
                    after=[f"J{job}-{step - 1}"] if step > 1 else [],
                )
                for step, options in enumerate(steps, 1)
            ],
        )
        for job, steps in enumerate(shop, 1)
    ]
    instance = Instance([Machine(f"M{on + 1}") for on in range(machines)], orders)
    return instance, sorted(rows, key=generator.choice([tuple, lambda row: row.start, lambda row: row[2:]]))


OPERATIONS = [
    {"operation": "J{j}-{s}"},
    {"operation": "O({j},{s})"},
    {"op": "O_{j}_{s}", "job": "J{j}"},
    {"op": "O({s},{j})", "job": "J{j}"},
    {"task": "job_{j}_task_{s}"},
    {"operation": "O{s},{j}"},
    {"operation": "O{j}{s}"},
    {"job": "{j}", "operation": "{s}"},
    {"job": "job {j}", "operation": "{s}"},
    {"job": "J{j}", "operation": "O{s}"},
    {"task": "{t}"},
    {"task": "T{t}"},
    {"job": "{j}"},
    {"job": "J{j}"},
    {"task": "Job {j}"},
]
MACHINES = ["{}", "M{}", "Machine {}", "m_{}"]


def labelled(rows, steps, generator, *, ends):
    columns, machine = generator.choice(OPERATIONS), generator.choice(MACHINES)
    j, s, m = (generator.randint(0, 1) for _ in range(3))
    dated = ends and generator.random() < 0.2
    time = (lambda t: str(datetime.datetime(2026, 3, 2) + datetime.timedelta(hours=t))) if dated else int
    return [
        {
            **{
                title: form.format(j=row.job + j, s=row.step + s, t=row.job * steps + row.step + s)
                for title, form in columns.items()
            },
            "machine": machine.format(row.machine + m),
            "start": time(row.start),
            **({"end": time(row.end)} if ends else {}),
        }
        for row in rows
    ]


SHAPES = [("job", "machine"), ("job", "step"), ("machine", "job")]


def as_matrix(rows, generator, shapes=SHAPES):
    down, across = generator.choice(shapes)
    cells = {(getattr(row, down), getattr(row, across)): row.start for row in rows}
    height, width = max(cells)
    return [[cells[y, x] for x in range(width + 1)] for y in range(height + 1)]


def verdict_on(source, instance):
    """None for a question."""
    try:
        return check(instance, load_schedule(source, instance))
    except InputError as error:
        assert "--" in str(error) or "add a column" in str(error), source
        return None


def is_job_shop(instance):
    return all(len(operation.unit_times) == 1 for operation in instance.operations)


def test_a_feasible_schedule_is_never_called_infeasible():
    answers = Counter()
    for seed in SEEDS:
        generator = random.Random(seed)
        instance, rows = random_shop(generator)
        sources = [labelled(rows, len(instance.machines), generator, ends=ends) for ends in (True, False)]
        for source in [*sources, *([as_matrix(rows, generator)] if is_job_shop(instance) else [])]:
            verdict = verdict_on(source, instance)
            answers[verdict is not None] += 1
            if verdict is not None:
                assert (verdict.feasible, verdict.makespan) == (True, max(row.end for row in rows)), (
                    seed,
                    source,
                )
    assert answers[False] < 0.08 * answers[True]


def with_a_fault(fault, instance, rows, generator):
    rows = list(rows)
    row = rows.pop(place := generator.choice([n for n, row in enumerate(rows) if row.start]))
    eligible = instance.orders[row.job].operations[row.step].unit_times
    others = [on for on in range(len(instance.machines) + 1) if f"M{on + 1}" not in eligible]
    rows[place:place] = {
        "early": [row._replace(start=row.start - 1, end=row.end - 1)],
        "wrong end": [row._replace(end=row.end + 1)],
        "wrong machine": [row._replace(machine=generator.choice(others))],
        "missing": [],
        "twice": [row, row],
    }[fault]
    return rows


@pytest.mark.parametrize("fault", ["early", "wrong end", "wrong machine", "missing", "twice"])
def test_a_schedule_with_one_fault_is_never_passed(fault):
    answers = Counter()
    for seed in SEEDS[: len(SEEDS) // 2]:
        generator = random.Random(f"{fault} {seed}")
        instance, rows = random_shop(generator)
        rows = with_a_fault(fault, instance, rows, generator)
        ends = fault == "wrong end" or generator.random() < 0.5
        sources = [labelled(rows, len(instance.machines), generator, ends=ends)]
        if fault == "early" and is_job_shop(instance):
            sources.append(as_matrix(rows, generator, SHAPES[:2]))
        for source in sources:
            verdict = verdict_on(source, instance)
            answers[verdict is not None] += 1
            assert not verdict, (seed, source)
    assert answers[False] < 0.2 * answers[True]


def test_a_fault_does_not_pass_as_the_other_order_of_job_and_step():
    """With the step first, O2,1 starts before O1,1 has ended. With the job first, all is well."""
    jobs = [[{"M2": 2}, {"M1": 1}], [{"M1": 2}, {"M2": 1}]]
    orders = [
        Order(job, [Operation(f"{job}1", one), Operation(f"{job}2", other, after=[f"{job}1"])])
        for job, (one, other) in zip("AB", jobs, strict=True)
    ]
    rows = [("O1,1", "M2", 0), ("O2,1", "M1", 1), ("O1,2", "M1", 3), ("O2,2", "M2", 5)]
    with pytest.raises(InputError, match="add a column 'job'"):
        load_schedule(rows, Instance([Machine("M1"), Machine("M2")], orders))
