"""Classic job shops, made here so that the tests need no public files."""

import numpy as np

from apsbench.problem import Instance, Machine, Operation, Order


def job_shop(jobs, machines, seed=0):
    """Each job visits each machine once, in a random order."""
    rng = np.random.default_rng(seed)
    return _of_routes(
        [zip(rng.permutation(machines), rng.integers(1, 100, machines), strict=True) for _ in range(jobs)],
        machines,
    )


def full_shop(machines, pieces, makespan, seed=0):
    """Long jobs cut out of a schedule in which no machine is ever idle, so that its makespan is optimal."""
    rng = np.random.default_rng(seed)
    cuts = [
        [0, *sorted(1 + rng.choice(makespan - 1, pieces - 1, replace=False)), makespan]
        for _ in range(machines)
    ]
    routes, ends = [], []
    for start, end, machine in sorted(
        (*row[n : n + 2], m) for m, row in enumerate(cuts) for n in range(pieces)
    ):
        free = [job for job, at in enumerate(ends) if at <= start]
        job = rng.choice(free) if free else len(routes)
        if not free:
            routes.append([])
            ends.append(0)
        routes[job].append((machine, end - start))
        ends[job] = end
    return _of_routes(routes, machines)


def _of_routes(routes, machines):
    orders = [
        Order(
            f"J{job}",
            [
                Operation(
                    f"{job}-{step}", {f"M{machine}": int(time)}, after=[f"{job}-{step - 1}"] * (step > 0)
                )
                for step, (machine, time) in enumerate(route)
            ],
        )
        for job, route in enumerate(routes)
    ]
    return Instance([Machine(f"M{number}") for number in range(machines)], orders)
