import numpy as np
import pytest

from apsbench.engine.plan import earliest_plan, to_schedule
from apsbench.engine.shop import build_shop
from apsbench.problem import ALL_RULES
from apsbench.runner.solve import solve
from apsbench.search.construction.tuning import Dispatcher, TunedWeights
from apsbench.search.population.tabu_memetic import random_start
from apsbench.verify import check
from tests.support.job_shops import job_shop
from tests.support.tiny import tiny_instance


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_any_weights_give_a_schedule_and_its_makespan(rules):
    rng = np.random.default_rng(0)
    for seed in range(30):
        instance = tiny_instance(seed, rules, operations=4 + seed % 12)
        shop = build_shop(instance)
        dispatcher, (sequence, option) = Dispatcher(shop), random_start(shop, rng)
        dispatcher.assign(sequence, option)
        sequence, makespan = dispatcher.run(rng.normal(0, 5, len(TunedWeights().weights)), rng)
        verdict = check(
            instance, to_schedule(instance, shop, earliest_plan(shop, sequence, option)), tolerance=0
        )
        assert {violation.equation for violation in verdict.violations} <= {6}
        assert verdict.makespan <= makespan if shop.attached else verdict.makespan == makespan


def test_a_queue_longer_than_a_machine_looks_at_is_served_whole():
    instance = job_shop(1300, 2)
    shop = build_shop(instance)
    dispatcher = Dispatcher(shop)
    dispatcher.assign(shop.topological, shop.option_start[:-1])
    assert sorted(dispatcher.run(TunedWeights().weights)[0]) == list(range(2600))


def test_a_shop_of_many_jobs_is_solved_in_few_moves():
    instance = job_shop(300, 15)
    result = solve(instance, iterations=20_000, workers=1)
    assert result.status == "optimal"
    assert result.makespan < solve(instance, "dispatch").makespan
