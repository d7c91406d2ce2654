"""What release 1.1 was asked to store, in calls that every later release takes.

The files in tests/data/second-release come from running this module with release 1.1 installed, in an empty
folder. Never write them again with a later one: users hold files like these.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import apsbench
from apsbench import Fixed, Schedule
from tests.api import first_release
from tests.api.first_release import ALL_RULES, write_pickles

OBJECTIVES = ("makespan", "tardiness", "max-tardiness", "tardy-orders", "flow-time", "max-load")
SHOPS = {
    "paper": {"orders": 5, "operations": 24, "plants": 2, "machines": 6},
    "families": {"orders": 10, "operations": 40, "plants": 2, "machines": 6, "families": 4},
    "tight": {"orders": 6, "operations": 30, "plants": 2, "machines": 5, "spare_capacity": 0.05},
    "job-shop": {"orders": 12, "operations": 72, "plants": 1, "machines": 6, "eligible": 1, "max_setup": 0},
}
GENETIC = ("moga", "mkg", "mkg-load")


def built():
    """An object of each class that users build themselves, with no field at its default."""
    first = first_release.built()
    machine = replace(first["Machine"], breaks=[(300, 310.5), (0, 4)], initial_family="steel")
    cut, *others = first["Order"].operations
    cut = replace(cut, fixed=Fixed("saw", 1))
    order = replace(first["Order"], operations=[cut, *others], release_date=0.5, deadline=900, weight=2.5)
    machines = [machine if each.id == machine.id else each for each in first["Instance"].machines]
    rows = [("cut", "saw", 1, 61), ("trim", "mill", 23.75), ("bake", "oven", 118.75, 208.75)]
    return first | {
        "Fixed": cut.fixed,
        "Machine": machine,
        "Operation": cut,
        "Order": order,
        "Instance": replace(
            first["Instance"], machines=machines, orders=[order], now=2, objective="tardiness"
        ),
        "Schedule": Schedule(rows, makespan=208.75, rules=first["Rules"]),
    }


def small():
    """Its least tardiness is 3: the saw takes `c` from 1 to 2, and `c` is due at 1."""
    first, second = first_release.small().orders
    orders = [replace(first, deadline=20), replace(second, release_date=1, weight=3)]
    return replace(first_release.small(), orders=orders, objective="tardiness")


def bench_here():
    """A campaign with dates and every kind of method that takes them, in the current folder."""
    Path("own.py").write_text(first_release.SOLVER)
    Path("own.sh").write_text(first_release.PROGRAM)
    methods = {"dispatch": "dispatch", "function": "own:solve", "program": built()["Program"]}
    return apsbench.bench(small(), methods, out="campaign", seeds=2, time_limit=30, jobs=1)


def certified():
    """The instances whose certificates are stored: an optimum and an infeasibility, each with its proof."""
    small_machines = [apsbench.Machine("saw", capacity=2), apsbench.Machine("mill", capacity=6)]
    return {
        "optimal": apsbench.load("zg10"),
        "infeasible": replace(first_release.small(), machines=small_machines),
    }


def fingerprinted(stored):
    """Instances that between them use every key."""
    return {"built": built()["Instance"], "zg17": apsbench.load("zg17"), **dict(seeded_instances(stored))}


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


def _raised(call, *arguments):
    try:
        call(*arguments)
    except apsbench.ApsbenchError as error:
        return error
    raise AssertionError("nothing was raised")


def _answers():
    instance, schedule = built()["Instance"], built()["Schedule"]
    result = apsbench.solve(instance, "dispatch")
    certificate = apsbench.certify(certified()["optimal"], workers=1, proof=True, cross_check=True)
    too_early = Schedule([("cut", "saw", 0), ("trim", "mill", 1), ("bake", "oven", 2)])
    refusal = apsbench.check(instance, too_early)
    hopeless = replace(instance, orders=[replace(instance.orders[0], deadline=50)])
    campaign = bench_here()
    errors = ("ApsbenchError", "InputError", "InputWarning", "LimitError", "SolverError")
    return {
        "Result": result,
        "Result-infeasible": apsbench.solve(hopeless, "dispatch"),
        "Interrupted": apsbench.Interrupted(result),
        "Certificate": certificate,
        "CrossCheck": certificate.cross_checks[0],
        "Judgement": apsbench.check_certificate(certified()["optimal"], certificate),
        "Verdict": apsbench.check(instance, schedule),
        "Verdict-infeasible": refusal,
        "Violation": next(each for each in refusal.violations if each.rule),
        "FreezeError": _raised(apsbench.freeze, instance, too_early, 2),
        "Campaign": campaign,
        "Run": campaign.runs[0],
        "Report": apsbench.report(campaign),
        "Record": apsbench.list_instances()[0],
        "PublicSet": apsbench.list_sets()[0],
        **{name: getattr(apsbench, name)("the cause") for name in errors},
    }


def _write():
    from apsbench.problem.fingerprint import fingerprint
    from tests.api.test_interface import interface_lines

    _write_seeded()
    objects = built() | _answers()
    write_pickles(objects)
    for suffix in ("json", "xlsx"):
        apsbench.save_instance(objects["Instance"], f"instance.{suffix}")
    for suffix in ("json", "csv", "xlsx"):
        apsbench.save_schedule(objects["Schedule"], f"schedule.{suffix}")
    for name, instance in certified().items():
        apsbench.certify(instance, workers=1, proof=True).save(f"certificate-{name}.json")
    apsbench.certify(small(), workers=1).save("certificate-dated.json")
    hashes = {name: fingerprint(each) for name, each in fingerprinted(".").items()}
    Path("fingerprints.json").write_text(json.dumps(hashes, indent=1) + "\n")
    Path("interface.txt").write_text("\n".join(sorted(interface_lines())) + "\n")


if __name__ == "__main__":
    _write()
