from dataclasses import replace

import pytest

from apsbench.engine.plan import to_schedule
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.models.cp.at_bound import is_tight, seek_plan_at_bound
from apsbench.problem import Budget
from apsbench.runner.solve import solve
from apsbench.verify import check
from tests.support.job_shops import full_shop, job_shop


@pytest.mark.parametrize(("bound", "found"), [(5000, 5000), (4999, None)])
def test_finds_a_schedule_without_idle_time_and_claims_nothing(bound, found):
    instance = full_shop(6, 10, 5000)
    shop, search = build_shop(instance), Search(Budget(time_limit=60))
    search.raise_bound(bound)
    seek_plan_at_bound(shop, search, seconds=60, deterministic_time=None, should_stop=lambda: False)
    assert (search.best and search.best.makespan, search.bound) == (found, bound)
    assert found is None or check(instance, to_schedule(instance, shop, search.best)).feasible


def test_only_full_shops_without_setups_are_tight():
    full = full_shop(6, 10, 5000)
    assert is_tight(build_shop(full), 5000)
    assert not is_tight(build_shop(replace(full, setups={"0-0": {"1-0": 1}})), 5000)
    assert not is_tight(build_shop(job_shop(6, 6)), 450)


def test_the_hybrid_solves_a_full_shop_of_long_jobs():
    result = solve(full_shop(30, 40, 600_000), iterations=20_000, workers=1)
    assert (result.status, result.makespan) == ("optimal", 600_000)
