"""PyJobShop's solutions, dumped as its users dump them. It reads or builds each instance by itself."""

import csv
import dataclasses
import itertools
import json
import random

import pandas as pd
import pyjobshop
import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputError
from apsbench.verify import check

JOBS, STEPS, MACHINES = 4, 3, 3


def random_jobs(generator):
    """Per job and step, {machine: time}."""

    def options():
        return {
            on: generator.randint(1, 9) for on in generator.sample(range(MACHINES), generator.randint(1, 2))
        }

    return [[options() for _ in range(STEPS)] for _ in range(JOBS)]


def fjs_text(jobs):
    def step(options):
        return " ".join([str(len(options)), *(f"{on + 1} {time}" for on, time in options.items())])

    return f"{JOBS} {MACHINES} 1.5\n" + "".join(f"{STEPS} {' '.join(map(step, job))}\n" for job in jobs)


def solved(data):
    return pyjobshop.solve(data, time_limit=60, num_workers=1, display=False)


def dumps(result, data, folder):
    tasks = result.best.tasks
    frame, records = pd.DataFrame(tasks), [dataclasses.asdict(task) for task in tasks]
    frame.to_csv(folder / "plain.csv", index=False)
    frame.sort_values("start").to_csv(folder / "sorted.csv")
    frame.to_excel(folder / "book.xlsx")
    frame.to_json(folder / "columns.json")
    (folder / "records.json").write_text(json.dumps(records))
    outcome = {"status": result.status, "lower_bound": result.lower_bound, "makespan": result.objective}
    (folder / "result.json").write_text(json.dumps(outcome | {"best": {"tasks": records}}))
    with (folder / "tasks.csv").open("w", newline="") as file:
        rows = [
            (n, data.tasks[n].job, task.resources[0], task.start, task.end) for n, task in enumerate(tasks)
        ]
        csv.writer(file).writerows([("task", "job", "resource", "start", "end"), *rows])
    with (folder / "jobs.tsv").open("w", newline="") as file:
        rows = [
            (number, place, tasks[task].resources, tasks[task].start)
            for number, job in enumerate(data.jobs)
            for place, task in enumerate(job.tasks)
        ]
        csv.writer(file, delimiter="\t").writerows([("job", "op", "resources", "start_time"), *rows])
    return [tasks, result, result.best, frame, frame.sort_values("end"), *folder.iterdir()]


@pytest.mark.parametrize("seed", range(3))
def test_every_dump_is_feasible_with_pyjobshops_makespan(tmp_path, seed):
    (path := tmp_path / "shop.fjs").write_text(fjs_text(random_jobs(random.Random(seed))))
    (folder := tmp_path / "dumps").mkdir()
    instance, data = load(path), pyjobshop.read(path)
    result = solved(data)
    for source in dumps(result, data, folder):
        verdict = check(instance, load_schedule(source, instance))
        assert (verdict.feasible, verdict.makespan) == (True, result.objective), source

    frame = pd.DataFrame(result.best.tasks)
    frame.loc[frame.end.idxmax(), ["start", "end"]] -= int(result.objective) // 2
    assert not check(instance, load_schedule(frame, instance)).feasible
    with pytest.raises(InputError, match="add a column 'task'"):
        load_schedule(result.best.tasks[1:], instance)


def test_setups_are_read_as_pyjobshop_means_them(tmp_path):
    generator = random.Random(0)
    jobs, model, size = random_jobs(generator), pyjobshop.Model(), JOBS * STEPS
    machines = [model.add_machine() for _ in range(MACHINES)]
    for job in jobs:
        tasks = [model.add_task() for _ in job]
        for task, options in zip(tasks, job, strict=True):
            for on, time in options.items():
                model.add_mode(task, machines[on], time)
        for earlier, later in itertools.pairwise(tasks):
            model.add_end_before_start(earlier, later)
    without_setups = solved(model.data())
    matrices = ""
    for machine in machines:
        for earlier in model.tasks:
            row = [generator.randint(1, 5) for _ in range(size)]
            matrices += " ".join(map(str, row)) + "\n"
            for later, time in zip(model.tasks, row, strict=True):
                model.add_setup_time(machine, earlier, later, time)
    (path := tmp_path / "shop.fjs").write_text(fjs_text(jobs) + matrices)
    instance, result = load(path), solved(model.data())
    verdict = check(instance, load_schedule(result.best.tasks, instance))
    assert (verdict.feasible, verdict.makespan) == (True, result.objective)
    violations = check(instance, load_schedule(without_setups.best.tasks, instance)).violations
    assert {violation.equation for violation in violations} == {2}
