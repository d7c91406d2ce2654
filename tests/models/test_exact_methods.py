"""Both exact models against enumeration."""

import pytest

from apsbench.formats.instances.loading import load
from apsbench.models.mip import method as milp
from apsbench.problem import ALL_RULES
from tests.models.instances import tempting_chain
from tests.support.exact import MODELS, for_proofs, from_below, plain, proved_optimum, tightened
from tests.support.paths import edge_cases
from tests.support.tiny import brute_force, tiny_instance, tiny_optimum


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
