from collections import Counter

import pytest

from apsbench import certify, generate, load, solve
from apsbench.problem import ALL_RULES
from apsbench.runner.replaying import replay
from tests.support.paths import edge_cases
from tests.support.proofs import crowded_instance, tree_proof
from tests.support.tiny import brute_force


@pytest.mark.parametrize(("path", "rules", "optimum"), edge_cases())
def test_edge_cases_are_proved(path, rules, optimum):
    instance = load(path, setup=rules.setup, flow=rules.flow)
    assert replay(instance, tree_proof(instance)).bound == optimum


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_proofs_by_weights_agree_with_enumeration_and_cpsat(rules, monkeypatch):
    monkeypatch.setattr("apsbench.models.proofs.weights._MOST_OPERATIONS_UNWEIGHED", 0)
    monkeypatch.setattr("apsbench.models.proofs.weights._LEAST_DROPS", 1)
    letters = Counter()
    for seed in range(16):
        small = seed < 12
        instance = crowded_instance(seed, rules, 5, 10**seed) if small else crowded_instance(seed, rules, 9)
        proof = tree_proof(instance)
        optimum = (
            brute_force(instance) if small else solve(instance, "cpsat", workers=1, time_limit=600).makespan
        )
        assert replay(instance, proof).bound == optimum, seed
        letters.update(step[0] for line in proof["lines"] for step in line.split())
    assert letters["w"] > 5


def test_full_machines_are_bounded_by_a_single_line():
    """A separate prototype that listed every set refuted 2140 so."""
    instance = load("standin64")
    proof = tree_proof(instance, 2135)
    assert len(proof["lines"]) == 1 and replay(instance, proof).bound == 2136


def test_a_large_instance_gets_a_checked_bound_above_its_mean_load():
    instance = generate(orders=150, operations=600, plants=2, machines=12, families=6, seed=3)
    work = sum(o.lot_size * min(op.unit_times.values()) for o in instance.orders for op in o.operations)
    mean_load = work // len(instance.machines)
    assert replay(instance, tree_proof(instance, mean_load)).bound == mean_load + 1


@pytest.mark.parametrize("workers", [1, 2])
def test_certify_replays_the_optimum_that_cpsat_finds(workers):
    instance = generate(orders=6, operations=24, plants=2, machines=6, seed=workers)
    certificate = certify(instance, workers=workers, proof=True, time_limit=600)
    assert certificate.checked
    assert certificate.checked_bound == solve(instance, "cpsat", time_limit=600).makespan
