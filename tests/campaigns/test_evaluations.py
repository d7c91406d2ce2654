"""Campaigns at equal evaluations: the decoder that a function gets, and each method's own settings."""

import copy
import math
import pickle
from dataclasses import replace

import pandas
import pytest

from apsbench import BudgetExhausted, InputError, Schedule, Worker, bench, check, load_campaign
from apsbench.campaigns.solvers.own_function import load_function
from apsbench.campaigns.solvers.solver import solver_for
from apsbench.problem import Budget, GeneticSettings
from tests.campaigns.trial_solvers import IN_TURN, ONE_BY_ONE, PRIORITIES, in_turn, pair


def answer_of(function, instance=None, time_limit=None, evaluations=None):
    budget = Budget(time_limit=time_limit, genetic=GeneticSettings(evaluations=evaluations))
    return load_function(solver_for(function))(instance or pair(), budget)


@pytest.mark.parametrize(
    ("limit", "convergence"), [(1, [(1, 10)]), (2, [(1, 10)]), (3, [(1, 10), (3, 6)]), (7, [(1, 10), (3, 6)])]
)
def test_as_many_chromosomes_are_taken_as_still_fit(limit, convergence):
    answer = answer_of(in_turn, evaluations=limit)
    assert (answer.outcome, answer.evaluations, list(answer.convergence)) == ("solved", limit, convergence)
    assert check(pair(), answer.schedule).makespan == answer.trace[-1].makespan == convergence[-1][1]


def test_the_time_limit_ends_a_run_too():
    answer = answer_of(in_turn, time_limit=0.2)
    assert answer.outcome == "solved" and answer.seconds >= 0.2


def test_an_infeasible_chromosome_is_never_the_result():
    late = replace(pair(), orders=[replace(order, deadline=9) for order in pair().orders])
    assert answer_of(in_turn, late, evaluations=2).outcome == "no schedule"
    assert answer_of(in_turn, late, evaluations=3).convergence == ((3, 6),)


def test_a_function_may_catch_the_end_and_return_its_own_schedule():
    def solve(instance, decoder, time_limit):
        assert time_limit == math.inf
        with pytest.raises(InputError, match="another process"):
            pickle.dumps(decoder)
        with pytest.raises(BudgetExhausted):
            in_turn(instance, copy.deepcopy(decoder))
        return decoder.schedule(PRIORITIES[0], [0] * 4)

    answer = answer_of(solve, evaluations=5)
    assert (answer.evaluations, answer.schedule.makespan) == (5, 10)


def test_only_a_function_that_asks_for_a_decoder_gets_one():
    def solve(instance, decoder="active", **options):
        assert (decoder, set(options)) == ("active", {"time_limit", "seed", "workers"})

    assert answer_of(solve, time_limit=1).evaluations is None


def test_a_campaign_with_settings_is_stored_and_resumed(tmp_path):
    methods = (
        f"a=moga(population=4),b=moga(evaluations=9),c={IN_TURN}(first=2),d={IN_TURN}(evaluations=2),"
        f"e={ONE_BY_ONE},f=dispatch(time_limit=3)"
    )
    options = {"out": tmp_path, "evaluations": 5000, "jobs": 1}
    runs = bench(pair(), methods, **options).runs
    assert [run.evaluations for run in runs] == [5000, 9, 5000, 2, None, None]
    assert [run.settings["time_limit"] for run in runs] == [None, None, None, None, 10, 3]
    assert [run.convergence for run in runs[2:5]] == [((1, 6),), ((1, 10),), ()]
    assert (runs[0].parameters["population"], runs[0].convergence[-1].value) == (4, 6)
    assert runs[2].settings["solver"] == f"{IN_TURN}(first=2)"
    stored = load_campaign(tmp_path).runs
    assert [(run.convergence, run.chromosome) for run in stored] == [
        (run.convergence, run.chromosome) for run in runs
    ]
    assert bench(pair(), methods, **options).runs == stored
    for changed, message in [
        (f"c={IN_TURN}(first=1)", r"first=2\)' and is now"),
        ("a=moga", "population was 4 and is now 100"),
        ("f=dispatch(time_limit=4),b=moga(evaluations=9)", "time limit was 3 and is now 4"),
    ]:
        with pytest.raises(InputError, match=message):
            bench(pair(), changed, **options)
    with pytest.raises(InputError, match="evaluation limit was 5000 and is now 7"):
        bench(pair(), "mkg", out=tmp_path, evaluations=7)


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ("moga(populaton=5)", "did you mean 'population'"),
        ("hybrid(evaluations=5)", "not evaluations"),
        ("moga(evaluations=0)", "at least 1"),
        (f"{ONE_BY_ONE}(evaluations=5)", "only a function that names the keyword decoder"),
        (f"{ONE_BY_ONE}(rho=5)", "unexpected keyword argument 'rho'"),
        (f"{ONE_BY_ONE}(seed=5)", "seed is given by the campaign"),
    ],
)
def test_a_setting_that_would_have_no_effect_is_refused(tmp_path, methods, message):
    with pytest.raises(InputError, match=message):
        bench(pair(), methods, out=tmp_path, jobs=1)


STAFFED = replace(pair(), workers=[Worker("Ann", ["M1"])])
ROWS = [("a1", "M1", 0), ("b1", "M2", 0), ("a2", "M2", 4), ("b2", "M1", 4)]
WORKERS = {"a1": "Ann", "b2": "Ann"}


def test_a_function_names_workers_in_any_of_three_forms():
    schedule = Schedule(ROWS, workers=WORKERS)
    for returned in (schedule, schedule.rows(), pandas.DataFrame(schedule.rows())):
        assert answer_of(lambda _, returned=returned: returned, STAFFED).schedule == schedule


def test_workers_are_judged_and_stored_and_a_method_without_them_is_unsupported(tmp_path):
    def solve(instance, seed):
        return Schedule(ROWS, workers=[WORKERS, {}][seed])

    bench(STAFFED, [solve, "moga"], seeds=2, out=tmp_path, jobs=1)
    named, unnamed, moga, _ = load_campaign(tmp_path).runs
    assert (named.outcome, named.schedule.workers) == ("solved", WORKERS)
    assert (unnamed.outcome, moga.outcome) == ("invalid", "unsupported")
    assert "worker" in unnamed.error and "moga" in moga.error and "workers" in moga.error
