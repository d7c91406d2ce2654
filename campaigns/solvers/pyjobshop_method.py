"""PyJobShop with its default parameters, on the instances that it can express exactly."""

import math
import time
from collections import defaultdict
from itertools import chain, pairwise, permutations, product

import numpy as np
from pyjobshop import MAX_VALUE, Model, SolveStatus, Task  # type: ignore[import-untyped]

from ...engine.dates import FREE
from ...engine.plan import timed_plan, to_schedule
from ...engine.shop import UNLIMITED, Shop, build_shop
from ...engine.timing import NONE, setup_time
from ...models.cp.limits import can_model
from ...models.horizon import latest_ends
from ...models.structure import Pair, Structure
from ...problem import Budget, Instance
from ...problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS, used_features
from ...problem.times import from_ticks
from ...verify.enforced import as_enforced, at_fixed_starts
from .messages import Answer

_MAX_SETUP_CELLS = 2**28  # PyJobShop keeps a dense array of machines × operations × operations.
_MAX_TRIP_MODES = 20_000  # Past this, it spends longer on building its model than a run may take.
_MAX_BREAK_PAIRS = 10**8  # For each mode it compares every break with every other.
_OBJECTIVES = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "max-tardiness": "weight_max_tardiness",
    "tardy-orders": "weight_tardy_jobs",
    "flow-time": "weight_total_flow_time",
}

SUPPORTED = PAPER | DATES | WORKERS | ROUTES | CALENDARS | OTHER_OBJECTIVES - {"objective (max-load)"}


class _Inexpressible(Exception):
    """The instance has something that PyJobShop's model lacks."""


def attempt(instance: Instance, budget: Budget) -> Answer:
    """PyJobShop gets the whole time limit to solve in. Building its model comes on top, as for its users."""
    if unsupported := used_features(instance, beyond=SUPPORTED):
        return Answer(
            "unsupported", error=f"PyJobShop cannot express the instance's {', '.join(unsupported)}"
        )
    began = time.monotonic()
    shop = build_shop(as_enforced(instance))
    fits = np.logical_or.reduceat(shop.duration <= shop.capacity[shop.machine], shop.option_start[:-1])
    in_time = shop.dates.release <= shop.dates.deadline
    if not (fits | shop.routes.is_optional).all() or not in_time.all():
        return Answer("infeasible")  # PyJobShop raises an error for these.
    try:
        if not fits.all() or shop.is_unfit.any():
            raise _Inexpressible("an operation that fits into no capacity or no shift")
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
    # The operations' tasks come first, and their modes in the order of the options.
    tasks = result.best.tasks[: len(shop.order)]
    option, start = np.array(
        [(task.mode, task.start) if task.present else (NONE, 0) for task in tasks], np.int64
    ).T
    bound = from_ticks(max(0, math.ceil(result.lower_bound - 1e-6)), shop.value_scale)
    plan = timed_plan(shop, shop.topological, option, start)
    schedule = at_fixed_starts(instance, to_schedule(instance, shop, plan))
    return Answer("solved", seconds, schedule=schedule, lower_bound=bound, parameters=parameters)


def _model(shop: Shop) -> Model:
    structure = Structure(shop)
    if not can_model(shop):
        raise _Inexpressible("pauses (on_break) together with transfer batches")
    if structure.in_working_time != structure.pauses_on:
        raise _Inexpressible("on_break continue")
    arcs, setups = _arcs(structure), _setups(structure)
    if shop.horizon > MAX_VALUE:
        raise _Inexpressible(f"times past {MAX_VALUE:,}")
    model = Model()
    # Shifts repeat without end, so they are listed only as far as a best schedule can reach.
    horizon = int(latest_ends(shop, None).max()) if shop.calendars.is_used else MAX_VALUE
    machines = [model.add_machine(_breaks(structure, machine, horizon)) for machine in range(len(shop.plant))]
    tasks = _add_tasks(model, structure, horizon)
    _add_modes(model, structure, tasks)
    _add_routes(model, structure, tasks, _add_arcs(model, structure, tasks, arcs))
    # An initial family is a task that ends at 0.
    initial = {}
    for machine in sorted({machine for machine, earlier, _ in setups if earlier == NONE}):
        if any(begin == 0 for begin, _ in machines[machine].breaks):
            raise _Inexpressible("an initial_family on a machine with a break from 0")
        initial[machine] = model.add_task(latest_end=0)
        model.add_mode(initial[machine], machines[machine], 0)
    for (machine, earlier, later), setup in setups.items():
        before = initial[machine] if earlier == NONE else tasks[earlier]
        model.add_setup_time(machines[machine], before, tasks[later], setup)
    model.set_objective(**{_OBJECTIVES[shop.objective]: 1})
    return model


def _add_tasks(model: Model, structure: Structure, horizon: int) -> list[Task]:
    shop, dates = structure.shop, structure.shop.dates
    deadlines, dues = (np.minimum(times, MAX_VALUE).tolist() for times in (dates.deadline, dates.due))
    orders = zip(_weights(shop), dates.release.tolist(), deadlines, dues, strict=True)
    jobs = [model.add_job(*order) for order in orders]
    return [
        model.add_task(
            jobs[shop.order[operation]],
            *((dates.now, MAX_VALUE) if start == FREE else (start, start)),
            latest_end=horizon,
            allow_breaks=_allows_breaks(structure, operation),
            optional=bool(shop.routes.is_optional[operation]) and start == FREE,
        )
        for operation, start in enumerate(dates.fixed_start.tolist())
    ]


def _allows_breaks(structure: Structure, operation: int) -> bool:
    """PyJobShop decides this for a task, and not for each of its machines."""
    if operation not in structure.pausing:
        return False
    machines = (structure.machine[option] for option in structure.options[operation])
    if any(
        not structure.pauses_on[each] and structure.breaks(each, structure.shop.horizon) for each in machines
    ):
        raise _Inexpressible("an operation whose machines differ in on_break")
    return True


def _weights(shop: Shop) -> list[int]:
    """Its variables reach MAX_VALUE, their weighted sum must fit 64 bits, and its bound is a float."""
    weights: list[int] = shop.dates.weight.tolist()
    most = {"makespan": 0, "tardy-orders": sum(weights)}.get(shop.objective, sum(weights) * shop.horizon)
    fits = shop.objective in ("makespan", "tardy-orders") or sum(weights) * MAX_VALUE < 2**62
    if shop.objective == "max-tardiness":
        fits &= max(weights) * shop.horizon <= MAX_VALUE
    if most >= 2**53 or not fits:
        raise _Inexpressible(f"the objective {shop.objective} with weights so large or so fine")
    return weights


def _breaks(structure: Structure, machine: int, horizon: int) -> list[Pair]:
    shop = structure.shop
    breaks = [(max(0, begin), end) for begin, end in structure.breaks(machine, horizon)]
    if shop.calendars.is_used and len(breaks) ** 2 * len(shop.machine) > _MAX_BREAK_PAIRS:
        raise _Inexpressible("calendars with so many shifts")
    if any(begin >= end for begin, end in breaks):
        raise _Inexpressible("breaks that take no time")
    if breaks and not shop.duration[shop.machine == machine].all():
        raise _Inexpressible("breaks on a machine with operations that take no time")
    return breaks


def _add_modes(model: Model, structure: Structure, tasks: list[Task]) -> None:
    """A capacity is a consumable resource, of which an operation uses up its duration.

    A worker is one more machine, and so is an order whose operations may follow each other in any sequence.
    """
    shop = structure.shop
    limits = enumerate(shop.capacity.tolist())
    stocks = {machine: model.add_consumable(limit) for machine, limit in limits if limit < UNLIMITED}
    workers = {worker: model.add_machine() for worker in range(shop.worker_count)}
    open_orders = np.unique(shop.order[structure.free_chain]).tolist() if structure.transfers_at_once else []
    orders = {order: model.add_machine() for order in open_orders}
    machines = model.resources
    for option, operation in enumerate(structure.operation):
        machine, duration = structure.machine[option], structure.duration[option]
        held = (
            machines[machine],
            workers.get(int(shop.worker[option])),
            orders.get(structure.order[operation]),
        )
        demands = [(each, 0) for each in held if each is not None]
        if machine in stocks:
            demands.append((stocks[machine], duration))
        model.add_mode(
            tasks[operation], [each for each, _ in demands], duration, [used for _, used in demands]
        )


def _arcs(structure: Structure) -> list[Pair]:
    """The pairs of operations between which material moves if both run."""
    pairs = list(structure.arcs())
    if not structure.shop.serial or structure.transfers_at_once:
        return pairs
    arcs = set(pairs)
    steps: list[Pair] = []
    for routes in structure.routes:
        of_order = dict.fromkeys(chain.from_iterable(map(pairwise, routes)))
        if not of_order.keys() <= arcs:
            raise _Inexpressible("serial flow in an order whose sequence is open")
        if any(sum(map(set(route).issuperset, of_order)) >= len(route) for route in routes):
            raise _Inexpressible("serial flow along routes that skip operations, with trips or unit loads")
        steps += of_order
    return steps


def _add_arcs(model: Model, structure: Structure, tasks: list[Task], arcs: list[Pair]) -> dict[Pair, Task]:
    """A delay that depends on the machines is a task between the two, with a mode for each pair of theirs.

    Returns those tasks.
    """
    modes, trips = list(model.modes), {}
    for feeder, fed in arcs:
        pairs = (
            [] if structure.transfers_at_once else product(structure.options[feeder], structure.options[fed])
        )
        lags = {(source, target): max(structure.lags(source, target)) for source, target in pairs}
        delays = {lag - structure.duration[source] for (source, _), lag in lags.items()} or {0}
        if len(delays) == 1:
            model.add_end_before_start(tasks[feeder], tasks[fed], delays.pop())
            continue
        if len(model.modes) - len(modes) + len(lags) > _MAX_TRIP_MODES:
            raise _Inexpressible("so many trips or unit loads whose delay depends on the choice of machines")
        trips[feeder, fed] = trip = model.add_task(
            optional=bool(structure.shop.routes.is_optional[[feeder, fed]].any())
        )
        from_end = feeder in structure.pausing  # Its lot moves whole.
        (model.add_end_at_start if from_end else model.add_start_at_start)(tasks[feeder], trip)
        model.add_end_before_start(trip, tasks[fed])
        for options, lag in lags.items():
            mode = model.add_mode(trip, [], lag - from_end * structure.duration[options[0]])
            for option in options:
                alike = structure.crews.get(option, {NONE: option}).values()
                model.add_mode_dependency(mode, [modes[each] for each in alike])
    return trips


def _add_routes(model: Model, structure: Structure, tasks: list[Task], trips: dict[Pair, Task]) -> None:
    """A route is an optional task that takes no time. An operation or a trip runs with any of its routes."""
    is_optional = structure.shop.routes.is_optional
    members = {(j, j): task for j, task in enumerate(tasks)} | trips
    of_order: dict[int, list[Pair]] = defaultdict(list)
    for pair in members:
        if is_optional[list(pair)].any():
            of_order[structure.order[pair[0]]].append(pair)
    for order, pairs in of_order.items():
        routes = [(model.add_task(optional=True), set(route)) for route in structure.routes[order]]
        model.add_select_exactly_one([task for task, _ in routes])
        for task, _ in routes:
            model.add_mode(task, [], 0)
        for pair in pairs:
            without = [task for task, running in routes if not running.issuperset(pair)]
            model.add_select_exactly_one([members[pair], *without])


def _setups(structure: Structure) -> dict[tuple[int, int, int], int]:
    """The setups that take time, by (machine, earlier, later). NONE stands for the initial family."""
    shop = structure.shop
    if not shop.setup_times.any():
        return {}
    if len(shop.plant) * len(shop.order) ** 2 > _MAX_SETUP_CELLS:
        raise _Inexpressible("setups among so many operations")
    setups = {}
    for machine, operations in enumerate(structure.operations_on):
        for earlier, later in [*permutations(operations, 2), *product([NONE], operations)]:
            if setup := setup_time(shop, machine, earlier, later):
                setups[machine, earlier, later] = setup
    if any(structure.in_working_time[machine] for machine, _, _ in setups):
        raise _Inexpressible("setups that need working time (calendar, on_break)")
    if setups and shop.attached:
        raise _Inexpressible("attached setups")
    if setups and not shop.duration.all():
        raise _Inexpressible("the sequence of operations that take no time but have setups")
    return setups
