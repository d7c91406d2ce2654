"""Freezing a schedule, as a function and as a command."""

import json
import runpy
from dataclasses import replace
from decimal import Decimal

import pytest

from apsbench import (
    FreezeError,
    InputError,
    InputWarning,
    Instance,
    Machine,
    Operation,
    Order,
    Schedule,
    check,
    freeze,
    load,
    save_instance,
    save_schedule,
    solve,
)
from tests.support.command import run
from tests.support.paths import ROOT
from tests.support.schedules import one_machine

FORK = [Operation("a", {"M": 10}), Operation("b", {"N": 10}, after=["a"]), Operation("c", {"M": 10, "N": 10})]
SHOP = Instance([Machine("M"), Machine("N")], [Order("K", FORK)])
PLAN = Schedule([("a", "M", 0), ("b", "N", 10), ("c", "M", 20)])
BROKEN = replace(SHOP, machines=[Machine("M", breaks=[(5, 8)]), Machine("N")])


def fixed(instance):
    return {operation.id: operation.fixed for operation in instance.operations if operation.fixed}


def test_what_starts_before_the_moment_is_fixed():
    frozen = freeze(SHOP, PLAN, 20)
    assert (frozen.now, fixed(frozen)) == (20, {"a": ("M", 0), "b": ("N", 10)})
    assert check(frozen, PLAN)
    assert fixed(freeze(SHOP, PLAN, 0)) == {}
    assert fixed(freeze(frozen, PLAN, 20.5)).keys() == {"a", "b", "c"}


def test_a_new_order_stays_free():
    grown = replace(SHOP, orders=[*SHOP.orders, Order("rush", [Operation("r", {"M": 1})])])
    assert fixed(freeze(grown, PLAN, 99)).keys() == {"a", "b", "c"}


def test_redo_frees_all_that_an_operation_feeds_under_the_flow_rule():
    assert fixed(freeze(BROKEN, PLAN, 25, redo=["a"])).keys() == {"c"}
    assert fixed(freeze(BROKEN.with_rules(flow="serial"), PLAN, 25, redo=["a"])) == {}
    assert fixed(freeze(freeze(SHOP, PLAN, 25), PLAN, 25, redo=["b"])).keys() == {"a", "c"}


def test_redo_frees_the_rest_of_a_chain_also_if_its_machine_is_gone():
    on_a_third = Schedule([("c", "gone", 0), ("a", "M", 10), ("b", "N", 20)])
    assert fixed(freeze(SHOP.with_rules(flow="serial"), on_a_third, 25, redo=["c"])) == {}


@pytest.mark.parametrize(
    ("instance", "rows", "cause"),
    [
        (BROKEN, PLAN, "break  M: a runs from 0 to 10"),
        (SHOP, [("b", "N", 0), ("a", "M", 50)], "its predecessor a is not fixed"),
        (SHOP, [("a", "N", 0)], "a cannot run on N"),
        (SHOP, [("a", "M", -1)], "before time 0"),
        (replace(SHOP, setups={"a": {"c": 11}}), [("a", "M", 0), ("c", "M", 10)], "the setup takes 11"),
        (freeze(SHOP, PLAN, 5), [("a", "M", 1)], "it is fixed at 0"),
    ],
)
def test_fixed_operations_that_break_a_rule_are_named(instance, rows, cause):
    with pytest.raises(FreezeError, match=cause):
        freeze(instance, Schedule(rows), 15)


@pytest.mark.parametrize(
    ("rows", "at", "redo", "cause"),
    [
        (PLAN, -1, [], "at: -1 is negative"),
        (PLAN, 5, ["A"], "no operation 'A'; did you mean 'a'"),
        ([("x", "M", 0)], 5, [], "has started x, which the instance does not have"),
        ([("a", "M", 0), ("a", "M", 30)], 5, [], "lists a more than once"),
    ],
)
def test_bad_arguments(rows, at, redo, cause):
    with pytest.raises(InputError, match=cause):
        freeze(SHOP, Schedule(rows), at, redo=redo)


def test_what_the_verifier_forgave_does_not_stop_a_solver():
    with pytest.warns(InputWarning):
        instance = one_machine(dict.fromkeys("abc", 2 / 3), chained=True, lot_size=300)
    plan = Schedule([("a", "M", 1e-12), ("b", "M", 200), ("c", "M", 400)])
    frozen = freeze(instance, plan, 300)
    assert check(frozen, plan)
    assert solve(frozen, "dispatch").makespan == Decimal("600.0003")


def test_a_start_that_the_tolerance_forgave_is_fixed_where_it_holds():
    early = Schedule([("a", "M", 0), ("b", "N", 9.995)])
    assert fixed(freeze(SHOP, early, 15, tolerance=0.01))["b"] == ("N", 10)


def test_an_earlier_moment_or_an_outdated_schedule_gets_a_warning():
    redone = freeze(SHOP, PLAN, 15, redo=["b"])
    with pytest.warns(InputWarning, match="now goes back from 15 to 5"):
        assert fixed(freeze(redone, PLAN, 5)).keys() == {"a"}
    with pytest.warns(InputWarning, match="b starts at 10, but it is not fixed and now is 15"):
        freeze(redone, PLAN, 18)


def test_the_command_writes_the_instance_or_nothing(tmp_path):
    source, plan, output = tmp_path / "shop.json", tmp_path / "plan.csv", tmp_path / "frozen.json"
    save_instance(BROKEN, source)
    save_schedule(PLAN, plan)
    refused = run("freeze", source, plan, "--at", "25", "-o", output)
    assert (refused.returncode, output.exists()) == (1, False)
    assert "a break from 5 to 8" in refused.stdout
    assert "--redo a" in refused.stdout
    done = run("freeze", source, plan, "--at", "25", "--redo", "a", "-o", output, "--json")
    assert json.loads(done.stdout)["fixed"] == ["c"]
    assert (load(output).now, fixed(load(output))) == (25, {"c": ("M", 20)})


def test_the_example_plans_again_and_is_the_one_in_the_manual(tmp_path, monkeypatch):
    example = ROOT / "examples" / "replan.py"
    assert example.read_text() in (ROOT / "docs" / "dates.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(example))
    past = {row for row in names["plan"].schedule if row.start < 50 and row.operation not in names["spoilt"]}
    assert past == {row for row in names["new_plan"].schedule if row.start < 50} != set()
    assert check(names["changed"], names["new_plan"]).value > names["plan"].value
    assert {path.name for path in tmp_path.iterdir()} == {"plan.png", "new-plan.png"}
