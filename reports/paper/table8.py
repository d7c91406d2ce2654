"""Table 8: moGA at each of the paper's twenty settings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...campaigns.run import Run, RunKey
from ...campaigns.task import Task
from ...problem import Time
from ...problem.budget import Fitness
from ..layout.tables import ReportTable
from .published import TABLE_8, Table8Row, largest_setting
from .table9_data import Table9, median_makespan
from .table9_runs import OnProgress, RowResults, key_of, verified_runs


class SettingRuns(NamedTuple):
    """moGA's runs at one setting. `target` is the optimum if `proved`, and else the best makespan found."""

    printed: Table8Row
    runs: Sequence[Run]
    target: Time
    proved: bool

    @property
    def best(self) -> Time | None:
        return min((run.makespan for run in self.runs if run.makespan is not None), default=None)

    @property
    def median(self) -> Time | None:
        return median_makespan(self.runs)

    @property
    def hits(self) -> int:
        return sum(run.makespan == self.target for run in self.runs)

    @property
    def setting(self) -> str:
        return f"{self.printed.generations} × {self.printed.population}"


def run_trials(table9: Table9, folder: Path, on_progress: OnProgress) -> list[SettingRuns]:
    """Each size's largest setting is Table 9's, whose runs are taken over; the others are a campaign."""
    tasks = trial_tasks(table9)
    made = verified_runs([task for series in tasks.values() for task in series], folder, on_progress)
    return trials_from(table9, tasks, made)


def trial_tasks(table9: Table9, fitness: Fitness | None = None) -> dict[Table8Row, list[Task]]:
    """Under another fitness than the default, only the settings that a claim rests on."""
    tasks = {}
    for row in _rows(table9):
        largest = largest_setting(row.case.published.size)
        settings = [each for each in TABLE_8 if each.size == largest.size and each != largest]
        for setting in settings[:1] if fitness and largest.size.stand_in else settings:
            tasks[setting] = genetic_tasks(row, "moga", setting, fitness, table9.effort.seeds)
    return tasks


def trials_from(
    table9: Table9, tasks: Mapping[Table8Row, list[Task]], made: Mapping[RunKey, Run]
) -> list[SettingRuns]:
    """For each size, from its smallest setting to its largest."""
    records = {record["instance"]: record for record in table9.to_dict()["rows"]}
    trials = []
    for row in _rows(table9):
        record, size = records[row.case.name], row.case.published.size
        series = {each: [made[key_of(task)] for task in tasks[each]] for each in tasks if each.size == size}
        series[largest_setting(size)] = row.runs["moga"]
        found = (run.makespan for runs in series.values() for run in runs if run.makespan is not None)
        target = min([record["best"], *found])
        proved = target == record["lower_bound"]
        trials += [SettingRuns(setting, runs, target, proved) for setting, runs in series.items()]
    return trials


def _rows(table9: Table9) -> list[RowResults]:
    return [row for row in table9.evidence if row.case.comparable or row.case.published.size.stand_in]


def genetic_tasks(
    row: RowResults, method: str, setting: Table8Row, fitness: Fitness | None, seeds: int
) -> list[Task]:
    """The label holds the setting and the fitness, so that all can lie in one campaign."""
    _, generations, population, *_ = setting
    return [
        Task(
            row.instance,
            method,
            name=row.case.name,
            label=f"{method}-{generations}x{population}{f'-{fitness}' if fitness else ''}",
            seed=seed,
            generations=generations,
            population=population,
            fitness=fitness,
        )
        for seed in range(seeds)
    ]


def _values(trials: Sequence[SettingRuns]) -> pd.DataFrame:
    records = [
        {
            "instance": trial.printed.size.instance,
            "stand_in": trial.printed.size.stand_in,
            **trial.printed.size._asdict(),
            "generations": trial.printed.generations,
            "population": trial.printed.population,
            "published": trial.printed.makespan,
            "published_starred": trial.printed.starred,
            "published_comparable": not trial.printed.size.stand_in,
            "seeds": len(trial.runs),
            "best": trial.best,
            "median": trial.median,
            "hit_rate": trial.hits / len(trial.runs),
            "target": trial.target,
            "target_optimal": trial.proved,
        }
        for trial in trials
    ]
    return pd.DataFrame(records, dtype=object)


def _published(row: Table8Row) -> str:
    value = f"{row.makespan}{'*' * row.starred}"
    return f"[{value}]" if row.size.stand_in else value


def table8(trials: Sequence[SettingRuns]) -> ReportTable:
    """A row for each setting. Published values that belong to another instance are marked."""
    rows = [
        {
            "instance": trial.printed.size.instance + " †" * trial.printed.size.stand_in,
            "generations": trial.printed.generations,
            "population": trial.printed.population,
            "paper": _published(trial.printed),
            "best": trial.best,
            "median": trial.median,
            "hit rate": trial.hits / len(trial.runs),
            "target": trial.target,
            "target is": "optimal" if trial.proved else "best found",
        }
        for trial in trials
    ]
    notes = [
        "† A generated stand-in of the same size as the paper's unpublished instance. "
        "[ ] Published for that other instance, and not comparable with the row. "
        "* The paper's mark for a best-known makespan.",
        f"Seeds at each setting: {len(trials[0].runs)}. The hit rate is the share of runs that reach the "
        "target, which is the proved optimum, or else the best makespan that any method found. zg17 runs "
        "under the rules of the paper's schedules, and the stand-ins under its equations.",
    ]
    if lost := sum(run.makespan is None for trial in trials for run in trial.runs):
        notes.append(f"Runs that gave no schedule, and count as worst: {lost}.")
    caption = "Table 8 of Zhang and Gen (2006), regenerated: moGA's makespans"
    return ReportTable(
        pd.DataFrame(rows, dtype=object),
        caption,
        notes,
        {"hit rate": ".0%"},
        keys=3,
        right=["paper"],
        values=_values(trials),
    )
