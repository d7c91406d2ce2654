"""PyJobShop with its default parameters, on the instances that it can express exactly."""

import math
import time
from itertools import pairwise, permutations, product

import numpy as np
from pyjobshop import MAX_VALUE, Model, SolveStatus, Task  # type: ignore[import-untyped]

from ...engine.plan import Plan, to_schedule
from ...engine.shop import UNLIMITED, Shop, build_shop
from ...engine.timing import feed_lags, setup_time
from ...problem import Budget, Instance
from ...problem.times import from_ticks
from .messages import Answer

_MAX_SETUP_CELLS = 2**28  # PyJobShop keeps a dense array of machines × operations × operations.


class _Inexpressible(Exception):
    """The instance has something that PyJobShop's model lacks."""


def attempt(instance: Instance, budget: Budget) -> Answer:
    """PyJobShop gets the whole time limit to solve in. Building its model comes on top, as for its users."""
    began = time.monotonic()
    shop = build_shop(instance)
    fits = shop.duration <= shop.capacity[shop.machine]
    if not np.logical_or.reduceat(fits, shop.option_start[:-1]).all():
        return Answer("infeasible")  # PyJobShop raises an error for an operation that fits no machine.
    try:
        model = _model(shop)
    except _Inexpressible as reason:
        return Answer("unsupported", error=f"PyJobShop cannot express {reason}")
    result = model.solve(
        time_limit=budget.time_limit or math.inf,
        display=False,
        num_workers=budget.workers,
        random_seed=budget.seed,
    )
    seconds = time.monotonic() - began
    parameters = {"status": result.status.value, "solver_seconds": result.runtime}
    if result.status == SolveStatus.UNKNOWN:  # Its name for CP-SAT's MODEL_INVALID.
        return Answer("crashed", seconds, "CP-SAT refused PyJobShop's model")
    if result.status in (SolveStatus.INFEASIBLE, SolveStatus.TIME_LIMIT):
        proved = result.status == SolveStatus.INFEASIBLE
        return Answer("infeasible" if proved else "no schedule", seconds, parameters=parameters)
    # Modes were added in the order of the options.
    option, start = np.array([(task.mode, task.start) for task in result.best.tasks], np.int64).T
    plan = Plan(shop.topological, option, start, int((start + shop.duration[option]).max()))
    bound = from_ticks(math.ceil(result.lower_bound - 1e-6), shop.scale)
    schedule = to_schedule(instance, shop, plan)
    return Answer("solved", seconds, schedule=schedule, lower_bound=bound, parameters=parameters)


def _model(shop: Shop) -> Model:
    arcs, setups = _arcs(shop), _setups(shop)
    longest = sum(max(shop.duration[_options(shop, each)].tolist()) for each in range(len(shop.order)))
    waits = sum(max(0, delay) for *_, delay in arcs) + len(shop.order) * max(setups.values(), default=0)
    if longest + waits > MAX_VALUE:
        raise _Inexpressible(f"times past {MAX_VALUE:,}")
    model = Model()
    machines = [model.add_machine() for _ in shop.plant]
    jobs = [model.add_job() for _ in shop.order_start[1:]]
    tasks = [model.add_task(jobs[order]) for order in shop.order]
    _add_modes(model, shop, tasks)
    for feeder, fed, delay in arcs:
        model.add_end_before_start(tasks[feeder], tasks[fed], delay)
    for (machine, earlier, later), setup in setups.items():
        model.add_setup_time(machines[machine], tasks[earlier], tasks[later], setup)
    model.set_objective(weight_makespan=1)
    return model


def _add_modes(model: Model, shop: Shop, tasks: list[Task]) -> None:
    """A capacity is a consumable resource, of which an operation uses up its duration."""
    limits = enumerate(shop.capacity.tolist())
    stocks = {machine: model.add_consumable(limit) for machine, limit in limits if limit < UNLIMITED}
    for operation, task in enumerate(tasks):
        for option in _options(shop, operation):
            machine, duration = int(shop.machine[option]), int(shop.duration[option])
            if machine in stocks:
                model.add_mode(task, [model.resources[machine], stocks[machine]], duration, [0, duration])
            else:
                model.add_mode(task, model.resources[machine], duration)


def _options(shop: Shop, operation: int) -> range:
    return range(shop.option_start[operation], shop.option_start[operation + 1])


def _arcs(shop: Shop) -> list[tuple[int, int, int]]:
    """(feeder, fed, the delay from the end of one to the start of the other)."""
    pairs = [
        (int(feeder), fed)
        for fed, (first, end) in enumerate(pairwise(shop.predecessor_start))
        for feeder in shop.predecessors[first:end]
    ]
    if shop.serial:
        chain = [(i, j) for i, j in pairwise(shop.topological.tolist()) if shop.order[i] == shop.order[j]]
        if not set(chain) <= set(pairs):
            raise _Inexpressible("serial flow in an order whose sequence is open")
        pairs = chain
    return [(feeder, fed, _delay(shop, feeder, fed)) for feeder, fed in pairs]


def _delay(shop: Shop, feeder: int, fed: int) -> int:
    delays = {
        int(max(feed_lags(shop, feeder, source, fed, target)) - shop.duration[source])
        for source, target in product(_options(shop, feeder), _options(shop, fed))
    }
    if len(delays) > 1:
        raise _Inexpressible("trips or unit loads whose delay depends on the choice of machines")
    return delays.pop()


def _setups(shop: Shop) -> dict[tuple[int, int, int], int]:
    """The setups that take time, by (machine, earlier, later)."""
    if not shop.setup_times.any():
        return {}
    if len(shop.plant) * len(shop.order) ** 2 > _MAX_SETUP_CELLS:
        raise _Inexpressible("setups among so many operations")
    eligible: list[list[int]] = [[] for _ in shop.plant]
    for operation in range(len(shop.order)):
        for option in _options(shop, operation):
            eligible[shop.machine[option]].append(operation)
    setups = {
        (machine, earlier, later): setup
        for machine, operations in enumerate(eligible)
        for earlier, later in permutations(operations, 2)
        if (setup := setup_time(shop, machine, earlier, later))
    }
    if setups and shop.attached:
        raise _Inexpressible("attached setups")
    if setups and not shop.duration.all():
        raise _Inexpressible("the sequence of operations that take no time but have setups")
    return setups
