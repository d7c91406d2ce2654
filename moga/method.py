"""Method `moga`: the paper's multistage operation-based genetic algorithm."""

import time

from ..engine.search import Search
from ..engine.shop import Ints, Shop
from ..engine.warming import smallest_shop
from ..problem import Budget, Chromosome, Generation, GeneticSettings, Improvement
from ..problem.times import from_ticks
from .decoder import new_decoder, to_plan
from .loop import EARLIEST_END, ENDLESS, EVOLVED, FIXED, RunState, advance, new_run

PAPER_GENERATIONS = 200
SLICE_SECONDS = 0.1
# The history holds only the first generations of a run that is longer than this.
LONGEST_HISTORY = 1_000_000
LONGEST_OPEN_HISTORY = 10_000  # for a run that only its limit of time or evaluations ends

_FIRST_SLICE = 10_000


def solve(shop: Shop, search: Search) -> None:
    """Evolve priorities and machines."""
    evolve(shop, search)


def warm_up() -> None:
    evolve(smallest_shop(), Search(Budget(genetic=GeneticSettings(generations=0, population=2))))


def evolve(shop: Shop, search: Search, *, fixed: Ints | None = None, chooser: Shop | None = None) -> None:
    """Run until a limit is reached or the search is stopped, even after meeting the lower bound.

    Machines evolve, unless they are `fixed` options, or those where operations end first in `chooser`.
    """
    settings = search.budget.genetic
    machine_rule = FIXED if fixed is not None else EARLIEST_END if chooser is not None else EVOLVED
    ends_by_evaluations = settings.evaluations is not None and _has_offspring(shop, settings, machine_rule)
    if settings.generations is None and (search.budget.time_limit is not None or ends_by_evaluations):
        generations, recorded = ENDLESS, LONGEST_OPEN_HISTORY
    else:
        generations = PAPER_GENERATIONS if settings.generations is None else int(settings.generations)
        recorded = min(generations, LONGEST_HISTORY)
    run = new_run(shop, search.budget, machine_rule, fixed, recorded + 1)
    decoder = new_decoder(shop)
    choosing = decoder if chooser is None else new_decoder(chooser)

    work = _FIRST_SLICE
    while True:
        began = time.perf_counter()
        advance(decoder, choosing, run, generations, work)
        seconds = time.perf_counter() - began
        was_cut_short = run.cursor[0]["improvements"] == len(run.improvements)
        _report(shop, search, run)
        is_done = run.cursor[0]["generation"] > generations or search.evaluations == run.most_evaluations
        if is_done or search.stopped:
            return
        growth = 1.0 if was_cut_short else 4.0
        work = 1 + int(work * min(growth, min(SLICE_SECONDS, search.remaining) / max(seconds, 1e-6)))


def _has_offspring(shop: Shop, settings: GeneticSettings, machine_rule: int) -> bool:
    """Without offspring nothing is evaluated after the first population, so no limit on that is reached."""
    if len(shop.order) > 1:
        return settings.crossover > 0 or settings.mutation > 0
    return settings.mutation > 0 and machine_rule == EVOLVED and len(shop.machine) > 1


def _report(shop: Shop, search: Search, run: RunState) -> None:
    cursor, pool, variation = run.cursor[0], run.pool, run.variation
    ended = int(cursor["generation"])
    search.evaluations = int(cursor["evaluations"])
    search.parameters.update(
        generations=max(0, ended - 1),
        population=variation.population,
        crossover=variation.crossover,
        mutation=variation.mutation,
        fitness=search.budget.genetic.fitness,
    )
    search.generations.extend(
        Generation(from_ticks(best, shop.scale), mean / shop.scale) if feasible else Generation(None, None)
        for best, mean, feasible in run.history[len(search.generations) : ended].tolist()
    )
    search.convergence.extend(
        Improvement(evaluations, from_ticks(makespan, shop.scale))
        for evaluations, makespan in run.improvements[: cursor["improvements"]].tolist()
    )
    cursor["improvements"] = 0
    best = cursor["best"]
    if pool.overload[best] == 0 and (search.best is None or pool.makespan[best] < search.best.makespan):
        search.offer(to_plan(shop, pool.priority[best], pool.option[best]))
        genes = (pool.priority[best] + 1, shop.machine[pool.option[best]] + 1)
        search.chromosome = Chromosome(*(tuple(each.tolist()) for each in genes))
