"""No method claims what is false, whatever the size of the times."""

from dataclasses import replace

import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.models.cp import solver
from apsbench.problem import Instance, Machine, Operation, Order
from apsbench.reports.result_text import result_lines
from apsbench.runner.certify import certify
from apsbench.runner.solve import solve
from apsbench.verify import check
from tests.support.magnitudes import (
    ALWAYS_PROVED_DIGITS,
    METHODS,
    in_coarse_units,
    judge,
    numbered_instance,
    overlapping_lots,
)
from tests.support.paths import DATA
from tests.support.tiny import brute_force

NUMBERS = DATA / "cases" / "numbers"


@pytest.mark.parametrize("method", ["cpsat", "milp", "hybrid", "certify"])
@pytest.mark.parametrize(("case", "optimum"), [("many-ticks", "58072.544652"), ("mixed-sizes", "200000138")])
def test_a_case_that_misled_cpsat_is_proved(case, optimum, method):
    value, bound = METHODS[method](load(NUMBERS / f"{case}.json"), 60)
    assert str(value) == str(bound) == optimum


def test_a_known_schedule_does_not_contradict_the_certificate():
    instance = load(NUMBERS / "many-ticks-tight.json")
    known = check(instance, load_schedule(NUMBERS / "many-ticks-tight.csv", instance))
    certificate = certify(instance, workers=1, time_limit=300)
    assert known.feasible
    assert certificate.lower_bound == certificate.makespan <= known.makespan


def test_highs_says_when_rounding_misleads_it():
    times = {"a": 10**9 + 1, "b": 10**9 + 2}
    orders = [Order(name, [Operation(name, {"A": time, "B": 3 * time})]) for name, time in times.items()]
    result = solve(Instance([Machine("A", capacity=2 * 10**9 + 2), Machine("B")], orders), "milp")
    assert (result.status, result.makespan) == ("optimal", 3 * times["a"])
    assert "fit only by rounding" in result.parameters["notes"][0]


@pytest.mark.parametrize("method", METHODS)
def test_every_claim_agrees_with_enumeration(method):
    for number in range(1, 30, 4) if method in ("milp", "certify", "hybrid") else range(30):
        instance, digits = numbered_instance(number)
        must_prove = digits <= ALWAYS_PROVED_DIGITS and method != "milp"
        verdict = judge(*METHODS[method](instance, 60 if must_prove else 0.3), brute_force(instance))
        assert verdict == "proved" or (verdict == "open" and not must_prove), number


@pytest.fixture
def few_conflicts(monkeypatch):
    """A search that advances tick by tick runs out of conflicts, whatever the speed of the machine."""
    monkeypatch.setitem(solver.SAFE_PARAMETERS, "max_number_of_conflicts", 2000)


@pytest.mark.parametrize("noise", [0, 3])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("case", "optimum"), [("coarse-times", 1320000), ("coarse-times-dated", 1440000)])
def test_five_operations_in_coarse_units_are_proved(few_conflicts, case, optimum, method, noise):
    instance = in_coarse_units(load(NUMBERS / f"{case}.json"), 1, noise)
    assert METHODS[method](instance, 30) == (brute_force(instance) if noise else optimum,) * 2


@pytest.mark.parametrize("method", METHODS)
def test_times_in_coarse_units_are_proved_under_every_objective(few_conflicts, method):
    for seed in range(12 if method in ("milp", "certify", "hybrid") else 120):
        unit, noise = [(60_000, 0), (60_000, 3), (3_600_000, 1), (86_400, 500), (10**7, 0)][seed % 5]
        instance = in_coarse_units(overlapping_lots(seed), unit, noise)
        assert METHODS[method](instance, 30) == (brute_force(instance),) * 2, seed


@pytest.mark.parametrize("method", ["cpsat", "proof model", "plain model"])
def test_coarse_units_with_a_long_calendar_of_breaks_are_proved(few_conflicts, method):
    nights = [(25 * day + 24, 25 * day + 25) for day in range(70)]
    for seed in range(100, 124):
        base = overlapping_lots(seed)
        with_breaks = replace(base, machines=[replace(each, breaks=nights) for each in base.machines])
        instance = in_coarse_units(with_breaks, 60_000, seed % 4)
        assert METHODS[method](instance, 30) == (brute_force(instance),) * 2, seed


def test_the_second_run_catches_a_fault_of_the_first(monkeypatch):
    """A first run that is deaf to every solution, and so says that there is none."""
    honest = solver._solve

    def deaf(model, parameters, *rest):
        return float("inf") if parameters.get("cp_model_presolve", True) else honest(model, parameters, *rest)

    monkeypatch.setattr(solver, "_solve", deaf)
    result = solve(load(NUMBERS / "many-ticks.json"), "cpsat", workers=1)
    assert str(result.makespan) == str(result.lower_bound) == "58072.544652"


def test_the_known_false_optimum_is_caught_without_the_setting_that_cures_it(monkeypatch):
    monkeypatch.setitem(solver.SAFE_PARAMETERS, "auto_detect_greater_than_at_least_one_of", True)
    result = solve(load(NUMBERS / "many-ticks.json"), "cpsat", workers=1)
    assert str(result.makespan) == str(result.lower_bound) == "58072.544652"


def test_beyond_its_trusted_numbers_cpsat_gives_schedules_and_a_note():
    times = [4 * 10**14 + 2, 9 * 10**14 + 3, 10**15]
    orders = [Order(f"K{n}", [Operation(f"o{n}", {"A": time, "B": time})]) for n, time in enumerate(times)]
    instance = Instance([Machine("A"), Machine("B")], orders)
    result = solve(instance, "cpsat", workers=1)
    assert (result.status, result.makespan) == ("feasible", times[0] + times[1])
    (note,) = result.parameters["notes"]
    assert "no claim rests on CP-SAT" in note
    assert f"  note: {note}" in result_lines(instance, result)


def test_sums_that_overflow_give_a_note_and_no_claim():
    model, notes = solver.cp_model.CpModel(), []
    model.minimize(sum(model.new_int_var(1, 2**61, "") for _ in range(8)))
    hooks = {"on_solution": pytest.fail, "on_bound": pytest.fail, "on_note": notes.append}
    assert not solver.run_solver(model, {"num_workers": 1}, ended=lambda: False, **hooks)
    assert "64-bit sums" in notes[0]


@pytest.mark.parametrize(("asked", "used"), [(2, 2), (64, 8)])
def test_without_presolve_at_most_eight_workers_run(monkeypatch, asked, used):
    seen, run = [], solver.cp_model.CpSolver.solve

    def spy(self, *arguments):
        if not self.parameters.cp_model_presolve:
            seen.append(self.parameters.num_workers)
        self.parameters.num_workers = 1
        return run(self, *arguments)

    monkeypatch.setattr(solver.cp_model.CpSolver, "solve", spy)
    certify(load(DATA / "cases" / "two-feeders.json"), workers=asked, cross_check=True)
    assert seen == [used]
