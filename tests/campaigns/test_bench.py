"""Campaigns through the library: what is run, what is stored, and what is refused."""

import functools
import json
import os
import sys
import time

import pytest
from filelock import FileLock

from apsbench.campaigns.bench import bench
from apsbench.campaigns.execution import run_campaign
from apsbench.campaigns.store import load_campaign, run_path
from apsbench.campaigns.summary import summary_lines
from apsbench.campaigns.task import Task
from apsbench.formats.best_known import BestKnown
from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputError, InputWarning, Rules, Schedule
from apsbench.problem.budget import available_cores
from apsbench.problem.fingerprint import fingerprint
from apsbench.verify import check
from tests.campaigns.trial_solvers import (
    BEHAVIOURS,
    ONE_BY_ONE,
    THIS,
    has_ended,
    one_by_one,
    pair,
    wait_until,
)
from tests.support.paths import DATA


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.json")}


def test_built_in_methods_with_settings_of_their_own(tmp_path):
    paper = load("zg17")
    tasks = [
        Task(pair(), "cpsat", time_limit=60),
        Task(load(DATA / "cases" / "over-capacity.json"), "cpsat", time_limit=60),
        Task(paper, "moga", seed=4, label="small", generations=3, population=10),
        Task(paper.with_rules("anticipatory", "parallel"), "moga", name="equations", generations=2),
    ]
    shown = []
    campaign = run_campaign(tasks, tmp_path, jobs=1, on_progress=lambda *counts: shown.append(counts))
    exact, impossible, small, equations = campaign.runs
    assert shown == [(done, 4) for done in range(5)]
    assert (exact.makespan, exact.lower_bound, exact.optimal) == (6, 6, True)
    assert (impossible.outcome, impossible.makespan) == ("infeasible", None)
    assert small.key == ("zg17", "small", 4)
    assert small.settings["population"] == 10
    assert small.instance_hash == equations.instance_hash == fingerprint(paper)
    assert small.trace[-1].makespan == small.makespan >= 1102
    assert small.generations and small.evaluations and "ortools" in small.versions

    stored = load_campaign(tmp_path)
    assert [(run.key, run.makespan, run.schedule) for run in stored.runs] == [
        (run.key, run.makespan, run.schedule) for run in campaign.runs
    ]
    assert stored.instances["equations"].rules == Rules()
    schedule = load_schedule(run_path(tmp_path, small.key), paper)
    assert check(stored.instances["zg17"], schedule).makespan == small.makespan


@pytest.fixture(scope="module")
def misbehaving(tmp_path_factory):
    out = tmp_path_factory.mktemp("misbehaving")
    bench(pair(), f"bad={THIS}:by_seed", seeds=len(BEHAVIOURS), out=out, jobs=1, kill_after=120)
    return dict(zip(BEHAVIOURS, load_campaign(out).runs, strict=True))


@pytest.mark.parametrize(
    ("behaviour", "outcome", "error"),
    [
        ("raises", "crashed", "KeyError: 'lost' (trial_solvers.py, line"),
        ("exits", "crashed", "exited with code 0"),
        ("segfaults", "crashed", "signal 11"),
        ("overlaps", "invalid", "equation 2"),
        ("tampers", "invalid", "a2"),
        ("nonsense", "invalid", "not int"),
    ],
)
def test_a_failure_is_recorded_as_what_it_is(misbehaving, behaviour, outcome, error):
    run = misbehaving[behaviour]
    assert (run.outcome, run.makespan, run.failed) == (outcome, None, True)
    assert error in run.error


def test_the_campaign_goes_on_and_prints_do_no_harm(misbehaving):
    assert [misbehaving[name].makespan for name in ("chatty", "lingers", "sound")] == [10, 10, 10]
    assert "hello" in misbehaving["chatty"].parameters["output"]
    assert "in by_seed" in misbehaving["segfaults"].parameters["output"]
    assert misbehaving["gives up"].outcome == "no schedule"


def test_a_process_that_a_run_leaves_busy_is_not_used_again(misbehaving):
    tampers, lingers, sound = (
        misbehaving[name].parameters["output"] for name in ("tampers", "lingers", "sound")
    )
    assert tampers == lingers != sound


def test_a_hang_is_killed_with_its_children_and_can_be_retried(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flag").touch()
    again = functools.partial(bench, pair(), f"{THIS}:hang_while_flagged", seeds=[2, 1], out="out", jobs=1)
    assert [run.outcome for run in again(kill_after=2).runs] == ["hung", "solved"]
    wait_until(lambda: all(map(has_ended, (tmp_path / "pids").read_text().split())))
    (tmp_path / "flag").unlink()
    assert [run.outcome for run in again().runs] == ["hung", "solved"]
    assert [run.makespan for run in again(retry_failed=True).runs] == [12, 11]
    assert (tmp_path / "calls").read_text().split() == ["2", "1", "2"]


def test_claims_are_no_proof_and_a_late_run_shows(tmp_path):
    from apsbench.problem import Result

    def boastful(instance, seed, on_schedule):
        on_schedule(one_by_one(instance, 5))
        on_schedule([("a1", "M1", 0)])
        on_schedule(one_by_one(instance))
        time.sleep(0.7 * seed)
        claims = {"status": "optimal", "makespan": 10, "lower_bound": 10, "seconds": 0, "seed": seed}
        schedule = Schedule(one_by_one(instance), makespan=10 if seed else 6)
        return Result(instance="", method="", rules=Rules(), schedule=schedule, **claims)

    campaign = bench(pair(), boastful, seeds=2, time_limit=0.1, out=tmp_path, jobs=1)
    lied, late = campaign.runs
    assert lied.outcome == "invalid"
    assert (late.makespan, late.lower_bound, late.optimal, late.overran) == (10, None, False, True)
    assert [point.makespan for point in late.trace] == [15, 10, 10]
    assert "overran the time limit" in summary_lines(campaign)[1]


@pytest.mark.skipif(sys.platform != "linux", reason="cores are pinned on Linux")
def test_runs_at_once_get_cores_of_their_own(tmp_path, caplog):
    def tell(instance, workers):
        print(
            json.dumps([os.getpid(), sorted(os.sched_getaffinity(0)), os.environ["OMP_NUM_THREADS"], workers])
        )

    runs = bench(pair(), tell, seeds=4, jobs=available_cores() + 1, out=tmp_path).runs
    told = [json.loads(run.parameters["output"]) for run in runs]
    cores = [core for each in {pid: cores for pid, cores, *_ in told}.values() for core in each]
    assert len(cores) == len(set(cores)) == min(4, available_cores())
    assert {(threads, workers) for *_, threads, workers in told} == {("1", 1)}
    assert "have room for" in caplog.text


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("finished")
    bench(pair(), {"mine": ONE_BY_ONE}, seeds=2, time_limit=5, out=out, jobs=1)
    return out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"instances": pair(time=4)}, "the instance pair has changed"),
        ({"flow": "serial"}, "flow=parallel and are now setup=anticipatory, flow=serial"),
        ({"time_limit": 6}, "time limit was 5 and is now 6"),
        ({"time_limit": 6, "instances": pair("new"), "methods": "dispatch"}, "time limit was 5"),
        ({"workers": 2}, "workers was 1 and is now 2"),
        ({"methods": {"mine": "dispatch"}}, "for mine, the setting solver was"),
        ({"methods": "hybird"}, "did you mean 'hybrid'"),
        ({"methods": "no_such_module:solve"}, "No module named 'no_such_module'"),
        ({"methods": f"{THIS}:missing"}, "has no 'missing'"),
        ({"methods": lambda instance, budget: None}, "must take an instance"),
        ({"methods": [lambda instance: None, lambda instance: []]}, "two methods have the label"),
        ({"methods": ""}, "at least one method"),
        ({"instances": []}, "at least one instance"),
        ({"generations": 5}, "generations is a setting of none of the methods"),
        ({"seeds": 0}, "seeds must be"),
        ({"seeds": [-1]}, "seed must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"time_limit": float("nan")}, "time limit must be"),
        ({"kill_after": 0}, "must be positive"),
    ],
)
def test_a_change_or_a_mistake_is_refused_and_leaves_the_folder_alone(finished, change, message):
    before = snapshot(finished)
    arguments = {"instances": pair(), "methods": {"mine": ONE_BY_ONE}, "seeds": 2, "time_limit": 5.0}
    with pytest.raises(InputError, match=message):
        bench(**arguments | change, out=finished)
    assert snapshot(finished) == before


def test_more_workers_than_cores_are_refused(tmp_path):
    with pytest.raises(InputError, match="more than the"):
        bench(pair(), ONE_BY_ONE, workers=available_cores() + 1, out=tmp_path)


def test_a_folder_in_use_is_refused(finished):
    with FileLock(finished / ".lock"), pytest.raises(InputError, match="another campaign is running"):
        bench(pair(), {"mine": ONE_BY_ONE}, time_limit=5, out=finished)


def test_seeds_methods_and_instances_can_be_added(tmp_path):
    known = {"PAIR": BestKnown(6, 6), "other": BestKnown(1, 2)}
    bench(pair(), {"mine": ONE_BY_ONE}, best_known=known, out=tmp_path)
    first = snapshot(tmp_path / "runs")
    methods = {"mine": ONE_BY_ONE, "bound": functools.partial(one_by_one)}
    campaign = bench([pair(), pair("longer", 5)], methods, seeds=2, out=tmp_path, jobs=1)
    assert first.items() < snapshot(tmp_path / "runs").items()
    assert [run.makespan for run in campaign.runs] == [10, 11, 10, 11, 12, 13, 12, 13]
    assert campaign.best_known == {"pair": BestKnown(6, 6)}


def test_other_versions_and_an_edited_solver_are_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edited.py").write_text("def solve(instance): pass")
    path = run_path(tmp_path / "out", bench(pair(), "edited:solve", out="out").runs[0].key)
    stored = json.loads(path.read_text())
    stored["versions"]["ortools"] = "1.0"
    path.write_text(json.dumps(stored))
    (tmp_path / "edited.py").write_text("def solve(instance): return None")
    with pytest.warns(InputWarning) as caught:
        bench(pair(), "edited:solve", out="out")
    assert [str(each.message).split(" is now")[0] for each in caught] == [
        "ortools",
        "the source of edited:solve",
    ]


def test_awkward_names_stay_apart_and_inside_the_folder(tmp_path):
    names = ["a", "A", "../a", "工場", "工厂", "x" * 300, "CON", "a\x00\n"]
    bench(
        [pair(name, time) for time, name in enumerate(names)],
        {"../é": ONE_BY_ONE},
        out=tmp_path / "o",
        jobs=1,
    )
    campaign = load_campaign(tmp_path / "o")
    assert [(run.instance, run.makespan) for run in campaign.runs] == [
        (n, t + 7) for t, n in enumerate(names)
    ]
    assert list(campaign.instances) == names
    assert len({path.name.lower() for path in (tmp_path / "o" / "runs").iterdir()}) == len(names)
    assert [path.name for path in tmp_path.iterdir()] == ["o"]


def test_tasks_that_would_share_a_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="have the name 'pair'"):
        run_campaign([Task(pair(), "moga"), Task(pair().with_rules(flow="serial"), "moga")], tmp_path)
    with pytest.raises(InputError, match="population was 100 and is now 10"):
        run_campaign([Task(pair(), "moga"), Task(pair(), "moga", population=10)], tmp_path)


def test_best_known_values_of_another_type_are_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="best_known must be"):
        bench("zg10", "dispatch", out=tmp_path / "out", best_known={"zg10": 500})
    assert not (tmp_path / "out").exists()
