"""Releases, due dates and breaks for a generated shop, each from a stream of its own."""

from collections.abc import Sequence
from dataclasses import replace

from ..entities import Machine, Order
from .dice import Dice
from .shop_floor import elapsed_time
from .variation import ShopVariation

# A fifth of the orders are important, and a fifth are not.
WEIGHTS = (4, 2, 2, 2, 1)
BREAK_PERCENTS = range(5, 16)  # of the time in which a machine has one break

_RELEASES, _DUE_DATES, _BREAKS = 1, 2, 3


def dated_orders(
    machines: Sequence[Machine], orders: Sequence[Order], seed: int, variation: ShopVariation
) -> Sequence[Order]:
    """An order is due after its release, its least work, and a random slack."""
    if variation.releases is not None:
        dice, latest = Dice(seed, _RELEASES), int(variation.releases * _horizon(machines, orders, variation))
        orders = [replace(order, release_date=dice.pick(range(latest + 1))) for order in orders]
    if variation.due_dates is not None:
        dice, most = Dice(seed, _DUE_DATES), int(variation.due_dates * _horizon(machines, orders, variation))
        orders = [
            replace(
                order,
                due_date=int(order.release_date or 0)
                + elapsed_time(_least_work(order), variation.shifts)
                + dice.pick(range(most + 1)),
                weight=dice.pick(WEIGHTS),
            )
            for order in orders
        ]
    return orders


def dated_machines(
    machines: Sequence[Machine], orders: Sequence[Order], seed: int, variation: ShopVariation
) -> Sequence[Machine]:
    """The horizon is cut into equal periods, and each machine has one break in each."""
    if not variation.breaks:
        return machines
    dice = Dice(seed, _BREAKS)
    period = max(2, _horizon(machines, orders, variation) // variation.breaks)

    def break_in(number: int) -> tuple[int, int]:
        length = max(1, period * dice.pick(BREAK_PERCENTS) // 100)
        start = number * period + dice.pick(range(period - length))
        return start, start + length

    return [replace(each, breaks=[break_in(n) for n in range(variation.breaks)]) for each in machines]


def _horizon(machines: Sequence[Machine], orders: Sequence[Order], variation: ShopVariation) -> int:
    """An estimate of the makespan: the mean load and a quarter for setups and waits, or the longest order."""
    work = [_least_work(order) for order in orders]
    at_once = min(len(machines), variation.workers or len(machines))
    return elapsed_time(max(5 * sum(work) // (4 * at_once), *work), variation.shifts)


def _least_work(order: Order) -> int:
    """On its shortest route. Generated routes share no operation."""
    least = {each.id: int(min(each.unit_times.values())) for each in order.operations}
    by_route = [sum(least[name] for name in route) for route in order.routes.values()]
    return order.lot_size * (sum(least.values()) - sum(by_route) + min(by_route, default=0))
