import pytest

from apsbench.problem import ALL_RULES, OBJECTIVES, Instance, Machine, Operation, Order
from apsbench.runner.solve import solve
from tests.support.dated import hemmed_in
from tests.support.tiny import tiny_dated_instance, tiny_dated_optimum


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_finds_a_schedule_wherever_enumeration_does(rules):
    for seed in range(24):
        arguments = seed, rules, OBJECTIVES[seed % 6]
        result = solve(tiny_dated_instance(*arguments, operations=6), "dispatch")
        optimum = tiny_dated_optimum(*arguments, operations=6)
        assert result.value is None if optimum is None else result.lower_bound <= optimum <= result.value, (
            seed
        )


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_finds_a_schedule_between_deadlines_and_fixed_operations(rules):
    assert solve(hemmed_in(rules, slack=200), "dispatch").schedule is not None


def test_finding_none_is_no_proof():
    # The deadlines leave 7 + 7 for 5 + 5 + 4, and no bound sees that these cannot be split.
    orders = [
        Order(f"K{n}", [Operation(f"o{n}", {"A": p, "B": p})], deadline=7) for n, p in enumerate((5, 5, 4))
    ]
    assert solve(Instance([Machine("A"), Machine("B")], orders), "dispatch").status == "unknown"


def test_the_weightier_of_two_late_orders_goes_first():
    orders = [
        Order(name, [Operation(name, {"M": 5})], due_date=0, weight=w) for name, w in (("a", 1), ("b", 3))
    ]
    assert solve(Instance([Machine("M")], orders, objective="tardiness"), "dispatch").value == 3 * 5 + 10
