"""Bounds and CP-SAT with workers, routes and calendars, against enumeration."""

import random
from dataclasses import replace

import pytest

import apsbench
from apsbench import (
    Calendar,
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Rules,
    Shift,
    Worker,
)
from apsbench.engine.shop import build_shop
from apsbench.models.bounds.quick import lower_bound
from apsbench.models.cp.limits import can_model, model_size
from apsbench.problem import ALL_RULES, OBJECTIVES
from tests.support.exact import for_proofs, from_below, outcome, plain, tightened
from tests.support.floor import ALL_KEYS, floor_brute_force, floor_cases, tiny_floor_instance

CASES = list(floor_cases())


def mixed(seed):
    rng = random.Random(seed)
    keys = [key for key in ALL_KEYS if rng.random() < 0.7]
    return tiny_floor_instance(seed, rng.choice(ALL_RULES), rng.choice(OBJECTIVES), keys=keys, operations=4)


def in_whole_lots(instance):
    orders = [
        replace(order, unit_load=None, operations=[replace(op, unit_load_from={}) for op in order.operations])
        for order in instance.orders
    ]
    return replace(instance, orders=orders)


def case(name):
    return next((instance, optima) for instance, optima in CASES if instance.name == name)


def test_no_bound_passes_an_optimum():
    known = [(each.with_objective(name), optima[name]) for each, optima in CASES for name in OBJECTIVES]
    known += [(instance, floor_brute_force(instance)) for instance in map(mixed, range(200))]
    for instance, optimum in known:
        shop = build_shop(instance)
        assert optimum is None or lower_bound(shop) <= optimum * shop.value_scale, instance.name


@pytest.mark.parametrize(("first", "model"), list(enumerate([tightened, for_proofs, from_below, plain])))
def test_a_model_equals_enumeration(first, model):
    for instance in map(mixed, range(first, 160, 4)):
        if not can_model(build_shop(instance)):
            instance = in_whole_lots(instance)
        optimum = floor_brute_force(instance)
        assert outcome(model, instance) == (optimum, optimum), instance.name


def test_cpsat_on_the_stored_cases():
    for number, (instance, optima) in enumerate(CASES):
        objective = OBJECTIVES[number % len(OBJECTIVES)]
        if not instance.name.startswith("pauses-batches"):
            result = apsbench.solve(instance, "cpsat", objective=objective, workers=1, time_limit=300)
            assert (result.status, result.value) == ("optimal", optima[objective])


def test_the_bound_knows_the_load_of_a_group_of_workers():
    machines = [Machine(f"M{number}") for number in range(7)]
    orders = [Order(f"K{n}", [Operation(f"o{n}", {f"M{n}": 10})]) for n in range(7)]
    six = [machine.id for machine in machines[:6]]
    workers = [Worker("A", six), Worker("B", six), Worker("C", ["M6"])]
    assert lower_bound(build_shop(Instance(machines, orders, workers=workers))) == 6 * 10 // 2


def test_the_bound_knows_the_shortest_of_many_routes():
    stages = [
        [Operation(f"o{stage}-{way}", {"M": 1 + way, "N": 2 + way}) for way in range(10)]
        for stage in range(3)
    ]
    routes = {
        f"{a.id} {b.id} {c.id}": [a.id, b.id, c.id] for a in stages[0] for b in stages[1] for c in stages[2]
    }
    order = Order("K", [op for stage in stages for op in stage], routes=routes)
    instance = Instance([Machine("M"), Machine("N")], [order], rules=Rules(flow="serial"))
    assert lower_bound(build_shop(instance)) == 3


@pytest.mark.parametrize("workers", [[], [Worker("W", ["M", "N"])]])
def test_the_bound_counts_working_time(workers):
    """24 hours of work on one machine, or for one worker, end with the third day's shift."""
    instance = Instance(
        [Machine(name, calendar="days") for name in "MN"],
        [Order(f"K{n}", [Operation(f"o{n}", {"MN"[n % 2 * len(workers)]: 6})]) for n in range(4)],
        workers=workers,
        calendars={"days": Calendar([Shift(["Mon", "Tue", "Wed"], "00:00", "08:00")])},
        origin="2027-03-22T00:00",
        time_unit="hours",
    )
    assert lower_bound(build_shop(instance)) == 2 * 24 + 8


def test_the_size_counts_the_shifts_until_the_ceiling():
    sizes = {"orders": 10, "operations": 50, "plants": 1, "machines": 5, "max_setup": 0, "unit_load": 70}
    on_shifts = build_shop(apsbench.generate(**sizes, shifts=1))
    without = model_size(build_shop(apsbench.generate(**sizes)))
    assert without < model_size(on_shifts, 10_000) < model_size(on_shifts, 20_000) < model_size(on_shifts)


def test_certify_gives_an_unverified_bound_and_cross_checks_it():
    instance, optima = case("workers-batches-1")
    certificate = apsbench.certify(instance, cross_check=True, time_limit=300, workers=1)
    assert (certificate.status, certificate.value) == ("optimal", optima["makespan"])
    assert not certificate.checked
    assert [check.answer for check in certificate.cross_checks] == ["confirmed", "unsupported"]
    with pytest.raises(InputError, match=r"proof cannot express.*workers"):
        apsbench.certify(instance, proof=True)


def test_pauses_with_batches_are_refused_by_cpsat_but_not_by_certify():
    instance, optima = case("pauses-batches-41")
    with pytest.raises(InputError, match=r"pauses.*transfer batches"):
        apsbench.solve(instance, "cpsat")
    certificate = apsbench.certify(instance, time_limit=1, workers=1)
    assert certificate.lower_bound <= optima["makespan"] <= certificate.value
