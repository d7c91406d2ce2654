from dataclasses import replace

import pytest

from apsbench.engine.shop import build_shop
from apsbench.models.bounds.quick import lower_bound
from apsbench.problem import OBJECTIVES, Instance, Machine, Operation, Order, Rules, Transport
from apsbench.problem.rules import ALL_RULES
from tests.support.tiny import tiny_dated_instance, tiny_dated_optimum, tiny_instance, tiny_optimum


def bound_of(machines, orders, **rest):
    return lower_bound(build_shop(Instance(machines, orders, **rest)))


def single_operations(*unit_times, families=None):
    return [
        Order(f"K{n}", [Operation(f"o{n}", times, family=families and families[n])])
        for n, times in enumerate(unit_times)
    ]


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_no_bound_exceeds_the_brute_force_optimum(rules):
    met = 0
    for seed in range(150):
        if (optimum := tiny_optimum(seed, rules)) is not None:
            bound = lower_bound(build_shop(tiny_instance(seed, rules)))
            assert bound <= optimum, seed
            met += bound == optimum
    assert met > 20


def test_a_path_pays_for_the_trip_between_its_fastest_machines():
    machines = [Machine("A", plant="P"), Machine("B", plant="Q")]
    operations = [Operation("a", {"A": 1, "B": 50}), Operation("b", {"A": 50, "B": 2}, after=["a"])]
    assert bound_of(machines, [Order("K", operations)], transport=Transport(between_plants=10)) == 13


def test_a_serial_order_passes_one_load_through_every_operation():
    operations = [Operation("a", {"A": 1}), Operation("b", {"B": 3}), Operation("c", {"C": 2})]
    order = Order("K", operations, lot_size=10, unit_load=2)
    machines = [Machine(name) for name in "ABC"]
    assert bound_of(machines, [order], rules=Rules(flow="serial")) == 2 * 1 + 10 * 3 + 2 * 2


def test_a_machine_changes_over_to_every_family_but_its_first():
    orders = single_operations(*[{"A": 1}] * 6, families="ffgghh")
    setups = {earlier: {later: 5 for later in "fgh" if later != earlier} for earlier in "fgh"}
    assert bound_of([Machine("A")], orders, setups=setups) == 6 + 2 * 5


def test_a_slow_machine_counts_for_less():
    orders = single_operations(*[{"A": 1, "B": 3}] * 40)
    assert bound_of([Machine("A"), Machine("B")], orders) == 30


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_bound_exceeds_the_optimum_with_all_dated_keys_mixed(objective):
    met = 0
    for seed in range(120):
        case = seed, ALL_RULES[seed % 4], objective
        if (optimum := tiny_dated_optimum(*case)) is not None:
            shop = build_shop(tiny_dated_instance(*case))
            assert lower_bound(shop) <= optimum * shop.value_scale, seed
            met += 0 < lower_bound(shop) == optimum * shop.value_scale
    assert met > 5


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [("tardiness", 2 * 10 + 20), ("max-tardiness", 20), ("tardy-orders", 1 + 2), ("flow-time", 30 + 40 + 30)],
)
def test_orders_that_are_punctual_alone_must_queue(objective, optimum):
    orders = [
        replace(order, due_date=10, weight=weight)
        for order, weight in zip(single_operations(*[{"A": 10}] * 3), (1, 2, 3), strict=True)
    ]
    assert bound_of([Machine("A")], orders, objective=objective) == optimum


def test_work_waits_for_the_machines_breaks():
    machines = [Machine("A", breaks=[(2, 10)]), Machine("B", breaks=[(2, 12), (30, 40)])]
    assert bound_of(machines, single_operations(*[{"A": 1, "B": 1}] * 10)) == 14


def test_the_fullest_machine_has_at_least_the_weighted_mean_load():
    orders = single_operations(*[{"A": 1, "B": 3}] * 40)
    assert bound_of([Machine("A"), Machine("B")], orders, objective="max-load", now=100) == 30
