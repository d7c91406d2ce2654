"""`solve` returns nothing that the verifier has not passed."""

import _thread
import pickle
import threading

import pytest

from apsbench.engine.plan import earliest_plan
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.problem import Budget, InputError, Interrupted, Schedule, SolverError
from apsbench.runner.methods import METHODS
from apsbench.runner.solve import run_method, solve
from apsbench.verify import check
from tests.support.paths import DATA


def run_with(solver, name="zg17", **budget):
    return run_method(load(name), "cpsat", Budget(**budget), solver=solver)


def test_an_infeasible_plan_is_refused():
    def cheat(shop, search):
        search.offer(search.best._replace(start=search.best.start * 0, makespan=search.bound))

    with pytest.raises(SolverError, match="fails the verifier"):
        run_with(cheat)


def test_an_overload_is_refused():
    def fastest_machines(shop, search):
        search.offer(earliest_plan(shop, shop.topological, shop.option_start[:-1]))

    with pytest.raises(SolverError, match="capacity"):
        run_with(fastest_machines, DATA / "cases" / "over-capacity.json")


@pytest.mark.parametrize(
    "claim", [lambda search: search.raise_bound(10**6), lambda search: search.prove_infeasible()]
)
def test_a_proof_that_the_schedule_refutes_is_refused(claim):
    with pytest.raises(SolverError, match="refutes"):
        run_with(lambda shop, search: claim(search))


def test_a_method_that_overstays_is_left_behind():
    release = threading.Event()
    result = run_with(lambda shop, search: release.wait(), time_limit=0.05)
    release.set()
    assert result.status == "feasible"


def test_slow_preparation_takes_no_further_time_from_the_search(monkeypatch):
    def build_slowly(instance):
        threading.Event().wait(0.3)
        return build_shop(instance)

    monkeypatch.setattr("apsbench.engine.shop.build_shop", build_slowly)
    deadlines = []
    run_with(lambda shop, search: deadlines.append(search.remaining + search.elapsed), time_limit=1000)
    assert deadlines[0] > 999.9


def test_ctrl_c_keeps_the_best_schedule():
    def interrupt(shop, search):
        _thread.interrupt_main()
        while not search.stopped:
            threading.Event().wait(0.01)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread takes Ctrl-C")
    with pytest.raises(Interrupted) as caught:
        run_with(interrupt)
    assert check(load("zg17"), caught.value.result.schedule).feasible


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_silent_and_answers_in_the_shortest_time(method, capfd):
    instance = load("zg17")
    result = solve(instance, method, time_limit=0.001)
    assert check(instance, result.schedule).makespan == result.makespan >= 1102 >= result.lower_bound
    assert pickle.loads(pickle.dumps(result)) == result
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "hybird"}, "did you mean 'hybrid'"),
        ({"time_limit": 0}, "positive"),
        ({"time_limit": float("nan")}, "positive"),
        ({"seed": -1}, "seed"),
        ({"seed": 2**31}, "seed"),
        ({"workers": 0}, "workers"),
        ({"generations": 5}, "not of hybrid"),
        ({"method": "moga", "iterations": 5}, "not of moga"),
        ({"method": "moga", "crossover": 1.5}, "probability"),
        ({"start": Schedule([("o11", "M4", 0)])}, "start schedule is infeasible"),
        ({"method": "moga", "start": Schedule([])}, "not of moga"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(load("zg17"), **arguments)
