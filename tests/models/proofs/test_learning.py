"""The search that learns clauses, and its race with the tree."""

import random
import subprocess
import sys
from dataclasses import replace

import pytest

from apsbench import InputError, Instance, Machine, Operation, Order, certify, check_certificate, solve
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.models.proofs import provers
from apsbench.models.proofs.learning import refutation, state
from apsbench.problem import ALL_RULES, Budget, SolverError
from apsbench.runner.replaying import facts_of, replay
from tests.support.job_shops import job_shop
from tests.support.proofs import (
    any_tiny_instance,
    clause_proof,
    clause_search,
    crowded_instance,
    in_decimals,
    tree_proof,
)
from tests.support.tiny import brute_force, tiny_instance

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")


def test_the_replayed_bound_is_the_enumerated_optimum():
    optima = []
    for seed in range(264):
        instance = any_tiny_instance(seed, operations=4 + seed // 24 % 2)
        optima.append(brute_force(instance))
        assert replay(instance, clause_proof(instance)).bound == optima[-1], seed
    assert 30 < optima.count(None) < 130


def test_it_agrees_with_the_tree_where_edge_finding_and_setups_matter():
    instances = [
        *(job_shop(6, 5, seed) for seed in range(4)),
        *(crowded_instance(seed, rules, 8) for seed, rules in enumerate(ALL_RULES)),
        *(tiny_instance(seed, ALL_RULES[seed % 4], operations=9) for seed in range(8)),
    ]
    for instance in instances:
        assert replay(instance, clause_proof(instance)) == replay(instance, tree_proof(instance))


def test_a_proof_holds_after_clauses_were_dropped_and_lists_only_those_needed(monkeypatch):
    monkeypatch.setattr(refutation, "_FIRST_CLAUSES", 8)
    monkeypatch.setattr(refutation, "_MORE_CLAUSES", 1)
    instance = job_shop(6, 4, seed=1).with_objective("flow-time")
    search = clause_search(instance)
    search.grow(600)
    lines = search.proof()["lines"]
    assert replay(instance, search.proof()).bound == solve(instance, "cpsat", workers=1).lower_bound
    labels = {line[1:].partition(",")[0] for line in lines if line.startswith("L")}
    cited = {hint[1:] for line in lines for hint in line.split() if hint.startswith("k")}
    assert 8 < len(labels) < search.conflicts - 1 and labels <= cited


def with_times(instance, change):
    def changed(operation):
        return replace(operation, unit_times={m: change(time) for m, time in operation.unit_times.items()})

    orders = [replace(order, operations=list(map(changed, order.operations))) for order in instance.orders]
    return replace(instance, orders=orders)


@pytest.mark.parametrize("objective", ["makespan", "flow-time"])
def test_the_steps_do_not_grow_with_the_numbers(objective):
    """Short operations beside very long ones form cycles, round which a bound could rise tick by tick."""
    shop, steps = job_shop(5, 4, seed=2).with_objective(objective), []
    for factor in (10**3, 10**11):
        instance = with_times(
            shop, lambda time, factor=factor: time * factor + time % 7 if time > 60 else time
        )
        proof = clause_proof(instance)
        assert replay(instance, proof).bound == proof["ceiling"] + 1
        steps.append(sum(len(line.split()) for line in proof["lines"]))
    assert steps[1] < 3 * steps[0]


def test_a_search_that_runs_out_of_room_gives_up(monkeypatch):
    monkeypatch.setattr(state, "_LOG", 200)
    search = clause_search(job_shop(6, 6))
    search.grow(600)
    assert search.stuck and not search.refuted


def test_certify_proves_dates_and_every_objective():
    for seed in range(0, 72, 5):
        instance = in_decimals(any_tiny_instance(seed), random.Random(seed))
        certificate = certify(instance, proof=True, workers=1 + seed % 2)
        assert certificate.checked and check_certificate(instance, certificate).checked, seed
        assert certificate.checked_bound == brute_force(instance), seed


def test_a_fault_in_the_prover_is_an_error_and_no_certificate(monkeypatch):
    def with_longer_lags(encoding):
        constraints = state.build_constraints(encoding)
        constraints.edges["lag"] += 1
        return constraints

    monkeypatch.setattr(refutation, "build_constraints", with_longer_lags)
    with pytest.raises(SolverError, match=r"fails its replay|its own verified schedule refutes"):
        certify(job_shop(4, 4).with_objective("flow-time"), proof=True, workers=1)


def test_a_shop_that_is_too_large_gets_a_note_unless_its_value_is_zero(monkeypatch):
    monkeypatch.setattr(provers, "_MOST_PAIRS", 3)
    orders = [Order(f"K{n}", [Operation(f"o{n}", {"M": 2})], due_date=4) for n in range(3)]
    late = certify(Instance([Machine("M")], orders, objective="tardiness"), proof=True, workers=1)
    assert (late.value, late.checked) == (2, False)
    assert "9 pairs of options, past the limit of 3" in late.parameters["proof"]["notes"][0]
    assert certify(Instance([Machine("M")], orders[:2], objective="tardiness"), proof=True, workers=1).checked


def test_the_encoding_is_not_begun_if_it_would_outlast_the_time_limit(monkeypatch):
    monkeypatch.setattr(provers, "_SECONDS_A_PAIR", 100)
    found = certify(job_shop(3, 3).with_objective("flow-time"), proof=True, workers=2)
    assert (found.status, found.checked) == ("optimal", False)
    assert "time limit is too short" in found.parameters["proof"]["notes"][0]


def test_routes_are_refused_by_name():
    order = Order("K", [Operation("a", {"M": 1}), Operation("b", {"M": 2})], routes={"x": ["a"], "y": ["b"]})
    with pytest.raises(InputError, match="a proof cannot express the instance's routes"):
        certify(Instance([Machine("M")], [order]), proof=True)


def test_the_prover_that_wins_a_race_leads_the_next(monkeypatch):
    monkeypatch.setattr(provers.Tree, "_take_step", lambda tree: None)
    instance, search = job_shop(6, 6), Search(Budget())
    both = provers.Provers(instance, lambda: facts_of(instance))
    both.prepare(build_shop(instance), search)
    first = provers.Race(both, search, 100)
    while not first.is_over:
        first.step()
    second = provers.Race(both, search, 101)
    second.step()
    assert isinstance(first.winner, refutation.ClauseSearch)
    assert isinstance(second.winner, refutation.ClauseSearch)


def test_the_papers_instance_is_certified_without_these_kernels():
    program = (
        "import sys, apsbench; assert apsbench.certify(apsbench.load('zg17'), proof=True).checked; "
        "assert not [name for name in sys.modules if '.learning' in name]"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=600)


def test_the_tree_begins_at_the_release_dates():
    orders = [Order(f"K{n}", [Operation(f"o{n}", {"M": 2})], release_date=5 + n) for n in range(3)]
    instance = Instance([Machine("M")], orders)
    assert replay(instance, tree_proof(instance)).bound == 11
