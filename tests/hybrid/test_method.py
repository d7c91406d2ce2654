import pytest

from apsbench.formats.instances.loading import load
from apsbench.hybrid import method
from apsbench.models.bounds import quick as bounds
from apsbench.problem import ALL_RULES, Instance, Machine, Operation, Order, Rules, Schedule
from apsbench.problem.generator import generate
from apsbench.runner.solve import solve
from apsbench.search.tabu import tabu_search
from tests.support.paths import edge_cases
from tests.support.tiny import tiny_instance, tiny_optimum

ZG17_OPTIMA = {
    Rules("attached", "serial"): 1102,
    Rules("anticipatory", "serial"): 1092,
    Rules("attached", "parallel"): 1080,
    Rules("anticipatory", "parallel"): 1057,
}
PLENTY = 10_000_000  # Runs that can be proved end long before this many moves.


@pytest.fixture
def without_cpsat(monkeypatch):
    monkeypatch.setattr(method.ExactTurns, "take_turn", lambda self: None)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_proves_the_brute_force_optimum(rules):
    for seed in range(25):
        result = solve(tiny_instance(seed, rules), iterations=PLENTY, workers=1 + seed % 2)
        optimum = tiny_optimum(seed, rules)
        assert (result.status, result.makespan) == ("infeasible" if optimum is None else "optimal", optimum)
        assert optimum is None or all(step.lower_bound <= optimum for step in result.trace)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_search_alone_reaches_the_brute_force_optimum(rules, without_cpsat, monkeypatch):
    for seed in range(40):
        if (optimum := tiny_optimum(seed, rules, operations=6)) is not None:
            # As the bound, the optimum ends a run that reaches it, and guides no move.
            monkeypatch.setattr(bounds, "lower_bound", lambda shop, ticks=optimum: ticks)
            result = solve(tiny_instance(seed, rules, operations=6), iterations=500_000, workers=1)
            assert result.makespan == optimum, seed


@pytest.mark.parametrize(
    ("path", "rules", "optimum"), edge_cases(), ids=lambda value: getattr(value, "stem", None)
)
def test_edge_cases(path, rules, optimum):
    result = solve(load(path, setup=rules.setup, flow=rules.flow), iterations=PLENTY)
    assert (result.status, result.makespan) == ("infeasible" if optimum is None else "optimal", optimum)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_proves_zg17(rules):
    result = solve(load("zg17", setup=rules.setup, flow=rules.flow), iterations=PLENTY, workers=2)
    assert (result.status, result.makespan) == ("optimal", ZG17_OPTIMA[rules])


def test_counted_iterations_repeat_exactly():
    instance = load("standin64", setup="attached", flow="serial")
    first, again, other = (solve(instance, iterations=30_000, workers=1, seed=seed) for seed in (1, 1, 2))
    assert first.schedule == again.schedule != other.schedule
    assert first.parameters["iterations"] == 30_000


def test_improves_on_dispatch_where_machines_are_crowded():
    instance = generate(orders=150, operations=600, plants=1, machines=3, families=8)
    assert solve(instance, iterations=300, workers=1).makespan < solve(instance, "dispatch").makespan


def test_a_start_is_never_made_worse():
    instance = load("standin64")
    good = solve(instance, iterations=20_000, workers=1)
    assert good.makespan < solve(instance, iterations=1, workers=1).makespan
    assert solve(instance, iterations=1, workers=1, start=good.schedule).makespan <= good.makespan


def test_a_poor_start_is_improved():
    orders = [Order(name, [Operation(name, {"M1": 3, "M2": 3})]) for name in "ab"]
    instance = Instance([Machine("M1"), Machine("M2")], orders)
    assert solve(instance, start=Schedule([("a", "M1", 5), ("b", "M1", 50)])).makespan == 3


def test_fills_capacities_that_leave_no_room(without_cpsat):
    # Only 9 + 8 + 3 against 7 + 7 + 6 fits.
    orders = [
        Order(f"K{n}", [Operation(f"o{n}", {"A": p, "B": p})]) for n, p in enumerate((9, 8, 7, 7, 6, 3))
    ]
    instance = Instance([Machine("A", capacity=20), Machine("B", capacity=20)], orders)
    assert solve(instance, iterations=5000, workers=1).makespan == 20


def test_a_fault_in_one_thread_ends_the_run(monkeypatch):
    advance = tabu_search.TabuSearch.advance

    def failing(self, moves, target):
        if target > 0:  # Warming up has no bound.
            raise RuntimeError("broken")
        return advance(self, moves, target)

    monkeypatch.setattr(tabu_search.TabuSearch, "advance", failing)
    with pytest.raises(RuntimeError, match="broken"):
        solve(load("standin64"), iterations=PLENTY, workers=2)
