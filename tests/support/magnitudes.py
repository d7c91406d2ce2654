"""Tiny instances whose times have any size, and what each exact method claims about them."""

import random
from dataclasses import replace
from functools import partial

from apsbench.problem import ALL_RULES, OBJECTIVES, Instance, Machine, Operation, Order, Transport
from apsbench.runner.certify import certify
from apsbench.runner.solve import solve
from tests.support import exact
from tests.support.tiny import tiny_dated_instance, tiny_instance

KINDS = ("even", "mixed", "near ties", "long setups")
MOST_DIGITS = 14
ALWAYS_PROVED_DIGITS = 11


def _as_a_user(method, instance, seconds):
    settings = {"time_limit": seconds, "workers": 1}
    result = certify(instance, **settings) if method == "certify" else solve(instance, method, **settings)
    return result.value, result.lower_bound


METHODS = {
    **{name: partial(_as_a_user, name) for name in ("cpsat", "milp", "hybrid", "certify")},
    "proof model": partial(exact.outcome, exact.for_proofs),
    "plain model": partial(exact.outcome, exact.plain),
}
"""Each takes an instance and seconds, and gives a value or None, and a bound or None for "infeasible"."""


def judge(value, bound, optimum):
    """`proved`, `open` or `wrong`, given the enumerated optimum, which is None if there is no schedule."""
    if optimum is None:
        return "wrong" if value is not None else "proved" if bound is None else "open"
    if bound is None or bound > optimum or (value is not None and value < optimum):
        return "wrong"
    return "proved" if value == bound else "open"


def numbered_instance(number):
    """An instance and its digits. The numbers run through all sizes and rule sets; a third are dated."""
    rng = random.Random(number)
    digits = MOST_DIGITS - number % (MOST_DIGITS + 1)
    objective = rng.choice(OBJECTIVES) if rng.random() < 1 / 3 else None
    return stretched_instance(number, rng.choice(ALL_RULES), digits, objective), digits


def stretched_instance(seed, rules, digits, objective=None):
    """A tiny instance whose times reach about 10^digits ticks, in one of four ways.

    `even`: all are large. `mixed`: each has a size of its own. `near ties`: some are large, and differ from
    a round number by a few ticks. `long setups`: all are large, and every setup outlasts most operations.
    With an objective, the instance has all dated keys too.
    """
    rng = random.Random(f"{seed} {digits}")
    size = {"operations": rng.randint(4, 5)}
    base = (
        tiny_dated_instance(seed, rules, objective, **size)
        if objective
        else tiny_instance(seed, rules, **size)
    )
    kind, unit = rng.choice(KINDS), max(1, 10**digits // 30)

    def time(small):
        if kind == "mixed":
            return small * max(1, unit // 10 ** rng.choice([0, rng.randint(0, digits), digits]))
        if kind == "near ties":
            return small * rng.choice([1, unit]) + rng.randint(0, 2)
        return small and small * unit - rng.randrange(unit)

    def date(small):
        return small and small * unit + rng.choice([0, 1, rng.randrange(unit)])

    return retimed(base, time, date, unit, least_setup=12 if kind == "long setups" else 0)


def overlapping_lots(seed):
    """Transfer batches and no setups: precedences then leave the order of operations on a machine open."""
    rng = random.Random(seed)
    machines = [f"M{number}" for number in range(rng.randint(2, 3))]
    orders = []
    for number, length in enumerate(rng.choice([(4,), (1, 4), (2, 3), (1, 2, 2)])):
        ids = [f"o{number}{place}" for place in range(length)]
        operations = [
            Operation(
                name,
                {machine: rng.randint(1, 4) for machine in rng.sample(machines, rng.choice([1, 1, 2]))},
                after=[earlier for earlier in ids[:place] if rng.random() < 0.6],
            )
            for place, name in enumerate(ids)
        ]
        dates = {"due_date": rng.randint(3, 25), "release_date": rng.choice([0, 0, 3])}
        orders.append(Order(f"K{number}", operations, lot_size=rng.randint(2, 5), unit_load=1, **dates))
    return Instance(
        [Machine(name, plant=rng.choice("PQ")) for name in machines],
        orders,
        rules=rng.choice(ALL_RULES),
        objective=OBJECTIVES[seed % len(OBJECTIVES)],
        name=f"overlapping-{seed}",
    )


def in_coarse_units(instance, unit, noise=0):
    """The instance with each time multiplied by `unit`, and then lengthened by up to `noise` ticks."""
    rng = random.Random(instance.name)

    def time(small):
        return small and small * unit + rng.randint(0, noise)

    return retimed(instance, time, time, unit)


def retimed(base, time, date, unit, least_setup=0):
    """`time` maps the lengths of time, `date` maps the dates, and `unit` multiplies the capacities."""

    def operation(op):
        unit_times = {machine: time(small) for machine, small in op.unit_times.items()}
        fixed = op.fixed and (op.fixed.machine, date(op.fixed.start))
        return replace(op, unit_times=unit_times, fixed=fixed)

    def table(rows, least=0):
        return rows and {a: {b: time(max(least, t)) for b, t in row.items()} for a, row in rows.items()}

    machines = [
        replace(
            machine,
            capacity=machine.capacity and machine.capacity * unit,
            breaks=[sorted(map(date, pause)) for pause in machine.breaks],
            setups=table(machine.setups, least_setup),
        )
        for machine in base.machines
    ]
    orders = [
        replace(
            order,
            operations=list(map(operation, order.operations)),
            **{key: date(getattr(order, key)) for key in ("release_date", "due_date", "deadline")},
        )
        for order in base.orders
    ]
    transport = Transport(
        between_plants=time(base.transport.between_plants), times=table(base.transport.times)
    )
    setups = table(base.setups, least_setup)
    return replace(
        base, machines=machines, orders=orders, transport=transport, setups=setups, now=date(base.now)
    )
