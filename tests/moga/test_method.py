from decimal import Decimal
from itertools import pairwise

import pytest

from apsbench import InputError
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.moga import method, tables
from apsbench.moga.decoder import new_decoder
from apsbench.moga.loop import EVOLVED, advance, new_run
from apsbench.moga.printed import decode
from apsbench.problem import (
    ALL_RULES,
    Budget,
    GeneticSettings,
    Instance,
    LimitError,
    Machine,
    Operation,
    Order,
)
from apsbench.runner.solve import solve
from tests.support.paths import edge_cases
from tests.support.tiny import tiny_instance, tiny_optimum

GENETIC = ("moga", "mkg", "mkg-load")


def outcome(result):
    return result.schedule, result.generations, result.evaluations


def lone_operation(unit_times):
    return Instance([Machine(name) for name in unit_times], [Order("K", [Operation("o", unit_times)])])


def test_the_defaults_are_the_papers_and_every_generation_is_on_record():
    result = solve(load("zg17"), "moga")
    expected = {"generations": 200, "population": 100, "crossover": 0.7, "mutation": 0.3}
    assert expected.items() <= result.parameters.items()
    bests = [generation.best for generation in result.generations]
    assert (len(bests), bests[-1]) == (201, result.makespan)
    assert bests == sorted(bests, reverse=True)
    assert all(best <= mean for best, mean in result.generations)
    assert result.generations[-1].mean < 0.8 * result.generations[0].mean


def test_some_seed_reaches_the_published_makespan_and_none_beats_it():
    instance = load("zg17")
    assert min(solve(instance, "moga", seed=seed, generations=500).makespan for seed in range(30)) == 1102


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_tiny_instances_are_solved_to_the_optimum_of_brute_force(rules):
    for seed in range(25):
        result = solve(tiny_instance(seed, rules), "moga", generations=60)
        assert result.makespan == tiny_optimum(seed, rules), seed


@pytest.mark.parametrize(
    ("path", "rules", "optimum"), edge_cases(), ids=lambda each: getattr(each, "stem", "")
)
def test_edge_cases(path, rules, optimum):
    result = solve(load(path, setup=rules.setup, flow=rules.flow), "moga", generations=40)
    assert result.makespan == optimum
    if optimum is None:
        assert result.status == "unknown"
        assert set(result.generations) == {(None, None)}


@pytest.mark.parametrize("name", GENETIC)
def test_the_seed_alone_decides_the_result(name, monkeypatch):
    def run(seed):
        return outcome(solve(load("standin33"), name, seed=seed, generations=12, population=15))

    first = run(1)
    assert first != run(2)
    monkeypatch.setattr(method, "SLICE_SECONDS", 0)
    monkeypatch.setattr(method, "_FIRST_SLICE", 1)
    assert run(1) == first, "paused after every step"
    monkeypatch.setattr(tables, "MOST_CELLS", 0)
    assert run(1) == first, "decoded without tables"


@pytest.mark.parametrize(
    ("name", "crossover", "mutation", "children"),
    [
        ("moga", 0, 0, 0),
        ("moga", 1, 0, 1),
        ("moga", 0, 1, 1 + 2),
        ("moga", 1, 1, 1 + 1 + 2),
        ("mkg", 1, 1, 2),
    ],
)
def test_each_operator_costs_the_evaluations_that_it_should(name, crossover, mutation, children):
    times = {"A": 1, "B": 2, "C": 3}
    instance = Instance([Machine(m) for m in times], [Order("K", [Operation(o, times) for o in "wxyz"])])
    result = solve(instance, name, generations=5, population=7, crossover=crossover, mutation=mutation)
    assert result.evaluations == 7 + 5 * 7 * children


def test_the_neighbour_search_keeps_the_best_of_the_other_machines():
    shop = build_shop(lone_operation({"A": 5, "B": 2, "C": 9, "D": 1, "E": 7}))
    decoder = new_decoder(shop)
    run = new_run(shop, Budget(genetic=GeneticSettings(population=20, mutation=1)), EVOLVED, None, 0)
    while run.cursor[0]["step"] < 3 * 20:
        advance(decoder, decoder, run, 1, 1)
    parents, children = run.pool.makespan[run.pool.members[:40]].reshape(2, 20).tolist()
    assert 1 in parents
    assert children == [2 if parent == 1 else 1 for parent in parents]


def test_the_history_is_in_the_users_units():
    result = solve(lone_operation({"A": 0.25}), "moga", generations=1)
    assert result.generations == ((Decimal("0.25"), 0.25),) * 2


class StoppedAfter(Search):
    """Stands in for a clock, by counting the slices."""

    slices_left = 8

    @property
    def stopped(self):
        self.slices_left -= 1
        return self.slices_left <= 0


@pytest.mark.parametrize(("generations", "ends_early"), [(None, False), (10**12, False), (7, True)])
def test_a_time_limit_or_the_generations_end_the_run_whichever_comes_first(
    generations, ends_early, monkeypatch
):
    monkeypatch.setattr(method, "LONGEST_HISTORY", 50)
    monkeypatch.setattr(method, "LONGEST_OPEN_HISTORY", 50)
    monkeypatch.setattr(method, "SLICE_SECONDS", 0.001)
    search = StoppedAfter(
        Budget(time_limit=1000, genetic=GeneticSettings(generations=generations, population=2))
    )
    search.raise_bound(3)  # Met at once, which must not end the run.
    method.solve(build_shop(lone_operation({"A": 3})), search)
    if ends_early:
        assert (search.parameters["generations"], len(search.generations)) == (7, 8)
    else:
        assert search.parameters["generations"] > 200
        assert (search.slices_left, len(search.generations)) == (0, 51)


def test_a_population_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(LimitError, match="choose a smaller population"):
        solve(load("zg17"), "moga", population=10**13)


@pytest.mark.parametrize("name", ["moga", "mkg", "mkg-load"])
def test_each_fitness_takes_its_own_course_and_the_inverse_is_the_default(name):
    instance, readings = load("standin33"), ("inverse", "window", "rank", "excess")
    results = [solve(instance, name, generations=10, fitness=fitness) for fitness in readings]
    assert [result.parameters["fitness"] for result in results] == list(readings)
    assert len({result.generations for result in results}) == 4
    assert results[0].generations == solve(instance, name, generations=10).generations


@pytest.mark.parametrize(
    ("name", "message"), [("moga", "one of inverse, window"), ("hybrid", "not of hybrid")]
)
def test_a_wrong_fitness_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        solve(load("zg10"), name, fitness="linear")


@pytest.mark.parametrize("method", ["moga", "mkg-load"])
def test_a_limit_of_evaluations_gives_the_beginning_of_the_longer_run(method):
    instance = load("zg17")
    long = solve(instance, method, seed=3, evaluations=40_000)  # more than 200 generations take
    assert long.evaluations == 40_000 and long.parameters["generations"] > 200
    assert long.convergence[-1].value == long.makespan
    for (_, before), (count, value) in pairwise(long.convergence):
        assert solve(instance, method, seed=3, evaluations=count - 1).makespan == before
        cut = solve(instance, method, seed=3, evaluations=count)
        assert (cut.evaluations, cut.makespan) == (count, value)


def test_a_run_without_offspring_ends_below_its_limit_of_evaluations():
    assert solve(load("zg10"), "moga", evaluations=500, crossover=0, mutation=0).evaluations == 100


@pytest.mark.parametrize("method", ["moga", "mkg", "mkg-load"])
def test_the_chromosome_decodes_to_the_schedule(method):
    instance = load("zg10")
    result = solve(instance, method, generations=5)
    assert decode(instance, *result.chromosome) == result.schedule
    assert list(result.to_dict()["chromosome"]) == ["v1", "v2"]
