"""Workers, routes and calendars: what the verifier, its reasons and `freeze` say in cases worked by hand."""

import warnings
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import pytest

import apsbench
from apsbench import (
    Calendar,
    FreezeError,
    InputError,
    InputWarning,
    Instance,
    Machine,
    Operation,
    Order,
    Schedule,
    Shift,
    Worker,
    check,
)
from apsbench.verify.infeasibility import infeasibility_reasons
from apsbench.verify.timing import time_plan

WEEKDAYS = {
    "origin": "2027-03-22T06:00",
    "time_unit": "hours",
    "calendars": {"day": Calendar([Shift(["Mon", "Tue", "Wed", "Thu", "Fri"], "06:00", "14:00")])},
}
STAFFED = Instance(
    [Machine("M"), Machine("N"), Machine("P")],
    [
        Order("K", [Operation("a", {"M": 4}, worker_times={"M": {"V": 4, "W": 6}})]),
        Order("L", [Operation("b", {"N": 3, "P": 3})]),
    ],
    workers=[Worker("V", ["M"]), Worker("W", ["M", "N"])],
)
STEPS = [
    Operation("a", {"M": 2}),
    Operation("b", {"M": 9}, after=["a"]),
    Operation("c", {"N": 1}, after=["b"]),
]
ROUTED = Instance([Machine("M"), Machine("N")], [Order("K", STEPS, routes={"short": [], "long": ["b"]})])


def faults(instance, rows, **workers):
    return list(map(str, check(instance, Schedule(rows, workers=workers)).violations))


def with_order(instance, **keys):
    return replace(instance, orders=[replace(instance.orders[0], **keys), *instance.orders[1:]])


@pytest.mark.parametrize(
    ("machine", "workers", "fault"),
    [
        (
            "N",
            {"a": "W", "b": "W"},
            "W: b starts on N at 5, but a has that worker on M until 6 (1 too early)",
        ),
        ("N", {"a": "V", "b": "V"}, "N: b has the worker V, but only W may run it there"),
        ("N", {"a": "V", "b": "X"}, "N: b has the worker 'X', but the instance has no such worker"),
        ("N", {"a": "V"}, "N: b has no worker, but needs one of W"),
        ("P", {"a": "V", "b": "W"}, "P: b has the worker W, but no worker lists that machine"),
    ],
)
def test_a_fault_of_a_worker(machine, workers, fault):
    assert faults(STAFFED, [("a", "M", 0), ("b", machine, 5)], **workers) == [f"worker  {fault}"]


def test_a_schedule_without_workers_cannot_be_judged():
    with pytest.raises(InputError, match="names no workers, so it cannot be judged: a on M needs one"):
        check(STAFFED, Schedule([("a", "M", 0), ("b", "P", 0)]))


def test_the_rows_give_a_workers_sequence_and_can_deadlock():
    rows, workers = [("b", "N"), ("a", "M")], {"a": "W", "b": "W"}
    assert list(time_plan(STAFFED, rows, "rows", workers)) == [("b", "N", 0, 3), ("a", "M", 3, 9)]
    chain = replace(STAFFED, orders=[Order("K", [STEPS[0], Operation("b", {"N": 3}, after=["a"])])])
    assert "a follows b with W" in check(chain, time_plan(chain, rows, "rows", workers)).violations[0].message


def test_no_arc_passes_through_an_operation_that_does_not_run():
    verdict = check(ROUTED, Schedule([("c", "N", 0), ("a", "M", 0)]))
    assert verdict.feasible and verdict.to_dict()["routes"] == {"K": "short"}


def test_a_selection_that_is_no_route():
    either = with_order(ROUTED, routes={"x": ["a"], "y": ["b"]})
    assert faults(either, [("a", "M", 0), ("b", "M", 2), ("c", "N", 11)]) == [
        "route  order K follows none of its routes: for route x, it also has b"
    ]


def test_a_start_outside_the_shifts_is_named_by_its_date():
    shop = Instance([Machine("M", calendar="day")], [Order("K", STEPS[:1])], **WEEKDAYS)
    assert faults(shop, [("a", "M", 104)]) == [
        "break  M: a starts at Fri 2027-03-26 14:00, "
        "in a break that ends at Mon 2027-03-29 06:00 (64 h too early)"
    ]


def test_lengths_beside_dates_have_their_unit():
    machines = [Machine("M", calendar="day", capacity=8.5)]
    shop = Instance(machines, [Order("K", [Operation("a", {"M": 10})])], **WEEKDAYS)
    text = " ".join(faults(shop, [("a", "M", 0, 10)]))
    assert "takes 10 h and pauses for 16 h" in text
    assert "take 10 h, but its capacity is 8 h 30 min (1 h 30 min too much)" in text


def test_a_load_in_the_middle_can_decide():
    """The third unit is finished at 13, after the feeder's break. The last has time, as N stops too."""
    machines = [
        Machine("M", breaks=[(2, 12)], on_break="pause"),
        Machine("N", breaks=[(13, 30)], on_break="pause"),
    ]
    steps = [Operation("a", {"M": 1}), Operation("b", {"N": 1}, after=["a"])]
    shop = Instance(machines, [Order("K", steps, lot_size=6, unit_load=1)])
    assert faults(shop, [("a", "M", 0), ("b", "N", 11)]) == []
    assert faults(shop, [("a", "M", 0), ("b", "N", 10)]) == [
        "equation 4  N: b starts on unit 3 at 12, but a has that load ready on M at 13 (1 too early)"
    ]


def test_a_lot_of_a_billion_loads_is_timed_by_its_breaks():
    unit = Decimal("0.000001")
    steps = [Operation("a", {"M": unit}), Operation("b", {"N": unit}, after=["a"])]
    machines = [Machine("M", calendar="day"), Machine("N", calendar="day")]
    shop = Instance(machines, [Order("K", steps, lot_size=10**9, unit_load=1)], **WEEKDAYS)
    first, second = time_plan(shop, [("a", "M"), ("b", "N")], "rows")
    assert (first.end, second.start, second.end) == (24 * 168 + 104, unit, 25 * 168 + unit)


def test_float_noise_does_not_carry_an_end_past_a_break():
    shop = Instance([Machine("M", calendar="day")], [Order("K", STEPS[:1], deadline=8)], **WEEKDAYS)
    noisy = Schedule([("a", "M", 6.000000000000001, 8.000000000000002)])
    assert check(shop, noisy).makespan == 8 and check(shop, noisy) and not check(shop, noisy, tolerance=0)
    assert not check(shop, Schedule([("a", "M", 6.00001)]))


def test_an_operation_that_fits_into_no_shift_is_a_reason_unless_a_route_spares_it():
    shop = replace(
        ROUTED, machines=[Machine("M", calendar="day", on_break="avoid"), Machine("N")], **WEEKDAYS
    )
    assert infeasibility_reasons(shop) == ()
    assert infeasibility_reasons(with_order(shop, routes={})) == (
        'order K: b fits into no shift of M, where on_break is "avoid"',
    )


def test_a_deadline_is_a_reason_only_if_no_route_keeps_it():
    assert infeasibility_reasons(with_order(ROUTED, deadline=2)) == ()
    assert "can take none of its routes" in infeasibility_reasons(with_order(ROUTED, deadline=1))[0]


@pytest.mark.parametrize(("length", "release", "warns"), [(9, 0, True), (8, 0, False), (9, 50, False)])
def test_an_operation_after_the_last_break_gets_a_warning(length, release, warns):
    order = Order("K", [Operation("a", {"M": length})], release_date=release)
    shop = Instance([Machine("M", breaks=[(8, 24), (32, 48)])], [order])
    assert bool(check(shop, Schedule([("a", "M", max(48, release))])).warnings) == warns
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        apsbench.solve(shop, "dispatch")
    assert any("long enough for a on M" in str(each.message) for each in caught) == warns


def test_freeze_keeps_the_worker_and_redo_frees_it():
    plan = Schedule([("a", "M", 0), ("b", "N", 6)], workers={"a": "W", "b": "W"})
    frozen = apsbench.freeze(STAFFED, plan, 1)
    assert [each.fixed_worker for each in frozen.operations] == ["W", None]
    assert faults(frozen, plan.operations, a="V", b="W") == [
        "fixed  M: a has the worker V, but it is fixed with W"
    ]
    assert apsbench.freeze(frozen, plan, 1, redo=["a"]).operations[0].fixed_worker is None


def test_a_started_operation_narrows_the_routes():
    short = Schedule([("c", "N", 0), ("a", "M", 0)])
    assert faults(apsbench.freeze(ROUTED, short, 1), [*short, ("b", "M", 2)])[0].startswith("equation 7")
    long = Schedule([("a", "M", 0), ("b", "M", 2), ("c", "N", 11)])
    assert faults(apsbench.freeze(ROUTED, long, 3), [("a", "M", 0), ("c", "N", 3)]) == [
        "fixed  b is fixed and so must run, but the schedule leaves it out"
    ]
    with pytest.raises(FreezeError, match="no route of order K has all of a, b"):
        apsbench.freeze(with_order(ROUTED, routes={"x": ["a"], "y": ["b"]}), long, 3)


def test_freeze_at_a_date():
    shop, plan = replace(ROUTED, **WEEKDAYS), Schedule([("c", "N", 30), ("a", "M", 0)])
    for at in ("2027-03-23 06:30", datetime(2027, 3, 23, 6, 30)):
        assert apsbench.freeze(shop, plan, at).now == Decimal("24.5")
    with pytest.raises(InputError, match="is before the origin"):
        apsbench.freeze(shop, plan, "2027-03-21")
    with pytest.raises(InputError, match="needs an instance with an origin and a time_unit"):
        apsbench.freeze(ROUTED, plan, "2027-03-23")
