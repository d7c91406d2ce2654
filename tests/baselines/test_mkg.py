import pytest

from apsbench.formats.instances.loading import load
from apsbench.moga import tables
from apsbench.problem import ALL_RULES, Instance, Machine, Operation, Order, Transport
from apsbench.runner.solve import solve
from tests.support.tiny import tiny_instance, tiny_optimum


def machines_of(result):
    return {placement.operation: placement.machine for placement in result.schedule}


def test_mkg_takes_the_fastest_machine_and_on_a_tie_the_first_listed():
    operations = [Operation("a", {"A": 2, "B": 1}), Operation("b", {"B": 4, "A": 4})]
    result = solve(Instance([Machine("A"), Machine("B")], [Order("K", operations)]), "mkg")
    assert (machines_of(result), result.makespan) == ({"a": "B", "b": "B"}, 5)


@pytest.mark.parametrize(("setup", "least"), [("attached", 1546), ("anticipatory", 1519)])
def test_mkg_reaches_the_best_that_its_assignment_allows_on_zg17(setup, least):
    assert solve(load("zg17", setup=setup), "mkg").makespan == least


def test_mkg_says_unknown_where_mkg_load_moves_to_a_machine_with_room():
    operations = [Operation(name, {"A": 2, "B": 9}) for name in "ab"]
    instance = Instance([Machine("A", capacity=3), Machine("B")], [Order("K", operations)])
    stated = solve(instance, "mkg")
    assert (stated.status, stated.schedule) == ("unknown", None)
    assert solve(instance, "mkg-load").makespan == 9


@pytest.mark.parametrize("cells", [0, tables.MOST_CELLS])
def test_mkg_load_sees_queues_but_neither_setups_nor_trips(cells, monkeypatch):
    monkeypatch.setattr(tables, "MOST_CELLS", cells)

    def run(operations, **tables):
        machines = [Machine("A", plant="here"), Machine("B", plant="there")]
        return solve(Instance(machines, [Order("K", operations)], **tables), "mkg-load").makespan

    assert run([Operation(name, {"A": 2, "B": 3}) for name in "ab"]) == 3
    chain = [Operation("a", {"A": 1}), Operation("b", {"A": 3, "B": 2}, after=["a"])]
    assert run(chain, transport=Transport(between_plants=50)) == 1 + 50 + 2
    chain = [Operation("a", {"A": 1}), Operation("b", {"A": 2, "B": 3}, after=["a"])]
    assert run(chain, setups={"a": {"b": 50}}) == 1 + 50 + 2


@pytest.mark.parametrize("name", ["mkg", "mkg-load"])
@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_schedules_pass_the_verifier_or_there_are_none(name, rules):
    results = [solve(tiny_instance(seed, rules), name, generations=5) for seed in range(25)]
    assert sum(result.schedule is not None for result in results) > 12
    for seed, result in enumerate(results):
        assert result.status == "unknown" or result.makespan >= tiny_optimum(seed, rules)
