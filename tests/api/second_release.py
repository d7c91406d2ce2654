"""What release 1.1 was asked to store, in calls that every later release takes.

The files in tests/data/second-release come from running this module with release 1.1 installed, in an empty
folder. Never write them again with a later one: users hold files like these.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import apsbench
from apsbench import Fixed
from tests.api.first_release import ALL_RULES

OBJECTIVES = ("makespan", "tardiness", "max-tardiness", "tardy-orders", "flow-time", "max-load")
SHOPS = {
    "paper": {"orders": 5, "operations": 24, "plants": 2, "machines": 6},
    "families": {"orders": 10, "operations": 40, "plants": 2, "machines": 6, "families": 4},
    "tight": {"orders": 6, "operations": 30, "plants": 2, "machines": 5, "spare_capacity": 0.05},
    "job-shop": {"orders": 12, "operations": 72, "plants": 1, "machines": 6, "eligible": 1, "max_setup": 0},
}
GENETIC = ("moga", "mkg", "mkg-load")


def generated(shop, **dates):
    return apsbench.generate(**SHOPS[shop], seed=11, due_dates=0.7, **dates)


def under_way(instance):
    """Machines are set up, a third of the orders have begun, and another third have a deadline."""
    families = [each.setup_family for each in instance.operations]
    machines = [replace(each, initial_family=families[3 * n]) for n, each in enumerate(instance.machines)]
    orders, free = list(instance.orders), {machine.id for machine in machines}
    for n in range(0, len(orders) - 1, 3):
        first, *others = orders[n].operations
        if machine := next((name for name in first.unit_times if name in free and not first.after), None):
            free.remove(machine)
            fixed = replace(first, fixed=Fixed(machine, 100 + n))
            orders[n] = replace(orders[n], operations=[fixed, *others], release_date=0)
        orders[n + 1] = replace(orders[n + 1], deadline=2 * orders[n + 1].due_date)
    return replace(instance, machines=machines, orders=orders, now=110.5)


def seeded_instances(stored):
    """Generated shops with and without dates, and the tiny ones of the folder, which mix all keys."""
    for shop in SHOPS:
        yield shop, generated(shop)
        yield f"{shop}+releases", generated(shop, releases=0.4)
        yield f"{shop}+breaks", generated(shop, releases=0.2, breaks=2)
        yield f"{shop}+under-way", under_way(generated(shop, releases=0.2))
    for path in sorted(Path(stored, "tiny").iterdir()):
        yield path.stem, apsbench.load(path)


def outcome(result):
    """The value, and a digest of each operation's machine and start."""
    if result.schedule is None:
        return "none"
    rows = " ".join(sorted(f"{o}:{m}:{s}" for o, m, s, _ in result.schedule))
    return f"{result.value}#{hashlib.sha256(rows.encode()).hexdigest()[:6]}"


def seeded_results(instance, genetic):
    """For each method and objective, the outcomes under the four rule sets."""

    def outcomes(method, **settings):
        under_rules = (instance.with_rules(*rules) for rules in ALL_RULES)
        return " ".join(outcome(apsbench.solve(each, method, seed=7, **settings)) for each in under_rules)

    found = {f"dispatch {each}": outcomes("dispatch", objective=each) for each in OBJECTIVES}
    return found | {each: outcomes(each, generations=5, population=12) for each in GENETIC if genetic}


def _write_seeded():
    from tests.support.tiny import tiny_dated_instance

    Path("tiny").mkdir()
    for seed in range(10):
        tiny = tiny_dated_instance(seed, apsbench.Rules(), operations=6)
        apsbench.save_instance(tiny, f"tiny/tiny-{seed}.json")
    seeded = {name: seeded_results(each, name in SHOPS) for name, each in seeded_instances(".")}
    Path("seeded.json").write_text(json.dumps(seeded, indent=1) + "\n")


if __name__ == "__main__":
    _write_seeded()
