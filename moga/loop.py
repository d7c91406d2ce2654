"""The overall procedure (Figure 14) as steps of one evaluation at most, so that it can pause anywhere.

Generation 0 has a step for each chromosome that it draws. Every later one offers each parent to the
crossover, then each to the swap mutation, then each to the neighbour search, and ends with the selection.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import inline_kernel, inner_kernel, kernel
from ..engine.randomness import Random, below, fraction, new_random
from ..engine.shop import Ints, Shop
from ..problem import Budget
from .decoder import ShopDecoder, choose_earliest_ends, evaluate, find_sequence
from .encoding import GenePool, Genes, copy_genes, draw_machines, draw_priorities, new_pool
from .operators import cross, swap
from .selection import Wheel, is_better, new_wheel, select

# How operations get their machines: as genes, as given, or by `choose_earliest_ends`.
EVOLVED, FIXED, EARLIEST_END = range(3)
# What a step made: nothing, a child, or a first or a further neighbour of a parent's machines.
_NOTHING, _CHILD, _FIRST_NEIGHBOUR, _NEIGHBOUR = range(4)

_FIELDS = (
    "generation",  # the one in progress
    "step",
    "count",  # of parents and offspring
    "cut",  # of the pair at the crossover, 0 if it does not cross
    "gene",  # the operation in the neighbour search
    "neighbours_left",
    "best",  # the slot of the best chromosome so far
    "evaluations",
    "improvements",  # those in `RunState.improvements` that the caller has not yet taken
    "shortest",  # the makespan of the last improvement
)
_CURSOR = np.dtype([(name, np.int64) for name in _FIELDS])
_RECORD = np.dtype([("best", np.int64), ("mean", np.float64), ("feasible", np.int64)])
_IMPROVEMENTS_A_CALL = 256
ENDLESS = 2**62


class Variation(NamedTuple):
    """The settings and the workspace of crossover and mutation."""

    population: int
    crossover: float
    mutation: float
    machine_rule: int
    random: Random
    option_start: Ints
    flexible: Ints  # the operations whose machine may mutate
    place_in_head: Genes


class RunState(NamedTuple):
    """All that a run keeps from one call of `advance` to the next."""

    variation: Variation
    pool: GenePool
    wheel: Wheel
    cursor: NDArray[Any]  # one record
    history: NDArray[Any]  # a record for each of the first generations
    least_flexible_first: Ints
    most_evaluations: int
    improvements: Ints  # rows of an evaluation's number and the shorter feasible makespan that it found


def new_run(shop: Shop, budget: Budget, machine_rule: int, fixed: Ints | None, history: int) -> RunState:
    """A run before its first step. `fixed` holds the options for the rule FIXED."""
    settings, options = budget.genetic, np.diff(shop.option_start)
    population = int(settings.population)
    pool = new_pool(shop, population)
    if fixed is not None:
        pool.option[:population] = fixed
    variation = Variation(
        population,
        float(settings.crossover),
        float(settings.mutation),
        machine_rule,
        new_random(budget.seed),
        shop.option_start,
        np.flatnonzero((options > 1) & (machine_rule == EVOLVED)).astype(np.int64),
        np.zeros(len(options), np.uint32),
    )
    cursor = np.zeros(1, _CURSOR)
    cursor["shortest"] = ENDLESS
    return RunState(
        variation,
        pool,
        new_wheel(pool, population, settings.fitness, shop.scale),
        cursor,
        np.zeros(history, _RECORD),
        np.argsort(options, kind="stable").astype(np.int64),
        int(settings.evaluations or ENDLESS),
        np.zeros((_IMPROVEMENTS_A_CALL, 2), np.int64),
    )


@kernel
def advance(decoder: ShopDecoder, chooser: ShopDecoder, run: RunState, generations: int, work: int) -> None:
    """Go on to the end of generation `generations`, or for about `work` steps and decoded operations.

    It also returns at the limit of evaluations, and when the list of improvements is full.
    `chooser` is the shop in which the rule EARLIEST_END looks for the earliest end.
    """
    variation, pool, cursor = run.variation, run.pool, run.cursor[0]
    # A generation that ends with the last evaluation is recorded, wherever the slices of work happen to end.
    while (work > 0 or cursor["evaluations"] == run.most_evaluations) and cursor["generation"] <= generations:
        work -= 1
        if cursor["step"] == variation.population * (3 if cursor["generation"] else 1):
            _end_generation(run, cursor)
            continue
        if cursor["evaluations"] == run.most_evaluations or cursor["improvements"] == len(run.improvements):
            return
        slot = pool.members[cursor["count"]]
        priority, option, sequence = pool.priority[slot], pool.option[slot], pool.sequence[slot]
        if cursor["generation"]:
            made = _make_offspring(variation, pool, cursor, slot)
        else:
            made = _CHILD
            draw_priorities(variation.random, priority)
            if variation.machine_rule == EVOLVED:
                load = decoder.timeline.machine_load
                draw_machines(decoder.shop, variation.random, run.least_flexible_first, load, option)
        cursor["step"] += cursor["neighbours_left"] == 0
        if made == _NOTHING:
            continue

        work -= len(priority)
        if made == _CHILD:
            find_sequence(decoder, priority, sequence)
        if variation.machine_rule == EARLIEST_END:
            choose_earliest_ends(chooser, sequence, option)
        pool.makespan[slot], pool.overload[slot] = evaluate(decoder, sequence, option)
        _add_to_offspring(pool, cursor, made)
        if pool.makespan[slot] < cursor["shortest"] and pool.overload[slot] == 0:
            point = run.improvements[cursor["improvements"]]
            point[0], point[1] = cursor["evaluations"], pool.makespan[slot]
            cursor["shortest"] = pool.makespan[slot]
            cursor["improvements"] += 1


@inline_kernel
def _make_offspring(variation: Variation, pool: GenePool, cursor: Any, slot: int) -> int:
    """Offer one parent to one operator, which writes its child, if any, into the slot."""
    priority, option = pool.priority[slot], pool.option[slot]
    operator = int(cursor["step"] >= variation.population) + int(cursor["step"] >= 2 * variation.population)
    member = cursor["step"] - operator * variation.population
    random, parent = variation.random, pool.members[member]
    if operator == 0:
        if member % 2 == 0:
            crossing = fraction(random) < variation.crossover and len(priority) > 1
            cursor["cut"] = 1 + below(random, len(priority) - 1) if crossing else 0
        if cursor["cut"] == 0:
            return _NOTHING
    elif cursor["neighbours_left"] == 0:
        possible = len(priority) > 1 if operator == 1 else len(variation.flexible) > 0
        if not (possible and fraction(random) < variation.mutation):
            return _NOTHING

    copy_genes(pool.priority[parent], priority)
    copy_genes(pool.option[parent], option)
    if operator == 0:
        mate = pool.members[(member ^ 1) % variation.population]
        cross(pool.priority[parent], pool.priority[mate], cursor["cut"], variation.place_in_head, priority)
    elif operator == 1:
        swap(random, priority)
    else:
        copy_genes(pool.sequence[parent], pool.sequence[slot])
        return _next_neighbour(variation, cursor, option)
    return _CHILD


@inline_kernel
def _next_neighbour(variation: Variation, cursor: Any, option: Genes) -> int:
    """Neighbour-search mutation: one random operation tries each of its other machines, one a step."""
    beginning = cursor["neighbours_left"] == 0
    if beginning:
        cursor["gene"] = variation.flexible[below(variation.random, len(variation.flexible))]
    gene = cursor["gene"]
    first, end = variation.option_start[gene], variation.option_start[gene + 1]
    if beginning:
        cursor["neighbours_left"] = end - first - 1
    option[gene] = first + (option[gene] - first + cursor["neighbours_left"]) % (end - first)
    cursor["neighbours_left"] -= 1
    return _FIRST_NEIGHBOUR if beginning else _NEIGHBOUR


@inline_kernel
def _add_to_offspring(pool: GenePool, cursor: Any, made: int) -> None:
    """The evaluated chromosome joins the offspring. Of a parent's neighbours, only the best stays."""
    members, count = pool.members, cursor["count"]
    cursor["evaluations"] += 1
    if is_better(pool, members[count], cursor["best"]):
        cursor["best"] = members[count]
    if made != _NEIGHBOUR:
        cursor["count"] += 1
    elif is_better(pool, members[count], members[count - 1]):
        members[count - 1], members[count] = members[count], members[count - 1]


@inner_kernel
def _end_generation(run: RunState, cursor: Any) -> None:
    pool, population = run.pool, run.variation.population
    if cursor["generation"]:
        select(run.variation.random, pool, run.wheel, cursor["count"], cursor["best"])
    if cursor["generation"] < len(run.history):
        total, feasible = 0.0, 0
        for member in range(population):
            if pool.overload[pool.members[member]] == 0:
                total += pool.makespan[pool.members[member]]
                feasible += 1
        record = run.history[cursor["generation"]]
        record["best"], record["feasible"] = pool.makespan[cursor["best"]], feasible
        record["mean"] = total / max(feasible, 1)
    cursor["generation"] += 1
    cursor["step"], cursor["count"] = 0, population
