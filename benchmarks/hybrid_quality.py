"""The hybrid's schedules beside the best known, and beside those of an earlier release.

Each part is a campaign under --out, so the same command resumes it. Prints Markdown tables.
"""

import argparse
import subprocess
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from public_data import DEFAULT_FOLDER, named_files, set_files
from tabulate import tabulate

import apsbench
from apsbench import Campaign, Instance, Run
from apsbench.problem import ALL_RULES

WORKERS = 2
HARD = ("ta22js", "ta42js", "dmu42", "dmu57", "dmu77", "swv07", "yn2")
LOADED = ("ta63js", "ta72js", "ta76js", "bel01", "tai_1000_100_2")
FULL = ("dct-long-100-10000-2", "dct-short-100-10000-2", "dct-short-1000-100000-2")
GENERATED = {
    "1240-on-50": {"orders": 290, "operations": 1240, "plants": 5, "machines": 50},
    "1240-on-15": {"orders": 290, "operations": 1240, "plants": 3, "machines": 15},
    "10000-on-100": {"orders": 2000, "operations": 10_000, "plants": 10, "machines": 100, "families": 20},
}
# What the other release runs: the folder of instances, the campaign's, the seeds, the seconds, the workers.
BENCH = """import apsbench, sys
source, out, seeds, seconds, workers = sys.argv[1:]
apsbench.bench([source], out=out, seeds=int(seeds), time_limit=float(seconds), workers=int(workers))"""


class Setting(NamedTuple):
    data: Path
    out: Path
    seeds: int
    before: str | None  # the Python of another release


def runs_of(campaign: Campaign, instance: str, method: str = "hybrid") -> list[Run]:
    return [run for run in campaign.runs if (run.instance, run.method) == (instance, method)]


def makespans(campaign: Campaign, instance: str) -> list[float]:
    """A run without a schedule counts as infinitely long."""
    return [
        float("inf") if run.makespan is None else float(run.makespan) for run in runs_of(campaign, instance)
    ]


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.0f}" for value in values)


def show(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(tabulate(rows, headers, tablefmt="github", disable_numparse=True), end="\n\n", flush=True)


def against_best_known(setting: Setting, files: list[Path], seconds: float) -> None:
    """A run below the best known counts as a gap of 0."""
    if not files:
        return
    campaign = apsbench.bench(
        files, out=setting.out, seeds=setting.seeds, time_limit=seconds, workers=WORKERS
    )
    known = apsbench.load_best_known(setting.data / "best-known.csv")
    rows, gaps = [], []
    for name in campaign.instances:
        best, runs = float(known[name].upper_bound or "nan"), runs_of(campaign, name)
        found = makespans(campaign, name)
        gaps.append(mean(max(0.0, makespan / best - 1) for makespan in found))
        proved, slowest = sum(run.optimal for run in runs), max(run.seconds for run in runs)
        rows.append([name, listed([best]), listed(found), f"{gaps[-1]:.2%}", str(proved), f"{slowest:.1f} s"])
    rows.append(["mean", "", "", f"{mean(gaps):.3%}", "", ""])
    show(["instance", "best known", "hybrid", "gap", "proved", "slowest"], rows)


def against_release(setting: Setting, instances: Sequence[Instance], seconds: float) -> None:
    """Both read the same JSON files, as the first release knows fewer layouts."""
    if not instances:
        return
    folder = setting.out / "instances"
    folder.mkdir(parents=True, exist_ok=True)
    for instance in instances:
        apsbench.save_instance(instance, folder / f"{instance.name}.json")
    out, seeds = setting.out, setting.seeds
    campaigns = {
        "hybrid": apsbench.bench([folder], out=out / "now", seeds=seeds, time_limit=seconds, workers=WORKERS)
    }
    if setting.before is not None:
        arguments = map(str, (folder, out / "before", seeds, seconds, WORKERS))
        subprocess.run([setting.before, "-I", "-c", BENCH, *arguments], check=True)
        campaigns["before"] = apsbench.load_campaign(out / "before")
    rows = []
    for name in campaigns["hybrid"].instances:
        found = [makespans(campaign, name) for campaign in campaigns.values()]
        bound = max(float(run.lower_bound or 0) for run in runs_of(campaigns["hybrid"], name))
        rows.append(
            [name, listed([bound]), *map(listed, found), f"{mean(found[0]) / mean(found[-1]) - 1:+.2%}"]
        )
    show(["instance", "bound", *campaigns, "change"], rows)


def under_each_rule_set(name: str) -> list[Instance]:
    return [
        replace(apsbench.load(name), name=f"{name}-{rules.setup}-{rules.flow}", rules=rules)
        for rules in ALL_RULES
    ]


def generated() -> list[Instance]:
    large = [replace(apsbench.generate(**size), name=name) for name, size in GENERATED.items()]
    return [apsbench.load("standin64"), *under_each_rule_set("standin124"), *large]


def others(data: Path) -> list[Instance]:
    return [apsbench.load(path) for path in set_files(data, "naderi", "setups", "dag")]


PARTS: dict[str, Callable[[Setting], None]] = {
    "hard": lambda s: against_best_known(s, named_files(s.data, *HARD), 10),
    "large": lambda s: against_best_known(s, named_files(s.data, *LOADED, *FULL), 30),
    "square": lambda s: against_best_known(s, named_files(s.data, "tai_100_100_2"), 60),
    "flexible": lambda s: against_best_known(s, set_files(s.data, "brandimarte", "dauzere"), 10),
    "small": lambda s: against_best_known(s, set_files(s.data, "kacem", "fattahi"), 10),
    "others": lambda s: against_release(s, others(s.data), 10),
    "generated": lambda s: against_release(s, generated(), 10),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(PARTS))
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the public instances' folder")
    parser.add_argument("--out", type=Path, default=Path("results/hybrid"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--before", metavar="PYTHON", help="another release's, for `others` and `generated`")
    arguments = parser.parse_args()
    for name in arguments.parts:
        PARTS[name](Setting(arguments.data, arguments.out / name, arguments.seeds, arguments.before))


if __name__ == "__main__":
    main()
