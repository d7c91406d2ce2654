import dataclasses
import re
import tracemalloc
from decimal import Decimal

import pytest

from apsbench import Instance, LimitError, Machine, Operation, Order
from apsbench.runner.replaying import replay
from apsbench.verify.proof import ProofError


def shop(capacity=None, **times):
    """Independent operations, each with one time on either of two machines."""
    orders = [Order(f"K{name}", [Operation(name, {"M": time, "N": time})]) for name, time in times.items()]
    return Instance([Machine("M", capacity=capacity), Machine("N", capacity=capacity)], orders)


THREE = shop(a=2, b=2, c=2)
BY_WEIGHTS = "w1,1,1 c0,1 c1,1"


def proof(ceiling, *lines):
    return {"scale": 1, "ceiling": ceiling, "lines": list(lines)}


def test_proofs_written_by_hand_hold():
    assert replay(THREE, proof(3, BY_WEIGHTS)).bound == 4
    assert replay(THREE, proof(3, "U0,0 f1,0 f2,0 f1,1", "f1,1 f2,1 f1,0")).bound == 4
    assert replay(THREE, proof(1, "")).bound == 2


def test_a_ceiling_at_the_horizon_means_no_schedule():
    tight = shop(capacity=3, a=2, b=2, c=2)
    assert replay(tight, proof(6, BY_WEIGHTS)).bound is None
    assert replay(tight, proof(5, BY_WEIGHTS)).bound == 6


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (proof(4, BY_WEIGHTS), "line 1, step 2 ('c0,1'): a heavier set fits"),
        (proof(3, "w1,1,1 c0,1 c0,1"), "line 1: after its last step"),
        (proof(3, "w1,1,1 c0,1 w9,9,9 c1,9"), "line 1: after its last step"),
        (proof(3, "c0,0 c1,0"), "no weights"),
        (proof(3, "U0,0 f1,0 f2,0 f1,1"), "line 2 is missing"),
        (proof(3), "line 1 is missing"),
        (proof(3, BY_WEIGHTS, BY_WEIGHTS), "line 2: no case is left"),
        (proof(3, "f0,0"), "does fit"),
        (proof(3, "l0,1"), "no arc"),
        (proof(3, "B1,1"), "itself"),
        (proof(3, "U3,0"), "no such option"),
        (proof(3, "w1,1"), "no such weights"),
        (proof(3, "w1,1,1 c2,0"), "no such machine"),
        (proof(3, "w1,1,-1"), "whole numbers"),
        (proof(3, "x"), "one of the letters"),
        (proof(3.5, BY_WEIGHTS), "ceiling"),
        (proof(True, ""), "ceiling"),
        (proof(3, 7), "lines"),
        ({**proof(3, BY_WEIGHTS), "scale": 10}, "scale"),
        ({**proof(3, BY_WEIGHTS), "scale": True}, "scale"),
        ({**proof(3, BY_WEIGHTS), "scale": Decimal("sNaN")}, "scale"),
        ([], "expected an object"),
    ],
)
def test_a_broken_proof_is_named(broken, message):
    with pytest.raises(ProofError, match=re.escape(message)):
        replay(THREE, broken)


def test_a_set_that_misfits_in_one_case_may_fit_in_the_next():
    """With c still to come after b, only b before a ends by 4."""
    chain = Order("K2", [Operation("b", {"M": 2}), Operation("c", {"N": 1}, after=["b"])])
    instance = Instance([Machine("M"), Machine("N")], [Order("K1", [Operation("a", {"M": 2})]), chain])
    with pytest.raises(ProofError, match=r"line 3, step 1 .* does fit"):
        replay(instance, proof(4, "l1,2 B0,1 U2,1 f0,0", "", "f0,0"))


def test_a_tree_uses_the_dates_and_bounds_only_the_makespan():
    assert replay(dataclasses.replace(THREE, now=1), proof(4, BY_WEIGHTS)).bound == 5
    with pytest.raises(ProofError, match="not the max-load"):
        replay(THREE.with_objective("max-load"), proof(3, BY_WEIGHTS))


def test_limits_of_size_depth_and_effort():
    with pytest.raises(LimitError, match="characters"):
        replay(THREE, proof(3, *[" " * 10**6] * 51))
    with pytest.raises(LimitError, match="nested splits"):
        replay(THREE, proof(3, "U0,0 " * 1001))
    # No even times fill an odd room, which the bound of the knapsack cannot see.
    times = {f"o{number}": 2 * (1000 + number) for number in range(60)}
    with pytest.raises(LimitError, match="2,000,000 tries in a step"):
        replay(shop(**times), proof(61_771, f"w{','.join(map(str, times.values()))} c0,61770"))


def test_splits_on_a_long_order_cannot_fill_the_memory():
    chain = [Operation(f"o{n}", {"M": 1}, after=[f"o{n - 1}"] if n else []) for n in range(8000)]
    with pytest.raises(LimitError, match=r"step 20 .*nested splits"):
        replay(Instance([Machine("M")], [Order("K", chain)]), proof(8000, "B0,1 " * 25))


def test_links_between_many_machines_cannot_fill_the_memory(monkeypatch):
    monkeypatch.setattr("apsbench.verify.proof.limits.MAX_CACHE_BYTES", 30_000)
    times = {f"M{number}": 1 for number in range(150)}
    order = Order("K", [Operation("a", times), Operation("b", times, after=["a"])])
    instance = Instance([Machine(name) for name in times], [order])
    tracemalloc.start()
    try:
        assert replay(instance, proof(1, "l0,1")).bound == 2
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_sets_that_do_not_fit_cannot_fill_the_memory(monkeypatch):
    """Each step remembers the windows of 301 operations, which take 2.6 MB in all."""
    monkeypatch.setattr("apsbench.verify.proof.limits.MAX_CACHE_BYTES", 100_000)
    free = [Order(f"K{n}", [Operation(f"x{n}", {"M": 1, "N": 1})]) for n in range(300)]
    settled = [Order(f"L{n}", [Operation(f"y{n}", {"M": 1})]) for n in range(300)]
    instance = Instance([Machine("M", capacity=300), Machine("N")], free + settled)
    tracemalloc.start()
    try:
        with pytest.raises(ProofError, match="after its last step"):
            replay(instance, proof(600, " ".join(f"f{n},0" for n in range(300))))
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("padding", ["", " " * 10**6, " q0,0" * 10**4], ids=["none", "blanks", "later steps"])
def test_padding_buys_no_checking_time(monkeypatch, padding):
    monkeypatch.setattr("apsbench.verify.proof.limits.MAX_TRIES", 30_000)
    times = {f"M{number}": 1 for number in range(150)}
    order = Order("K", [Operation("a", times), Operation("b", times, after=["a"])])
    # A link tries 150 x 150 pairs, and 18 x 22,500 is the first multiple past 300,000 + 18 x 5,000.
    with pytest.raises(LimitError, match=r"step 18 .* 390,000 tries in all"):
        replay(Instance([Machine(name) for name in times], [order]), proof(9, "l0,1 " * 40 + padding))


def test_closing_options_counts_as_effort(monkeypatch):
    monkeypatch.setattr("apsbench.verify.proof.limits.MAX_TRIES", 1000)
    times = {f"M{number}": 1 for number in range(400)}
    instance = Instance([Machine(name) for name in times], [Order("K", [Operation("a", times)])])
    with pytest.raises(LimitError, match="tries"):
        replay(instance, proof(1, "U0,0"))


def test_setup_tables_past_the_limit_are_refused_before_the_work():
    instance = dataclasses.replace(shop(**{f"o{n}": 1 for n in range(400)}), setups={"o0": {"o1": 5}})
    with pytest.raises(LimitError, match=f"{400**2 + 400**3:,} is past"):
        replay(instance, proof(0, ""))
