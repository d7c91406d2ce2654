"""A campaign never pools the runs of functions that differ in the values that they carry."""

import functools
import json
import os
import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest

from apsbench.campaigns.bench import bench
from apsbench.campaigns.solvers.captured import captured_values
from apsbench.campaigns.store import load_campaign
from apsbench.problem import InputError, InputWarning, Progress, Result, Rules, Schedule
from tests.campaigns.trial_solvers import one_by_one, pair


def closure(delay):
    def solve(instance):
        return one_by_one(instance, delay)

    return solve


@dataclass
class Tuned:
    delay: object

    def __call__(self, instance):
        return one_by_one(instance, self.delay)

    def solve(self, instance):
        return self(instance)


def with_options(instance, options):
    return one_by_one(instance, options["delay"])


def class_attribute(value):
    class Solver:
        delay = value

        def __call__(self, instance):
            return one_by_one(instance, self.delay)

    return Solver()


CARRIERS = {
    "closure": closure,
    "closure in a closure": lambda value: closure(closure(value)),
    "default": lambda value: lambda instance, delay=value: None,
    "keyword default": lambda value: lambda instance, *, delay=value: None,
    "callable object": Tuned,
    "bound method": lambda value: Tuned(value).solve,
    "class attribute": class_attribute,
    "partial of a mapping": lambda value: functools.partial(with_options, options={"delay": value}),
    "partial of a closure": lambda value: functools.partial(closure(value)),
    "partial in a closure": lambda value: closure(functools.partial(one_by_one, seed=value)),
    "long array": lambda value: closure(np.insert(np.zeros(5000), 2500, value)),
    "lambda": lambda value: closure([lambda x: x + 1, lambda x: x - 1][value - 1]),
    "instance": lambda value: closure(pair(time=value)),
}


@pytest.mark.parametrize("carrier", CARRIERS)
def test_other_values_differ_and_equal_ones_do_not(carrier):
    first, again, other = (captured_values(CARRIERS[carrier](value)) for value in (1, 1, 2))
    assert first == again != other


def test_cached_results_and_circular_references_change_nothing():
    instance, ring = pair(), []
    ring += [ring, instance]
    before = captured_values(closure(ring))
    assert (len(instance.operations), instance.scale) == (4, 1)
    assert captured_values(closure(ring)) == before


def test_the_values_are_the_same_in_another_process():
    script = """
import logging, random, re, numba, numpy
from apsbench.campaigns.solvers.captured import captured_values
def solve(instance, a={"x", "y", "z"}, b=object(), c=random.Random(), d=numpy.random.default_rng(),
          e=logging.getLogger("mine"), f=re.compile("x"), g=numba.njit(lambda x: x), h=numpy.sin): pass
print(captured_values(solve))
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second


def test_a_closure_resumes_only_with_the_same_values(tmp_path):
    bench(pair(), closure(1), out=tmp_path)
    with pytest.raises(InputError, match="value of delay was 1 and is now 2"):
        bench(pair(), closure(2), seeds=2, out=tmp_path)
    with pytest.raises(InputError, match="value of delay was 1 and is now 2"):
        bench(pair("another"), closure(2), out=tmp_path)
    assert [run.makespan for run in bench(pair(), closure(1), seeds=2, out=tmp_path).runs] == [11, 11]


def test_a_campaign_that_recorded_no_values_resumes_and_records_them_from_then_on(tmp_path):
    bench(pair(), closure(1), out=tmp_path)
    for path in [tmp_path / "campaign.json", *(tmp_path / "runs").iterdir()]:
        stored = json.loads(path.read_text(), object_hook=lambda o: {k: o[k] for k in o if k != "captured"})
        path.write_text(json.dumps(stored))
    (old,) = load_campaign(tmp_path).runs
    with pytest.warns(InputWarning, match="do not record the function's values of delay"):
        bench(pair(), closure(1), seeds=2, out=tmp_path)
    kept, added = load_campaign(tmp_path).runs
    assert (kept, added.settings["captured"]) == (old, {"delay": "1"})
    with pytest.raises(InputError, match="value of delay was 1 and is now 2"):
        bench(pair(), closure(2), seeds=3, out=tmp_path)


def test_a_changed_global_variable_is_noticed(tmp_path):
    notebook = {"__name__": "__main__", "one_by_one": one_by_one, "DELAY": 1}
    exec("def delay(): return DELAY\ndef solve(instance): return one_by_one(instance, delay())", notebook)
    bench(pair(), notebook["solve"], out=tmp_path)
    notebook["DELAY"] = 2
    with pytest.warns(InputWarning, match="global variables of solve"):
        bench(pair(), notebook["solve"], out=tmp_path)


def test_a_result_keeps_its_evaluations_and_the_part_of_its_trace_that_can_be_true(tmp_path):
    def solve(instance, seed):
        claims = {"status": "optimal", "makespan": 10, "lower_bound": 10, "seconds": 0, "seed": seed}
        result = Result(
            instance="", method="", rules=Rules(), schedule=Schedule(one_by_one(instance)), **claims
        )
        traces = [
            [(0, None, 3), (1e-6, np.int64(15), 4), (2e-6, 15, 5), (3e-6, 10, 10)],
            [(1e-6, 15, 4), (2e-6, 1, 1)],
            ["nonsense"],
        ]
        return replace(result, evaluations=np.int64(77), trace=traces[seed])

    bench(pair(), solve, seeds=3, out=tmp_path, jobs=1)
    honest, boastful, malformed = runs = load_campaign(tmp_path).runs
    assert [(run.value, run.evaluations, run.lower_bound) for run in runs] == [(10, 77, None)] * 3
    assert honest.trace == (Progress(1e-6, 15, None), Progress(3e-6, 10, None))
    assert boastful.trace == (Progress(1e-6, 15, None), Progress(boastful.seconds, 10, None))
    assert malformed.trace == (Progress(malformed.seconds, 10, None),)
