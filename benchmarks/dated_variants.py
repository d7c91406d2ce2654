"""Copies of a shop with dates added. `length` is about the makespan of the shop itself."""

import random
from dataclasses import replace

from apsbench import Instance, Machine, Operation, Order


def _releases(shop: Instance, length: int) -> list[int]:
    dice = random.Random(len(shop.operations))
    return [dice.randint(1, max(1, length // 5 // order.lot_size)) * order.lot_size for order in shop.orders]


def with_release_dates(shop: Instance, length: int) -> Instance:
    releases = zip(shop.orders, _releases(shop, length), strict=True)
    return replace(shop, orders=[replace(order, release_date=release) for order, release in releases])


def with_waiting_operations(shop: Instance, length: int) -> Instance:
    """The same problem without dates: each order begins with an operation on a machine of its own.

    That machine is in a plant of its own, so the whole lot waits, and no trip from it takes time.
    """
    orders, machines, trips = [], list(shop.machines), dict(shop.transport.times)
    for order, release in zip(shop.orders, _releases(shop, length), strict=True):
        name = f"wait-{order.id}"
        machines.append(Machine(name, plant=name))
        trips[name] = {machine.id: 0 for machine in shop.machines}
        later = [replace(operation, after=operation.after or [name]) for operation in order.operations]
        orders.append(replace(order, operations=[Operation(name, {name: release // order.lot_size}), *later]))
    plants = [replace(machine, plant=machine.plant or "main") for machine in machines]
    return replace(shop, machines=plants, orders=orders, transport=replace(shop.transport, times=trips))


def with_loose_limits(shop: Instance, length: int) -> Instance:
    """One break and one deadline, both long after the end."""
    machine = replace(shop.machines[0], breaks=[(3 * length, 4 * length)])
    order = replace(shop.orders[0], deadline=2 * length)
    return replace(shop, machines=[machine, *shop.machines[1:]], orders=[order, *shop.orders[1:]])


def with_breaks(shop: Instance, length: int) -> Instance:
    """Three breaks on each machine, each a fortieth of the length, one in each third of it."""
    dice, third, pause = random.Random(length), length // 3, max(1, length // 40)
    machines = []
    for machine in shop.machines:
        begins = [part * third + dice.randrange(third - pause) for part in range(3)]
        machines.append(replace(machine, breaks=[(begin, begin + pause) for begin in begins]))
    return replace(shop, machines=machines)


def with_due_dates(shop: Instance) -> Instance:
    """A job is due at 1.3 times its work. The first fifth of the jobs weigh 4, the last 1, and the rest 2."""
    fifth = len(shop.orders) // 5

    def dated(number: int, job: Order) -> Order:
        work = sum(int(time) for operation in job.operations for time in operation.unit_times.values())
        weight = 4 if number < fifth else 1 if number >= len(shop.orders) - fifth else 2
        return replace(job, due_date=13 * work // 10, weight=weight)

    return replace(shop, orders=[dated(*each) for each in enumerate(shop.orders)], objective="tardiness")
