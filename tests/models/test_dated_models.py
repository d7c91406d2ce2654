"""The exact methods with dates, machine states and every objective, against enumeration."""

from dataclasses import replace
from itertools import islice

import pytest

from apsbench.models.mip import method as milp
from apsbench.problem import ALL_RULES, OBJECTIVES, Instance, Machine, Operation, Order, Rules
from apsbench.runner.certify import certify
from apsbench.runner.solve import solve
from tests.support.exact import MODELS, dated_cases, for_proofs, from_below, plain, proved_optimum, tightened
from tests.support.tiny import brute_force, tiny_dated_instance, tiny_dated_optimum

SEEDS = {
    tightened: range(12),
    for_proofs: range(12, 28),
    plain: range(28, 36),
    from_below: range(36, 38),
    milp.solve: range(38, 42),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("model", MODELS)
def test_a_model_equals_brute_force_with_all_keys_mixed(model, objective):
    for seed in SEEDS[model]:
        case = seed, ALL_RULES[seed % 4], objective
        assert proved_optimum(model, tiny_dated_instance(*case)) == tiny_dated_optimum(*case), case


def test_cpsat_meets_the_optima_of_the_dated_cases():
    for instance, optimum in dated_cases():
        assert proved_optimum(for_proofs, instance) == optimum, (
            instance.name,
            instance.rules,
            instance.objective,
        )


def test_milp_meets_a_sample_of_them():
    for instance, optimum in islice(dated_cases(), 0, None, 37):
        result = solve(instance, "milp", time_limit=300)
        assert result.value == result.lower_bound == optimum, (
            instance.name,
            instance.rules,
            instance.objective,
        )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_dated_certificate_is_confirmed(objective):
    for seed in (0, 1):
        case = seed, ALL_RULES[seed], objective
        certificate = certify(tiny_dated_instance(*case), workers=1, cross_check=True)
        assert certificate.value == certificate.lower_bound == tiny_dated_optimum(*case)
        assert {check.answer for check in certificate.cross_checks} == {"confirmed"}


def one_machine(machine, *orders, **rest):
    """Each order is (time, family, its keys)."""
    listed = [
        Order(f"K{n}", [Operation(f"o{n}", {"M": time}, family=family)], **keys)
        for n, (time, family, keys) in enumerate(orders)
    ]
    return Instance([Machine("M", **machine)], listed, **rest)


EDGES = {
    "no time fits between breaks that touch": (
        one_machine({"breaks": [(0, 4), (4, 9)]}, (0, "f", {}), now=1),
        4,
    ),
    "but not between breaks that overlap": (
        one_machine({"breaks": [(0, 5), (4, 9)]}, (0, "f", {}), now=1),
        9,
    ),
    "a break of no length cuts no operation": (one_machine({"breaks": [(3, 3)]}, (5, "f", {})), 8),
    "a setup goes on in a break": (
        one_machine({"breaks": [(0, 6)], "initial_family": "g"}, (2, "f", {}), setups={"g": {"f": 5}}),
        8,
    ),
    "a detour beats the initial setup": (
        one_machine({"initial_family": "h"}, (1, "f", {}), (1, "g", {}), setups={"h": {"f": 50, "g": 1}}),
        3,
    ),
    "an attached setup waits for the release": (
        one_machine(
            {"initial_family": "g"},
            (2, "f", {"release_date": 10}),
            setups={"g": {"f": 5}},
            rules=Rules(setup="attached"),
        ),
        17,
    ),
    "a break far off changes nothing": (one_machine({"breaks": [(10**15, 2 * 10**15)]}, (2, "f", {})), 2),
    "the least flow time is not the shortest plan": (
        one_machine({}, (10, "f", {"weight": 0}), (1, "f", {"release_date": 9}), objective="flow-time"),
        1,
    ),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", EDGES)
def test_an_edge_of_the_rules(model, name):
    instance, optimum = EDGES[name]
    assert proved_optimum(model, instance) == brute_force(instance) == optimum


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_among_equal_values_the_shorter_makespan_is_preferred(method):
    for seed in range(6):
        shortest = tiny_dated_instance(seed, ALL_RULES[seed % 4])
        never_late = [replace(order, due_date=10_000) for order in shortest.orders]
        result = solve(replace(shortest, orders=never_late, objective="tardiness"), method, workers=1)
        assert result.makespan == brute_force(shortest), seed
