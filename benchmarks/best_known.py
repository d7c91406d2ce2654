"""Schedules that beat the best-known makespans of public instances: search for them, or check them.

`check` verifies every schedule in benchmarks/schedules/ and prints the manual's table.
"""

import argparse
import csv
import sys
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from dated_variants import with_due_dates
from public_data import DEFAULT_FOLDER, named_files, set_files
from tabulate import tabulate

import apsbench
from apsbench import Instance, Result

FOLDER = Path(__file__).with_name("schedules")
INDEX = FOLDER / "index.csv"
SETS = ("behnke", "hurink", "dauzere", "brandimarte", "jobshop", "workers")


class Entry(NamedTuple):
    """A row of the index. `seconds` is the time limit of the run that found the schedule."""

    instance: str
    file: str
    listed: str
    source: str
    value: str
    seconds: str
    threads: str
    seed: str


def stored() -> dict[str, Entry]:
    with INDEX.open(newline="") as file:
        return {row["instance"]: Entry(**row) for row in csv.DictReader(file)}


def listed_bounds(data: Path, path: Path) -> tuple[float, float]:
    """The lower and the upper bound, from the list beside the instance if there is one."""
    own = path.with_name("best-known.csv")
    known = apsbench.load_best_known(own if own.exists() else data / "best-known.csv").get(path.stem)
    return (0, 0) if known is None else (float(known.lower_bound or 0), float(known.upper_bound or 0))


def source_of(instance: Instance) -> str:
    if instance.workers:
        return "FJSSP-W-Benchmarking, read in 2026"
    is_flexible = any(len(operation.unit_times) > 1 for operation in instance.operations)
    return f"{'FJSPLib' if is_flexible else 'JSPLib'}, August 2026"


def keep(name: str, instance: Instance, result: Result, listed: float) -> None:
    """Store a schedule that beats both the list and the one that is stored."""
    entries, schedule = stored(), result.schedule
    before = entries.get(name)
    if schedule is None or not float(result.value or 0) < min(
        listed, float(before.value) if before else listed
    ):
        return
    # Behnke11 has workers and behnke11 has none, but some file systems cannot tell the names apart.
    is_taken = any(other.casefold() == name.casefold() for other in entries.keys() - {name})
    file = before.file if before else f"{name}{'-2' if is_taken else ''}.csv"
    columns = ["operation", "machine", "start", *(["worker"] if schedule.workers else [])]
    with (FOLDER / file).open("w", newline="") as out:
        writer = csv.DictWriter(out, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(schedule.rows())
    source = before.source if before and float(before.listed) == listed else source_of(instance)
    run = f"{result.parameters['time_limit']:g}", str(result.parameters["workers"]), str(result.seed)
    entries[name] = Entry(name, file, f"{listed:.0f}", source, str(result.value), *run)
    with INDEX.open("w", newline="") as out:
        csv.writer(out, lineterminator="\n").writerows(
            [Entry._fields, *sorted(entries.values(), key=_natural)]
        )


def _natural(entry: Entry) -> tuple[str, int, str]:
    return entry.source, len(entry.instance), entry.instance


def search(options: argparse.Namespace) -> None:
    """Run the hybrid on every open instance. Negative gaps count."""
    paths = (
        named_files(options.data, *options.only) if options.only else set_files(options.data, *options.sets)
    )
    gaps = []
    for path in paths:
        low, high = listed_bounds(options.data, path)
        if low >= high:
            continue
        instance, values = apsbench.load(path), []
        for seed in options.seeds:
            result = apsbench.solve(instance, seed=seed, time_limit=options.seconds, workers=options.workers)
            keep(path.stem, instance, result, high)
            values.append(float(result.value or "inf"))
        gaps.append(mean(values) / high - 1)
        found = ", ".join(f"{value:.0f}" for value in values)
        print(f"| {path.stem} | {low:.0f} | {high:.0f} | {found} | {gaps[-1]:+.2%} |", flush=True)
    if gaps:
        at_most, below = sum(gap <= 0 for gap in gaps), sum(gap < 0 for gap in gaps)
        print(
            f"mean gap {mean(gaps):+.2%}; of {len(gaps)}, {at_most} at or below the list and {below} below it"
        )


def check(options: argparse.Namespace) -> None:
    """Exit with 1 if a schedule is infeasible or lacks the value in the index, or none was checked."""
    rows, faults = [], []
    for entry in stored().values():
        for path in named_files(options.data, entry.instance.removesuffix("-tardiness")):
            instance = apsbench.load(path)
            if entry.instance.endswith("-tardiness"):
                instance = with_due_dates(instance)
            verdict = apsbench.check(
                instance, apsbench.load_schedule(FOLDER / entry.file, instance), tolerance=0
            )
            if verdict.feasible and str(verdict.value) == entry.value:
                rows.append([entry.instance, *entry[2:]])
            else:
                faults.append(f"{entry.file} is not a schedule of value {entry.value}")
    headers = ["instance", "listed", "source and date", "ours", "limit in s", "threads", "seed"]
    print(tabulate(rows, headers, tablefmt="github", disable_numparse=True))
    print(f"\n{len(rows)} of {len(stored())} schedules were checked. The lists may have moved since.")
    if faults or not rows:
        sys.exit("\n".join(faults) or "no instance was found")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["search", "check"])
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the public instances' folder")
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--only", nargs="+", metavar="INSTANCE", help="these instances, in place of the sets")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2, help="threads")
    options = parser.parse_args()
    (search if options.action == "search" else check)(options)


if __name__ == "__main__":
    main()
