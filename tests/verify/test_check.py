"""Each equation, with times worked out by hand."""

import decimal
import pickle
from decimal import Decimal

import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import (
    ALL_RULES,
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Rules,
    Schedule,
    Transport,
)
from apsbench.verify import check
from apsbench.verify.trace import trace
from tests.support.paths import DATA
from tests.support.schedules import TABLE_7, faults, one_machine


def two_steps(first=2, second=1, *, plant="P", rules=None, capacity=None):
    """A lot of 10 in loads of 4 goes from a on M1 to b on M2. A trip takes 3, and b after x a setup of 5."""
    steps = [Operation("a", {"M1": first}), Operation("b", {"M2": second}, after=["a"])]
    return Instance(
        [Machine("M1", plant="P"), Machine("M2", plant=plant, capacity=capacity)],
        [Order("K", steps, lot_size=10, unit_load=4, due_date=30), Order("L", [Operation("x", {"M2": 1})])],
        transport=Transport(times={"M1": {"M2": 3}, "M2": {"M1": 99}}),
        setups={"x": {"b": 5}},
        rules=rules or Rules(),
    )


def b_at(start):
    return Schedule([("a", "M1", 0), ("x", "M2", 0), ("b", "M2", start)])


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_table_7_is_feasible_under_every_rule_set(rules):
    instance = load("zg17", setup=rules.setup, flow=rules.flow)
    verdict = check(instance, load_schedule(TABLE_7, instance), tolerance=0)
    assert (verdict.feasible, verdict.makespan, verdict.rules) == (True, 1102, rules)


def test_the_misprinted_schedule_fails_on_o25_alone():
    instance = load("zg10")
    printed = load_schedule(DATA / "zg10-as-printed.csv", instance)
    # On M2, o25 takes 250 and not 300, overlaps o15, and so would finish before its last load is there.
    assert faults(check(instance, printed)) == [
        (None, ("o25",), 50),
        (2, ("o15", "o25"), 68),
        (4, ("o23", "o25"), 40),
    ]
    mended = Schedule([row._replace(machine="M1") if row.operation == "o25" else row for row in printed])
    assert check(instance, mended).feasible


@pytest.mark.parametrize(
    ("instance", "equation", "earliest"),
    [
        (two_steps(1, 2), 3, 4 * 1 + 3),
        (two_steps(2, 1), 4, 20 + 3 - 6 * 1),
        (two_steps(2, 1, plant="Q"), 5, 20 + 3),
        (two_steps(1, 2, rules=Rules("attached")), 3, 4 * 1 + 3 + 5),
        (two_steps(3, 1, rules=Rules("attached")), 4, 30 + 3 - 6 * 1),
        (two_steps(2, 1, plant="Q", rules=Rules("attached")), 5, 20 + 3 + 5),
    ],
)
def test_material_equations_hold_to_the_unit(instance, equation, earliest):
    assert check(instance, b_at(earliest)).feasible
    assert faults(check(instance, b_at(earliest - 1))) == [(equation, ("a", "b"), 1)]


def test_a_setup_violation_reads_as_a_sentence():
    instance = load("zg17")
    rows = [
        row[:3] if row.operation != "o12" else ("o12", "M4", 210) for row in load_schedule(TABLE_7, instance)
    ]
    assert str(check(instance, Schedule(rows)).violations[0]) == (
        "equation 2  M4: o12 starts at 210, but o11 ends at 200 and the setup takes 17 (7 too early)"
    )


def test_only_direct_neighbours_pay_a_setup():
    instance = one_machine({"a": 1, "b": 1, "c": 1}, setups={"a": {"c": 50}})
    assert check(instance, Schedule([("a", "M", 0), ("b", "M", 1), ("c", "M", 2)])).feasible
    assert faults(check(instance, Schedule([("a", "M", 0), ("c", "M", 1), ("b", "M", 2)]))) == [
        (2, ("a", "c"), 50)
    ]


def test_an_overlap_is_found_past_the_direct_neighbour():
    instance = one_machine({"long": 10, "b": 1, "c": 1, "d": 1, "e": 1})
    starts = {"long": 0, "b": 2, "c": 4, "d": 6, "e": 10}
    verdict = check(instance, Schedule([(name, "M", start) for name, start in starts.items()]))
    assert faults(verdict) == [(2, ("long", "b"), 8), (2, ("long", "c"), 6), (2, ("long", "d"), 4)]


def test_a_pile_of_operations_gives_a_linear_number_of_violations():
    instance = one_machine({f"o{number}": 1000 - number for number in range(400)})
    verdict = check(instance, Schedule([(f"o{number}", "M", number / 2) for number in range(400)]))
    assert 399 <= len(verdict.violations) <= 2 * 399
    assert len({name for violation in verdict.violations for name in violation.operations}) == 400


def test_an_operation_without_time_holds_a_place():
    instance = one_machine({"a": 4, "z": 0}, setups={"z": {"a": 2}})
    assert faults(check(instance, Schedule([("a", "M", 0), ("z", "M", 1)]))) == [(2, ("a", "z"), 3)]
    assert faults(check(instance, Schedule([("a", "M", 0), ("z", "M", 0)]))) == [(2, ("z", "a"), 2)]
    assert check(instance, Schedule([("a", "M", 0), ("z", "M", 4)])).feasible


def test_the_list_orders_operations_without_time():
    instance = one_machine({"y": 0, "z": 0}, chained=True)
    assert check(instance, Schedule([("y", "M", 0), ("z", "M", 0)])).feasible
    assert faults(check(instance, Schedule([("z", "M", 0), ("y", "M", 0)]))) == [(7, ("y", "z"), None)]


def test_a_negative_start_and_an_overload():
    assert faults(check(one_machine({"a": 1}), Schedule([("a", "M", -2)]))) == [(12, ("a",), 2)]
    assert check(two_steps(capacity=11), b_at(17)).feasible
    assert faults(check(two_steps(capacity=9), b_at(17))) == [(6, ("x", "b"), 2)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("a", "M1", 0), ("b", "M2", 17)], [(10, ("x",), None)]),
        ([*b_at(17), ("x", "M2", 50)], [(10, ("x",), None)]),
        ([*b_at(17), ("y", "M2", 50)], [(None, ("y",), None)]),
        ([("a", "M1", 0), ("x", "M9", 0), ("b", "M2", 17)], [(11, ("x",), None)]),
        ([("a", "M1", 0), ("x", "M1", 20), ("b", "M2", 17)], [(11, ("x",), None)]),
        ([("a", "M1", 0, 19), ("x", "M2", 0, 1), ("b", "M2", 17)], [(None, ("a",), 1)]),
        ([], [(10, (name,), None) for name in "abx"]),
    ],
)
def test_faults_of_form(rows, expected):
    assert faults(check(two_steps(), Schedule(rows))) == expected


def test_a_stated_makespan_must_be_right():
    assert check(two_steps(), Schedule(b_at(17).operations, makespan=27)).feasible
    for stated in (25, 29):
        verdict = check(two_steps(), Schedule(b_at(17).operations, makespan=stated))
        assert (faults(verdict), verdict.makespan) == ([(None, ("b",), 2)], 27)


def test_a_schedule_cannot_choose_its_rules():
    verdict = check(two_steps(1, 2, rules=Rules("attached")), Schedule(b_at(7).operations, rules=Rules()))
    assert not verdict
    assert verdict.stated_rules == Rules()
    assert verdict.feasible_under == (Rules("anticipatory", "parallel"), Rules("anticipatory", "serial"))


def test_serial_flow_chains_operations_that_no_arc_joins():
    order = Order("K", [Operation("a", {"M1": 2}), Operation("b", {"M2": 3})])
    instance = Instance([Machine("M1"), Machine("M2")], [order])
    together = Schedule([("b", "M2", 0), ("a", "M1", 0)])
    assert check(instance, together).feasible
    assert faults(check(instance.with_rules(flow="serial"), together)) == [
        (3, ("a", "b"), 2),
        (4, ("a", "b"), 2),
    ]


def test_summaries():
    verdict = check(two_steps(), b_at(22))
    assert verdict.machines == (("M1", "P", 1, 20, 0, 20 / 32), ("M2", "P", 2, 11, 5, 11 / 32))
    assert verdict.orders == (("K", 32, 3, 0, 30, 2), ("L", 1, 0, 0, None, None))
    assert check(two_steps(plant="Q"), b_at(23)).orders[0] == ("K", 33, 1, 1, 30, 3)
    assert verdict.placements == (("x", "M2", 0, 1), ("a", "M1", 0, 20), ("b", "M2", 22, 32))
    assert pickle.loads(pickle.dumps(verdict)).to_dict() == verdict.to_dict()


def test_the_trace_follows_what_binds():
    traced = [(row.operation, row.setup, row.feeders, row.critical) for row in trace(two_steps(), b_at(17))]
    assert traced == [("x", 0, (), False), ("a", 0, (), True), ("b", 5, ("a",), True)]
    assert [row.operation for row in trace(two_steps(), b_at(18)) if row.critical] == ["b"]
    assert [row.operation for row in trace(two_steps(), Schedule([("b", "M1", 0), ("a", "M7", 0)]))] == ["b"]


def test_the_callers_decimal_context_does_not_matter():
    instance, schedule = one_machine({"a": 1000.25, "b": 1}), Schedule([("a", "M", 0.5), ("b", "M", 1000.7)])
    with decimal.localcontext(prec=3):
        assert faults(check(instance, schedule)) == [(2, ("a", "b"), Decimal("0.05"))]


@pytest.mark.parametrize("tolerance", [-1, float("nan"), float("inf"), "1"])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        check(two_steps(), b_at(17), tolerance=tolerance)


def test_swapped_arguments_are_refused():
    with pytest.raises(InputError, match="Instance first"):
        check(b_at(17), two_steps())
