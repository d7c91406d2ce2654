"""Random tiny instances with every awkward feature, and their optima by enumeration.

The enumeration is written from the equations alone and shares no code with the solvers or the verifier.
"""

import functools
import random
from dataclasses import replace

from apsbench.problem import Instance, Machine, Operation, Order, Transport


def tiny_instance(seed, rules, *, operations=5, zero_times=True, capacities=True):
    """Setups that break the triangle inequality, two plants, loads per arc, tight capacities, zero times."""
    rng = random.Random(seed)
    names = [f"M{number}" for number in range(1, rng.randint(2, 3) + 1)]
    least_time = 0 if zero_times and rng.random() < 0.5 else 1
    cuts = sorted(rng.sample(range(1, operations), rng.randint(0, min(operations - 1, 1 + operations // 4))))
    shared_families = ["f", "g", "h"] if rng.random() < 0.3 else [None]
    orders = []
    for first, end in zip([0, *cuts], [*cuts, operations], strict=True):
        ids = [f"o{number}" for number in range(first, end)]
        members = [
            Operation(
                name,
                {machine: rng.randint(least_time, 4) for machine in rng.sample(names, rng.randint(1, 2))},
                after=[earlier for earlier in ids[:place] if rng.random() < min(0.5, 2 / place)],
                family=rng.choice(shared_families),
                unit_load_from={
                    other: rng.randint(1, 5) for other in ids if other != name and rng.random() < 0.15
                },
            )
            for place, name in enumerate(ids)
        ]
        rng.shuffle(members)
        orders.append(
            Order(f"K{first}", members, lot_size=rng.randint(1, 4), unit_load=rng.choice([None, 1, 2]))
        )

    families = sorted({op.setup_family for order in orders for op in order.operations})
    values = rng.choice([[0], [0, 1, 2, 3], [0, 0, 1, 2, 5, 30], [0, 0, 1, 2, 5, 30]])

    def table():
        return {earlier: {later: rng.choice(values) for later in families} for earlier in families}

    work = sum(order.lot_size * min(op.unit_times.values()) for order in orders for op in order.operations)
    machines = [
        Machine(
            name,
            plant=rng.choice(["P1", "P1", "P2"]),
            capacity=rng.randint(work // 3, work + 2) if capacities and rng.random() < 0.3 else None,
            setups=table() if rng.random() < 0.2 else None,
        )
        for name in names
    ]
    trips = {m: {n: rng.choice([0, 1, 2, 9]) for n in names if n != m and rng.random() < 0.6} for m in names}
    transport = Transport(between_plants=rng.choice([0, 3, 8]), times=trips)
    return Instance(machines, orders, transport=transport, setups=table(), rules=rules, name=f"tiny-{seed}")


def tiny_dated_instance(seed, rules, objective="makespan", **options):
    """A tiny instance with all dated keys mixed. About 30% have no schedule, whatever the objective."""
    plain = tiny_instance(seed, rules, **options)
    rng = random.Random(f"dated-{seed}")
    span = 4 + sum(
        order.lot_size * min(op.unit_times.values()) for order in plain.orders for op in order.operations
    )
    families = sorted({op.setup_family for op in plain.operations})

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def with_clean_row(table):
        return (
            None if table is None else {**table, "clean": {name: rng.choice([0, 2, 7]) for name in families}}
        )

    def pause():
        begins = rng.randint(0, span)
        return begins, begins + rng.choice([0, 1, 3, 6])

    def maybe_fixed(op, release):
        start = release + rng.randint(span // 2 if op.after else 0, span)
        return replace(op, fixed=sometimes(0.12, (rng.choice(sorted(op.unit_times)), start)))

    orders = []
    for order in plain.orders:
        release = sometimes(0.5, rng.randint(1, span // 2)) or 0
        dates = {
            "release_date": release,
            "due_date": sometimes(0.8 if orders else 1, release + rng.randint(0, span)),
            "deadline": sometimes(0.3, release + rng.randint(span, 2 * span)),
            "weight": rng.choice([0, 0.5, 1, 1, 2, 3, 4]),
        }
        orders.append(
            replace(order, operations=[maybe_fixed(op, release) for op in order.operations], **dates)
        )
    machines = [
        replace(
            machine,
            breaks=[pause() for _ in range(rng.choice([0, 1, 1, 3]))],
            initial_family=sometimes(0.5, rng.choice([*families, "clean", "clean"])),
        )
        for machine in plain.machines
    ]
    setups = plain.setups
    if any(machine.initial_family == "clean" for machine in machines):
        machines = [replace(machine, setups=with_clean_row(machine.setups)) for machine in machines]
        setups = with_clean_row(setups)
    now = sometimes(0.4, rng.randint(1, span // 2))
    return replace(plain, machines=machines, orders=orders, setups=setups, now=now, objective=objective)


@functools.cache
def tiny_dated_optimum(seed, rules, objective="makespan", **options):
    return brute_force(tiny_dated_instance(seed, rules, objective, **options))


@functools.cache
def tiny_optimum(seed, rules, **options):
    return brute_force(tiny_instance(seed, rules, **options))


def value_of(instance, placed):
    """The objective's value of (operation, machine, start, end) entries. More entries never lower it."""
    if instance.objective == "makespan":
        return max((end for *_, end in placed), default=0)
    if instance.objective == "max-load":
        return max(sum(c - s for _, m, s, c in placed if m == machine.id) for machine in instance.machines)
    costs = [0]
    for order in instance.orders:
        ids = {op.id for op in order.operations}
        end = max((c for op, _, _, c in placed if op.id in ids), default=None)
        if end is not None and instance.objective == "flow-time":
            costs.append(order.weight * (end - order.release_date))
        elif end is not None and order.due_date is not None and end > order.due_date:
            costs.append(order.weight * (1 if instance.objective == "tardy-orders" else end - order.due_date))
    return max(costs) if instance.objective == "max-tardiness" else sum(costs)


def brute_force(instance):
    """The objective's least value over every sequence and choice of machines, or None if no choice fits."""
    machines = {machine.id: machine for machine in instance.machines}
    order_of = {op.id: order for order in instance.orders for op in order.operations}
    best = None

    def trip(m, n):
        default = 0 if machines[m].plant == machines[n].plant else instance.transport.between_plants
        return 0 if m == n else instance.transport.times.get(m, {}).get(n, default)

    def start_of(op, n, placed):
        order, start, setup = order_of[op.id], 0, 0
        lot = order.lot_size
        before = [(h.setup_family, end) for h, m, _, end in placed if m == n]
        for family, end in [(machines[n].initial_family, 0), *before][-1:]:
            table = instance.setups if machines[n].setups is None else machines[n].setups
            setup = table.get(family, {}).get(op.setup_family, 0)
            start = end + setup
        wait = setup if instance.rules.setup == "attached" else 0
        if instance.rules.flow == "serial":
            feeders = [entry for entry in placed if order_of[entry[0].id] is order][-1:]
        else:
            feeders = [entry for entry in placed if entry[0].id in op.after]
        for i, m, s, c in feeders:
            if machines[m].plant == machines[n].plant:
                u = min(lot, op.unit_load_from.get(i.id, order.unit_load or lot))
                start = max(start, s + u * i.unit_times[m] + trip(m, n) + wait)
                start = max(start, c + trip(m, n) - (lot - u) * op.unit_times[n])
            else:
                start = max(start, c + trip(m, n) + wait)
        start = max(start, order.release_date + wait, op.fixed.start if op.fixed else instance.now or 0)
        for begins, ends in sorted(machines[n].breaks):
            if start < ends and start + lot * op.unit_times[n] > begins:
                start = ends
        return start

    def keeps_dates(op, n, start, end):
        deadline = order_of[op.id].deadline
        return op.fixed in (None, (n, start)) and (deadline is None or end <= deadline)

    def extend(placed):
        nonlocal best
        value = value_of(instance, placed)
        if best is not None and value >= best:
            return
        if len(placed) == len(instance.operations):
            best = value
            return
        done = {entry[0].id for entry in placed}
        for op in instance.operations:
            if op.id in done or not done.issuperset(op.after):
                continue
            for n, unit_time in op.unit_times.items():
                length = order_of[op.id].lot_size * unit_time
                load = length + sum(c - s for _, m, s, c in placed if m == n)
                if machines[n].capacity is None or load <= machines[n].capacity:
                    start = start_of(op, n, placed)
                    if keeps_dates(op, n, start, start + length):
                        extend([*placed, (op, n, start, start + length)])

    extend([])
    return best
