import pytest

from apsbench.engine.shop import build_shop
from apsbench.models.bounds.quick import lower_bound
from apsbench.problem import Instance, Machine, Operation, Order, Rules, Transport
from apsbench.problem.rules import ALL_RULES
from tests.support.tiny import tiny_instance, tiny_optimum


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
