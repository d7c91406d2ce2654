import csv
import random

import numpy as np
import pytest

from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.moga import tables
from apsbench.moga.decoder import evaluate, find_sequence, new_decoder, to_plan
from apsbench.moga.printed import decode
from apsbench.problem import ALL_RULES, InputError, Instance, Machine, Operation, Order, Schedule, Transport
from apsbench.problem.bundled import BUNDLED_FOLDER
from apsbench.problem.generator import generate
from apsbench.reports.paper.published import CHROMOSOMES
from apsbench.verify import check
from tests.support.paths import DATA
from tests.support.tiny import tiny_instance


def printed_times(path):
    with path.open() as file:
        return {
            row["operation"]: (row["machine"], int(row["start"]), int(row["end"]))
            for row in csv.DictReader(file)
        }


def decoded(name, **rules):
    return decode(load(name, **rules), CHROMOSOMES[name].priorities, CHROMOSOMES[name].machines)


def random_chromosome(instance, seed):
    rng, count = random.Random(seed), len(instance.operations)
    numbers = {machine.id: number for number, machine in enumerate(instance.machines, 1)}
    machines = [numbers[rng.choice(list(op.unit_times))] for op in instance.operations]
    return rng.sample(range(1, count + 1), count), machines


def random_genes(shop, seed):
    rng = np.random.default_rng(seed)
    option = shop.option_start[:-1] + rng.integers(np.diff(shop.option_start))
    return rng.permutation(len(option)).astype(np.uint32), option.astype(np.uint32)


def test_the_two_chromosomes_decode_to_all_27_printed_times():
    printed = {
        "zg10": printed_times(DATA / "zg10-as-printed.csv"),
        "zg17": printed_times(BUNDLED_FOLDER / "zg17-table7.csv"),
    }
    # The paper's schedule misprints this machine; its chromosome has M1.
    assert printed["zg10"]["o25"] == ("M2", 828, 1128)
    printed["zg10"]["o25"] = ("M1", 828, 1128)
    assert sum(map(len, printed.values())) == 27
    for name, times in printed.items():
        schedule = decoded(name)
        assert {placement.operation: placement[1:] for placement in schedule} == times
        assert schedule.makespan == CHROMOSOMES[name].makespan


@pytest.mark.parametrize(
    ("setup", "flow", "makespan"),
    [("anticipatory", "serial", 1092), ("attached", "parallel", 1100), ("anticipatory", "parallel", 1057)],
)
def test_the_chromosome_of_table_7_under_the_other_rules(setup, flow, makespan):
    assert decoded("zg17", setup=setup, flow=flow).makespan == makespan


def test_phase_1_gives_the_printed_sequence():
    shop = build_shop(load("zg10"))
    priority = np.array(CHROMOSOMES["zg10"].priorities, np.uint32) - np.uint32(1)
    plan = to_plan(shop, priority, shop.option_start[:-1].astype(np.uint32))
    assert (plan.sequence + 1).tolist() == [2, 1, 6, 7, 9, 3, 8, 4, 5, 10]


def test_phase_1_on_more_priorities_than_one_word_of_words_holds():
    shop = build_shop(
        Instance([Machine("M")], [Order("K", [Operation(f"o{n}", {"M": 1}) for n in range(9000)])])
    )
    priority, option = random_genes(shop, 0)
    assert (to_plan(shop, priority, option).sequence == np.argsort(priority)).all()


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_a_chromosome_breaks_only_equation_6_and_exactly_when_it_overloads(rules):
    outcomes = set()
    for seed in range(150):
        instance = tiny_instance(seed, rules, operations=7)
        priorities, machines = random_chromosome(instance, seed)
        lots = [order.lot_size for order in instance.orders for _ in order.operations]
        loads = dict.fromkeys(machines, 0)
        for operation, lot, number in zip(instance.operations, lots, machines, strict=True):
            loads[number] += lot * operation.unit_times[f"M{number}"]
        capacities = {number: instance.machines[number - 1].capacity for number in loads}
        overloaded = sum(capacities[n] is not None and load > capacities[n] for n, load in loads.items())
        verdict = check(instance, decode(instance, priorities, machines), tolerance=0)
        assert [violation.equation for violation in verdict.violations] == [6] * overloaded, seed
        outcomes.add(overloaded > 0)
    assert outcomes == {False, True}


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_no_operation_can_start_one_unit_earlier(rules):
    for seed in range(80):
        instance = tiny_instance(seed, rules, operations=7, zero_times=False, capacities=False)
        starts = [each[:3] for each in decode(instance, *random_chromosome(instance, seed))]
        assert check(instance, Schedule(starts)).feasible
        for place, (operation, machine, start) in enumerate(starts):
            moved = Schedule([*starts[:place], (operation, machine, start - 1), *starts[place + 1 :]])
            verdict = check(instance, moved)
            assert not verdict.feasible, (seed, operation)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_tables_give_what_the_plain_rules_give(rules):
    larger = generate(orders=3, operations=70, plants=2, machines=5).with_rules(rules.setup, rules.flow)
    instances = [*(tiny_instance(seed, rules, operations=9) for seed in range(150)), *[larger] * 10]
    compared = 0
    for seed, instance in enumerate(instances):
        shop = build_shop(instance)
        decoder, (priority, option) = new_decoder(shop), random_genes(shop, seed)
        if not (len(decoder.tables.options) and len(decoder.graph.operations)):
            continue
        plan, sequence = to_plan(shop, priority, option), np.zeros_like(priority)
        load = np.bincount(shop.machine[option], shop.duration[option], len(shop.plant))
        for _ in range(2):  # The second time, the decoder holds what the first left behind.
            find_sequence(decoder, priority, sequence)
            assert (sequence == plan.sequence).all(), seed
            assert evaluate(decoder, sequence, option) == (
                plan.makespan,
                (load - shop.capacity).clip(0).sum(),
            )
        compared += 1
    assert compared > 80


@pytest.mark.parametrize("most_predecessors", [1, 2, 3])
def test_phase_1_takes_the_smallest_ready_priority_on_any_graph(most_predecessors):
    rng = random.Random(most_predecessors)
    for seed in range(100):
        listed = rng.sample(range(14), 14)
        before = {
            operation: rng.sample(listed[:n], min(n, rng.randint(0, most_predecessors)))
            for n, operation in enumerate(listed)
        }
        operations = [Operation(f"o{n}", {"M": 1}, after=[f"o{m}" for m in before[n]]) for n in range(14)]
        shop = build_shop(Instance([Machine("M")], [Order("K", operations)]))
        priority, sequence = random_genes(shop, seed)
        expected = []
        while ready := [n for n in range(14) if n not in expected and set(before[n]) <= set(expected)]:
            expected.append(min(ready, key=priority.__getitem__))
        find_sequence(new_decoder(shop), priority, sequence)
        assert sequence.tolist() == expected, seed


@pytest.mark.parametrize("long", [2**31 - 2, 2**31, 2**40])
@pytest.mark.parametrize("kind", ["unit time", "setup", "trip"])
def test_long_times_are_not_cut_short_by_the_tables(kind, long):
    unit_time, setup, trip = (long if kind == each else 1 for each in ("unit time", "setup", "trip"))
    chain = [
        Operation("a", {"A": unit_time}),
        Operation("b", {"B": 1}, after=["a"]),
        Operation("c", {"B": 1}, after=["b"]),
    ]
    machines = [Machine("A", plant="here"), Machine("B", plant="there")]
    transport, genes = Transport(between_plants=trip), np.arange(3, dtype=np.uint32)
    shop = build_shop(
        Instance(machines, [Order("K", chain)], transport=transport, setups={"b": {"c": setup}})
    )
    assert evaluate(new_decoder(shop), genes, genes) == (unit_time + trip + 1 + setup + 1, 0)


def test_no_tables_are_built_where_they_would_be_large():
    operations = [Operation(f"o{number}", {"M": 1}) for number in range(1500)]
    shop = build_shop(Instance([Machine("M")], [Order("K", operations)]))
    assert len(tables.build_tables(shop).cells) == 0


@pytest.mark.parametrize(
    ("priorities", "machines", "message"),
    [
        (range(10), CHROMOSOMES["zg10"].machines, "each number from 1 to 10 once"),
        (range(1, 11), [4, 4], "expected 10 machine numbers, not 2"),
        (range(1, 11), [9] * 10, "'o11' runs on machines .*, not on 9"),
    ],
)
def test_a_wrong_chromosome_is_refused(priorities, machines, message):
    with pytest.raises(InputError, match=message):
        decode(load("zg10"), priorities, machines)


def test_a_chromosome_is_not_decoded_without_the_dates_of_its_instance():
    operation = Operation("a", {"M1": 1, "M2": 2}, fixed=("M2", 5))
    instance = Instance([Machine("M1"), Machine("M2")], [Order("K", [operation], release_date=3)])
    with pytest.raises(InputError, match="cannot express the instance's release_date, fixed"):
        decode(instance, [1], [2])
