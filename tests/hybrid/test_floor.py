"""The heuristics with workers, routes and calendars, against enumeration."""

import subprocess
import sys
from dataclasses import replace

import pytest

from apsbench import Calendar, Instance, Machine, Operation, Order, Shift, solve
from apsbench.engine.shop import breaks_until, build_shop
from apsbench.hybrid import method
from apsbench.models.bounds import quick as bounds
from apsbench.problem import ALL_RULES, OBJECTIVES
from tests.support.floor import floor_cases, tiny_floor_instance, tiny_floor_optimum

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")


@pytest.fixture
def search_alone(monkeypatch):
    """The value that the search reaches without CP-SAT. As the bound, the optimum guides no move."""
    monkeypatch.setattr(method.ExactTurns, "take_turn", lambda self: None)

    def reach(instance, optimum):
        with monkeypatch.context() as patch:
            patch.setattr(bounds, "lower_bound", lambda shop: int(optimum * shop.value_scale))
            return solve(instance, iterations=300_000, workers=1).value

    return reach


def test_the_search_alone_reaches_the_optima_of_the_cases(search_alone):
    for instance, optima in floor_cases():
        for objective, optimum in optima.items():
            assert search_alone(instance.with_objective(objective), optimum) == optimum, (instance, objective)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_search_alone_reaches_the_brute_force_optimum(rules, search_alone):
    for seed in range(36):
        arguments = seed, rules, OBJECTIVES[seed % 6]
        instance, optimum = tiny_floor_instance(*arguments), tiny_floor_optimum(*arguments)
        dispatched = solve(instance, "dispatch")
        if optimum is None:
            assert dispatched.schedule is None, seed
        else:
            assert dispatched.value is None or dispatched.value >= optimum, seed
            assert search_alone(instance, optimum) == optimum, seed


def on_shifts(*orders, holidays=(), on_break=None):
    """Time 0 is a Monday's midnight, and the machines work from 8 to 16 on weekdays."""
    shifts = [Shift(["Mon", "Tue", "Wed", "Thu", "Fri"], "08:00", "16:00")]
    machines = [Machine(name, calendar="days", on_break=on_break) for name in "AB"]
    calendars = {"days": Calendar(shifts, holidays)}
    return Instance(machines, orders, origin="2027-03-22T00:00", time_unit="hours", calendars=calendars)


def test_an_operation_pauses_for_nights_weekends_and_holidays():
    instance = on_shifts(Order("K", [Operation("long", {"A": 43})]), holidays=["2027-03-29"])
    # Five days do 40 hours. After the weekend and the holiday, Tuesday has the other three.
    assert solve(instance, "dispatch").makespan == 8 * 24 + 11


def test_the_breaks_of_a_calendar_are_listed_with_its_holidays():
    shop = build_shop(on_shifts(Order("K", [Operation("o", {"A": 1})]), holidays=["2027-03-23"]))
    assert breaks_until(shop, 0, 70) == [[-56, 8], [16, 56], [64, 80]]


def test_a_lot_of_many_loads_is_timed_by_its_pauses_and_not_by_its_loads():
    steps = [Operation("a", {"A": 0.000001}), Operation("b", {"B": 0.000001}, after=["a"])]
    instance = on_shifts(Order("K", steps, lot_size=100_000_000, unit_load=1))
    # The last unit leaves A after 100 working hours, at noon on the third Wednesday.
    assert float(solve(instance, "dispatch").makespan) == 16 * 24 + 12.000001


@pytest.mark.parametrize("name", ["dispatch", "hybrid"])
def test_an_operation_that_fits_into_no_shift_is_the_reason(name):
    order = Order("K", [Operation("long", {"A": 9}), Operation("short", {"A": 2})])
    result = solve(on_shifts(order, on_break="avoid"), name)
    assert result.status == "infeasible"
    assert "long" in result.reasons[0]
    avoidable = replace(order, routes={"quick": ["long"], "other": ["short"]})
    assert solve(on_shifts(avoidable, on_break="avoid"), name).routes == {"K": "other"}


_NOTHING_IS_LOADED_LATE = """
import sys, apsbench
from numba.core.dispatcher import Dispatcher
from apsbench.runner import solve as running

watch, compile = running.watch, Dispatcher.compile
def watched(*arguments):
    Dispatcher.compile = lambda self, signature: sys.exit(f"{self} was not warmed up")
    try:
        return watch(*arguments)
    finally:
        Dispatcher.compile = compile
running.watch = watched
instance = apsbench.generate(orders=20, operations=90, plants=2, machines=6, workers=4, routes=2, shifts=2)
first = apsbench.solve(instance, iterations=3000, workers=1)
apsbench.solve(instance, iterations=3000, workers=1, previous=first.schedule)
"""


def test_no_kernel_is_compiled_while_the_clock_runs():
    subprocess.run([sys.executable, "-c", _NOTHING_IS_LOADED_LATE], check=True)
