"""Workers, routes, calendars and pauses: the verifier against a simulation of every tick."""

import random
from dataclasses import replace

import pytest

import apsbench
from apsbench.problem import ALL_RULES, OBJECTIVES
from apsbench.verify.calendar import breaks_between
from apsbench.verify.infeasibility import infeasibility_reasons
from apsbench.verify.timing import time_plan
from tests.support.floor import Entry, Simulation, floor_cases, tiny_floor_instance

SEEDS = range(96)


def simulated(seed, **options):
    return Simulation(tiny_floor_instance(seed, ALL_RULES[seed % 4], OBJECTIVES[seed // 4 % 6], **options))


def with_larger_lots(shop):
    orders = [
        replace(order, lot_size=5 * order.lot_size + 2, deadline=None) for order in shop.instance.orders
    ]
    machines = [replace(machine, capacity=None) for machine in shop.instance.machines]
    return Simulation(replace(shop.instance, orders=orders, machines=machines))


def random_plan(shop, rng):
    """Each operation at its earliest, in a random sequence and mode. None if one finds no start."""
    running, placed = rng.choice(list(shop.selections())), []
    while ready := shop.ready(running, placed):
        name = rng.choice(ready)
        op = shop.operations[name]
        modes = [mode for mode in shop.modes(name) if not op.fixed or op.fixed.machine == mode[0]]
        if (entry := shop.earliest(name, *rng.choice(modes), placed)) is None:
            return None
        placed.append(entry)
    return placed


def changed(shop, entries, rng):
    entries, place = list(entries), rng.randrange(len(entries))
    entry, kind = entries[place], rng.random()
    if kind < 0.7:
        entries[place] = entry._replace(start=entry.start + rng.choice([-3, -1, -1, -1, 1, 2, 7]))
    elif kind < 0.85:
        entries[place] = Entry(entry.operation, *rng.choice(list(shop.modes(entry.operation))), entry.start)
    elif kind < 0.93 and shop.instance.workers:
        entries[place] = entry._replace(worker=rng.choice(shop.instance.workers).id)
    else:
        del entries[place]
    return entries


def test_verdicts_and_values_are_those_of_the_simulation():
    answers = []
    for seed in SEEDS:
        rng = random.Random(seed)
        shop = with_larger_lots(simulated(seed)) if seed % 3 else simulated(seed)
        for plan in filter(None, (random_plan(shop, rng) for _ in range(3))):
            for entries in [plan, *(changed(shop, plan, rng) for _ in range(6))]:
                verdict = apsbench.check(shop.instance, shop.schedule(entries))
                assert verdict.feasible == shop.is_feasible(entries), (seed, entries, verdict.violations)
                assert not verdict.feasible or verdict.value == shop.value(entries), (seed, entries)
                answers.append(verdict.feasible)
    assert 0.2 < sum(answers) / len(answers) < 0.8


def test_a_plan_without_times_gets_the_earliest_starts():
    timed = 0
    for seed in SEEDS:
        shop = with_larger_lots(simulated(seed))
        if (plan := random_plan(shop, random.Random(seed))) and shop.is_feasible(plan):
            expected = shop.schedule(plan)
            assert time_plan(shop.instance, [row[:2] for row in plan], "rows", expected.workers) == expected
            timed += 1
    assert timed > len(SEEDS) / 3


def test_every_load_counts_between_two_machines_with_many_breaks():
    for seed in range(2 * SEEDS.start, 2 * SEEDS.stop):
        rng = random.Random(seed)
        machines = [
            apsbench.Machine(
                name,
                breaks=[(begins, begins + rng.randint(1, 25)) for begins in rng.sample(range(150), 5)],
                on_break=rng.choice(["pause", "pause", "pause", "continue"]),
            )
            for name in "MN"
        ]
        first = apsbench.Operation("a", {"M": rng.randint(0, 3)})
        second = apsbench.Operation("b", {"N": rng.randint(0, 3)}, after=["a"])
        order = apsbench.Order("K", [first, second], lot_size=rng.randint(5, 40), unit_load=rng.randint(1, 4))
        transport = apsbench.Transport(times={"M": {"N": rng.randint(0, 5)}})
        shop = Simulation(apsbench.Instance(machines, [order], transport=transport))
        expected = shop.schedule(random_plan(shop, rng))
        assert time_plan(shop.instance, [("a", "M"), ("b", "N")], "rows") == expected, seed


def test_the_listed_breaks_are_the_ticks_without_work():
    for seed in SEEDS[::4]:
        shop = simulated(seed)
        for machine in shop.instance.machines:
            breaks = breaks_between(shop.instance, machine, 3, 400)
            ticks = [tick for begins, ends in breaks for tick in range(begins, ends)]
            assert ticks == [tick for tick in range(3, 400) if not shop.works(machine.id, tick)]
            assert not {begins for begins, _ in breaks} & {ends for _, ends in breaks}


def test_no_reason_is_given_for_an_instance_that_has_a_schedule():
    explained = 0
    for seed in SEEDS:
        shop = Simulation(simulated(seed, operations=4).instance.with_objective("max-load"))
        if reasons := infeasibility_reasons(shop.instance):
            assert shop.best() is None, (seed, reasons)
            explained += 1
    assert explained > len(SEEDS) / 20


@pytest.mark.filterwarnings("ignore:now goes back")
def test_a_feasible_schedule_can_be_frozen_at_any_moment_and_still_holds():
    for seed in SEEDS:
        rng, shop = random.Random(seed), simulated(seed)
        if (plan := random_plan(shop, rng)) and shop.is_feasible(plan):
            schedule, at = shop.schedule(plan), rng.choice(plan).start + rng.randint(0, 1)
            frozen = apsbench.freeze(shop.instance, schedule, at)
            assert Simulation(frozen).is_feasible(plan) and not infeasibility_reasons(frozen), seed
            kept = {
                (op.id, op.fixed.machine, op.fixed_worker, op.fixed.start)
                for op in frozen.operations
                if op.fixed
            }
            assert kept >= {entry for entry in plan if entry.start < at}


@pytest.mark.parametrize(("instance", "optima"), list(floor_cases())[9::13])
def test_the_simulation_and_the_verifier_find_the_stored_optima(instance, optima):
    shop = Simulation(instance)
    value, entries = shop.best()
    verdict = apsbench.check(instance, shop.schedule(entries), tolerance=0)
    assert verdict.feasible and verdict.makespan == value == optima["makespan"]
