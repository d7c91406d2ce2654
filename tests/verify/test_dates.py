"""The rules about dates and machine states, and the six objectives."""

import csv
import itertools
from decimal import Decimal

import pytest

from apsbench import Instance, Machine, Operation, Order, Rules, Schedule, check, load
from apsbench.problem import ALL_RULES, OBJECTIVES
from apsbench.verify.infeasibility import infeasibility_reasons
from tests.support.paths import DATA
from tests.support.tiny import brute_force, tiny_dated_instance


def shop(*, breaks=(), initial_family=None, fixed=None, now=None, setup="anticipatory", **dates):
    """One operation of length 10, whose setup from the family `clean` takes 4."""
    machines = [Machine("M", breaks=breaks, initial_family=initial_family), Machine("N")]
    order = Order("K", [Operation("a", {"M": 10, "N": 10}, fixed=fixed)], **dates)
    setups = {"clean": {"a": 4}} if initial_family else {}
    return Instance(machines, [order], setups=setups, now=now, rules=Rules(setup))


@pytest.mark.parametrize(
    ("keys", "passes", "fails", "message"),
    [
        ({"release_date": 7}, 7, 6, "release  M: a starts at 6, but order K is released at 7 (1 too early)"),
        ({"release_date": 7, "initial_family": "clean"}, 7, 6, "released at 7 (1 too early)"),
        (
            {"release_date": 7, "initial_family": "clean", "setup": "attached"},
            11,
            10,
            "attached setup takes 4",
        ),
        ({"deadline": 15}, 5, 6, "deadline  M: a ends at 16, but the deadline of order K is 15 (1 too late)"),
        (
            {"breaks": [(20, 30)]},
            10,
            11,
            "break  M: a runs from 11 to 21, but the machine has a break from 20",
        ),
        ({"breaks": [(3, 4), (0, 30), (5, 6)]}, 30, 29, "a break from 0 to 30"),
        ({"breaks": [(20, 20)]}, 20, 19, "a break from 20 to 20"),
        ({"breaks": [(0, 4)], "initial_family": "clean"}, 4, 3.5, "a break from 0 to 4"),
        (
            {"initial_family": "clean"},
            4,
            3,
            "equation 2  M: a starts at 3, but the setup from the initial family",
        ),
        ({"now": 9}, 9, 8, "now  M: a starts at 8, but it is not fixed and now is 9 (1 too early)"),
        ({"now": 9, "fixed": ("M", 2)}, 2, 3, "fixed  M: a starts at 3, but it is fixed at 2 (1 too late)"),
        ({"fixed": ("M", 2)}, 2, 1, "fixed at 2 (1 too early)"),
    ],
)
def test_each_rule_holds_to_the_unit_and_forgives_noise(keys, passes, fails, message):
    instance = shop(**keys)
    assert check(instance, Schedule([("a", "M", passes)]), tolerance=0)
    assert all(check(instance, Schedule([("a", "M", passes + noise)])) for noise in (1e-9, -1e-9))
    assert message in str(check(instance, Schedule([("a", "M", fails)])).violations[-1])


def test_a_violation_names_its_rule_and_no_equation():
    (fault,) = check(shop(fixed=("N", 0)), Schedule([("a", "M", 0)])).to_dict()["violations"]
    message = "M: a starts at 0, but it is fixed on N at 0"
    assert fault == {"equation": None, "rule": "fixed", "operations": ["a"], "message": message}


def test_the_six_values_and_the_late_orders():
    orders = [
        Order("K", [Operation("a", {"M": 10})], due_date=7.5, weight=2),
        Order("L", [Operation("b", {"M": 5})], release_date=3, due_date=1, weight=0.5),
        Order("P", [Operation("c", {"N": 12})], due_date=12, weight=9),
        Order("Q", [Operation("d", {"N": 1})]),
    ]
    instance = Instance([Machine("M"), Machine("N")], orders, objective="tardiness")
    verdict = check(instance, Schedule([("a", "M", 0), ("b", "M", 10), ("c", "N", 1e-12), ("d", "N", 20)]))
    values = [21, 5 + 7, 7, Decimal("2.5"), 20 + 6 + 108 + 21, 15]
    assert verdict.to_dict()["objectives"] == dict(zip(OBJECTIVES, values, strict=True))
    assert (verdict.objective, verdict.value) == ("tardiness", 12)
    assert [(order.id, order.tardiness) for order in verdict.late_orders] == [
        ("K", Decimal("2.5")),
        ("L", 14),
    ]


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_best_of_all_schedules_that_pass_is_the_optimum(rules):
    """Two operations at every pair of starts, so that no timing of the test's own stands in between."""
    for seed in range(ALL_RULES.index(rules), 24, 4):
        instance = tiny_dated_instance(seed, rules, operations=2)
        if (shortest := brute_force(instance)) is not None and shortest > 18:
            continue
        places = (
            [(op.id, on, start) for on in op.unit_times for start in range(19)] for op in instance.operations
        )
        pairs = itertools.product(*places)
        listings = (rows for a, b in pairs for rows in ([(a, b), (b, a)] if a[2] == b[2] else [(a, b)]))
        passed = [verdict for rows in listings if (verdict := check(instance, Schedule(rows), tolerance=0))]
        assert min((verdict.makespan for verdict in passed), default=None) == shortest, seed
        for objective in OBJECTIVES if passed else ():
            least = min(verdict.objectives[objective] for verdict in passed)
            assert least >= brute_force(instance.with_objective(objective)), (seed, objective)


def test_the_enumeration_gives_the_recorded_optima():
    rows = list(csv.DictReader((DATA / "cases/dated/optima.csv").read_text().splitlines()))
    for row, objective in zip(rows[::3], itertools.cycle(OBJECTIVES)):
        instance = load(DATA / f"cases/dated/{row['case']}.json", setup=row["setup"], flow=row["flow"])
        optimum = brute_force(instance.with_objective(objective))
        assert str("infeasible" if optimum is None else optimum) == row[objective]


def test_a_reason_is_given_only_where_there_is_no_schedule_and_always_for_a_single_order():
    named = 0
    for seed in range(300):
        instance = tiny_dated_instance(seed, ALL_RULES[seed % 4], operations=4)
        reasons, is_infeasible = infeasibility_reasons(instance), brute_force(instance) is None
        assert (
            bool(reasons) == is_infeasible if len(instance.orders) == 1 else bool(reasons) <= is_infeasible
        ), seed
        named += bool(reasons)
    assert named > 30


def test_reasons_name_the_order_or_the_fixed_operations():
    assert infeasibility_reasons(shop(release_date=3, deadline=12)) == (
        "order K cannot keep its deadline of 12, even if it were the only one: a cannot end before 13",
    )
    assert (
        "a runs from 0 to 10, but the machine has a break"
        in infeasibility_reasons(shop(fixed=("M", 0), breaks=[(5, 6)]))[0]
    )
    assert infeasibility_reasons(load(DATA / "cases/dated/dated-9.json", flow="serial"))[0].startswith(
        "order K1 "
    )


@pytest.mark.parametrize(
    ("deadline", "capacity", "reason"),
    [
        (54, None, "its deadline of 54, beside the fixed a: r cannot end before 55"),
        (57, None, "its deadline of 57, beside the fixed a"),
        (None, 54, "the capacities, beside the fixed a"),
        (58, 55, None),
    ],
)
def test_a_rush_order_is_named_with_the_fixed_work_in_its_way(deadline, capacity, reason):
    orders = [
        Order("K", [Operation("a", {"M": 50}, fixed=("M", 0))]),
        Order("rush", [Operation("r", {"M": 5})], deadline=deadline),
    ]
    instance = Instance([Machine("M", capacity=capacity)], orders, setups={"a": {"r": 3}}, now=10)
    assert infeasibility_reasons(instance) == (
        () if reason is None else (f"order rush cannot keep {reason}",)
    )


def test_a_setup_between_fixed_operations_is_a_reason_unless_a_free_one_can_shorten_it():
    def reasons(length):
        places = {"a": ("M", 0), "b": ("M", 5), "free": None}
        orders = [
            Order(name, [Operation(name, {"M": length if at is None else 1}, fixed=at)])
            for name, at in places.items()
        ]
        return infeasibility_reasons(Instance([Machine("M")], orders, setups={"a": {"b": 9}}))

    assert reasons(4) == ()
    assert "b starts at 5, but a ends at 1 and the setup takes 9" in reasons(5)[0]
