"""The hybrid's schedules beside the best known, and beside those of an earlier release.

Prints Markdown tables.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import NamedTuple
from unittest import mock

from best_known import keep
from dated_variants import with_breaks, with_loose_limits, with_release_dates, with_waiting_operations
from public_data import DEFAULT_FOLDER, named_files, set_files
from tabulate import tabulate

import apsbench
from apsbench import Instance, Result
from apsbench.engine.shop import Shop
from apsbench.problem import ALL_RULES
from apsbench.search.population.population import Solutions

WORKERS = 2
HARD = ("ta22js", "ta42js", "dmu42", "dmu57", "dmu77", "swv07", "yn2")
LOADED = ("ta63js", "ta72js", "ta76js", "bel01", "tai_1000_100_2")
FULL = ("dct-long-100-10000-2", "dct-short-100-10000-2", "dct-short-1000-100000-2")
OTHERS = ("naderi", "setups", "dag")
GENERATED = {
    "1240-on-50": {"orders": 290, "operations": 1240, "plants": 5, "machines": 50},
    "1240-on-15": {"orders": 290, "operations": 1240, "plants": 3, "machines": 15},
    "10000-on-100": {"orders": 2000, "operations": 10_000, "plants": 10, "machines": 100, "families": 20},
}
# A part of the hybrid, the function that switches it off and its stand-in, and a shop that it is meant for.
ABLATIONS: list[tuple[str, str, Callable[..., object], str]] = [
    (
        "the tuned dispatch rule",
        "search.population.tabu_memetic.TabuMemetic.tune_rule",
        lambda *_: None,
        "tai_1000_100_2",
    ),
    (
        "the feasibility test at the bound",
        "hybrid.exact_turns.ExactTurns.test_the_bound",
        lambda _: None,
        "dct-long-100-10000-2",
    ),
    ("windows", "search.tabu.memory._window_width", lambda shop: len(shop.order), "tai_100_100_2"),
    ("crossover", "search.population.tabu_memetic.cross_pair", lambda *given: _copy_parent(*given), "dmu57"),
]
# What the other release runs. It prints a list of makespans for each file.
SOLVE = """import apsbench, json, sys
files, seeds, settings = json.loads(sys.argv[1])
for instance in map(apsbench.load, files):
    print([float(apsbench.solve(instance, seed=seed, **settings).makespan) for seed in seeds])"""


class Setting(NamedTuple):
    data: Path
    seeds: list[int]
    before: str | None  # the Python of another release
    seconds: float


def solved(setting: Setting, instance: Instance, seconds: float) -> list[Result]:
    return [
        apsbench.solve(instance, seed=seed, time_limit=seconds, workers=WORKERS) for seed in setting.seeds
    ]


def makespans(results: Iterable[Result]) -> list[float]:
    """A run without a schedule counts as infinitely long."""
    return [float("inf") if result.makespan is None else float(result.makespan) for result in results]


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.0f}" for value in values)


def show(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(tabulate(rows, headers, tablefmt="github", disable_numparse=True), end="\n\n", flush=True)


def against_best_known(setting: Setting, files: list[Path], seconds: float) -> None:
    """Negative gaps are set to zero."""
    if not files:
        return
    known = apsbench.load_best_known(setting.data / "best-known.csv")
    rows, gaps = [], []
    for path in files:
        instance, best = apsbench.load(path), float(known[path.stem].upper_bound or "nan")
        results = solved(setting, instance, seconds)
        found = makespans(results)
        for result in results:
            keep(path.stem, instance, result, best)
        gaps.append(mean(max(0.0, makespan / best - 1) for makespan in found))
        proved, slowest = (
            sum(each.status == "optimal" for each in results),
            max(each.seconds for each in results),
        )
        rows.append(
            [path.stem, listed([best]), listed(found), f"{gaps[-1]:.2%}", str(proved), f"{slowest:.1f} s"]
        )
    rows.append(["mean", "", "", f"{mean(gaps):.3%}", "", ""])
    show(["instance", "best known", "hybrid", "gap", "proved", "slowest"], rows)


def against_release(setting: Setting, instances: Sequence[Instance], seconds: float) -> None:
    rows = []
    for instance, before in zip(instances, solved_before(setting, instances, seconds), strict=True):
        results = solved(setting, instance, seconds)
        found, bound = makespans(results), max(float(result.lower_bound or 0) for result in results)
        change = f"{mean(found) / mean(before) - 1:+.2%}" if before else ""
        rows.append([instance.name, listed([bound]), listed(found), listed(before), change])
    show(["instance", "bound", "hybrid", "before", "change"], rows)


def solved_before(setting: Setting, instances: Sequence[Instance], seconds: float) -> list[list[float]]:
    """The other release's makespans. It gets JSON files, as it may know fewer layouts."""
    if setting.before is None:
        return [[] for _ in instances]
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, f"{number}.json")) for number in range(len(instances))]
        for instance, file in zip(instances, files, strict=True):
            apsbench.save_instance(instance, file)
        task = json.dumps([files, setting.seeds, {"time_limit": seconds, "workers": WORKERS}])
        lines = subprocess.check_output([setting.before, "-P", "-c", SOLVE, task], text=True).splitlines()
    return list(map(json.loads, lines))


def _copy_parent(_: Shop, members: Solutions, mother: int, __: int, child: Solutions, *___: object) -> None:
    child.start[0], child.option[0] = members.start[mother], members.option[mother]


def with_dates(setting: Setting, seconds: float) -> None:
    """Each shop with dates, beside a reference that has the same optimum or a shorter one but no dates."""
    paths = named_files(setting.data, "ta42js", "dmu42", "mk10")
    shops, rows = [*map(apsbench.load, paths), apsbench.load("aps124-base")], []
    for shop in shops:
        plain = makespans(solved(setting, shop, seconds))
        length = int(min(plain))
        delayed = makespans(solved(setting, with_waiting_operations(shop, length), seconds))
        for kind, instance, reference in (
            ("release dates", with_release_dates(shop, length), delayed),
            ("a far break and a loose deadline", with_loose_limits(shop, length), plain),
        ):
            found = makespans(solved(setting, instance, seconds))
            change = f"{mean(found) / mean(reference) - 1:+.2%}"
            rows.append([shop.name, kind, listed(found), listed(reference), change])
    show(["instance", "dates", "with them", "reference", "change"], rows)


def with_binding_breaks(data: Path) -> list[Instance]:
    shops = [*map(apsbench.load, named_files(data, "ta22js", "ta42js", "mk10")), apsbench.load("aps124-base")]
    return [with_breaks(shop, int(apsbench.solve(shop, "dispatch").makespan or 0)) for shop in shops]


def without_each_part(setting: Setting, seconds: float) -> None:
    rows = []
    for part, function, stand_in, name in ABLATIONS:
        for instance in map(apsbench.load, named_files(setting.data, name)):
            whole = makespans(solved(setting, instance, seconds))
            with mock.patch(f"apsbench.{function}", stand_in):
                lacking = makespans(solved(setting, instance, seconds))
            change = f"{mean(lacking) / mean(whole) - 1:+.2%}"
            rows.append([part, name, listed(whole), listed(lacking), change])
    show(["part", "instance", "with", "without", "change"], rows)


def under_each_rule_set(name: str) -> list[Instance]:
    return [
        replace(apsbench.load(name), name=f"{name}-{rules.setup}-{rules.flow}", rules=rules)
        for rules in ALL_RULES
    ]


def generated() -> list[Instance]:
    large = [replace(apsbench.generate(**size), name=name) for name, size in GENERATED.items()]
    return [apsbench.load("standin64"), *under_each_rule_set("standin124"), *large]


def others(data: Path) -> list[Instance]:
    return [apsbench.load(path) for path in set_files(data, *OTHERS)]


PARTS: dict[str, Callable[[Setting], None]] = {
    "hard": lambda s: against_best_known(s, named_files(s.data, *HARD), s.seconds),
    "large": lambda s: against_best_known(s, named_files(s.data, *LOADED, *FULL), 30),
    "square": lambda s: against_best_known(s, named_files(s.data, "tai_100_100_2"), 60),
    "flexible": lambda s: against_best_known(s, set_files(s.data, "brandimarte", "dauzere"), s.seconds),
    "small": lambda s: against_best_known(s, set_files(s.data, "kacem", "fattahi"), s.seconds),
    "others": lambda s: against_best_known(s, set_files(s.data, *OTHERS), s.seconds),
    "others-before": lambda s: against_release(s, others(s.data), s.seconds),
    "generated": lambda s: against_release(s, generated(), s.seconds),
    "dates": lambda s: with_dates(s, s.seconds),
    "breaks": lambda s: against_release(s, with_binding_breaks(s.data), s.seconds),
    "parts": lambda s: without_each_part(s, s.seconds),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(PARTS))
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the public instances' folder")
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103])
    parser.add_argument(
        "--before", metavar="PYTHON", help="another release's, for `others-before`, `generated` and `breaks`"
    )
    parser.add_argument("--seconds", type=float, default=10, help="for the parts that usually take 10")
    arguments = parser.parse_args()
    for name in arguments.parts:
        PARTS[name](Setting(arguments.data, arguments.seeds, arguments.before, arguments.seconds))


if __name__ == "__main__":
    main()
