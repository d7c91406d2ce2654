from dataclasses import replace

import numpy as np
import pytest

from apsbench.engine.objectives import machine_loads, overload_of
from apsbench.engine.plan import earliest_plan
from apsbench.engine.randomness import new_random
from apsbench.engine.shop import build_shop
from apsbench.problem import ALL_RULES, OBJECTIVES
from apsbench.problem.generator import generate
from apsbench.search.annealing.annealer import NO_VALUE, Annealer
from apsbench.search.annealing.loop import Goal
from apsbench.search.construction.routing import choose_routes
from tests.support.dated import monday
from tests.support.floor import floor_cases, tiny_floor_instance
from tests.support.tiny import tiny_dated_instance


def standing(shop, plan):
    return plan.breach + overload_of(shop, plan.option), plan.value, plan.makespan


def first_plan(shop):
    runs = choose_routes(shop, 1.0)
    return earliest_plan(shop, shop.topological, np.where(runs, shop.option_start[:-1], -1))


def walk_and_compare(instance, seed):
    """Returns how many different plans the walk stood on."""
    shop, seen = build_shop(instance), set()
    annealer = Annealer(shop, new_random(seed))
    annealer.begin(first_plan(shop), 0.1, Goal(seed // 6 % 3))
    network, count = annealer.walk.network, len(shop.order)
    for moves in (1, 2, 3, 5, 10, 30, 100, 199, 500):
        annealer.cool(moves, 3.0, 0.3, NO_VALUE)
        afresh = earliest_plan(shop, network.sequence, network.nodes["option"][:count])
        assert np.maximum(network.start[:count], 0).tolist() == afresh.start.tolist()
        assert network.load.tolist() == machine_loads(shop, afresh.option).tolist()
        assert annealer.walk.scores[0].item() == standing(shop, afresh)
        assert annealer.standing == standing(shop, annealer.best())
        runs, fed = afresh.option >= 0, np.repeat(np.arange(count), np.diff(shop.predecessor_start))
        assert (network.rank[shop.predecessors] < network.rank[fed])[
            runs[shop.predecessors] & runs[fed]
        ].all()
        seen.add(afresh.start.tobytes())
    return len(seen)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_incremental_evaluation_equals_evaluation_from_scratch(rules):
    for seed in range(60):
        walk_and_compare(
            tiny_dated_instance(seed, rules, OBJECTIVES[seed % 6], operations=6 + seed % 20), seed
        )
    for seed, objective in enumerate(OBJECTIVES):
        assert walk_and_compare(monday(rules, orders=40).with_objective(objective), seed) > 4


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_same_with_workers_routes_and_calendars(rules):
    for seed in range(60):
        instance = tiny_floor_instance(seed, rules, OBJECTIVES[seed % 6], operations=6 + seed % 10)
        if is_feasible_but_for_dates(build_shop(instance)):
            walk_and_compare(instance, seed)
    for seed, (instance, _) in enumerate(floor_cases()):
        if instance.rules == rules:
            assert walk_and_compare(instance, seed) > 1


def is_feasible_but_for_dates(shop):
    """Annealing does not count an operation that fits into no shift, since no move could cure that."""
    option = first_plan(shop).option
    return not shop.is_unfit[option[option >= 0]].any()


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
@pytest.mark.parametrize("routes", [None, 3])
def test_the_same_for_insertions(rules, routes):
    instance = generate(orders=8, operations=40, plants=2, machines=6, workers=4, routes=routes)
    instance = replace(
        instance, rules=rules, machines=[replace(machine, capacity=None) for machine in instance.machines]
    )
    assert Annealer(build_shop(instance), new_random(0)).walk.insertion.share > 0
    assert walk_and_compare(instance, 0) > 4
