"""The hybrid with dates and objectives: beside the best known, PyJobShop, CP-SAT and the dispatch rule.

The first two parts are campaigns under --out, so the same command resumes them. Prints Markdown tables.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any

from dated_variants import with_due_dates
from hybrid_quality import WORKERS, listed, show
from public_data import DEFAULT_FOLDER, named_files

import apsbench
from apsbench import Campaign
from apsbench.problem import ALL_RULES, OBJECTIVES

LAWRENCE = [f"la{number:02}" for number in (1, 6, 16, 17, 18, 21, 22, 23, 26, 27, 31, 36)]
DATES: dict[str, Any] = {"due_dates": 0.7, "releases": 0.3, "breaks": 3}


def values(campaign: Campaign, instance: str, method: str) -> list[float]:
    """A run without a schedule counts as infinitely bad."""
    runs = [run for run in campaign.runs if (run.instance, run.method) == (instance, method)]
    return [float("inf" if run.value is None else run.value) for run in runs]


def tardiness(options: argparse.Namespace) -> None:
    """Negative gaps are set to zero."""
    shops = [with_due_dates(apsbench.load(path)) for path in named_files(options.data, *LAWRENCE)]
    methods, out = ["hybrid", "pyjobshop"], options.out / "tardiness"
    for chosen, seeds in ((methods, 1), (["hybrid"], options.seeds)):
        campaign = apsbench.bench(shops, chosen, out=out, seeds=seeds, time_limit=10, workers=WORKERS)
    known = apsbench.load_best_known(options.data / "tardiness" / "best-known.csv")
    rows, gaps = [], []
    for name in campaign.instances:
        best, found = (
            float(known[name].upper_bound or "nan"),
            [values(campaign, name, each) for each in methods],
        )
        gaps.append([mean(max(0.0, value / best - 1) for value in each) for each in found])
        cells = (
            cell for each, gap in zip(found, gaps[-1], strict=True) for cell in (listed(each), f"{gap:.2%}")
        )
        rows.append([name, listed([best]), *cells])
    rows.append(
        ["mean", "", *(cell for each in zip(*gaps, strict=True) for cell in ("", f"{mean(each):.2%}"))]
    )
    show(["instance", "best known", "hybrid", "gap", "pyjobshop", "gap"], rows)


def objectives(options: argparse.Namespace) -> None:
    """Each objective on an instance of its own, with the rule sets in turn."""
    rows = []
    for number, objective in enumerate(OBJECTIVES):
        rules, out = ALL_RULES[number % len(ALL_RULES)], options.out / objective
        shop = apsbench.generate(orders=29, operations=124, plants=5, machines=15, seed=1 + number, **DATES)
        shops = [replace(shop, name="shop", rules=rules, objective=objective)]
        ours = apsbench.bench(shops, out=out / "hybrid", seeds=options.seeds, time_limit=10, workers=WORKERS)
        theirs = apsbench.bench(shops, "cpsat", out=out / "cpsat", time_limit=60, workers=WORKERS)
        found, (other,) = values(ours, "shop", "hybrid"), values(theirs, "shop", "cpsat")
        bound = max(float(run.lower_bound or 0) for run in (*ours.runs, *theirs.runs))
        gain = f"{1 - mean(found) / other:.1%}" if other else "-"
        rows.append(
            [objective, f"{rules.setup}, {rules.flow}", *map(listed, (found, [other], [bound])), gain]
        )
    show(["objective", "rules", "hybrid, 10 s", "cpsat, 60 s", "bound", "better than cpsat"], rows)


def solved(python: str, *arguments: str, cache: str | None = None) -> tuple[dict[str, Any], float, float]:
    """The result, the seconds and the peak megabytes of one whole process."""
    environment = {**os.environ, **({} if cache is None else {"NUMBA_CACHE_DIR": cache})}
    command, began = [python, "-m", "apsbench", "solve", "--json", *arguments], time.monotonic()
    with tempfile.TemporaryFile() as output:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output, env=environment).pid, 0)
        if status != 0:
            sys.exit(f"{' '.join(command)} failed")
        output.seek(0)
        return json.load(output), time.monotonic() - began, usage.ru_maxrss / 1024


def large(options: argparse.Namespace) -> None:
    sizes: dict[str, Any] = {
        "orders": 2000,
        "operations": 10_000,
        "plants": 10,
        "machines": 100,
        "families": 20,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/shop.json"
        apsbench.save_instance(apsbench.generate(**sizes, **DATES, seed=1).with_objective("tardiness"), path)
        rows = []
        for method in ("dispatch", "hybrid"):
            limits = ("--time-limit", "30", "--workers", str(WORKERS))
            result, _, megabytes = solved(sys.executable, path, "--method", method, *limits)
            rows.append([method, result["value"], f"{result['seconds']:.1f} s", f"{megabytes:.0f} MB"])
    show(["method", "tardiness", "time", "peak memory"], rows)


def undated(options: argparse.Namespace) -> None:
    """Speed and compilation without dates, beside the installation in --before."""
    rows = []
    for python in filter(None, (options.before, sys.executable)):
        with tempfile.TemporaryDirectory() as cache:
            _, first_run, _ = solved(python, "zg10", cache=cache)
            result, _, _ = solved(python, "standin124", "--time-limit", "3", "--workers", "1", cache=cache)
        speed = result["parameters"]["iterations"] / result["seconds"]
        rows.append(["this" if python == sys.executable else "before", f"{speed:.0f}", f"{first_run:.1f} s"])
    show(["version", "iterations a second", "first run"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (tardiness, objectives, large, undated)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the public instances' folder")
    parser.add_argument("--out", type=Path, default=Path("results/dated"))
    parser.add_argument("--seeds", type=int, default=3, help="of the hybrid, in the first two parts")
    parser.add_argument("--before", help="the Python of another installation, for the part undated")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
