"""Planning again from a previous plan."""

import json
from dataclasses import replace

import pytest

import apsbench
from apsbench import InputError, Instance, Machine, Operation, Order, Schedule, solve
from apsbench.problem import ALL_RULES, OBJECTIVES
from tests.support.command import invoke
from tests.support.floor import tiny_floor_instance, tiny_floor_optimum

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")
QUICKLY = {"iterations": 40_000, "workers": 1}


def changes_by_definition(instance, before, after):
    shared = {row.operation for row in before} & {row.operation for row in after}

    def places(schedule):
        last, found = {}, {}
        for name, machine, _, _ in sorted(schedule, key=lambda row: (row.start, row.end)):
            if name in shared:
                found[name], last[machine] = (machine, schedule.workers.get(name), last.get(machine)), name
        return found

    old, new = places(before), places(after)
    return {row.operation for row in after if old.get(row.operation, 0) != new.get(row.operation, 1)}


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_value_comes_first_and_the_changes_are_counted_as_defined(rules):
    changed = 0
    for seed in range(300, 318):
        arguments = seed, rules, OBJECTIVES[seed % 6]
        instance = tiny_floor_instance(*arguments)
        if (first := solve(instance, "dispatch")).schedule is None:
            continue
        again = solve(instance, previous=first.schedule, iterations=10_000, workers=1)
        assert again.value == tiny_floor_optimum(*arguments), seed
        assert set(again.changes) == changes_by_definition(instance, first.schedule, again.schedule), seed
        assert bool(again.changes) == (again.value < first.value) or again.makespan < first.makespan, seed
        kept = solve(instance, previous=first.schedule, change_penalty=10**9, iterations=2000, workers=1)
        assert kept.changes == (), seed
        changed += bool(again.changes)
    assert changed > 0


def one_machine(**dues):
    orders = [Order(name, [Operation(name, {"M": 10})], due_date=due) for name, due in dues.items()]
    return Instance([Machine("M")], orders, objective="tardiness")


IN_TURN = Schedule([("a", "M", 0), ("b", "M", 10), ("c", "M", 20), ("d", "M", 30)])


@pytest.mark.parametrize(("penalty", "value", "changes"), [(None, 0, 2), (4, 0, 2), (6, 10, 0)])
def test_a_change_is_made_only_if_it_pays(penalty, value, changes):
    # Moving d forward saves 10, and gives it and its new successor other predecessors.
    result = solve(one_machine(a=40, b=40, c=40, d=30), previous=IN_TURN, change_penalty=penalty, **QUICKLY)
    assert (result.value, len(result.changes)) == (value, changes)
    assert (result.status, result.lower_bound) == ("feasible" if value else "optimal", 0)


def test_operations_that_come_or_go_change_no_other():
    result = solve(one_machine(a=40, c=40, d=40, rush=10), previous=IN_TURN, **QUICKLY)
    assert [row.operation for row in result.schedule] == ["rush", "a", "c", "d"]
    assert result.changes == ()


@pytest.mark.parametrize(("named", "changes"), [({}, ()), ({"a": "Gone", "b": "Y"}, ("a",))])
def test_a_worker_who_has_left_is_a_change_but_one_who_was_not_named_is_none(named, changes):
    orders = [Order(name, [Operation(name, {name.upper(): 10})]) for name in "ab"]
    workers = [apsbench.Worker(name, ["A", "B"]) for name in "XY"]
    instance = Instance([Machine("A"), Machine("B")], orders, workers=workers)
    previous = Schedule([("a", "A", 0, 10), ("b", "B", 0, 10)], workers=named)
    result = solve(instance, previous=previous, **QUICKLY)
    assert (result.makespan, result.changes) == (10, changes)


def test_a_plan_that_misses_a_new_deadline_is_repaired():
    instance = one_machine(a=40, b=40, c=40, d=40)
    instance = replace(instance, orders=[*instance.orders[:3], replace(instance.orders[3], deadline=30)])
    assert solve(instance, previous=IN_TURN, change_penalty=1000, **QUICKLY).changes[0] == "d"


def test_the_makespan_is_searched_by_tabu_search_in_between():
    instance = apsbench.load("zg17")
    result = solve(instance, previous=solve(instance, "dispatch").schedule, iterations=300_000, workers=1)
    assert result.makespan == solve(instance, "cpsat", workers=1).makespan
    assert result.parameters["iterations"] <= 300_000
    assert solve(instance, previous=result.schedule, **QUICKLY).schedule == result.schedule


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"change_penalty": 1}, "needs a previous plan"),
        ({"previous": IN_TURN, "change_penalty": -1}, "must be from 0"),
        ({"previous": IN_TURN, "change_penalty": float("nan")}, "not a finite number"),
        ({"previous": IN_TURN, "method": "cpsat"}, "a setting of hybrid"),
        ({"previous": "plan.csv"}, "load_schedule"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        solve(one_machine(a=1), **settings)


def test_the_command_lists_the_changes(tmp_path):
    apsbench.save_instance(one_machine(a=40, c=40, d=20), tmp_path / "shop.json")
    apsbench.save_schedule(IN_TURN, tmp_path / "plan.csv")
    arguments = ["solve", tmp_path / "shop.json", "--previous", tmp_path / "plan.csv", "--workers", 1]
    assert json.loads(invoke(*arguments, "--json").stdout)["changes"] in (["d", "a"], ["d", "c"])
    assert "2 operations changed" in invoke(*arguments).stdout


def numbered_shop(jobs, machines, workers, time=10):
    """Every job fits every machine and worker, so a plan would also fit if its names were counted."""
    names = [f"M{number}" for number in machines]
    orders = [
        Order(f"J{job}", [Operation(f"J{job}-{step}", dict.fromkeys(names, time * job)) for step in (1, 2)])
        for job in jobs
    ]
    staff = [apsbench.Worker(f"W{number}", names) for number in workers]
    return Instance([Machine(name) for name in names], orders, workers=staff)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize(
    "change",
    [
        {"jobs": [4]},
        {"jobs": [3, 4, 5, 6]},
        {"machines": [1, 4, 5]},
        {"machines": [4, 5, 6]},
        {"workers": [2, 3, 4]},
        {"workers": [4, 5, 6]},
        {"time": 20},
    ],
    ids=str,
)
def test_an_outdated_plan_is_read_as_it_was_written(tmp_path, suffix, change):
    then = {"jobs": [1, 2, 3, 4], "machines": [1, 2, 3], "workers": [1, 2, 3]}
    plan, path = solve(numbered_shop(**then), "dispatch").schedule, tmp_path / f"plan.{suffix}"
    apsbench.save_schedule(plan, path)
    read = apsbench.load_schedule(path, numbered_shop(**then | change), outdated=True)
    assert read.rows() == plan.rows()


def test_the_command_takes_a_plan_of_which_little_is_left_but_not_one_of_another_shop(tmp_path):
    shop, plan = tmp_path / "shop.json", tmp_path / "plan.csv"
    apsbench.save_schedule(IN_TURN, plan)
    apsbench.save_instance(one_machine(d=20), shop)
    assert "no change" in invoke("solve", shop, "--previous", plan, "--workers", 1).stdout
    with pytest.raises(InputError, match="is it a schedule of this instance"):
        apsbench.load_schedule(plan, one_machine(x=20), outdated=True)
    with pytest.warns(apsbench.InputWarning, match="none of the instance's operations"):
        solve(one_machine(x=20), previous=IN_TURN, **QUICKLY)
