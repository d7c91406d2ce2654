"""The genetic runs again under each scaling of the fitness, which the paper leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

import pandas as pd

from ...campaigns.task import Task
from ...problem import GeneticSettings
from ...problem.budget import Fitness
from ..layout.tables import ReportTable
from .published import largest_setting
from .table8 import SettingRuns, genetic_tasks, trial_tasks, trials_from
from .table9_data import Table9
from .table9_runs import GENETIC_METHODS, OnProgress, key_of, verified_runs

DEFAULT_FITNESS = GeneticSettings().fitness
BASELINES = ("mkg", "mkg-load")


class FitnessVariant(NamedTuple):
    """Tables 8 and 9 with one fitness for all three genetic methods."""

    table8: Sequence[SettingRuns]
    table9: Table9

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The plain values of Table 9."""
        return list(self.table9.to_dict()["rows"])


def run_variants(
    default: FitnessVariant, folder: Path, on_progress: OnProgress
) -> dict[Fitness, FitnessVariant]:
    """The default fitness comes first. The runs of the others are one campaign."""
    table9, seeds = default.table9, default.table9.effort.seeds
    others: list[Fitness] = [each for each in get_args(Fitness) if each != DEFAULT_FITNESS]
    of_table9: dict[tuple[Fitness, str, str], list[Task]] = {
        (fitness, row.case.name, method): genetic_tasks(
            row, method, largest_setting(row.case.published.size), fitness, seeds
        )
        for fitness in others
        for row in table9.evidence
        for method in GENETIC_METHODS
    }
    of_table8 = {fitness: trial_tasks(table9, fitness) for fitness in others}
    series = [
        *of_table9.values(),
        *(tasks for by_setting in of_table8.values() for tasks in by_setting.values()),
    ]
    made = verified_runs([task for tasks in series for task in tasks], folder, on_progress)

    variants = {DEFAULT_FITNESS: default}
    for fitness in others:
        evidence = []
        for row in table9.evidence:
            runs = {
                m: [made[key_of(task)] for task in of_table9[fitness, row.case.name, m]]
                for m in GENETIC_METHODS
            }
            evidence.append(replace(row, runs=row.runs | runs))
        rerun = replace(table9, evidence=evidence)
        variants[fitness] = FitnessVariant(trials_from(rerun, of_table8[fitness], made), rerun)
    return variants


def median_of(row: Mapping[str, Any], method: str) -> Any:
    return row[f"{method.replace('-', '_')}_median"]


def moga_beats(row: Mapping[str, Any], baseline: str) -> bool | None:
    """By their medians in a row of Table 9. None if either has none."""
    ours, theirs = median_of(row, "moga"), median_of(row, baseline)
    return None if ours is None or theirs is None else bool(ours < theirs)


def fitness_table(variants: Mapping[Fitness, FitnessVariant]) -> ReportTable:
    """A row for each instance and fitness."""
    rows = [
        {
            "instance": row["instance"],
            "fitness": fitness,
            **{method: median_of(row, method) for method in ("moga", *BASELINES)},
            **{f"beats {m}": {True: "yes", False: "no", None: None}[moga_beats(row, m)] for m in BASELINES},
            "moga best": row["moga_best"],
            "moga hits": row["moga_hit_rate"],
        }
        for same_instance in zip(*(variant.rows for variant in variants.values()), strict=True)
        for fitness, row in zip(variants, same_instance, strict=True)
    ]
    notes = [
        "The roulette wheel's shares: inverse, 1 / makespan; window, worst − makespan; rank, from 1 for the "
        "worst upward; excess, 1 / (makespan − best + 1). In each row all three methods use the same one.",
        f"Seeds in each cell: {variants[DEFAULT_FITNESS].table9.effort.seeds}, at the settings of Table 9. "
        "moGA beats a baseline if its median is lower. Hits are as in Table 9.",
    ]
    caption = "Table 9 under four scalings of the fitness: median makespans"
    return ReportTable(pd.DataFrame(rows, dtype=object), caption, notes, {"moga hits": ".0%"}, keys=2)
