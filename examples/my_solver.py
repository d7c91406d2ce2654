"""A solver as a Python function: the best of many random schedules.

    apsbench bench zg17 --methods hybrid,my_solver:solve --time-limit 1 --out results

It moves every lot whole and runs an order's operations one at a time. That wastes time, and is feasible
under every rule set. It knows no release dates, breaks or fixed operations: where an instance has them, the
verifier rejects what it gives.
"""

import random
import time


def solve(instance, *, time_limit, seed, on_schedule):
    rng = random.Random(seed)
    deadline = time.monotonic() + time_limit
    best, shortest = None, float("inf")
    while time.monotonic() < deadline:
        schedule = random_schedule(instance, rng)
        if schedule and (makespan := max(end for *_, end in schedule)) < shortest:
            best, shortest = schedule, makespan
            on_schedule(best)  # Optional: it draws the convergence curve.
    return best


def random_schedule(instance, rng):
    """(operation, machine, start, end) for every operation, or None if the capacities ran out."""
    machines = {machine.id: machine for machine in instance.machines}
    load, free_at, last_family = dict.fromkeys(machines, 0), dict.fromkeys(machines, 0), {}
    placed = {}

    def trip(source, target):
        across = machines[source].plant != machines[target].plant
        default = instance.transport.between_plants if across else 0
        return 0 if source == target else instance.transport.times.get(source, {}).get(target, default)

    def options(order, operation):
        earlier = [placed[other.id] for other in order.operations if other.id in placed]
        for name, unit_time in operation.unit_times.items():
            machine, duration = machines[name], order.lot_size * unit_time
            if machine.capacity is None or load[name] + duration <= machine.capacity:
                setups = instance.setups if machine.setups is None else machine.setups
                setup = setups.get(last_family.get(name), {}).get(operation.setup_family, 0)
                start = setup + max([free_at[name], *(end + trip(on, name) for _, on, _, end in earlier)])
                yield start + duration, start, name

    waiting = [(order, operation) for order in instance.orders for operation in order.operations]
    while waiting:
        ready = [at for at, (_, each) in enumerate(waiting) if all(name in placed for name in each.after)]
        order, operation = waiting.pop(rng.choice(ready))
        if (earliest := min(options(order, operation), default=None)) is None:
            return None
        end, start, name = earliest
        placed[operation.id] = (operation.id, name, start, end)
        load[name] += end - start
        free_at[name], last_family[name] = end, operation.setup_family
    return list(placed.values())
