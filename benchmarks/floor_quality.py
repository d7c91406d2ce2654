"""The hybrid with routes, with workers on a large shop, and on the metal shop. Prints Markdown tables.

best_known.py runs the public instances with workers.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from dated_quality import solved
from hybrid_quality import show
from public_data import DEFAULT_FOLDER, set_files

import apsbench
from apsbench import Instance, Result, Schedule

METAL_SHOP = Path(__file__).parent.parent / "examples" / "metal-shop"
LARGE = {"orders": 2000, "operations": 10_000, "plants": 10, "machines": 100, "families": 20}
DAY = 24 * 60


def runs(options: argparse.Namespace, instance: Instance, **settings: object) -> list[Result]:
    return [
        apsbench.solve(instance, seed=seed, time_limit=10, workers=2, **settings) for seed in options.seeds
    ]


def values(results: list[Result]) -> str:
    return ", ".join(str(result.value) for result in results)


def plans(options: argparse.Namespace) -> None:
    rows = []
    for path in set_files(options.data, "plans"):
        instance = apsbench.load(path)
        results = runs(options, instance)
        exact = (
            apsbench.solve(instance, "cpsat", time_limit=10, workers=2).value if "app" in path.stem else ""
        )
        proved = sum(result.status == "optimal" for result in results)
        rows.append(
            [path.stem, values(results), proved, f"{max(each.seconds for each in results):.1f} s", exact]
        )
    show(["instance", "hybrid", "proved", "slowest", "cpsat"], rows)


def large(options: argparse.Namespace) -> None:
    rows = []
    for name, keys in (("60 workers, 3 routes", {"workers": 60, "routes": 3}), ("two shifts", {"shifts": 2})):
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder, "shop.json"))
            apsbench.save_instance(apsbench.generate(**LARGE, **keys, seed=options.seeds[0]), file)
            for method in ("dispatch", "hybrid"):
                result, _, megabytes = solved(sys.executable, file, "--method", method, "--time-limit", "30")
                cells = (
                    result["value"],
                    result["lower_bound"],
                    f"{result['seconds']:.1f} s",
                    f"{megabytes:.0f} MB",
                )
                rows.append([name, method, *cells])
    show(["10,000 operations", "method", "makespan", "bound", "time", "peak memory"], rows)


def after_breakdown(shop: Instance, plan: Schedule) -> Instance:
    """The shop on day 3 at 08:00. MILL1 finishes its operation, and then stands still for 28 hours."""
    now = 2 * DAY + 120
    stops = max([now, *(row.end for row in plan if row.machine == "MILL1" and row.start < now)])
    frozen = apsbench.freeze(shop, plan, now)
    broken = [
        replace(each, breaks=[(stops, stops + 28 * 60)]) if each.id == "MILL1" else each
        for each in frozen.machines
    ]
    return replace(frozen, machines=broken)


def metal(options: argparse.Namespace) -> None:
    shop, rows = apsbench.load(METAL_SHOP), []
    for seed, first in zip(options.seeds, runs(options, shop), strict=True):
        plan, settings = first.schedule, {"seed": seed, "workers": 2, "time_limit": 10}
        again = apsbench.solve(shop, previous=plan, **settings)
        broken = after_breakdown(shop, plan)
        kept = apsbench.solve(broken, previous=plan, change_penalty=10**12, iterations=1)
        fresh = apsbench.solve(broken, **settings)
        # One move does not improve on that start, so this only counts its changes.
        counted = apsbench.solve(broken, previous=plan, start=fresh.schedule, iterations=1)
        near = apsbench.solve(broken, previous=plan, change_penalty=options.penalty, **settings)
        cells = (f"{each.value} ({len(each.changes)})" for each in (again, kept, counted, near))
        rows.append([seed, f"{first.value} after {first.trace[-1].seconds:.1f} s", *cells])
    print("Tardiness, with the changes in brackets.\n")
    show(
        ["seed", "first plan", "again", "sequences kept", "fresh solve", f"penalty {options.penalty:g}"], rows
    )


def main() -> None:
    parts = {part.__name__: part for part in (plans, large, metal)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the public instances' folder")
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103])
    parser.add_argument("--penalty", type=float, default=300, help="for a change, in minutes of tardiness")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
