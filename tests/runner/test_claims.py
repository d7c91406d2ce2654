"""A bound on the late orders, where only the tolerance may keep an order on time."""

from dataclasses import replace
from decimal import Decimal

import pytest

from apsbench import Instance, Machine, Operation, Order, Schedule, check_certificate, save_schedule
from apsbench.formats.schedules.options import ReadOptions
from apsbench.problem.fingerprint import fingerprint
from apsbench.runner.certificate import Certificate
from apsbench.runner.verification import Judge

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")


def two_orders(length, due):
    """`a` takes `length` and is due at `due`. `b` takes 5, and is due at 100."""
    orders = [
        Order("A", [Operation("a", {"M": Decimal(length)})], due_date=Decimal(due)),
        Order("B", [Operation("b", {"M": 5})], due_date=100),
    ]
    return Instance([Machine("M")], orders, objective="tardy-orders")


def one_order_must_be_late(instance):
    """A certificate of that, whose schedule has `a` end after 10."""
    return Certificate(
        instance=instance.name,
        instance_hash=fingerprint(instance),
        method="certify",
        rules=instance.rules,
        objective="tardy-orders",
        status="optimal",
        value=1,
        lower_bound=1,
        makespan=None,
        seconds=0.0,
        seed=0,
        schedule=Schedule([("b", "M", 0), ("a", "M", 10)]),
        versions={},
    )


@pytest.mark.parametrize(
    ("length", "due", "start", "tolerance", "is_refuted"),
    [
        ("2", "2", "0", 1e-6, True),
        ("2.33333333", "3", "0", 1e-6, True),
        ("2.000001", "2", "-0.000001", 1e-6, False),
        ("3", "2", "-1", 1, False),
        ("2.33333367", "2.333333", "-0.000001", 1e-6, False),
    ],
)
def test_only_a_schedule_that_is_on_time_without_tolerance_refutes_it(
    tmp_path, length, due, start, tolerance, is_refuted
):
    instance, paths = two_orders(length, due), [tmp_path / "claim.json", tmp_path / "rival.csv"]
    one_order_must_be_late(instance).save(paths[0])
    save_schedule(Schedule([("a", "M", Decimal(start)), ("b", "M", 10)]), paths[1])
    claim, rival = Judge(instance, tolerance, ReadOptions()).judge_all(paths)
    assert rival.verdict.feasible and rival.verdict.value == 0
    assert claim.undercut_by == (str(paths[1]),) * is_refuted
    assert claim.verdict.feasible != is_refuted


def test_its_own_schedule_refutes_it_also_where_times_were_rounded():
    instance = two_orders("2.33333333", "3")
    judgement = check_certificate(instance, replace(one_order_must_be_late(instance), lower_bound=2))
    assert [fault.message for fault in judgement.verdict.violations] == [
        "the lower bound 2 is above the schedule's own tardy-orders, 1"
    ]
