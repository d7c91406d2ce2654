"""The objectives other than the makespan, each as lower limits on one column."""

from ...engine.shop import Ints
from ..bounds.orders import charged_from
from ..horizon import highest_value
from .big_m import BigM
from .linear import Term


def add_value(big_m: BigM, latest_ends: Ints, ceiling: int | None, weight_grid: int = 1) -> int:
    """Make the shop's objective the model's, at most `ceiling`. Returns what one step of it is worth.

    Like times, weights are counted in steps and rounded down, so that no plan seems worse than it is.
    """
    shop, model = big_m.shop, big_m.model
    if shop.objective == "makespan":
        return big_m.grid
    step = weight_grid * (1 if shop.objective == "tardy-orders" else big_m.grid)
    model.objective = model.column("value", highest_value(shop, latest_ends, ceiling) // step, "value")
    sums: dict[str, list[Term]]
    if shop.objective == "max-load":
        held = enumerate(big_m.structure.options_on)
        sums = {big_m.name("value", on=machine): big_m.work(options) for machine, options in held}
    else:
        costs = _costs(big_m, latest_ends, weight_grid)
        sums = {big_m.name("value", first): [cost] for first, cost in costs.items()}
        if shop.objective != "max-tardiness":
            sums = {"value.sum": list(costs.values())}
    for name, terms in sums.items():
        model.row(name, [*terms, (model.objective, -1)], "<=", 0)
    return step


def _costs(big_m: BigM, latest_ends: Ints, weight_grid: int) -> dict[int, Term]:
    """The cost of each order that can have one. The key is its first operation, which names its column."""
    shop = big_m.shop
    measure = _is_late if shop.objective == "tardy-orders" else _tardiness
    columns = (charged_from(shop).tolist(), latest_ends.tolist(), shop.dates.weight.tolist())
    return {
        order.start: (measure(big_m, order, due), weight // weight_grid)
        for order, due, latest, weight in zip(big_m.structure.orders, *columns, strict=True)
        if due < latest
    }


def _tardiness(big_m: BigM, order: range, due: int) -> int:
    tardiness = big_m.model.column(big_m.name("t", order.start), big_m.horizon, "time")
    for j in order:  # A later due date is the one that rounds the tardiness down.
        big_m.model.row(big_m.name("due", j), [*big_m.end(j), (tardiness, -1)], "<=", -(-due // big_m.grid))
    return tardiness


def _is_late(big_m: BigM, order: range, due: int) -> int:
    is_late, due = big_m.model.column(big_m.name("late", order.start)), due // big_m.grid
    for j in order:
        big_m.model.row(big_m.name("due", j), [*big_m.end(j), (is_late, due - big_m.horizon)], "<=", due)
    return is_late
