"""Solvers and verifier agree on what rounding forgives, and it loosens only what it touches."""

import json
import pickle
import statistics
from dataclasses import replace
from decimal import Decimal

import pytest

from apsbench import Instance, Machine, Operation, Order, Schedule, check, freeze, load, save_instance, solve
from apsbench.problem.fingerprint import fingerprint
from apsbench.problem.rounding import forgiven
from apsbench.problem.times import as_written
from tests.support.paths import DATA
from tests.support.schedules import one_machine

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")

METHODS = ["dispatch", "hybrid", "cpsat", "milp"]
TRUE_TIMES = Schedule([("a", "M", 0), ("b", "M", 200)])


def thirds(deadline=None, fixed=None, **machine):
    """Two orders that take 200 each as written, and 200.0001 once rounded."""
    orders = [
        Order("K", [Operation("a", {"M": 2 / 3})], lot_size=300),
        Order("L", [Operation("b", {"M": 2 / 3}, fixed=fixed)], lot_size=300, deadline=deadline),
    ]
    return Instance([Machine("M", **machine)], [replace(orders[0], deadline=deadline), orders[1]])


@pytest.mark.parametrize("method", ["dispatch", "cpsat"])
@pytest.mark.parametrize(
    "limit", [lambda t: {"capacity": t}, lambda t: {"deadline": t}], ids=["capacity", "deadline"]
)
def test_a_limit_is_kept_for_both_or_for_neither(method, limit):
    for time, holds in ((400, True), (399.9999, True), (399.999899, False)):
        instance = thirds(**limit(time))
        result = solve(instance, method, workers=1)
        assert (result.schedule is not None) == holds, time
        assert holds == check(instance, result.schedule or TRUE_TIMES, tolerance=1e-9).feasible
        assert holds == check(instance, TRUE_TIMES, tolerance=1e-9).feasible


def test_work_that_fits_before_a_break_as_written_fits_for_a_solver():
    instance = thirds(breaks=[(400, 900)])
    assert check(instance, TRUE_TIMES)
    result = solve(instance, "dispatch")
    assert 400 < result.makespan <= 400 + forgiven(instance) < 400.001
    assert check(instance, result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("breaks", [[(400, 400)], [(200, 200), (200, 200.00001)]])
def test_so_does_work_before_a_break_that_is_shorter_than_the_rounding(method, breaks):
    instance = thirds(deadline=400, breaks=breaks)
    assert check(instance, TRUE_TIMES, tolerance=1e-4 if breaks[1:] else 1e-6)
    assert solve(instance, method, workers=1, time_limit=1).makespan == Decimal("400.0002")


@pytest.mark.parametrize("method", METHODS)
def test_such_a_break_still_parts_what_runs_across_it(method):
    instance = thirds(breaks=[(300, 300)])
    assert [fault.rule for fault in check(instance, TRUE_TIMES).violations] == ["break"]
    assert solve(instance, method, workers=1, time_limit=0.2).makespan == Decimal("500.0001")


@pytest.mark.parametrize("deadline", [400, None])
def test_no_claim_is_made_where_rounding_alone_may_hold_up_a_fixed_start(deadline):
    instance = thirds(deadline=deadline, fixed=("M", 200))
    assert check(instance, TRUE_TIMES)
    result = solve(instance, "cpsat", workers=1)
    assert result.status == ("unknown" if deadline else "feasible")
    assert max(each.lower_bound for each in result.trace) == result.lower_bound < 400.001
    assert "just in time for the fixed b" in result.parameters["notes"][0]


def test_float_noise_in_a_time_withholds_no_claim():
    orders = [Order("K", [Operation("a", {"M": 0.1 * 3}), Operation("b", {"M": 1}, fixed=("M", 0.2))])]
    result = solve(Instance([Machine("M")], orders), "cpsat", workers=1)
    assert (result.status, result.makespan) == ("optimal", Decimal("1.5"))


@pytest.mark.parametrize("method", METHODS)
def test_fixed_starts_that_hold_as_written_are_kept(method):
    frozen = freeze(thirds(), TRUE_TIMES, 300)
    assert [each.fixed.start for each in frozen.operations] == [0, 200]
    result = solve(frozen, method, workers=1, time_limit=1)
    assert [row.start for row in result.schedule] == [0, 200]
    assert (result.status, result.lower_bound) == ("optimal", result.value)
    assert check(frozen, result)


@pytest.mark.parametrize(
    "rounded",
    [
        lambda order: [replace(order, due_date=1 / 3)],
        lambda order: [replace(order, weight=1 / 3)],
        lambda order: [order, Order("L", [Operation("x", {"N": 1 / 3})], lot_size=9_000_000)],
    ],
    ids=["due date", "weight", "another order"],
)
def test_rounding_one_quantity_loosens_no_other(rounded):
    order = Order("K", [Operation(name, {"M": 1}) for name in "ab"], lot_size=2_000_000, deadline=3_999_998)
    instance = Instance([Machine("M", capacity=3_999_999), Machine("N")], rounded(order))
    rows = [("a", "M", 0, 2_000_001), ("b", "M", 1_999_999), ("x", "N", 0)][: len(instance.operations)]
    verdict = check(instance, Schedule(rows, makespan=3_999_998))
    assert [fault.rule or fault.equation for fault in verdict.violations] == [None, 2, "deadline", 6, None]


@pytest.mark.parametrize("suffix", [".json", ".fjs", ".xlsx"])
def test_a_written_copy_gets_the_same_verdicts_and_fingerprint(suffix, tmp_path):
    steps = [Operation(f"J1-{n}", {"M1": 2 / 3}, after=[f"J1-{n - 1}"] * (n > 1)) for n in (1, 2, 3)]
    instance = Instance([Machine("M1")], [Order("J1", steps)])
    schedule = Schedule([(step.id, "M1", 2 / 3 * place) for place, step in enumerate(steps)])
    save_instance(instance, tmp_path / f"copy{suffix}")
    copies = [
        load(tmp_path / f"copy{suffix}"),
        replace(instance, name="x"),
        pickle.loads(pickle.dumps(instance)),
    ]
    assert all(check(copy, schedule, tolerance=1e-9) for copy in copies)
    plain = [replace(step, unit_times={"M1": 0.666667}) for step in steps]
    as_rounded = replace(instance, orders=[Order("J1", plain)])
    assert not check(as_rounded, schedule, tolerance=1e-9)
    assert {fingerprint(copy) for copy in copies} == {fingerprint(as_rounded)}


def test_a_pickle_of_the_first_release_is_still_forgiven_its_rounding():
    instance, schedule, verdict = pickle.loads((DATA / "stored-rounded.pickle").read_bytes())
    assert check(instance, schedule) == verdict
    assert (verdict.feasible, len(verdict.late_orders)) == (True, 1)


def test_a_rounded_number_serves_wherever_a_plain_one_does():
    instance = pickle.loads(pickle.dumps(one_machine({"a": 3.0000000000000004, "b": 2 / 3})))
    whole, fraction = (operation.unit_times["M"] for operation in instance.operations)
    assert (list(range(whole)), whole * 0.5, json.dumps(whole)) == ([0, 1, 2], 1.5, "3")
    assert statistics.mean([fraction, fraction]) == Decimal("0.666667")
    assert float(as_written(whole)) == 3.0000000000000004
