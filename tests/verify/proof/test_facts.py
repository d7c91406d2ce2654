"""The checker's own reading of an instance: what it refuses, its ticks, its horizon, and trees with dates."""

import dataclasses
import random
from decimal import Decimal

import pytest

from apsbench import InputError, Machine, Operation, Order, Worker
from apsbench import Instance as PackageInstance
from apsbench.engine.dates import FREE, NEVER
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.own_json import instance_to_json
from apsbench.problem import ALL_RULES, OBJECTIVES
from apsbench.runner.replaying import facts_of, replay
from apsbench.verify.proof import Facts, Instance, ProofError
from apsbench.verify.proof.reading import parse
from tests.support.proofs import in_decimals, tree_proof
from tests.support.tiny import tiny_dated_instance, tiny_dated_optimum, tiny_instance

TEXT = """{"format": "apsbench-instance/1", "machines": [{"id": "M"}], "orders": [{"id": "K",
"operations": [{"id": "a", "unit_times": {"M": 2}}, {"id": "b", "unit_times": {"M": 3}, "after": ["a"]}]}]}"""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"machines"', '"workers": [], "machines"', "key 'workers'"),
        ('"machines"', '"calendars": {}, "machines"', "key 'calendars'"),
        ('"id": "K"', '"id": "K", "routes": {}', "key 'routes'"),
        ('"id": "a"', '"id": "a", "per_lot": true', "key 'per_lot'"),
        ('"id": "M"', '"id": "M", "on_break": "pause"', "key 'on_break'"),
        ('"id": "K"', '"id": "K", "Deadline": 3', "key 'Deadline'"),
        ('"M": 2', '"M": 2, "M": 1', "'M' is repeated"),
        ('"id": "b"', '"id": "a"', "'a' is repeated"),
        ('"M": 2', '"N": 2', "the instance's machines"),
        ('"M": 2', '"M": 2.0000001', "more than six decimal places"),
        ('"M": 2', '"M": 1e999999999', "1,000 digits"),
        *(('"M": 2', f'"M": {time}', "a number of at least 0") for time in ("-1", "true", '"2"', "NaN")),
        ('"id": "a"', '"id": "a", "after": ["b"]', "cycle"),
        ('["a"]', '["c"]', "'c' is unknown"),
        ('"machines"', '"setups": {"a": {"B": 1}}, "machines"', "unknown name 'B'"),
        ('"id": "M"', '"id": "M", "breaks": [[3, 2]]', "ends before it begins"),
        ("instance/1", "instance/2", "format"),
        ('"M": 2', '"M": ' + "[" * 100_000, "not valid JSON"),
    ],
    ids=lambda text: text[:30],
)
def test_nothing_is_guessed(old, new, words):
    assert Facts(Instance(parse(TEXT))).horizon() == 5
    with pytest.raises(ProofError, match=words):
        Instance(parse(TEXT.replace(old, new, 1)))


def test_an_instance_with_workers_is_refused_by_name():
    order = Order("K", [Operation("a", {"M": 2})])
    with pytest.raises(InputError, match="workers"):
        facts_of(PackageInstance([Machine("M")], [order], workers=[Worker("Ann", ["M"])]))


def compare_ticks(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        instance = in_decimals(tiny_dated_instance(seed, ALL_RULES[seed % 4], rng.choice(OBJECTIVES)), rng)
        shop = build_shop(instance)
        for facts in (facts_of(instance), Facts(Instance(parse(instance_to_json(instance))))):
            dates = shop.dates
            assert (facts.scale, facts.value_scale, facts.now) == (shop.scale, shop.value_scale, dates.now)
            assert (facts.release, facts.weight) == (dates.release.tolist(), dates.weight.tolist())
            assert facts.due == [None if time == NEVER else time for time in dates.due]
            assert facts.deadline == [None if time == NEVER else time for time in dates.deadline]
            assert facts.fixed_start == [None if time == FREE else time for time in dates.fixed_start]
            breaks = [pair for listed in facts.breaks for pair in listed]
            assert breaks == list(zip(dates.break_from, dates.break_to, strict=True))
            durations = [option.duration for options in facts.options_of for option in options.values()]
            assert sorted(durations) == sorted(shop.duration) and facts.horizon() <= shop.horizon


def test_the_ticks_are_the_solvers():
    compare_ticks(range(100))


def compare_with_enumeration(seeds):
    """A tree that was found without the dates is given higher ceilings on the dated instance."""
    raised = 0
    for seed in seeds:
        rules, objective = ALL_RULES[seed % 4], OBJECTIVES[seed % 6]
        instance = tiny_dated_instance(seed, rules, objective, operations=4)
        facts, optimum = facts_of(instance), tiny_dated_optimum(seed, rules, objective, operations=4)
        assert optimum is None or optimum * facts.value_scale <= facts.worst_value(), seed
        instance, optimum = instance.with_objective("makespan"), tiny_dated_optimum(seed, rules, operations=4)
        proof = tree_proof(tiny_instance(seed, rules, operations=4))
        for ceiling in (proof["ceiling"] + 1, facts.horizon(), *([] if optimum is None else [optimum])):
            try:
                bound = replay(instance, {**proof, "ceiling": ceiling}).bound
            except ProofError:
                continue
            assert optimum is None or (bound is not None and bound <= optimum), seed
            raised += 1
    return raised


def test_no_bound_on_a_dated_instance_is_above_the_enumerated_optimum():
    assert compare_with_enumeration(range(60)) > 20


@pytest.mark.filterwarnings("ignore::apsbench.InputWarning")
def test_rounded_times_are_replayed_with_the_widened_capacity():
    """As written, three units of 0.6666666 fit into 1.9999998. Rounded, they take 2.000001."""
    order = Order("K", [Operation("a", {"M": Decimal("0.6666666")})], lot_size=3)
    instance = PackageInstance([Machine("M", capacity=Decimal("1.9999998"))], [order])
    assert replay(instance, {"scale": 10**6, "ceiling": 2_000_000, "lines": [""]}).bound == Decimal(
        "2.000001"
    )
    infeasibility = {"scale": 10**6, "ceiling": 2_000_001, "lines": ["f0,0"]}
    with pytest.raises(ProofError, match="does fit"):
        replay(instance, infeasibility)
    too_small = dataclasses.replace(instance, machines=[Machine("M", capacity=1.9)])
    assert replay(too_small, infeasibility).bound is None
