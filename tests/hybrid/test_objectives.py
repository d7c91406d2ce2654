from dataclasses import replace
from decimal import Decimal
from itertools import permutations

import numpy as np
import pytest

from apsbench.engine.randomness import new_random
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.hybrid import method
from apsbench.models.bounds import quick as bounds
from apsbench.problem import ALL_RULES, OBJECTIVES, Instance, LimitError, Machine, Operation, Order, Rules
from apsbench.runner.freeze import freeze
from apsbench.runner.solve import solve
from apsbench.search.annealing.loop import new_walk
from apsbench.search.population.local_search import improve_offspring, new_batch
from tests.support.dated import hemmed_in, monday
from tests.support.exact import dated_cases
from tests.support.tiny import brute_force, tiny_dated_instance, tiny_dated_optimum

PLENTY = 10_000_000  # Runs that can be proved end long before this many moves.


@pytest.fixture
def search_alone(monkeypatch):
    """The value that the search reaches without CP-SAT. As the bound, the optimum guides no move."""
    monkeypatch.setattr(method.ExactTurns, "take_turn", lambda self: None)

    def reach(instance, optimum):
        monkeypatch.setattr(bounds, "lower_bound", lambda shop: int(optimum * shop.value_scale))
        return solve(instance, iterations=500_000, workers=1).value

    return reach


def test_the_search_alone_reaches_the_optima_of_the_cases(search_alone):
    for instance, optimum in (case for case in dated_cases() if case[1] is not None):
        assert search_alone(instance, optimum) == optimum, instance


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_search_alone_reaches_the_brute_force_optimum(rules, search_alone):
    for seed in range(60):
        arguments = seed, rules, OBJECTIVES[seed % 6]
        if (optimum := tiny_dated_optimum(*arguments, operations=6)) is not None:
            assert search_alone(tiny_dated_instance(*arguments, operations=6), optimum) == optimum, seed


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_proves_the_brute_force_optimum(rules):
    for seed in range(100, 118):
        arguments = seed, rules, OBJECTIVES[seed % 6]
        result = solve(tiny_dated_instance(*arguments), iterations=PLENTY, workers=1 + seed % 2)
        optimum = tiny_dated_optimum(*arguments)
        assert (result.status, result.value) == ("infeasible" if optimum is None else "optimal", optimum), (
            seed
        )


def job_shop(seed, objective):
    orders = []
    for job in range(3):
        times = [1 + (7 * seed + 5 * job + 3 * step) * (job + step + 2) % 9 for step in range(3)]
        operations = [
            Operation(
                f"o{job}{step}",
                {f"M{(step * (1 + job % 2) + seed * job) % 3}": time},
                after=[f"o{job}{step - 1}"][:step],
            )
            for step, time in enumerate(times)
        ]
        orders.append(
            Order(f"K{job}", operations, release_date=job * seed % 4, due_date=sum(times), weight=1 + job)
        )
    return Instance([Machine(f"M{number}") for number in range(3)], orders, objective=objective)


@pytest.mark.parametrize("objective", ["tardiness", "flow-time"])
def test_swaps_alone_reach_the_brute_force_optimum_of_job_shops(objective):
    def from_each_job_order(shop, with_swaps):
        """With no crossover and no move of annealing, only the swaps can improve on these six starts."""
        batch = new_batch(shop, 6)
        batch.offspring.option[:] = shop.option_start[:-1]
        batch.offspring.start[:] = [1000 * np.repeat(turns, 3) for turns in permutations(range(3))]
        if not with_swaps:
            batch = batch._replace(swaps=batch.swaps._replace(width=0))
        improve_offspring(shop, new_walk(shop, new_random(0)), batch, 0, -1)
        return batch.offspring.scores["value"]

    instances = [job_shop(seed, objective) for seed in range(9)]
    optima = np.array(list(map(brute_force, instances)))[:, None]
    swapped, unswapped = (
        np.array([from_each_job_order(build_shop(each), with_swaps) for each in instances]) == optima
        for with_swaps in (True, False)
    )
    assert swapped.any(axis=1).all()
    assert swapped.sum() > 1.5 * unswapped.sum()


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_one_long_annealing_reaches_the_brute_force_optimum(rules, search_alone, monkeypatch):
    monkeypatch.setattr(method, "suits_population", lambda *_: False)
    monkeypatch.setattr(method, "_FOR_TABU_SEARCH", frozenset())
    for seed in range(200, 230):
        arguments = seed, rules, OBJECTIVES[seed % 6]
        if (optimum := tiny_dated_optimum(*arguments, operations=6)) is not None:
            assert search_alone(tiny_dated_instance(*arguments, operations=6), optimum) == optimum, seed


@pytest.mark.parametrize("objective", ["tardiness", "max-tardiness", "tardy-orders", "max-load"])
def test_among_equal_values_the_makespan_is_shortest(objective):
    # Nothing can be late and the loads are settled. The makespan is 11 only if y goes first.
    def order(name, first, second, due):
        steps = [
            Operation(f"{name}1", {"A": first}),
            Operation(f"{name}2", {"B": second}, after=[f"{name}1"]),
        ]
        return Order(name, steps, due_date=due)

    orders = [order("x", 9, 1, 30), order("y", 1, 9, 900)]
    result = solve(Instance([Machine("A"), Machine("B")], orders, objective=objective), iterations=PLENTY)
    assert (result.status, result.makespan) == ("optimal", 11)


def test_decimal_weights_and_due_dates_are_exact():
    orders = [
        Order("a", [Operation("a", {"M": 2})], due_date=0.5, weight=0.1),
        Order("b", [Operation("b", {"M": 3})], due_date=1.25, weight=0.7),
    ]
    result = solve(Instance([Machine("M")], orders, objective="tardiness"), iterations=PLENTY)
    assert result.value == result.lower_bound == result.trace[-1][1] == Decimal("1.675")  # 0.7·1.75 + 0.1·4.5


def test_a_sum_that_could_overflow_is_refused():
    orders = [Order(name, [Operation(name, {"M": 10**12})], weight=10**7) for name in "ab"]
    with pytest.raises(LimitError, match=r"flow-time could reach .* 2\^62"):
        solve(Instance([Machine("M")], orders, objective="flow-time"))


@pytest.mark.parametrize("iterations", [3000, 100_000], ids=["cooling", "population"])
def test_counted_iterations_repeat_exactly(iterations):
    instance = monday(Rules("attached", "serial"), orders=8)
    first, again, other = (solve(instance, iterations=iterations, workers=1, seed=seed) for seed in (1, 1, 2))
    assert first.schedule == again.schedule
    assert first.trace[-1][1] == first.value < solve(instance, "dispatch").value
    assert [step[1] for step in first.trace] != [step[1] for step in other.trace]
    assert first.parameters["iterations"] == iterations


def test_a_start_is_never_made_worse():
    instance = monday(Rules())
    good = solve(instance, iterations=20_000, workers=1)
    assert good.value < solve(instance, iterations=1, workers=1).value
    assert solve(instance, iterations=1, workers=1, start=good.schedule).value <= good.value


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_finds_a_schedule_between_deadlines_and_fixed_operations(rules, monkeypatch):
    instance = hemmed_in(rules, slack=20)
    monkeypatch.setattr("apsbench.search.annealing.repair.solve", lambda shop, search: None)
    monkeypatch.setattr(Search, "proved", property(lambda self: self.best is not None))  # Any will do.
    monkeypatch.setattr(method, "_MOST_TIE_SECONDS", 0)
    assert solve(instance, iterations=PLENTY, workers=1).schedule is not None


def test_plans_a_mostly_frozen_shop_again():
    instance = monday(Rules("attached", "serial"), orders=100)
    first = solve(instance, "dispatch")
    frozen = freeze(instance, first, first.makespan * 3 // 4)
    again = solve(replace(frozen, objective="tardiness"), iterations=20_000, workers=1)
    assert again.value < first.value
