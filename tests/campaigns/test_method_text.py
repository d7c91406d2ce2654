"""Methods with settings of their own, as text."""

import pytest

from apsbench.campaigns.bench import labelled
from apsbench.campaigns.method_text import Configured, split_settings
from apsbench.campaigns.solvers.own_program import Program
from apsbench.problem import InputError


def test_labels_and_settings():
    text = (
        "a=moga(population=50, fitness=rank),rk:solve(rho=0.6),Ann's (old)/rk.py:solve,theirs(time-limit=2)"
    )
    command = "run {instance} {schedule}"
    assert labelled(text, [f"theirs={command}"]) == {
        "a": Configured("moga", {"population": 50, "fitness": "rank"}),
        "rk:solve(rho=0.6)": Configured("rk:solve", {"rho": 0.6}),
        "Ann's (old)/rk.py:solve": "Ann's (old)/rk.py:solve",
        "theirs(time-limit=2)": Configured(Program(command), {"time_limit": 2}),
    }


def test_values_are_literals_or_bare_words():
    text = """m:f(a=-1e-3, b='x,y)=', c=[1, (2, None)], d=two-point, e=false, f=True, g={"k": 1}, h=exit,)"""
    values = [-0.001, "x,y)=", [1, (2, None)], "two-point", False, True, {"k": 1}, "exit"]
    assert labelled(f"x={text},moga")["x"] == Configured("m:f", dict(zip("abcdefgh", values, strict=True)))
    assert split_settings("moga()") == ("moga", {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("m:f(a=print('run'))", "a must be a number"),
        ("m:f(a=2*3)", "a must be a number"),
        ("m:f(a=)", "a must be a number"),
        ("m:f(a={1, 2})", "a must be a number"),
        ("moga(50)", "NAME=VALUE"),
        ("m:f(a=1, a=2)", "given twice"),
        ("moga(population=50,hybrid", "not closed"),
        ("a=moga(population=5),a=moga(population=6)", "two methods have the label 'a'"),
    ],
)
def test_wrong_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        labelled(text)
