"""PyJobShop gets the same problem as every other method, or none."""

import csv
import dataclasses
from decimal import Decimal
from itertools import product

import pytest

from apsbench.campaigns.bench import bench
from apsbench.formats.instances.loading import load
from apsbench.problem import ALL_RULES, OBJECTIVES, Budget, Instance, Machine, Transport
from apsbench.verify import check
from tests.campaigns.trial_solvers import pair
from tests.support.floor import floor_brute_force, tiny_floor_instance
from tests.support.paths import DATA, edge_cases
from tests.support.tiny import brute_force, tiny_dated_instance, tiny_instance

attempt = pytest.importorskip("apsbench.campaigns.solvers.pyjobshop_method").attempt


def agrees(instance, optimum):
    """Whether PyJobShop took the instance. If so, it must find the optimum."""
    answer = attempt(instance, Budget(time_limit=60))
    if answer.outcome == "unsupported":
        return False
    if optimum is None:
        assert answer.outcome == "infeasible"
    else:
        verdict = check(instance, answer.schedule)
        assert (verdict.feasible, verdict.value, answer.lower_bound) == (True, optimum, optimum)
    return True


def without_loads(orders):
    return [
        dataclasses.replace(
            order,
            unit_load=None,
            operations=[dataclasses.replace(each, unit_load_from={}) for each in order.operations],
        )
        for order in orders
    ]


def without_logistics(instance):
    machines = [Machine(each.id, capacity=each.capacity, setups=each.setups) for each in instance.machines]
    orders = without_loads(instance.orders)
    return Instance(machines, orders, setups=instance.setups, rules=instance.rules, transport=Transport())


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_it_equals_brute_force_wherever_it_is_offered(rules):
    instances = [tiny_instance(seed, rules, operations=4) for seed in range(25)]
    instances += map(without_logistics, list(instances))
    assert sum(agrees(instance, brute_force(instance)) for instance in instances) >= 3


def test_setups_graphs_capacities_and_trips_are_always_expressed():
    for seed in range(15):
        instance = tiny_instance(seed, ALL_RULES[0], zero_times=False)
        assert agrees(instance, brute_force(instance))


@pytest.mark.parametrize("objective", [each for each in OBJECTIVES if each != "max-load"])
def test_it_equals_brute_force_with_all_dated_keys_mixed(objective):
    instances = [
        tiny_dated_instance(seed, ALL_RULES[0], objective, operations=4, zero_times=False)
        for seed in range(12)
    ]
    assert sum(agrees(instance, brute_force(instance)) for instance in instances) >= 4


def test_the_edge_cases():
    cases = [(load(path, setup=rules.setup, flow=rules.flow), best) for path, rules, best in edge_cases()]
    assert sum(agrees(instance, optimum) for instance, optimum in cases) >= 8


def test_the_dated_cases():
    with (DATA / "cases" / "dated" / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    solved, refusals = 0, set()
    for row, objective in product(rows, OBJECTIVES):
        instance = load(
            DATA / "cases" / "dated" / f"{row['case']}.json", setup=row["setup"], flow=row["flow"]
        )
        answer = attempt(instance.with_objective(objective), Budget(time_limit=60))
        if answer.outcome == "unsupported":
            refusals.add(answer.error.removeprefix("PyJobShop cannot express "))
        else:
            verdict = check(instance, answer.schedule)
            assert verdict.feasible
            assert verdict.objectives[objective] == answer.lower_bound == Decimal(row[objective])
            solved += 1
    assert solved == 60
    assert refusals == {
        "the instance's objective (max-load)",
        "attached setups",
        "serial flow in an order whose sequence is open",
    }


def test_in_a_campaign(tmp_path):
    solved, paper = bench([pair(), "zg17"], "pyjobshop", time_limit=60, out=tmp_path, jobs=1).runs
    assert (solved.makespan, solved.optimal, "pyjobshop" in solved.versions) == (6, True, True)
    assert (paper.outcome, paper.failed) == ("unsupported", False)


@pytest.mark.parametrize(
    "keys", [("workers", "routes", "per_lot"), ("workers", "routes", "pauses", "calendars")]
)
def test_it_equals_enumeration_with_workers_routes_and_pauses(keys):
    def simplified(instance):
        rule = "pause" if "pauses" in keys else None
        machines = [
            dataclasses.replace(
                each,
                setups=None,
                initial_family=None,
                breaks=[(a, b) for a, b in each.breaks if a < b],
                on_break=rule,
            )
            for each in instance.machines
        ]
        orders = without_loads(instance.orders) if rule else instance.orders
        return dataclasses.replace(instance, machines=machines, orders=orders, setups={})

    instances = [
        simplified(tiny_floor_instance(seed, ALL_RULES[seed % 4], keys=keys, operations=4, zero_times=False))
        for seed in range(24)
    ]
    assert sum(agrees(instance, floor_brute_force(instance)) for instance in instances) >= 12
