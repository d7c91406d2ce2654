"""Both exact models against enumeration."""

import pytest

from apsbench.engine.plan import to_schedule
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.models.cp import method as cpsat
from apsbench.models.cp.closing import lift_bound
from apsbench.models.mip import method as milp
from apsbench.problem import ALL_RULES, Budget
from apsbench.verify import check
from tests.models.instances import tempting_chain
from tests.support.paths import edge_cases
from tests.support.tiny import brute_force, tiny_instance, tiny_optimum


def tightened(shop, search):
    cpsat.run_cpsat(shop, search, workers=1, seconds=search.remaining)


def plain(shop, search):
    cpsat.run_cpsat(shop, search, workers=1, seconds=search.remaining, plain=True)


def for_proofs(shop, search):
    cpsat.run_cpsat(shop, search, workers=1, seconds=search.remaining, improve_only=True)


def from_below(shop, search):
    cpsat.secure_a_plan(shop, search)
    lift_bound(shop, search)


MODELS = [tightened, for_proofs, from_below, plain, milp.solve]


def proved_optimum(model, instance):
    """With no start and no bound to help, so that the model alone finds the schedule and proves it."""
    shop = build_shop(instance)
    search = Search(Budget(time_limit=300), instance.scale)
    model(shop, search)
    if search.best is None:
        assert search.infeasible
        return None
    assert search.bound == search.best.makespan
    verdict = check(instance, to_schedule(instance, shop, search.best), tolerance=0)
    assert verdict.feasible
    return verdict.makespan


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
@pytest.mark.parametrize(
    ("model", "seeds"), [(tightened, 25), (for_proofs, 40), (from_below, 8), (plain, 15), (milp.solve, 15)]
)
def test_a_model_equals_brute_force(model, seeds, rules):
    for seed in range(seeds):
        assert proved_optimum(model, tiny_instance(seed, rules)) == tiny_optimum(seed, rules), seed


@pytest.mark.parametrize("model", MODELS)
def test_a_model_meets_the_optima_of_the_edge_cases(model):
    for path, rules, optimum in edge_cases():
        instance = load(path, setup=rules.setup, flow=rules.flow)
        assert proved_optimum(model, instance) == optimum, (path.name, rules)


@pytest.mark.parametrize("model", MODELS)
def test_an_operation_without_time_cannot_slip_before_its_predecessor(model):
    assert proved_optimum(model, tempting_chain()) == brute_force(tempting_chain()) == 12
