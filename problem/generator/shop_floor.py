"""Workers, alternative routes and shifts for a generated shop, each from a stream of its own."""

from collections.abc import Sequence
from dataclasses import replace

from ..entities import Calendar, Order, Shift, Worker
from .dice import Dice

ORIGIN = "2027-01-04T06:00"  # A Monday, as the first shift begins.
CALENDAR = "week"
WORKING_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")
SHIFT_HOURS = 8
FURTHER_MACHINES = 2  # that a worker can run, beside an equal share of all machines

_WORKERS, _ROUTES = 4, 5


def workers_of(sites: Sequence[Sequence[str]], count: int, seed: int) -> list[Worker]:
    """The machines are shared out evenly, and each worker draws some more from the same plant."""
    dice = Dice(seed, _WORKERS)
    site_of = {name: site for site in sites for name in site}
    machines, workers = list(site_of), []
    for number in range(count):
        first = number * len(machines) // count
        share = machines[first : max(first + 1, (number + 1) * len(machines) // count)]
        others = [name for name in site_of[share[0]] if name not in share]
        workers.append(Worker(f"W{number + 1}", [*share, *dice.pick_distinct(others, FURTHER_MACHINES)]))
    return workers


def routed_orders(orders: Sequence[Order], count: int, seed: int) -> list[Order]:
    """Each order with so many routes, or with one for each of its operations if those are fewer."""
    dice = Dice(seed, _ROUTES)
    return [_routed(dice, order, min(count, len(order.operations))) for order in orders]


def _routed(dice: Dice, order: Order, count: int) -> Order:
    """The first and the last operation always run, if enough others are left to deal out to the routes."""
    if count == 1:
        return order
    ids = [operation.id for operation in order.operations]
    optional = ids[1:-1] if len(ids) >= count + 2 else ids
    route_of = {name: place % count for place, name in enumerate(dice.shuffled(optional))}
    after: dict[str, dict[str, None]] = {name: {} for name in ids}
    for route in range(count):
        # An operation that does not run passes nothing on, so arcs must lead around it.
        stands_for: dict[str, dict[str, None]] = {}
        for operation in order.operations:
            feeders = {name: None for earlier in operation.after for name in stands_for[earlier]}
            if route_of.get(operation.id, route) == route:
                after[operation.id] |= feeders
                feeders = {operation.id: None}
            stands_for[operation.id] = feeders
    return replace(
        order,
        operations=[replace(operation, after=tuple(after[operation.id])) for operation in order.operations],
        routes={f"R{r + 1}": [name for name in optional if route_of[name] == r] for r in range(count)},
    )


def working_week(shifts: int) -> Calendar:
    """So many shifts in a row on each working day, from 06:00."""
    return Calendar([Shift(WORKING_DAYS, "06:00", f"{(6 + SHIFT_HOURS * shifts) % 24:02}:00")])


def elapsed_time(work: int, shifts: int | None) -> int:
    """About how long so much work takes, with the nights and weekends."""
    return work if shifts is None else work * 7 * 24 // (len(WORKING_DAYS) * SHIFT_HOURS * shifts)
