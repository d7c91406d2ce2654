"""`solve` and the commands on instances with dates and objectives."""

import json

import pytest

from apsbench import (
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Schedule,
    SolverError,
    certify,
    load,
    load_certificate,
    solve,
)
from apsbench.problem import Budget
from apsbench.runner.solve import run_method
from tests.support.command import run
from tests.support.paths import DATA

CASE = DATA / "cases/dated/dated-3.json"
INFEASIBLE = DATA / "cases/dated/dated-9.json"
METHODS = ["dispatch", "hybrid", "cpsat", "milp"]


def test_a_value_that_the_verifier_does_not_find_is_refused():
    def cheat(shop, search):
        search.offer(search.best._replace(value=search.bound))

    with pytest.raises(SolverError, match="its flow-time is"):
        run_method(load(CASE).with_objective("flow-time"), "cpsat", Budget(), solver=cheat)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_names_the_order_that_cannot_keep_its_deadline(method):
    result = solve(load(INFEASIBLE, flow="serial"), method, workers=1)
    assert (result.status, result.value, result.lower_bound) == ("infeasible", None, None)
    assert result.to_dict()["reasons"][0].startswith("order K1 cannot keep its deadline of 248")


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_long_order_is_named_if_only_its_setups_make_it_miss_its_deadline(method):
    steps = [Operation(f"a{n}", {"M": 1}, after=[f"a{n - 1}"] * (n > 0), family="f") for n in range(13)]
    orders = [Order("easy", [Operation("b", {"N": 1})], deadline=1), Order("long", steps, deadline=24)]
    instance = Instance([Machine("M"), Machine("N")], orders, setups={"f": {"f": 1}})  # It ends at 13 + 12.
    result = solve(instance, method, workers=1)
    assert result.reasons == ("order long has no schedule, even if it were the only one",)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_start_is_judged_by_its_dates_and_never_made_worse(method):
    instance = load(CASE, flow="serial").with_objective("flow-time")
    best = solve(instance, "cpsat", workers=1)
    assert (best.value, best.lower_bound, best.gap, best.trace[-1].makespan) == (2725, 2725, 0, 2725)
    assert solve(instance, method, start=best.schedule, time_limit=0.001).value == 2725
    later = Schedule([(name, on, start + 1) for name, on, start, _ in best.schedule])
    with pytest.raises(InputError, match="but it is fixed at 60"):
        solve(instance, method, start=later)


def test_a_certificate_keeps_its_late_orders_and_reasons(tmp_path):
    for instance in (load(CASE).with_objective("tardiness"), load(INFEASIBLE, flow="serial")):
        certificate = certify(instance, workers=1)
        certificate.save(tmp_path / "certificate.json")
        stored = load_certificate(tmp_path / "certificate.json")
        assert certificate.late_orders or certificate.reasons
        assert (stored.late_orders, stored.reasons) == (certificate.late_orders, certificate.reasons)


def test_solve_and_verify_give_the_value_and_list_the_late_orders(tmp_path):
    plan, known = tmp_path / "plan.csv", tmp_path / "known.csv"
    known.write_text("instance,lower_bound,upper_bound\ndated-3,700,724\n")
    solved = run("solve", CASE, "--objective", "max-tardiness", "--method", "cpsat", "-o", plan).stdout
    assert "max-tardiness 724, optimal; makespan 477" in solved
    assert "K3 is 181 late: due at 156, ends at 337, weight 4" in solved
    flags = ("--objective", "max-tardiness", "--best-known", known, "--json")
    verdict = json.loads(run("verify", CASE, plan, *flags).stdout)
    assert (verdict["value"], verdict["makespan"], verdict["gap"]) == (724, 477, 0)
    assert {"id": "K3", "end": 337, "due_date": 156, "tardiness": 181, "weight": 4} in verdict["late_orders"]
