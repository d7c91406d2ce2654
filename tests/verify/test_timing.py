"""Timing plans without times."""

import itertools

import pytest

from apsbench.problem import ALL_RULES, Fixed, Instance, Machine, Operation, Order, Rules
from apsbench.verify import check
from apsbench.verify.timing import time_plan
from tests.support.tiny import brute_force, tiny_dated_instance, tiny_instance


def plans(instance):
    for operations in itertools.permutations(instance.operations):
        ids = [operation.id for operation in operations]
        if all(set(operation.after) <= set(ids[:place]) for place, operation in enumerate(operations)):
            for machines in itertools.product(*(operation.unit_times for operation in operations)):
                yield list(zip(ids, machines, strict=True))


@pytest.mark.parametrize("make", [tiny_instance, tiny_dated_instance])
@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_best_of_all_plans_is_the_optimum(make, rules):
    for seed in range(4):
        instance = make(seed, rules, operations=4)
        verdicts = [check(instance, time_plan(instance, plan, "rows")) for plan in plans(instance)]
        assert min((one.makespan for one in verdicts if one), default=None) == brute_force(instance), seed
        broken = {violation.rule or violation.equation for one in verdicts for violation in one.violations}
        assert broken <= {6, "deadline", "fixed", "break"}, seed


def fork(flow):
    """a and b both feed c."""
    operations = [
        Operation("a", {"X": 1}),
        Operation("b", {"Y": 2}),
        Operation("c", {"Z": 4}, after=["a", "b"]),
    ]
    return Instance(list(map(Machine, "XYZ")), [Order("K", operations)], rules=Rules(flow=flow))


def starts(instance, ids, ordering):
    machines = {operation.id: next(iter(operation.unit_times)) for operation in instance.operations}
    schedule = time_plan(instance, [(name, machines.get(name, "X")) for name in ids], ordering)
    return {row.operation: row.start for row in schedule}, check(instance, schedule)


def test_the_rows_order_a_chain_under_serial_flow_only():
    assert starts(fork("serial"), "abc", "rows")[0] == {"a": 0, "b": 1, "c": 3}
    assert starts(fork("serial"), "bac", "rows")[0] == {"b": 0, "a": 2, "c": 3}
    assert starts(fork("parallel"), "cba", "rows")[0] == {"a": 0, "b": 0, "c": 2}


def test_rows_against_the_arcs_deadlock_but_priorities_never_do():
    (deadlock,) = starts(fork("serial"), "acb", "rows")[1].violations
    assert (deadlock.equation, set(deadlock.operations)) == (7, {"b", "c"})
    assert starts(fork("serial"), "cba", "priority")[0] == {"b": 0, "a": 2, "c": 3}


def test_missing_repeated_and_unknown_operations_reach_the_verdict():
    violations = starts(fork("parallel"), "aaqc", "rows")[1].violations
    assert [(one.equation, one.operations) for one in violations] == [
        (None, ("q",)),
        (10, ("b",)),
        (10, ("a",)),
    ]


def test_a_fixed_operation_does_not_overtake_what_the_plan_puts_before_it():
    operations = [Operation("free", {"X": 1}), Operation("held", {"X": 1}, fixed=Fixed("X", 0))]
    instance = Instance([Machine("X")], [Order("K", operations)], now=5)
    assert starts(instance, ["held", "free"], "rows")[0] == {"held": 0, "free": 5}
    assert [one.rule for one in starts(instance, ["free", "held"], "rows")[1].violations] == ["fixed"]
