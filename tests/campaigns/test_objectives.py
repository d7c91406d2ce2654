"""Campaigns on instances with dates, and under other objectives than the makespan."""

import dataclasses
import json
import shlex

import pytest
from typer.testing import CliRunner

from apsbench import InputError, InputWarning, Instance, Program, bench, load, load_campaign, save_instance
from apsbench.campaigns.store import run_path
from apsbench.cli.app import app
from tests.campaigns.trial_solvers import ONE_BY_ONE, pair
from tests.support.paths import DATA


def due(release=0):
    """One by one, A ends at 5 and B at 10: a weighted tardiness of 1 × 1 + 3 × 4."""
    first, second = pair().orders
    orders = [
        dataclasses.replace(first, due_date=4, release_date=release),
        dataclasses.replace(second, due_date=6, weight=3),
    ]
    return Instance(pair().machines, orders, name=f"due{release}")


def b_first(instance, on_schedule):
    """A ends at 11 and B in time; the draft is shorter, but later in sum."""
    assert instance.objective == "tardiness"
    on_schedule([("a1", "M1", 0), ("a2", "M2", 3), ("b1", "M2", 5), ("b2", "M1", 9)])
    return [("b1", "M2", 0), ("b2", "M1", 4), ("a1", "M1", 6), ("a2", "M2", 9)]


def test_runs_are_judged_stored_and_resumed_by_their_objective(tmp_path):
    arguments = {"instances": [due(), due(7)], "methods": [b_first, "moga"], "out": tmp_path, "jobs": 1}
    bench(**arguments, objective="tardiness")
    campaign = load_campaign(tmp_path)
    solved, refused, early, _ = campaign.runs
    assert (campaign.objective, solved.objective, solved.value, solved.makespan) == ("tardiness",) * 2 + (
        7,
        11,
    )
    assert [point.makespan for point in solved.trace] == [13, 7]
    assert (refused.outcome, "tardiness" in refused.error) == ("unsupported", True)
    assert (early.outcome, early.value, early.error[:8]) == ("invalid", None, "release:")
    assert campaign.instances["due7"] == due(7).with_objective("tardiness")

    assert bench(**arguments, objective="tardiness").runs == campaign.runs
    with pytest.raises(InputError, match="objective of due0 was tardiness and is now makespan"):
        bench(**arguments)
    path = run_path(tmp_path, solved.key)
    path.write_text(path.read_text().replace('"tardiness"', '"flow-time"'))
    with pytest.warns(InputWarning, match="another instance or objective"):
        assert load_campaign(tmp_path).missing == (solved.key,)


def test_a_built_in_methods_bound_is_of_the_value(tmp_path):
    """B must be first on M2 to be in time, and A then ends at 6; the other way round costs 12."""
    (run,) = bench(due(), "cpsat", objective="tardiness", time_limit=60, out=tmp_path).runs
    assert (run.value, run.lower_bound, run.optimal, run.makespan) == (2, 2, True, 6)
    assert run.trace[-1].makespan == 2


def test_an_objective_that_an_instance_cannot_have_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs a due_date, and no order of pair"):
        bench([due(), pair()], ONE_BY_ONE, objective="tardiness", out=tmp_path)
    with pytest.raises(InputError, match="did you mean 'tardiness'"):
        bench(due(), ONE_BY_ONE, objective="tardyness", out=tmp_path)


def test_one_instance_under_two_objectives_gets_two_names(tmp_path):
    campaign = bench([due(), due().with_objective("flow-time")], ONE_BY_ONE, out=tmp_path, jobs=1)
    assert {run.instance: run.value for run in campaign.runs} == {
        "due0 (makespan)": 10,
        "due0 (flow-time)": 35,
    }
    assert campaign.objective is None


def test_a_program_gets_every_key_or_is_not_run(tmp_path):
    source, copy = DATA / "cases" / "dated" / "dated-1.json", tmp_path / "copy.json"
    programs = {
        layout: Program(f"""sh -c 'cp "$0" "$1"' {{{layout}}} {shlex.quote(str(copy))} {{schedule}}""")
        for layout in ("instance", "fjs")
    }
    _, refused = bench(source, programs, objective="max-load", out=tmp_path / "out", jobs=1).runs
    assert load(copy) == load(source).with_objective("max-load")
    assert refused.outcome == "unsupported"
    assert all(key in refused.error for key in ("breaks", "deadline", "fixed", "now", "max-load"))


def test_the_command_prints_one_json_object(tmp_path):
    save_instance(due(), tmp_path / "due.json")
    arguments = ["--methods", f"mine={ONE_BY_ONE}", "--objective", "max-tardiness", "--json"]
    done = CliRunner().invoke(
        app, ["bench", str(tmp_path / "due.json"), *arguments, "--out", str(tmp_path / "o")]
    )
    printed = json.loads(done.stdout)
    assert printed == load_campaign(tmp_path / "o").to_dict()
    assert (printed["objective"], printed["methods"][0]["outcomes"]["solved"]) == ("max-tardiness", 1)
    assert (printed["runs"][0]["value"], printed["runs"][0]["makespan"]) == (12, 10)
