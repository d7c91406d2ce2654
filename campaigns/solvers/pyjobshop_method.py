"""PyJobShop with its default parameters, on the instances that it can express exactly."""

import math
import time
from itertools import pairwise, permutations, product

import numpy as np
from pyjobshop import MAX_VALUE, Model, SolveStatus, Task  # type: ignore[import-untyped]

from ...engine.dates import FREE
from ...engine.plan import timed_plan, to_schedule
from ...engine.shop import UNLIMITED, Shop, build_shop
from ...engine.timing import NONE, setup_time
from ...models.structure import Structure
from ...problem import Budget, Instance
from ...problem.features import DATES, OTHER_OBJECTIVES, PAPER, used_features
from ...problem.times import from_ticks
from ...verify.enforced import as_enforced, at_fixed_starts
from .messages import Answer

_MAX_SETUP_CELLS = 2**28  # PyJobShop keeps a dense array of machines × operations × operations.
_MAX_TRIP_MODES = 20_000  # Past this, it spends longer on building its model than a run may take.
_OBJECTIVES = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "max-tardiness": "weight_max_tardiness",
    "tardy-orders": "weight_tardy_jobs",
    "flow-time": "weight_total_flow_time",
}

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES - {"objective (max-load)"}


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
    fits = shop.duration <= shop.capacity[shop.machine]
    in_time = shop.dates.release <= shop.dates.deadline
    if not np.logical_or.reduceat(fits, shop.option_start[:-1]).all() or not in_time.all():
        return Answer("infeasible")  # PyJobShop raises an error for these.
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
    # The operations' tasks come first, and their modes in the order of the options.
    tasks = result.best.tasks[: len(shop.order)]
    option, start = np.array([(task.mode, task.start) for task in tasks], np.int64).T
    bound = from_ticks(max(0, math.ceil(result.lower_bound - 1e-6)), shop.value_scale)
    plan = timed_plan(shop, shop.topological, option, start)
    schedule = at_fixed_starts(instance, to_schedule(instance, shop, plan))
    return Answer("solved", seconds, schedule=schedule, lower_bound=bound, parameters=parameters)


def _model(shop: Shop) -> Model:
    structure = Structure(shop)
    arcs, setups = _arcs(structure), _setups(structure)
    if shop.horizon > MAX_VALUE:
        raise _Inexpressible(f"times past {MAX_VALUE:,}")
    model = Model()
    machines = [model.add_machine(_breaks(shop, machine)) for machine in range(len(shop.plant))]
    tasks = _add_tasks(model, shop)
    _add_modes(model, structure, tasks)
    _add_arcs(model, structure, tasks, arcs)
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


def _add_tasks(model: Model, shop: Shop) -> list[Task]:
    dates = shop.dates
    deadlines, dues = (np.minimum(times, MAX_VALUE).tolist() for times in (dates.deadline, dates.due))
    orders = zip(_weights(shop), dates.release.tolist(), deadlines, dues, strict=True)
    jobs = [model.add_job(*order) for order in orders]
    return [
        model.add_task(jobs[order], *((dates.now, MAX_VALUE) if start == FREE else (start, start)))
        for order, start in zip(shop.order, dates.fixed_start.tolist(), strict=True)
    ]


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


def _breaks(shop: Shop, machine: int) -> list[tuple[int, int]]:
    dates = shop.dates
    own = slice(dates.break_start[machine], dates.break_start[machine + 1])
    breaks = list(zip(dates.break_from[own].tolist(), dates.break_to[own].tolist(), strict=True))
    if any(begin >= end for begin, end in breaks):
        raise _Inexpressible("breaks that take no time")
    if breaks and not shop.duration[shop.machine == machine].all():
        raise _Inexpressible("breaks on a machine with operations that take no time")
    return breaks


def _add_modes(model: Model, structure: Structure, tasks: list[Task]) -> None:
    """A capacity is a consumable resource, of which an operation uses up its duration."""
    limits = enumerate(structure.shop.capacity.tolist())
    stocks = {machine: model.add_consumable(limit) for machine, limit in limits if limit < UNLIMITED}
    for task, options in zip(tasks, structure.options, strict=True):
        for option in options:
            machine, duration = structure.machine[option], structure.duration[option]
            if machine in stocks:
                model.add_mode(task, [model.resources[machine], stocks[machine]], duration, [0, duration])
            else:
                model.add_mode(task, model.resources[machine], duration)


def _arcs(structure: Structure) -> list[tuple[int, int]]:
    """The pairs of operations between which material moves."""
    shop, pairs = structure.shop, list(structure.arcs())
    if shop.serial:
        chain = [(i, j) for i, j in pairwise(shop.topological.tolist()) if shop.order[i] == shop.order[j]]
        if not set(chain) <= set(pairs):
            raise _Inexpressible("serial flow in an order whose sequence is open")
        return chain
    return pairs


def _add_arcs(model: Model, structure: Structure, tasks: list[Task], arcs: list[tuple[int, int]]) -> None:
    """A delay that depends on the machines is a task between the two, with a mode for each pair of theirs."""
    modes = list(model.modes)
    for feeder, fed in arcs:
        lags = {
            (source, target): max(structure.lags(source, target))
            for source, target in product(structure.options[feeder], structure.options[fed])
        }
        delays = {lag - structure.duration[source] for (source, _), lag in lags.items()}
        if len(delays) == 1:
            model.add_end_before_start(tasks[feeder], tasks[fed], delays.pop())
            continue
        if len(model.modes) - len(modes) + len(lags) > _MAX_TRIP_MODES:
            raise _Inexpressible("so many trips or unit loads whose delay depends on the choice of machines")
        trip = model.add_task()
        model.add_start_at_start(tasks[feeder], trip)
        model.add_end_before_start(trip, tasks[fed])
        for options, lag in lags.items():
            mode = model.add_mode(trip, [], lag)
            for option in options:
                model.add_mode_dependency(mode, [modes[option]])


def _setups(structure: Structure) -> dict[tuple[int, int, int], int]:
    """The setups that take time, by (machine, earlier, later). NONE stands for the initial family."""
    shop = structure.shop
    if not shop.setup_times.any():
        return {}
    if len(shop.plant) * len(shop.order) ** 2 > _MAX_SETUP_CELLS:
        raise _Inexpressible("setups among so many operations")
    setups = {}
    for machine, options in enumerate(structure.options_on):
        operations = [structure.operation[option] for option in options]
        for earlier, later in [*permutations(operations, 2), *product([NONE], operations)]:
            if setup := setup_time(shop, machine, earlier, later):
                setups[machine, earlier, later] = setup
    if setups and shop.attached:
        raise _Inexpressible("attached setups")
    if setups and not shop.duration.all():
        raise _Inexpressible("the sequence of operations that take no time but have setups")
    return setups
