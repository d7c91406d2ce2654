"""What annealing lowers: a sum over orders and machines that has fewer plateaus than the objective.

A maximum becomes the sum of all excesses over a threshold just below the best value so far. A tardy order
counts for less the more nearly it is on time. Deadlines, fixed starts and capacities may be
missed at a price.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Record, Records, records, run_starts
from ...engine.compiled import inline_kernel, inner_kernel
from ...engine.dates import FREE, NEVER
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE
from ...problem.objectives import OBJECTIVES
from .draft import Draft
from .network import Network, may_end_order

MAKESPAN, TARDINESS, MAX_TARDINESS, TARDY_ORDERS, FLOW_TIME, MAX_LOAD = range(len(OBJECTIVES))

# A tardy order costs this at once, and up to 1 more, of which half is reached after so many mean durations.
_LATE_AT_ALL, _HALF_COST = 0.3, 2.0
_PENALTY_STEP = 0.15  # what an order's penalty grows by in each stage in which it misses a date


class Energy(NamedTuple):
    orders: Table
    sinks: Table  # the operations that may end their order, order by order
    sink_start: Table
    fixed: Ints  # the fixed operations
    repriced: Table  # the orders whose ends the move being tried has changed
    prices: Records  # one row
    mean_duration: float
    mean_weight: float


def new_energy(shop: Shop) -> Energy:
    count, time, real = len(shop.order_start) - 1, np.int64, np.float64
    orders = records(
        count,
        end=time,
        new_end=time,
        cost=real,
        new_cost=real,
        threshold=time,  # An end after this time costs
        rate=real,  # so much a tick,
        step=real,  # or about so much in all.
        penalty=real,  # multiplies the price of its deadline and fixed starts
        is_listed=np.bool_,
    )
    prices = records(
        1,
        breach=real,  # for a tick past a deadline, a fixed start or a capacity
        work=real,  # for a tick of processing or setup
        makespan=real,
        makespan_threshold=time,
        load=real,
        load_threshold=time,
        timing=real,  # all that the starts cost at present
        repriced=time,
    )
    orders["penalty"] = 1
    sinks, weights = np.flatnonzero(may_end_order(shop)), shop.dates.weight
    durations = np.minimum.reduceat(shop.duration, shop.option_start[:-1])
    return Energy(
        orders=orders,
        sinks=sinks,
        sink_start=run_starts(np.bincount(shop.order[sinks]).tolist()),
        fixed=np.flatnonzero(shop.dates.fixed_start != FREE),
        repriced=np.zeros(count, time),
        prices=prices,
        mean_duration=max(1.0, float(durations.mean())),
        mean_weight=float(weights[weights > 0].mean()) if weights.any() else 1.0,
    )


@inner_kernel
def set_thresholds(
    shop: Shop, network: Network, energy: Energy, value: int, margin: float, rate: float
) -> None:
    """Price all that keeps a plan from beating `value` by `margin` ticks, at `rate` a tick."""
    prices, objective = energy.prices[0], shop.objective_number
    prices.load, prices.load_threshold = rate if objective == MAX_LOAD else 0.0, value - int(margin)
    for number in range(len(energy.orders)):
        order, weight, due = energy.orders[number], shop.dates.weight[number], shop.dates.due[number]
        order.rate, order.threshold, order.step = rate * weight / energy.mean_weight, due, 0.0
        if objective == MAX_LOAD or weight == 0:
            order.threshold = NEVER
        elif objective == MAKESPAN:
            order.threshold = value - int(margin)
        elif objective == MAX_TARDINESS:
            order.threshold = due + max(0, value - int(margin * energy.mean_weight)) // weight
        elif objective == FLOW_TIME:
            order.threshold = shop.dates.release[number]
        elif objective == TARDY_ORDERS:
            order.rate, order.step = 0.0, order.rate * energy.mean_duration
        order.end = order_end(network, energy, number)
        order.cost = _order_cost(shop, energy, number, order.end)


@inner_kernel
def update_penalties(shop: Shop, network: Network, energy: Energy, decay: float) -> None:
    """Raise the penalty of each order that misses a date, so that in time it outweighs those in its way."""
    for number in range(len(energy.orders)):
        order = energy.orders[number]
        order.penalty = 1 + decay * (order.penalty - 1)
        order.penalty += _PENALTY_STEP * (order.end > shop.dates.deadline[number])
    for operation in energy.fixed:
        if network.start[operation] > shop.dates.fixed_start[operation]:
            energy.orders[shop.order[operation]].penalty += _PENALTY_STEP


@inline_kernel
def order_end(network: Network, energy: Energy, order: int) -> int:
    end = 0
    for sink in range(energy.sink_start[order], energy.sink_start[order + 1]):
        end = max(end, network.end[energy.sinks[sink]])
    return end


@inline_kernel
def _order_cost(shop: Shop, energy: Energy, number: int, end: int) -> float:
    order, prices = energy.orders[number], energy.prices[0]
    late = max(0, end - order.threshold)
    cost = order.rate * late + prices.makespan * max(0, end - prices.makespan_threshold)
    if order.step > 0 and late > 0:
        cost += order.step * (_LATE_AT_ALL + late / (late + _HALF_COST * energy.mean_duration))
    return float(cost + prices.breach * order.penalty * max(0, end - shop.dates.deadline[number]))


@inner_kernel
def timing_change(shop: Shop, network: Network, energy: Energy, changed: int) -> float:
    """What the new ends of the operations in `network.changed` add. `settle_orders` must follow."""
    prices, change, count = energy.prices[0], 0.0, 0
    for entry in range(changed):
        operation = network.changed[entry]
        number = shop.order[operation]
        order = energy.orders[number]
        if shop.dates.fixed_start[operation] != FREE:
            change += (
                prices.breach * order.penalty * (network.start[operation] - network.old_start[operation])
            )
        if not order.is_listed:
            order.is_listed, energy.repriced[count] = True, number
            count += 1
            order.new_end = order_end(network, energy, number)
            order.new_cost = _order_cost(shop, energy, number, order.new_end)
            change += order.new_cost - order.cost
    prices.repriced = count
    return change


@inline_kernel
def settle_orders(energy: Energy, accepted: bool) -> None:
    for entry in range(energy.prices[0].repriced):
        order = energy.orders[energy.repriced[entry]]
        order.is_listed = False
        if accepted:
            order.end, order.cost = order.new_end, order.new_cost


@inner_kernel
def shift_loads(shop: Shop, network: Network, energy: Energy, draft: Draft, sign: int) -> float:
    """Move the draft's work to its new machines, or back for a sign of −1. Returns what that adds."""
    change = 0.0
    for number in range(draft.size[0]):
        step = draft.steps[number]
        node = network.nodes[step.operation]
        if step.option != node.option and node.option != NONE:
            change += _add_load(shop, network, energy, shop.machine[node.option], -sign * node.duration)
        if step.option != node.option and step.option != NONE:
            change += _add_load(
                shop, network, energy, shop.machine[step.option], sign * shop.duration[step.option]
            )
    return change


@inline_kernel
def _add_load(shop: Shop, network: Network, energy: Energy, machine: int, work: int) -> float:
    prices, before = energy.prices[0], network.load[machine]
    network.load[machine] += work
    over_threshold = max(before + work, prices.load_threshold) - max(before, prices.load_threshold)
    over_capacity = max(before + work, shop.capacity[machine]) - max(before, shop.capacity[machine])
    return float(prices.work * work + prices.load * over_threshold + prices.breach * over_capacity)


@inner_kernel
def measure(shop: Shop, network: Network, energy: Energy, score: Record) -> None:
    """Write the plan's breach, value and makespan into `score`, and note what its starts cost."""
    value = makespan = 0
    breach = timing = 0.0
    objective = shop.objective_number
    for operation in energy.fixed:
        delay = network.start[operation] - shop.dates.fixed_start[operation]
        if delay > 0:
            breach += delay
            timing += energy.prices[0].breach * energy.orders[shop.order[operation]].penalty * delay
    for number in range(len(energy.orders)):
        end, weight = energy.orders[number].end, shop.dates.weight[number]
        tardiness = max(0, end - shop.dates.due[number])
        makespan, timing = max(makespan, end), timing + energy.orders[number].cost
        breach += max(0, end - shop.dates.deadline[number])
        if objective == TARDINESS:
            value += weight * tardiness
        elif objective == MAX_TARDINESS:
            value = max(value, weight * tardiness)
        elif objective == TARDY_ORDERS:
            value += weight * (tardiness > 0)
        elif objective == FLOW_TIME:
            value += weight * (end - shop.dates.release[number])
    for machine in range(len(network.load)):
        breach += max(0, network.load[machine] - shop.capacity[machine])
        if objective == MAX_LOAD:
            value = max(value, network.load[machine])
    score.breach, score.makespan = breach, makespan
    score.value = makespan if objective == MAKESPAN else value
    energy.prices[0].timing = timing
