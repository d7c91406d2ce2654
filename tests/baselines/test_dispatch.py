import pytest

from apsbench.formats.instances.loading import load
from apsbench.problem import ALL_RULES, Instance, Machine, Operation, Order, Transport
from apsbench.problem.generator import generate
from apsbench.runner.solve import solve
from apsbench.search.construction import greedy
from tests.support.paths import edge_cases
from tests.support.tiny import tiny_instance, tiny_optimum

TWO_PLANTS = [Machine("A", plant="here"), Machine("B", plant="there")]


def makespan(machines, operations, **tables):
    return solve(Instance(machines, [Order("K", operations)], **tables), "dispatch").makespan


def test_it_avoids_a_long_trip():
    chain = [Operation("a", {"A": 1}), Operation("b", {"A": 3, "B": 2}, after=["a"])]
    assert makespan(TWO_PLANTS, chain) == 3
    assert makespan(TWO_PLANTS, chain, transport=Transport(between_plants=50)) == 4


def test_it_keeps_a_family_together():
    operations = [Operation(f"o{n}", {"A": 1}, family="fg"[n % 2]) for n in range(6)]
    assert makespan(TWO_PLANTS, operations, setups={"f": {"g": 10}, "g": {"f": 10}}) == 6 + 10


def test_the_longest_path_goes_first():
    operations = [Operation("a", {"A": 2}), Operation("b", {"A": 2}), Operation("c", {"B": 9}, after=["b"])]
    assert makespan(TWO_PLANTS, operations) == 2 + 9


def test_room_is_kept_for_an_operation_that_has_no_other_machine():
    chain = [Operation("a", {"A": 2, "B": 9}), Operation("b", {"A": 3}, after=["a"])]
    assert makespan([Machine("A", capacity=4), Machine("B")], chain) == 9 + 3


@pytest.mark.parametrize(
    ("path", "rules", "optimum"), edge_cases(), ids=lambda each: getattr(each, "stem", "")
)
def test_edge_cases(path, rules, optimum):
    result = solve(load(path, setup=rules.setup, flow=rules.flow), "dispatch")
    assert result.status == "unknown" if optimum is None else result.makespan >= optimum


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_nearly_every_feasible_tiny_instance_gets_a_verified_schedule(rules):
    missed = 0
    for seed in range(60):
        result, optimum = solve(tiny_instance(seed, rules), "dispatch"), tiny_optimum(seed, rules)
        assert result.status == "unknown" or result.makespan >= optimum
        missed += optimum is not None and result.schedule is None
    assert missed <= 2


@pytest.mark.parametrize("lookups", [1, 200])
@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_a_generated_instance_gets_one_schedule_whatever_the_seed(rules, lookups, monkeypatch):
    monkeypatch.setattr(greedy, "_LOOKUPS_A_PASS", 0)
    monkeypatch.setattr(greedy, "_LEAST_LOOKUPS_A_STEP", lookups)
    instance = generate(orders=70, operations=300, plants=3, machines=9, families=5)
    first, second = (solve(instance.with_rules(rules.setup, rules.flow), "dispatch", seed=n) for n in (1, 2))
    assert len(first.schedule) == 300
    assert first.schedule == second.schedule
