"""The public decoder against the paper, the verifier, the enumeration and the rule as it is stated."""

import itertools
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pytest

from apsbench import Decoder, InputError, Instance, Machine, Operation, Order, Worker, check, load
from apsbench.moga.printed import decode
from apsbench.problem import ALL_RULES, OBJECTIVES
from apsbench.reports.paper.published import CHROMOSOMES
from tests.support.floor import floor_brute_force, tiny_floor_instance
from tests.support.tiny import brute_force, tiny_dated_instance, tiny_instance

COUNT = int(os.environ.get("DECODER_TEST_COUNT", "12"))


def random_population(decoder, size, seed=0):
    rng, count = np.random.default_rng(seed), len(decoder.operations)
    choices = rng.integers(0, list(map(len, decoder.options)), (size, count))
    routes = rng.integers(0, list(map(len, decoder.routes)), (size, len(decoder.routes)))
    return rng.normal(size=(size, count)), choices, routes


def on_one_machine(count):
    return Decoder(
        Instance([Machine("M")], [Order("K", [Operation(str(n), {"M": 1}) for n in range(count)])])
    )


@pytest.mark.parametrize("name", CHROMOSOMES)
def test_the_papers_chromosomes_have_its_makespans(name):
    instance, printed = load(name, setup="attached", flow="serial"), CHROMOSOMES[name]
    decoder = Decoder(instance)
    machines = [instance.machines[number - 1].id for number in printed.machines]
    choices = [options.index((each, None)) for options, each in zip(decoder.options, machines, strict=True)]
    assert decoder.evaluate(printed.priorities, choices) == (printed.makespan, 0)
    assert decoder.schedule(printed.priorities, choices) == decode(
        instance, printed.priorities, printed.machines
    )
    assert decoder.evaluations == 1


def assert_agrees_with_the_verifier(instance):
    """Returns how many of the chromosomes were feasible."""
    decoder = Decoder(instance)
    population = random_population(decoder, 4)
    values, violations = decoder.evaluate(*population)
    for value, violation, *genes in zip(values, violations, *population, strict=True):
        assert decoder.evaluate(*genes) == (value, violation)
        verdict = check(instance, decoder.schedule(*genes))
        assert verdict.feasible == (violation == 0), instance.name
        assert not verdict.feasible or float(verdict.value) == value, instance.name
    return (violations == 0).sum()


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_values_and_feasibility_are_the_verifiers(rules):
    seeds = list(zip(range(COUNT), itertools.cycle(OBJECTIVES)))
    instances = [tiny_instance(seed, rules, operations=9) for seed, _ in seeds]
    instances += [tiny_dated_instance(seed, rules, objective) for seed, objective in seeds]
    instances += [tiny_floor_instance(seed, rules, objective) for seed, objective in seeds]
    assert 0 < sum(map(assert_agrees_with_the_verifier, instances)) < 4 * len(instances)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("make", "optimum"), [(tiny_dated_instance, brute_force), (tiny_floor_instance, floor_brute_force)]
)
def test_the_best_of_all_chromosomes_is_the_optimum(make, optimum, objective):
    for seed, rules in zip(range(COUNT), itertools.cycle(ALL_RULES)):
        instance = make(seed, rules, objective, operations=4)
        decoder = Decoder(instance)
        choices = itertools.product(*(range(len(each)) for each in decoder.options))
        genes = np.array(list(itertools.product(itertools.permutations(range(4)), choices)))
        routes = itertools.product(*(range(len(each)) for each in decoder.routes))
        value, violation = np.hstack([decoder.evaluate(genes[:, 0], genes[:, 1], each) for each in routes])
        assert min(value[violation == 0], default=None) == optimum(instance), instance.name


def test_the_violation_adds_up_what_is_missed():
    operations = [Operation("a", {"M": 2.5}), Operation("b", {"M": 2}, fixed=("M", 1))]
    decoder = Decoder(Instance([Machine("M", capacity=4)], [Order("K", operations, deadline=2.5)]))
    assert decoder.evaluate([0, 1], [0, 0]) == (4.5, 0.5 + 1.5 + 2)


def test_workers_and_routes():
    operations = [
        Operation("cut", {"saw": 4, "mill": 9}, worker_times={"saw": {"Ann": 4, "Bo": 6}}),
        Operation("file", {"mill": 1}, after=["cut"]),
        Operation("pack", {"bench": 2}, after=["file"]),
        Operation("cast", {"bench": 3}),
    ]
    order = Order("K", operations, routes={"long": ["file"], "short": ["cast"]})
    workers = [Worker("Ann", ["saw", "bench"]), Worker("Bo", ["saw"])]
    decoder = Decoder(Instance([Machine("saw"), Machine("mill"), Machine("bench")], [order], workers=workers))
    assert decoder.options[0] == (("saw", "Ann"), ("saw", "Bo"), ("mill", None))
    assert decoder.routes == (("long", "short"),)
    assert decoder.evaluate([3, 2, 0, 1], [0] * 4) == (7, 0)
    # Without `file`, `pack` waits for nothing, and Ann cuts last.
    short = decoder.schedule([3, 2, 0, 1], [0] * 4, routes=[1])
    assert [(row.operation, row.start) for row in short] == [("pack", 0), ("cast", 2), ("cut", 5)]
    assert decoder.evaluate([[3, 2, 0, 1]] * 2, [[0] * 4, [1, 0, 0, 0]], routes=[1])[0].tolist() == [9, 6]


@pytest.mark.parametrize(
    "priorities",
    [
        [0.0, -0.0, 0.0, -0.0, -1e-320],
        [np.inf, -np.inf, 1e308, -1e308, np.inf],
        [1 + 2**-52 * n for n in (3, 1, 2, 1, 0)],
        [-1 - 2**-52 * n for n in (3, 1, 9, 1, 0)],
        [2**60 + n for n in (3, 1, 2, 1, 0)],
        [10**400, Decimal("0.5"), 0.25, -3, 0.25],
        np.array([3, 1, 2, 1, 0], np.float32)[::-1],
        np.broadcast_to(7, 5),
    ],
)
def test_the_smallest_priority_goes_first_and_on_a_tie_the_earlier_operation(priorities):
    schedule = on_one_machine(5).schedule(priorities, [0] * 5)
    assert [int(row.operation) for row in schedule] == sorted(range(5), key=lambda n: priorities[n])


def test_slices_threads_and_copies_give_the_same_values():
    decoder = Decoder(load("aps64-base"))
    priorities, choices, _ = random_population(decoder, 1200)
    one_by_one = [decoder.evaluate(*genes)[0] for genes in zip(priorities, choices, strict=True)]
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(decoder.evaluate, [priorities] * 8, [choices.astype(float)] * 8))
    assert all(value.tolist() == one_by_one for value, _ in answers)
    copy = pickle.loads(pickle.dumps(decoder))
    assert copy.evaluate(np.asfortranarray(priorities), choices.astype(np.uint8))[0].tolist() == one_by_one
    assert (decoder.evaluations, copy.evaluations) == (9 * 1200, 10 * 1200)
    assert decoder.evaluate(priorities[:0], choices[:0])[0].shape == (0,)


@pytest.mark.parametrize(
    ("genes", "message"),
    [
        (([1], [0]), r"shape \(2,\) or \(k, 2\), not \(1,\)"),
        ((1, 0), r"not \(\)"),
        (([[1, 2]], [0, 0]), "shape of the priorities"),
        (([[1, 2], [1]], [0, 0]), "rows of one length"),
        ((["1", "2"], [0, 0]), "real numbers"),
        (([1, None], [0, 0]), "real numbers"),
        (([1j, 2], [0, 0]), "real numbers"),
        (([[1, 2], [1, np.nan]], [[0, 0]] * 2), "operation '1' in row 1 has NaN"),
        (([1, 2], [0, 1]), "operation '1' needs a whole number from 0 to 0, not 1"),
        (([1, 2], [-1, 0]), "not -1"),
        (([1, 2], [0, 0.5]), "not 0.5"),
        (([1, 2], [0, np.nan]), "not nan"),
        (([1, 2], [0, 10**400]), "not 1000"),
        (([1, 2], [0, 0], [1]), "routes: order 'K' needs"),
        (([1, 2], [0, 0], [0, 0]), r"routes must have the shape \(1,\)"),
    ],
)
def test_wrong_genes_are_refused_and_not_counted(genes, message):
    decoder = on_one_machine(2)
    for method in (decoder.evaluate, decoder.schedule):
        with pytest.raises(InputError, match=message):
            method(*genes)
    assert decoder.evaluations == 0
